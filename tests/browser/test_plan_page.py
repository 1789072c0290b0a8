"""The Plan page, used as a visitor would."""

import csv
import json

import pytest
from playwright.sync_api import expect

NASTY = "A -> B (-old) <b>x</b> ${1} {{7*7}} :red[y] **z** www.a.org"


def test_one_press_gives_a_plan_that_plays_and_goes_stale(visit):
    visitor = visit(reduced_motion="no-preference")
    visitor.choose("Solver", "K-means")
    visitor.solve()
    for part in (
        visitor.banner,
        visitor.page.locator("iframe").first,
        visitor.page.get_by_role("button", name="Find sites"),
    ):
        expect(part).to_be_in_viewport(ratio=1)
    visitor.played()
    frame = visitor.map()
    counter, picture = frame.locator(".sl-counter"), "document.querySelector('.sl-canvas').toDataURL()"
    last = frame.evaluate(picture)
    frame.get_by_role("slider").fill("0")
    expect(counter).to_contain_text("Step 1 of")
    frame.get_by_role("button", name="Step forward").click()
    expect(counter).to_contain_text("Step 2 of")
    assert frame.evaluate(picture) != last
    frame.get_by_role("button", name="Play").click()
    frame.get_by_role("button", name="Pause").click()
    assert not frame.evaluate("Siteline.player.playing || Siteline.player.atEnd()")
    visitor.fill("New facilities (k)", 3)
    expect(visitor.banner).to_contain_text("Out of date")
    visitor.solve(outcome="Open 3 facilities")


def test_what_is_being_typed_outlasts_a_rerun(visit):
    """As when the guarantee ends behind the plan. Here the map causes the rerun, so that its moment is known."""
    visitor = visit()
    box = visitor.page.get_by_label("New facilities (k)", exact=True)
    box.fill("17")
    with visitor.answered():
        visitor.map().evaluate("Siteline.report()")
    expect(box).to_have_value("17", timeout=2_000)


def test_pittsburgh_goes_in_and_a_plan_comes_out(visit, data):
    visitor, city = visit(), data / "cities" / "pittsburgh"
    expect(visitor.upload("Demand", city / "demand.geojson")).to_contain_text("138 rows, total weight 309,107")
    visitor.upload("Obstacles", city / "water.geojson")
    visitor.upload("Bridges", city / "bridges.geojson")
    visitor.press("Done")
    visitor.fill("New facilities (k)", 5)
    visitor.solve(outcome="Open 5 facilities")
    expect(visitor.banner).to_be_in_viewport(ratio=1)
    expect(visitor.page.get_by_text("Moved 2 demand points")).to_be_visible()
    features = json.loads(visitor.download("GeoJSON"))["features"]
    assert sum(f["properties"]["load"] for f in features if f["properties"]["kind"] == "facility") == 309_107
    assert any(len(f["geometry"]["coordinates"]) > 2 for f in features if f["properties"]["kind"] == "route")
    rows = list(csv.DictReader(visitor.download("Who goes where").decode("utf-8-sig").splitlines()))
    assert len(rows) == 138 and rows[0]["id"] == "42003010300"


def test_drawing_a_town_from_an_empty_map(visit):
    visitor = visit()
    visitor.press("Empty map")
    visitor.fill("Where: latitude, longitude", "-33.9, 151.2")
    expect(visitor.figure("Demand")).to_have_text("0 points")
    visitor.tool("Add demand")
    visitor.click_map((300, 200), (340, 160), (300, 400), (600, 420))
    expect(visitor.figure("Demand")).to_have_text("4 points")
    visitor.tool("Add a river")
    visitor.click_map((130, 300), (450, 310), (760, 300), (760, 300))
    visitor.tool("Add a lake or mountain")
    visitor.click_map((600, 120), (680, 120), (640, 200), (600, 120))
    expect(visitor.figure("Obstacles")).to_have_text("2 shapes")
    visitor.fill("New facilities (k)", 1)
    visitor.solve()
    around = float(visitor.figure("Longest trip").inner_text().split()[0])
    visitor.tool("Add a bridge")
    visitor.click_map((310, 280), (310, 330))
    visitor.tool("Add a starting centre")
    visitor.click_map((400, 150))
    visitor.solve()
    assert float(visitor.figure("Longest trip").inner_text().split()[0]) < around - 1
    site = json.loads(visitor.download("GeoJSON"))["features"][0]["geometry"]["coordinates"]
    assert site == pytest.approx([151.2, -33.9], abs=0.05)


def test_moving_deleting_and_undoing_by_mouse_and_by_keyboard(visit):
    visitor = visit()
    visitor.choose("Example", "110 points")

    def sent(role):
        return visitor.map().evaluate(f"Siteline.opened(Siteline.content.layers.{role})")

    def eventually(script):
        visitor.map().wait_for_function(f"!Siteline.tools.pending.length && {script}")

    first = visitor.pixel(*sent("demand")["xy"][:2])
    visitor.tool("Drag or reshape")
    visitor.drag(first, (700, 500))
    eventually("true")
    assert visitor.pixel(*sent("demand")["xy"][:2]) == pytest.approx((700, 500), abs=2)

    ring = sent("obstacles")["shapes"][0]["coordinates"][0]
    x, y = visitor.pixel(*(sum(axis) / len(ring) for axis in zip(*ring, strict=True)))
    visitor.click_map((x, y))
    visitor.drag((x, y), (x + 30, y))
    eventually("true")
    corner = visitor.pixel(*sent("obstacles")["shapes"][0]["coordinates"][0][0])
    assert corner[0] == pytest.approx(visitor.pixel(*ring[0])[0] + 30, abs=2)
    visitor.click_map((x + 30, y))
    visitor.drag(corner, (corner[0] + 25, corner[1]))
    eventually("true")
    assert visitor.pixel(*sent("obstacles")["shapes"][0]["coordinates"][0][0])[0] == pytest.approx(
        corner[0] + 25, abs=3
    )

    visitor.tool("Delete")
    visitor.click_map((700, 500), (x + 30, y))
    expect(visitor.figure("Demand")).to_have_text("109 points")
    expect(visitor.figure("Obstacles")).to_have_text("2 shapes")
    for _ in range(5):
        visitor.press("Undo")
    expect(visitor.figure("Demand")).to_have_text("110 points")
    assert sent("obstacles")["shapes"][0]["coordinates"][0] == ring

    def lake_is(*corners):
        eventually("true")
        drawn = sent("obstacles")["shapes"][3]["coordinates"][0][:-1]
        assert [visitor.pixel(*xy) for xy in drawn] == [pytest.approx(corner, abs=1) for corner in corners]

    frame = visitor.map()
    frame.get_by_role("application", name="Map").focus()
    visitor.keys("Escape Tab ArrowRight", "ArrowDown " * 5)
    expect(frame.get_by_role("menuitemradio", name="Add a lake or mountain")).to_be_focused()
    visitor.keys("Enter")
    expect(frame.get_by_text("set a corner")).to_be_visible()
    x, y = frame.evaluate("[Siteline.keyboard.place.x, Siteline.keyboard.place.y]")
    visitor.keys("Enter", "ArrowRight " * 6, "Enter", "ArrowDown " * 6, "Enter Enter")
    expect(visitor.figure("Obstacles")).to_have_text("4 shapes")
    lake_is((x, y), (x + 42, y), (x + 42, y + 42))
    visitor.keys("Tab End Enter Enter", "n n n n Enter")  # Drag or reshape, and the fourth shape
    visitor.keys("n n Enter ArrowUp ArrowUp Enter")  # the middle of its first side
    lake_is((x, y), (x + 21, y - 14), (x + 42, y), (x + 42, y + 42))
    visitor.keys("Shift+N Delete")
    lake_is((x + 21, y - 14), (x + 42, y), (x + 42, y + 42))
    visitor.keys("Escape l l")
    expect(frame.locator("#map_div .sl-spoken")).to_contain_text(sent("demand")["names"][0])
    x, y = visitor.pixel(*sent("demand")["xy"][:2])
    visitor.keys("Enter ArrowDown Escape", "Enter ArrowLeft ArrowLeft Enter")  # put back, and then moved
    eventually("true")
    assert visitor.pixel(*sent("demand")["xy"][:2]) == pytest.approx((x - 14, y), abs=1)
    visitor.keys("Tab ArrowDown End Enter", "n Enter")  # Delete, and the first shape
    expect(visitor.figure("Obstacles")).to_have_text("3 shapes")
    visitor.keys("Escape")
    expect(frame.get_by_role("button", name="Look")).to_have_attribute("aria-pressed", "true")


def test_weights_are_edited_in_the_table_and_a_negative_one_is_refused(visit, tmp_path):
    (tmp_path / "two.csv").write_text("lon,lat,weight\n7,50,10\n7.01,50,5\n")
    visitor = visit()
    visitor.upload("Demand", tmp_path / "two.csv")
    visitor.press("Done")

    visitor.segment("Demand")

    def type_weight(text):
        table = visitor.page.get_by_test_id("stDataFrame").locator("visible=true")
        table.scroll_into_view_if_needed()
        expect(table.locator("canvas td").first).to_be_attached()  # the grid has measured itself and drawn its cells
        visitor.settle()
        box = table.bounding_box()
        visitor.page.mouse.dblclick(box["x"] + 0.4 * box["width"], box["y"] + 52, delay=60)
        editor = visitor.page.locator("#portal input")
        editor.fill(text)
        visitor.settle()
        with visitor.answered():
            editor.press("Enter")

    type_weight("250")
    expect(visitor.figure("Total weight")).to_have_text("255 people")
    type_weight("-4")
    expect(visitor.banner).to_contain_text("Row 1: the weight must be a number of 0 or more")
    expect(visitor.figure("Total weight")).to_have_text("255 people")


def test_bad_input_gets_a_message_and_changes_nothing(visit, tmp_path):
    (tmp_path / "bad.csv").write_text("lon,lat,population\n7,50,-3\n")
    (tmp_path / "photo.geojson").write_bytes(b"\x89PNG\0\0\0")
    visitor = visit()
    expect(visitor.upload("Demand", tmp_path / "bad.csv")).to_contain_text("row 2: 'population' is negative")
    expect(visitor.upload("Obstacles", tmp_path / "photo.geojson")).to_contain_text("is a picture")
    visitor.press("Done")
    visitor.fill("New facilities (k)", 500)
    visitor.solve(outcome="only 117 distinct points")
    expect(visitor.figure("Demand")).to_have_text("117 points")
    expect(visitor.figure("Obstacles")).to_have_text("1 shape")


def test_users_text_stays_text(visit, tmp_path):
    (tmp_path / "names.csv").write_text(f"name,lon,lat,weight\n{NASTY},7,50,1\nB,7.02,50.01,1\n")
    (tmp_path / "lake.csv").write_text('shape\n"POLYGON ((6.999 49.999, 7.001 49.999, 7 50.001, 6.999 49.999))"\n')
    visitor = visit()
    visitor.upload("Demand", tmp_path / "names.csv")
    visitor.upload("Obstacles", tmp_path / "lake.csv")
    visitor.press("Done")
    visitor.page.mouse.move(*visitor.spot(*visitor.pixel(7, 50)), steps=3)
    expect(visitor.map().locator(".sl-tip")).to_contain_text(NASTY)
    visitor.fill("New facilities (k)", 1)
    visitor.solve()
    warning = visitor.page.locator(".st-key-notices").get_by_test_id("stAlert").first
    assert NASTY in warning.inner_text().replace("\u2060", "") and not warning.locator("a, b, strong").count()


def test_existing_sites_candidates_zones_and_goals(visit):
    visitor = visit()
    visitor.tool("Add an existing facility")
    visitor.click_map((180, 200))  # far to the west, so that moving it gains something
    visitor.choose("Question", "How good are today's?")
    visitor.solve("Score today's sites", "today's 1 facility")
    visitor.choose("Question", "Where should they go?")
    visitor.tool("Add a candidate site")
    visitor.click_map((230, 160), (600, 180), (420, 400), (300, 400), (640, 380))
    visitor.tool("Add a no-build zone")
    visitor.click_map((610, 350), (680, 350), (650, 420), (610, 350))
    visitor.fill("New facilities (k)", 2)
    visitor.solve(outcome="Open 2 new facilities")
    expect(visitor.banner).to_contain_text("the average trip falls from")
    expect(visitor.banner).to_contain_text("Proved best among these 4 candidate sites")
    visitor.choose("Goal", "Fewest facilities")
    visitor.fill("Radius (km)", 1)
    visitor.solve(outcome="km would work")
    visitor.fill("Radius (km)", 9)
    visitor.solve(outcome="100%")
    visitor.segment("How many to move")
    visitor.press("Try 1 to 5 moves")
    visitor.press("Show 1")
    expect(visitor.banner).to_contain_text("Move Existing 1 (near")


def test_short_capacity_shows_who_goes_without_and_why(visit):
    visitor = visit()
    visitor.unfold("Costs, capacity and demand")
    visitor.fill("Capacity (people)", "100000, 200000, 300000")
    visitor.solve(outcome="Open 3 facilities")
    expect(visitor.banner).to_contain_text("go without")
    expect(visitor.map().locator(".sl-list")).to_contain_text("300,000 · 100%")
    expect(visitor.map().locator(".sl-list")).to_contain_text("The facilities in reach are full.")
    visitor.played()
