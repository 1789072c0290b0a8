"""The first screen, the real city, the background map and the printed report."""

import io
import re

import pandas as pd
import pypdf
import pytest
from playwright.sync_api import expect

import siteline
from tests.browser.driver import SCREENSHOTS
from tests.helpers import EXAMPLES


def test_the_real_city_says_where_on_a_map_that_fills_half_the_screen(visit):
    visitor = visit(reduced_motion="no-preference")
    visitor.press("A real city")
    expect(visitor.figure("Total weight")).to_have_text("451,899 people")
    visitor.solve(outcome="by car")
    expect(visitor.banner).to_contain_text(re.compile(r"the busiest near .+ and .+"))
    visitor.played()
    box = visitor.map().locator("#map_div").bounding_box()
    assert box["width"] * (min(box["y"] + box["height"], 768) - box["y"]) >= 1366 * 768 / 2
    visitor.map().wait_for_function("new Set(Siteline.names.shown.map((name) => name.kind)).size === 3")
    visitor.map().wait_for_function("Siteline.player.trailStrength() === 0")
    expect(visitor.map().locator(".sl-credit")).to_contain_text(re.compile("AequilibraE.+OpenStreetMap"))


def test_the_background_is_off_until_one_press_that_is_remembered(visit):
    visitor = visit()
    tiles = 'img[src^="/own-tiles/"]'
    expect(visitor.map().locator(tiles)).to_have_count(0)
    visitor.map().get_by_role("button", name="Background").click()
    visitor.settle()
    visitor.page.reload()
    expect(visitor.map().locator(tiles).first).to_be_attached()
    link = visitor.map().get_by_role("link", name="OpenStreetMap")
    expect(link).to_have_attribute("href", "https://www.openstreetmap.org/copyright")


def test_what_ifs_start_with_one_press(visit):
    visitor = visit("whatifs?example=isfahan-22")
    visitor.solve("Try one more facility", "From As it is to Current")


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_report_prints(browser, tmp_path, paper):
    city = siteline.example("isfahan-117")
    demand = pd.read_csv(EXAMPLES / "isfahan-117.csv").eval("over_65 = population // 7")
    demand.loc[3, "population"] = None
    city = city.replace(demand=demand, existing=demand.iloc[10:15], groups="over_65")
    siteline.export(city, siteline.solve(city, 1, close=1, radius=3, leeway=1), tmp_path / "a.html")
    page = browser.new_page()
    page.goto((tmp_path / "a.html").as_uri())
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 688, "height": 900})  # A4 less its margins
    assert page.evaluate("document.documentElement.scrollWidth") <= 688
    SCREENSHOTS.mkdir(exist_ok=True)
    pdf = page.pdf(format=paper, path=SCREENSHOTS / f"report-{paper}.pdf")
    page.close()
    pages = [" ".join(one.extract_text().split()) for one in pypdf.PdfReader(io.BytesIO(pdf)).pages]
    assert len(pages) <= 4 and all(len(text) > 100 for text in pages)
    assert all(words in pages[0] for words in ("Close Area", "Today and with the plan", "North is up"))
    order = [
        " ".join(pages).index(title)
        for title in ("Groups", "Leeway", "Assumptions", "Rows that were left out", "Credits")
    ]
    assert order == sorted(order)
