"""A travel matrix and tables with no coordinates, on every page."""

from playwright.sync_api import expect

from tests.browser import axe
from tests.helpers import CASES

FOLDER = CASES / "studies" / "no_coordinates"


def test_tables_and_charts_stand_in_for_the_map(visit):
    visitor = visit()
    page = visitor.page
    expect(visitor.upload("Demand", FOLDER / "zones.csv")).to_contain_text("If you add a travel matrix")
    visitor.upload("Matrix", FOLDER / "trips.csv")
    axe.check(visitor)
    visitor.press("Done")
    expect(visitor.figure("Total weight")).to_contain_text("120")
    visitor.fill("New facilities (k)", 2)
    visitor.solve()
    expect(visitor.figure("Average trip")).to_contain_text("3 min")
    expect(page.get_by_test_id("stPlotlyChart")).to_have_count(2)
    expect(page.locator("iframe")).to_have_count(0)
    axe.check(visitor)
    assert b"zones.csv has no coordinates" in visitor.download("Report for a meeting (HTML)")
    page.keyboard.press("Escape")

    for title in ("Bridges", "Compare"):
        visitor.go(title)
        expect(visitor.banner).to_contain_text("needs a map")
    visitor.go("What-ifs")
    visitor.press("Try one more facility")
    expect(visitor.banner).to_contain_text("the average trip goes from 3 min to 2.1 min")

    visitor.go("Plan")
    page.reload()
    expect(visitor.figure("Average trip")).to_contain_text("3 min")
