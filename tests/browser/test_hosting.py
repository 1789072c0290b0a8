"""Many visitors on one server, and data from OpenStreetMap."""

import re

import pytest
from playwright.sync_api import expect

import siteline
from siteline.reports.wording import headline
from siteline.scenarios.examples import load_example
from tests.files import samples


def test_visitors_solve_at_once_and_each_gets_their_own_answer(visit):
    """Four are more than a small machine has workers, and each further one costs Chromium many seconds."""
    visitors = {k: visit(f"?example=isfahan-22&k={k}", size=(900, 600)) for k in range(2, 6)}
    for visitor in visitors.values():
        visitor.page.get_by_role("button", name="Find sites").dispatch_event("click")
    for k, visitor in visitors.items():
        expect(visitor.banner).to_contain_text(headline(siteline.solve(load_example("isfahan-22"), k)))


def test_a_long_solve_is_watched_and_stop_keeps_its_plan(visit):
    visitor = visit("?example=uniform-1500&solver=genetic")
    visitor.unfold("More settings")
    visitor.fill(re.compile("generations", re.IGNORECASE), 9999)
    frame = visitor.map()
    frame.evaluate("void Siteline.map.panBy([40, 0], { animate: false })")
    view = frame.evaluate("Siteline.map.getBounds().getWest()")
    visitor.page.get_by_role("button", name="Find sites").click()
    frame.wait_for_function("Siteline.plan?.live && Siteline.plan.frames.length > 2")
    number, cost = frame.evaluate("[Siteline.plan.frames[1].number, Siteline.plan.frames[1].cost]")
    visitor.press("Stop")
    expect(visitor.banner).to_contain_text(re.compile("Stopped early.*a better one may exist"))
    frame.wait_for_function("!Siteline.plan.live")  # in the same frame, so the map was not mounted anew
    assert frame.evaluate(f"Siteline.plan.frames[{number}].cost") == cost
    assert frame.evaluate("Siteline.map.getBounds().getWest()") == pytest.approx(view, abs=1e-3)
    expect(frame.get_by_role("button", name="Play")).to_be_visible()


def test_excel_then_water_from_overpass_then_streets(visit, overpass, tmp_path):
    (tmp_path / "towns.xlsx").write_bytes(samples.workbook())
    (tmp_path / "banks.csv").write_text("lon,lat,people\n16.006,58.0055,9\n16.006,58.0045,1\n16.002,58.0058,2\n")
    visitor = visit("?example=uniform-1500")
    expect(visitor.upload("Demand", tmp_path / "towns.xlsx")).to_contain_text("3 rows, total weight 2,004")
    visitor.screenshot("excel")
    expect(visitor.upload("Demand", tmp_path / "banks.csv")).to_contain_text("total weight 12")
    for status, words in ((429, "too many requests"), (200, "Taken from OpenStreetMap")):
        assert len(overpass.queries) == (status == 200)  # never unasked
        overpass.answer, overpass.headers = (status, samples.extract()), {"Retry-After": "1"}
        if status == 200:
            visitor.press("Upload")
        visitor.screenshot("osm")
        visitor.press("Download for the demand's area")
        expect(visitor.page.get_by_text(words).first).to_be_visible()
    visitor.fill("New facilities (k)", 1)
    visitor.choose("Distance", "Along the streets")
    visitor.solve(outcome="Open 1 facility")
    visitor.go("Compare")
    visitor.solve("Compare the four distances", "obstacles and streets")
    expect(visitor.page.get_by_text("the same trips are by street")).to_be_attached()
