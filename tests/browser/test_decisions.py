"""Closing, moving, groups, fairness and leeway, as a planner does them."""

import re

import pytest
from playwright.sync_api import expect

TODAY = [(-75.165, 39.952), (-75.15, 39.96), (-75.18, 39.94), (-75.16, 39.975), (-75.23, 39.96), (-75.15, 40.04)]


def test_from_philadelphias_census_to_which_two_should_move_and_who_is_worse_off(visit, data):
    visitor = visit()
    files = [data / "people" / name for name in ("philadelphia_2020.geojson", "DECENNIALPL2020.P1-Data.csv")]
    expect(visitor.upload("Demand", *files)).to_contain_text("total weight 1,603,797")
    visitor.press("Done")
    visitor.choose("Question", "Which should move?")
    expect(visitor.banner).to_contain_text("First add today's")
    visitor.tool("Add an existing facility")
    visitor.click_map(*(visitor.pixel(*xy) for xy in TODAY))
    expect(visitor.figure("Existing")).to_have_text("6 facilities")
    visitor.tool("Lock a facility")
    visitor.click_map(visitor.pixel(*TODAY[0]))
    visitor.map().wait_for_function("Siteline.layers.existing.locked.length === 1")
    visitor.tool("Look")
    visitor.fill("How many to move", 6)
    visitor.solve("Find the best moves", "1 of the 6 is locked")
    visitor.fill("How many to move", 2)
    visitor.solve("Find the best moves", "the average trip falls from")
    expect(visitor.banner).to_contain_text(
        re.compile(r"Move Existing [2-4] and Existing [2-4] to 2 new sites .+ travel further")
    )
    visitor.played()
    frame = visitor.map()
    expect(frame.locator(".sl-legend")).to_contain_text(re.compile("Shorter trip.*Longer trip.*Closes.*Moves.*Stays"))
    assert set(frame.evaluate("Array.from(Siteline.plan.changeOf)")) == {-1, 0, 1}
    frame.wait_for_function("Siteline.signs.moves.length === 2 && Siteline.signs.dots.length === 4")
    frame.wait_for_function("new Set(Siteline.shapes.regionColours.filter(Boolean)).size === 2")
    visitor.screenshot("philadelphia-moves")
    with visitor.answered():
        frame.get_by_role("combobox", name="Colour by").select_option("Catchment")
    frame.wait_for_function("!Siteline.scheme.wanted && new Set(Siteline.shapes.regionColours).size === 6")

    visitor.segment("Who gains")
    for label in ("P1_003N", "P1_004N", "P1_006N"):
        visitor.page.get_by_role("combobox", name="Groups").fill(label)
        visitor.page.get_by_role("option", name=label).first.click()
        visitor.page.keyboard.press("Escape")
        visitor.settle()
    expect(visitor.page.locator(".js-plotly-plot").first.locator(".bars .point")).to_have_count(6)
    expect(visitor.banner).not_to_contain_text("Out of date")
    visitor.page.get_by_role("button", name="Plan for").last.scroll_into_view_if_needed()
    visitor.screenshot("philadelphia-groups")
    visitor.segment("Closing each")
    visitor.press("Close each in turn")
    expect(visitor.page.get_by_text("would be missed least").first).to_be_visible()
    report = visitor.download("Report").decode()
    assert all(title in report for title in ("Today and with the plan", "Groups", "Closing each"))
    visitor.segment("Who gains")
    visitor.solve("Asian alone", "Move ")
    expect(visitor.page.get_by_text("weight 'P1_006N'")).to_be_attached()

    visitor.segment("Facilities")
    table = visitor.page.get_by_test_id("stDataFrame").locator("visible=true")
    table.scroll_into_view_if_needed()
    expect(table.locator("canvas td").first).to_contain_text("Moves away")
    with visitor.answered():
        table.click(position={"x": 250, "y": 52}, delay=60)
    expect(frame.get_by_text(re.compile("The map shows Moves away: Existing [2-6]"))).to_be_attached()
    with visitor.answered():
        visitor.page.keyboard.press("ArrowDown")
    expect(frame.get_by_text(re.compile("The map shows Moves here: Existing [2-6]"))).to_be_attached()
    expect(frame.locator(".sl-canvas")).to_be_in_viewport(ratio=0.9)
    assert frame.evaluate("Siteline.focus.place.xy.every(([x, y]) => Siteline.map.getBounds().contains([y, x]))")


def test_fairness_has_a_slider_and_a_price(visit):
    visitor = visit("?example=isfahan-22")
    visitor.choose("Goal", "Fairest trips")
    with visitor.answered():
        visitor.page.get_by_role("slider", name="Aversion to long trips").press("ArrowRight")
    visitor.solve(outcome="long trips counting for more")
    visitor.segment("What fairness costs")
    visitor.press("Try several aversions")
    expect(visitor.page.get_by_text("At aversion 1.25 the average trip is").first).to_be_visible()
    visitor.page.locator(".js-plotly-plot").scroll_into_view_if_needed()


def test_leeway_then_a_drag_and_a_pin(visit):
    visitor = visit("?example=isfahan-22")
    visitor.solve()
    visitor.segment("Leeway")
    visitor.press("Find the leeway")
    visitor.map().wait_for_function("Siteline.overlay.room?.parts.every((part) => part.ends.length)")
    visitor.played()
    visitor.tool("Drag or reshape")
    sites = "Array.from(Siteline.unpack(Siteline.content.plan.frames.at(-1).sites, Float64Array))"
    _, _, x, y = visitor.map().evaluate(sites)
    visitor.drag(visitor.pixel(x, y), visitor.pixel(x + 0.012, y))
    expect(visitor.banner).to_contain_text("% worse")
    visitor.screenshot("leeway-and-drag")
    visitor.solve("Pin it, and solve the others", "a better one may exist")
    assert visitor.map().evaluate(sites)[0] == pytest.approx(x + 0.012, abs=3e-4)
    visitor.press("Unpin 1 site")
    expect(visitor.banner).to_contain_text("Out of date")
