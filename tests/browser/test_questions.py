"""The form's questions, and the slider that steps through a plan's stages."""

from playwright.sync_api import expect


def test_the_longest_form_fits_and_a_plan_is_stepped_through_in_stages(visit):
    visitor = visit("?example=isfahan-22&k=3")
    visitor.choose("Question", "kept apart")
    visitor.choose("Goal", "some are busy")
    visitor.choose("How many?", "A budget")
    expect(visitor.page.get_by_role("button", name="Find sites")).to_be_in_viewport(ratio=1)

    visitor.choose("How many?", "A number")
    visitor.choose("Question", "Where should they go?")
    visitor.choose("Goal", "market share")
    expect(visitor.banner).to_contain_text("First add the competitors")
    visitor.press("Make some up")
    visitor.choose("Question", "open first")
    visitor.solve("Find the order", "with all 3")
    visitor.map().get_by_role("slider", name="Stage of opening").fill("0")
    expect(visitor.map().locator(".sl-counter")).to_have_text("Stage 1 of 3")
    first = visitor.map().evaluate("[...new Set(Siteline.player.frame().assignment)]")
    assert len(first) == 1
    expect(visitor.banner).to_contain_text(f"Open Facility {first[0] + 1} ")
