"""A link gives a stranger a copy, and a second tab neither undoes the first nor downloads its export."""

from pathlib import Path

from playwright.sync_api import expect

from tests.browser import axe
from tests.browser.driver import PATIENCE, Visitor


def test_a_second_tab_and_then_a_shared_copy(visit, browser, server):
    first = visit("?example=isfahan-22&k=2&solver=kmeans")
    first.solve()
    assert first.download("Who goes where (CSV)")
    first.page.keyboard.press("Escape")

    tab, downloads = first.page.context.new_page(), []
    tab.set_default_timeout(PATIENCE)
    tab.add_init_script(path=Path(__file__).with_name("reruns.js"))
    tab.on("download", lambda started: downloads.append(started))
    second = Visitor(browser, server, tab=tab)
    second.fill("New facilities (k)", 3)
    first.fill("New facilities (k)", 4)
    expect(first.banner).to_contain_text("changed in another tab")
    expect(first.page.get_by_label("New facilities (k)", exact=True)).to_have_value("3")
    first.solve(outcome="3 facilities")
    tab.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    expect(second.banner).to_contain_text("3 facilities")
    assert downloads == [] and second.faults == []
    tab.close()

    first.press("Projects")
    first.press("Share a copy")
    first.press("Make a link")
    link = first.page.get_by_test_id("stCode").inner_text().strip()
    axe.check(first)
    colleague = visit(link.removeprefix(server).lstrip("/"))
    expect(colleague.banner).to_contain_text("3 facilities")
    assert "share" not in colleague.page.url
    first.press("Withdraw the link")
    colleague.page.goto(link)
    expect(colleague.banner).to_contain_text("may have been withdrawn")
