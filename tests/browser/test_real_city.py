"""The first screen, the real city, the background map and the printed report."""

import io
import re
from dataclasses import replace

import pandas as pd
import pypdf
from playwright.sync_api import expect

import siteline
from siteline.model import warning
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
    visitor.solve("Try one more facility", "From 'As it is' to 'Current'")


def test_the_report_prints_and_fits_a_phone(browser, tmp_path):
    city = siteline.example("isfahan-117")
    demand = pd.read_csv(EXAMPLES / "isfahan-117.csv").eval("over_65 = population // 7")
    demand.loc[3, "population"] = None
    city = city.replace(demand=demand, existing=demand.iloc[10:15], groups="over_65")
    plan = siteline.solve(city, 2, close=2, radius=3, leeway=1, title="A long title " * 15, author="An author " * 20)
    doubts = [warning("doubt", f"Doubt {number} is {'very ' * 60}real.") for number in range(9)]
    siteline.export(city, replace(plan, notices=(*plan.notices, *doubts)), tmp_path / "a.html")
    page = browser.new_page()
    page.goto((tmp_path / "a.html").as_uri())
    for media, width in (("screen", 390), ("print", 688)):  # the second is A4 less its margins
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    SCREENSHOTS.mkdir(exist_ok=True)
    printed = [page.pdf(format=paper, path=SCREENSHOTS / f"report-{paper}.pdf") for paper in ("A4", "Letter")]
    page.close()
    for pdf in printed:
        pages = [" ".join(one.extract_text().split()) for one in pypdf.PdfReader(io.BytesIO(pdf)).pages]
        assert len(pages) <= 7 and all(len(text) > 100 for text in pages)
        assert all(words in pages[0] for words in ("An author", "Move Area", "Today:", "Doubt 0", "North is up"))
        assert "Who gains and who loses" in pages[1]
        titles = ("Site by site", "Groups", "Leeway", "Appendix", "Assumptions", "Facilities that stay")
        order = [" ".join(pages).index(title) for title in titles]
        assert order == sorted(order)
