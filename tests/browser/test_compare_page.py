"""The Compare page."""

import pytest
from playwright.sync_api import expect


def test_four_maps_pan_and_play_together_beside_the_charts(visit):
    visitor = visit("compare", maps=4)
    visitor.choose("Solver", "K-means")
    visitor.solve("Compare the four distances", "Ignoring the obstacles")
    expect(visitor.page.locator(".js-plotly-plot")).to_have_count(2)
    expect(visitor.page.locator(".js-plotly-plot").first.locator(".bars .point")).to_have_count(8)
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
    visitor.drag((200, 150), (120, 150))
    last.wait_for_function(f"Siteline.map.getCenter().lng > {before} + 0.01")


def test_solvers_race(visit):
    visitor = visit("compare", maps=4)
    visitor.choose("Example", "22 points")
    visitor.segment("Solvers")
    visitor.solve("Race the solvers", "wins")
    expect(visitor.page.locator(".js-plotly-plot").last.locator(".trace.boxes")).to_have_count(6)
