"""What-ifs and bridges, from the first solve to the report."""

import re

import pytest
from playwright.sync_api import expect

from siteline.scenarios.examples import load_example
from siteline.scenarios.scenario import layer_of
from tests.browser import axe

NAME = "Today <b>x</b> ${1+1}"


def bridge(visitor, row):
    middle = layer_of(load_example("isfahan-22"), "bridges").geometry[row].centroid
    return visitor.pixel(middle.x, middle.y)


def test_solve_keep_close_compare_save_reload_open_export(visit, tmp_path):
    visitor = visit("?example=isfahan-22")
    visitor.solve()
    visitor.press("Keep")
    visitor.fill("Scenario name", NAME)
    visitor.page.keyboard.press("Escape")
    visitor.go("Bridges")
    visitor.solve("Rank the bridges", "Bridge 4 matters most")
    visitor.click_map(bridge(visitor, 3))
    expect(visitor.banner).to_contain_text("With Bridge 4 blocked, the average trip goes from 1.8 km to 2.2 km")
    visitor.screenshot("story-bridges")

    def compared(who):
        who.go("What-ifs")
        expect(who.banner).to_contain_text(f"From '{NAME}' to 'Current', the average trip goes from 1.8 km to 2.2 km")
        expect(who.figure("Cost")).to_contain_text("+18%")
        assert who.map(0).locator(".sl-title").first.inner_text() == NAME
        assert set(who.map(2).evaluate("Array.from(Siteline.overlay.changeOf)")) == {0, 1}

    compared(visitor)
    (tmp_path / "work.siteline").write_bytes(visitor.download("Save"))
    visitor.page.reload()
    compared(visitor)

    other = visit("whatifs")
    expect(other.banner).to_contain_text("What if a bridge is blocked")
    other.press("Open")
    chooser = other.page.get_by_role("dialog").locator("input[type=file]")
    chooser.set_input_files({"name": "cut.siteline", "mimeType": "application/zip", "buffer": b"PK\x03\x04"})
    expect(other.page.get_by_role("dialog")).to_contain_text("damaged")
    chooser.set_input_files(tmp_path / "work.siteline")
    expect(other.page.get_by_role("dialog")).to_have_count(0)
    compared(other)
    axe.check(other)
    other.go("Plan")
    assert other.download("GeoPackage").startswith(b"SQLite") and other.download("Excel").startswith(b"PK")
    expect(other.page.get_by_label("Author")).to_be_hidden()  # a download shuts the menu
    other.press("Download")
    other.page.get_by_label("Author").fill("Works department")
    other.page.get_by_label("Title of the report").fill(NAME)
    with other.page.expect_download() as started:  # with no Enter first
        other.page.get_by_role("button", name="Report for a meeting").click()
    (tmp_path / "report.html").write_bytes(started.value.path().read_bytes())
    other.page.goto((tmp_path / "report.html").as_uri())
    expect(other.page.locator("h1")).to_have_text(NAME)
    expect(other.page.locator("header")).to_contain_text("Works department")
    expect(other.page.locator(".decision")).to_contain_text("2.2 km")
    for text in ("Blocked: Bridge 4.", "What-ifs side by side", "What each bridge is worth", NAME):
        expect(other.page.get_by_text(text).first).to_be_attached()
    assert axe.findings(other.page) == []


def test_dragging_a_facility_scores_again_and_catchments_follow(visit):
    visitor = visit("?example=isfahan-22")
    visitor.solve()
    visitor.played()
    visitor.page.get_by_text("Show catchment areas").click()
    visitor.map().wait_for_function("Siteline.shapes.groups.areas.getLayers().length === 2")
    sites = "Array.from(Siteline.unpack(Siteline.content.plan.frames.at(-1).sites, Float64Array))"
    before = visitor.map().evaluate(sites)
    visitor.tool("Drag or reshape")
    visitor.drag(visitor.pixel(*before[:2]), visitor.pixel(before[0], before[1] + 0.01))
    expect(visitor.banner).to_contain_text(re.compile(r"the plan is [\d.]+% worse"))
    assert visitor.map().evaluate(sites) == pytest.approx([before[0], before[1] + 0.01, *before[2:]], abs=3e-4)
    total = visitor.figure("Total travel").inner_text()
    visitor.screenshot("dragged")
    visitor.unfold("Costs, capacity and demand")
    visitor.fill("Change demand by (%)", 100)
    visitor.solve("Score the same sites")
    before, after = (int(re.sub(r"\D", "", text)) for text in (total, visitor.figure("Total travel").inner_text()))
    assert after == pytest.approx(2 * before, rel=0.01)  # each has three digits


def test_a_suggested_bridge_can_be_built(visit):
    visitor = visit("bridges?example=isfahan-22")
    visitor.solve("Suggest a new bridge", "The best new bridge found spans 360 m")
    visitor.press("Build A")
    expect(visitor.banner).to_contain_text("matters most")
    assert visitor.map().evaluate("Siteline.layers.bridges.names.at(-1)") == "New bridge 11"
    axe.check(visitor)


def test_a_click_on_the_curve_shows_that_plan(visit):
    visitor = visit("whatifs?example=isfahan-22&fixed_cost=60000")
    visitor.segment("How many?")
    visitor.fill("Try up to k", 5)
    before = visitor.map_box()
    visitor.solve("Try each k", "With fixed costs")
    assert visitor.map_box() == before
    visitor.page.locator(".js-plotly-plot").last.locator(".points .point").nth(1).click(force=True)
    expect(visitor.page.get_by_text("Open 2 facilities").first).to_be_visible()
    visitor.screenshot("counts")
    visitor.press("Use this plan")
    visitor.go("Plan")
    expect(visitor.banner).to_contain_text("Open 2 facilities")
    expect(visitor.banner).not_to_contain_text("Out of date")
