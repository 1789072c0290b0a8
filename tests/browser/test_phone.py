"""On a phone, by touch."""

from itertools import product

from playwright.sync_api import expect

from tests.browser import axe

# How far anything on the page reaches past the screen's right edge.
OVERFLOW = """Math.max(...[document.documentElement, document.querySelector('[data-testid="stMain"]')]
  .map((part) => part.scrollWidth - innerWidth))"""
MAY_ZOOM = """[...document.querySelectorAll('meta[name="viewport"]')]
  .every((meta) => !/user-scalable|maximum-scale/.test(meta.content))"""


def boxes(frame, selector):
    return [part.bounding_box() for part in frame.locator(selector).locator("visible=true").all()]


def area(box):
    return box["width"] * box["height"]


def overlap(a, b):
    return all(a[at] < b[at] + b[size] and b[at] < a[at] + a[size] for at, size in (("x", "width"), ("y", "height")))


def test_an_example_is_opened_solved_and_read_with_the_sidebar_shut(visit):
    visitor = visit(size=(390, 844), has_touch=True, is_mobile=True)
    page = visitor.page
    visitor.choose("Example", "22 points")
    page.get_by_role("button", name="Find sites").tap()
    expect(visitor.banner).to_contain_text("average trip")
    visitor.guaranteed()
    frame = visitor.map()
    for part in (visitor.banner, visitor.figure("Longest trip"), frame.locator("#map_div")):
        expect(part).to_be_in_viewport(ratio=1)
    tools = boxes(frame, ".sl-tools")
    assert len(tools) == 3 and sum(map(area, tools)) <= 0.15 * area(*boxes(frame, "#map_div"))
    assert page.evaluate(OVERFLOW) == 0
    assert page.evaluate(MAY_ZOOM) and frame.evaluate(MAY_ZOOM)

    frame.get_by_role("button", name="Add", exact=True).tap()
    others = boxes(frame, ".leaflet-control-scale, .sl-legend, .sl-panel")
    assert not any(overlap(*pair) for pair in product(boxes(frame, ".sl-tools"), others))
    axe.check(visitor)

    page.get_by_test_id("stExpandSidebarButton").tap()
    visitor.go("Bridges")
    page.get_by_test_id("stExpandSidebarButton").tap()
    page.get_by_test_id("stSidebar").get_by_role("button", name="Rank the bridges").tap()
    expect(visitor.banner).to_contain_text("matters most")
    expect(page.get_by_test_id("stSidebar")).to_have_attribute("data-collapsed", "true")
    visitor.settle()
    assert page.evaluate(OVERFLOW) == 0
    for title in ("Compare", "What-ifs", "Risk", "Learn"):
        page.get_by_test_id("stExpandSidebarButton").tap()
        visitor.go(title)
        assert page.evaluate(OVERFLOW) == 0, title
