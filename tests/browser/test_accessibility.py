"""The keyboard, and that axe-core can fail. The other pages' own tests call `axe.check` once they have a result."""

from playwright.sync_api import expect

from tests.browser import axe

PLANT = """(part) => part.insertAdjacentHTML("beforeend",
  '<div id="planted"><button></button><span style="color: #bbb">Too faint</span></div>')"""
# The same fault as Streamlit's own, which is excused only on Streamlit's element.
LOOK_ALIKE = """(part) => part.insertAdjacentHTML("beforeend",
  '<span id="planted" tabindex="0" data-tag aria-label="Old">Old</span>')"""


def rules_broken_by(plant, part):
    part.evaluate(plant)
    found = axe.findings(part.page, ["button-name", "color-contrast", "aria-prohibited-attr"])
    part.locator("#planted").evaluate("(planted) => planted.remove()")
    return {rule for rule, *_ in found}


def test_a_report_is_got_by_keyboard_and_only_planted_faults_are_found(visit):
    visitor = visit("?example=isfahan-22&solver=kmeans")
    page = visitor.page
    visitor.solve()
    opener = page.get_by_role("button", name="Download").first
    opener.press("Enter")
    expect(page.get_by_label("Author")).to_be_visible()
    visitor.keys("Tab Tab Tab")  # past the title and the author
    expect(page.get_by_role("button", name="Report for a meeting")).to_be_focused()
    with page.expect_download():
        visitor.keys("Enter")
    expect(opener).to_be_focused()

    visitor.map().get_by_role("button", name="Details").click()
    for part in (page.locator(".sl-said"), visitor.map().locator(".sl-panel")):
        assert rules_broken_by(PLANT, part) == {"button-name", "color-contrast"}
    assert rules_broken_by(LOOK_ALIKE, page.locator(".sl-said")) == {"aria-prohibited-attr"}
    axe.check(visitor)
