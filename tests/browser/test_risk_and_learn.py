"""The Risk and Learn pages, and links."""

import re

from playwright.sync_api import expect

from tests.browser import axe
from tests.helpers import EXAMPLES


def test_a_preset_is_solved_and_becomes_the_scenario(visit):
    visitor = visit("risk")
    expect(visitor.page.get_by_test_id("stAlert")).to_have_count(0)
    heaviest = "Siteline.layers.demand.weights.indexOf(Siteline.layers.demand.heaviest)"
    before = visitor.map().evaluate(heaviest)
    visitor.choose("The paper's alternatives", "On high ground")
    visitor.map().wait_for_function(f"{heaviest} !== {before}")
    visitor.solve()
    visitor.played()
    assert visitor.map().evaluate("new Set(Siteline.shapes.regionColours).size") == 6
    visitor.map().get_by_role("button", name="Details").click()
    axe.check(visitor)
    visitor.map().get_by_role("button", name="Details").click()
    visitor.go("Plan")
    expect(visitor.banner).to_contain_text("Open 6 facilities")
    expect(visitor.page.frame_locator("iframe").get_by_role("button", name="Look")).to_be_visible()
    expect(visitor.map().locator(".sl-facility")).to_have_count(6)
    expect(visitor.map().locator(".sl-credit")).to_contain_text("schematic. Places: GeoNames")
    expect(visitor.banner).to_contain_text("90% of the weight")


def test_drawing_an_area_and_adding_layers(visit):
    visitor = visit("risk")
    visitor.tool("Add a study area")
    visitor.click_map((300, 250), (600, 250), (600, 380), (300, 380), (300, 250))
    expect(visitor.banner).not_to_contain_text("1,035 cells")
    visitor.fill("Cell size (km)", 0.01)
    expect(visitor.page.get_by_text("over the limit of 250,000 cells")).to_be_visible()
    visitor.press("Undo")
    expect(visitor.page.get_by_label("Cell size (km)")).to_have_value("")
    visitor.fill("Cell size (km)", 10)
    visitor.press("Layers")
    dialog = visitor.page.get_by_role("dialog")
    dialog.locator("input[type=file]").last.set_input_files(EXAMPLES / "mazandaran.csv")
    expect(dialog).to_contain_text("is not a GeoTIFF")
    visitor.screenshot("risk-layers")
    visitor.press("Done")
    visitor.solve()
    visitor.press("My scenario")
    expect(visitor.banner).to_contain_text("Where is the risk?")


def test_dragging_a_point_changes_all_four_lengths(visit):
    visitor = visit("learn")
    lengths = visitor.page.locator(".sl-cards strong")
    expect(lengths).to_have_text(["88.4 units", "97.7 units", "143.9 units", "243.9 units"])
    start, end = (visitor.spot(*visitor.pixel(*xy)) for xy in ((94, 32), (6, 54)))
    visitor.page.mouse.move(*start)
    visitor.page.mouse.down()
    visitor.page.mouse.move(*end)
    expect(lengths).to_have_text([re.compile(r"(29|30)\.\d units")] * 4)  # before the button is let go
    visitor.page.mouse.up()
    axe.check(visitor)


def test_kmeans_one_move_at_a_time(visit):
    visitor = visit("learn")
    visitor.page.get_by_text("K-means, step by step").click()
    visitor.page.get_by_text("A bad start").click()
    expect(visitor.banner).to_contain_text("above the fair start's")
    assert int(visitor.banner.inner_text().split("%")[0].split()[-1]) > 30
    visitor.page.get_by_text("A mean in the river").click()
    expect(visitor.banner).to_contain_text("its middle is water")
    frame, notes = visitor.map(), []
    while "Mend" not in "".join(notes) and len(notes) < 20:
        notes.append(frame.locator(".sl-film .sl-note").inner_text())
        frame.get_by_role("button", name="Step forward").click()
    assert [note.split(".")[0] for note in notes[:3]] == ["Start", "Assign", "Move"] and "in the river" in notes[-2]


def test_each_lesson_opens_its_scenario(visit):
    visitor = visit("learn")
    visitor.page.get_by_text("Lessons", exact=True).click()
    expect(visitor.page.get_by_role("button", name="Open the lesson")).to_have_count(5)
    visitor.screenshot("lessons")
    for number, words in (
        (0, "grey bars"),
        (1, "borders bend"),
        (2, "cools"),
        (4, "five presets"),
        (3, "dashed lines"),
    ):
        visitor.go("Learn")
        visitor.page.get_by_role("button", name="Open the lesson").nth(number).click()
        expect(visitor.banner).to_contain_text(words)
    visitor.solve()
    assert visitor.map().evaluate("Siteline.content.overlay.lines.length") == 6


def test_a_link_opens_an_example_once_and_a_bad_one_says_why(visit):
    visitor = visit("?example=synthetic-110&k=7&solver=kmeans")
    expect(visitor.page.get_by_label("New facilities (k)")).to_have_value("7")
    visitor.fill("New facilities (k)", 2)
    visitor.page.reload()
    expect(visitor.page.get_by_label("New facilities (k)")).to_have_value("2")
    expect(visit("?example=isfahan-22&k=many").banner).to_contain_text("must be a whole number")
