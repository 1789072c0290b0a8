"""Nothing moves under the pointer, the map ends where the window does, and what changes is announced."""

import pytest
from playwright.sync_api import expect

# Every height that a map's room has had, from before the page's first script.
WATCH = """
window.rooms = [];
new MutationObserver(() => {
  for (const frame of document.querySelectorAll('iframe[src*="st_folium"]'))
    rooms.push(Math.round(frame.closest('[data-testid="stVerticalBlock"]').getBoundingClientRect().height));
}).observe(document, { subtree: true, childList: true, attributes: true });
"""
# Every box that the map has from now on, and all that a screen reader is told.
RECORD = """() => {
  window.boxes = new Set(), window.heard = [];
  const frame = document.querySelector('iframe[src*="st_folium"]'), status = document.getElementById("sl-status");
  const look = () => {
    boxes.add(JSON.stringify(frame.getBoundingClientRect()));
    requestAnimationFrame(look);
  };
  look();
  new MutationObserver(() => heard.push(status.textContent)).observe(status, { childList: true });
}"""


@pytest.mark.parametrize("page", ["", "bridges", "compare", "whatifs", "risk", "learn"])
def test_a_map_holds_its_room_while_it_loads(visit, page):
    visitor = visit(page, script=WATCH)
    height = visitor.map().evaluate("innerHeight")
    assert height >= (200 if page == "compare" else 300)  # there four maps share the screen with the charts
    assert min(visitor.page.evaluate("rooms")) == pytest.approx(height, abs=1)


def test_the_bridges_map_stays_as_it_is_when_a_result_comes(visit):
    visitor = visit("bridges?example=isfahan-22")
    before = visitor.map_box()
    visitor.press("Suggest a new bridge")
    expect(visitor.page.get_by_role("button", name="Build A")).to_be_in_viewport()
    assert visitor.map_box() == before


def test_a_solve_is_announced_and_never_moves_the_map(visit):
    visitor = visit("?example=isfahan-22")
    page, before = visitor.page, visitor.map_box()
    status = page.locator("#sl-status")
    expect(status).to_contain_text("Press Find sites")
    page.evaluate(RECORD)
    visitor.solve()
    expect(status).to_contain_text("No plan anywhere")
    heard = page.evaluate("heard")
    assert sum("Open 2 facilities" in words for words in heard) == 1
    assert not any("Checking" in words or "Working (" in words for words in heard)

    visitor.fill("New facilities (k)", 30)
    expect(status).to_contain_text("Out of date")
    visitor.press("Find sites")
    expect(page.locator("#sl-alert")).to_contain_text("only 22 distinct points")
    visitor.fill("New facilities (k)", 2)
    # As a style, which outlasts the banner being drawn again.
    page.add_style_tag(content=f'.sl-headline::after {{ content: "{" and more" * 80}"; }}')
    assert visitor.map_box() == before and len(page.evaluate("[...boxes]")) == 1
    whole = visitor.map().frame_element().bounding_box()
    assert 750 < whole["y"] + whole["height"] <= 768
