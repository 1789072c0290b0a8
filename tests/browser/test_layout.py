"""Nothing moves under the pointer, and the map ends where the window does."""

import pytest
from playwright.sync_api import expect

# Every height that a map's room has had, from before the page's first script.
WATCH = """
window.rooms = [];
new MutationObserver(() => {
  for (const frame of document.querySelectorAll('iframe[title*="st_folium"]'))
    rooms.push(Math.round(frame.closest('[data-testid="stVerticalBlock"]').getBoundingClientRect().height));
}).observe(document, { subtree: true, childList: true, attributes: true });
"""


@pytest.mark.parametrize("page", ["", "bridges", "compare", "whatifs", "risk", "learn"])
def test_a_map_holds_its_room_while_it_loads(visit, page):
    visitor = visit(page, script=WATCH)
    height = visitor.map().evaluate("innerHeight")
    assert height >= 300
    assert min(visitor.page.evaluate("rooms")) == pytest.approx(height, abs=1)


def test_a_result_makes_the_bridges_map_lower_without_loading_it_again(visit):
    visitor = visit("bridges?example=isfahan-22")
    before = visitor.map().evaluate("window.firstHeight = innerHeight")
    visitor.press("Suggest a new bridge")
    expect(visitor.page.get_by_role("button", name="Build A")).to_be_in_viewport()
    assert visitor.map().evaluate("window.firstHeight") == before > visitor.map().evaluate("innerHeight")


def test_a_long_headline_does_not_push_the_map_out_of_the_window(visit):
    visitor = visit("?example=isfahan-22")
    visitor.solve()
    before = visitor.map().frame_element().bounding_box()
    # As a style, which outlasts the banner being drawn again while the guarantee tightens.
    visitor.page.add_style_tag(content=f'.sl-headline::after {{ content: "{" and more" * 40}"; }}')
    after = visitor.map().frame_element().bounding_box()
    assert after["y"] > before["y"] + 20 and 750 < after["y"] + after["height"] <= 768
