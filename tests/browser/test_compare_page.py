"""The Compare page."""

import pytest
from playwright.sync_api import expect

from tests.browser import axe

# The labels of a chart that touch another, or are cut off by its edge.
TOUCHING = """(chart) => {
  const edge = chart.getBoundingClientRect();
  const labels = [...chart.querySelectorAll("text")].filter((one) => one.textContent);
  // Letters fill 0.7 of the height of their box.
  const rise = (a, b) => Math.abs(a.top + a.bottom - b.top - b.bottom);
  const meet = (a, b) => a.left < b.right && b.left < a.right && rise(a, b) < 0.7 * (a.height + b.height);
  return labels.filter((one) => {
    const box = one.getBoundingClientRect();
    return box.right > edge.right || labels.some((other) => other !== one && meet(box, other.getBoundingClientRect()));
  }).map((one) => one.textContent);
}"""


def test_four_maps_pan_and_play_together_beside_the_charts(visit):
    visitor = visit("compare", maps=4)
    visitor.choose("Solver", "K-means")
    boxes = [visitor.map_box(number) for number in range(4)]
    visitor.solve("Compare the four distances", "Ignoring the obstacles")
    expect(visitor.page.locator(".js-plotly-plot")).to_have_count(2)
    expect(visitor.page.locator(".js-plotly-plot").first.locator(".bars .point")).to_have_count(8)
    for chart in visitor.page.locator(".js-plotly-plot").all():
        expect(chart).to_be_in_viewport(ratio=1)
        expect(chart).to_contain_text("Shortest way around (SPD)")
        assert chart.evaluate(TOUCHING) == []
    assert [visitor.map_box(number) for number in range(4)] == boxes
    for number in range(4):
        visitor.played(number)
    first, last = visitor.map(0), visitor.map(3)
    start = "Array.from(Siteline.plan.frames[0].pixels, (value) => value.toFixed(7))"
    assert first.evaluate(start) == last.evaluate(start)
    places = "Object.fromEntries([0, 1, 2, 3].map((n) => [Siteline.colour(n), Siteline.player.sites()[2 * n]]))"
    assert first.evaluate(places) == pytest.approx(last.evaluate(places), abs=0.01)  # a sixth of the city's width
    first.get_by_role("slider").fill("1")
    expect(last.locator(".sl-counter")).to_contain_text("Step 2 of")
    before = last.evaluate("Siteline.map.getCenter().lng")
    visitor.drag((200, 100), (120, 100))
    last.wait_for_function(f"Siteline.map.getCenter().lng > {before} + 0.01")
    axe.check(visitor)


def test_solvers_race(visit):
    visitor = visit("compare", maps=4)
    visitor.choose("Example", "22 points")
    visitor.segment("Solvers")
    before = visitor.map_box()
    visitor.solve("Race the solvers", "wins")
    expect(visitor.page.locator(".js-plotly-plot").first.locator(".trace.boxes")).to_have_count(6)
    assert visitor.map_box() == before
