"""From an extract to minutes, as a planner does it."""

import re

from playwright.sync_api import expect

from tests.extracts import two_banks
from tests.helpers import on_earth, points


def test_ten_clinics_within_a_quarter_of_an_hours_walk_in_porto_alegre(visit, data):
    visitor = visit()
    visitor.upload("Demand", data / "osm" / "porto_alegre.people.csv")
    visitor.upload_extract(data / "osm" / "porto_alegre.osm.pbf")
    visitor.choose("Goal", "Most people within a radius")
    visitor.fill("New facilities (k)", 10)
    visitor.solve()
    expect(visitor.banner).to_contain_text(
        re.compile(r"Open 10 facilities \(the busiest near .+\): (4[7-9]|5\d)% of people are within 15 min")
    )
    visitor.played()
    expect(visitor.map().locator(".sl-legend")).to_contain_text("Within 15 min")
    expect(visitor.map().locator(".sl-credit")).to_contain_text("OpenStreetMap contributors")


def test_monaco_and_baltimore_show_their_seas(visit, data):
    for city, sea in (("monaco", (7.44, 43.725)), ("baltimore", (-76.59, 39.276))):
        visitor = visit()
        visitor.upload_extract(data / "osm" / f"{city}.osm.pbf")
        visitor.page.mouse.move(*visitor.spot(*visitor.pixel(*sea)))
        expect(visitor.map().locator(".sl-tip")).to_have_text("Sea")


def test_modes_closures_and_where_a_point_joins(visit, tmp_path):
    (tmp_path / "a.osm").write_bytes(two_banks().file().data)
    points(on_earth([(0, 130), (2000, 130)]), [10, 0]).to_csv(tmp_path / "d.csv", index=False)
    points(on_earth((0, -100))).to_csv(tmp_path / "e.csv", index=False)
    visitor = visit()
    visitor.upload("Demand", tmp_path / "d.csv")
    visitor.upload("Existing", tmp_path / "e.csv")
    visitor.upload_extract(tmp_path / "a.osm")
    visitor.choose("Question", "How good are today's?")
    visitor.solve("Score today's sites", "2.8 min on foot")
    visitor.page.mouse.move(*visitor.spot(*visitor.pixel(*on_earth((0, 130))[0])))
    expect(visitor.map().locator(".sl-tip")).to_contain_text("Joins North Quay after 30 m")
    corners = [visitor.pixel(*xy) for xy in on_earth([(-40, -40), (100, -40), (100, 40), (-40, 40), (-40, -40)])]
    visitor.tool("Block an area")
    visitor.click_map(*corners)
    visitor.solve("Score today's sites", "15 min on foot")
    visitor.choose("Distance", "Driving")
    visitor.solve("Score today's sites", "by car")
    visitor.choose("Question", "Where should they go?")
    visitor.fill("New facilities (k)", 1)
    visitor.go("Compare")
    visitor.solve("Compare the four distances", "Ignoring")
    expect(visitor.page.get_by_text("Planned by SPD, the average trip").first).to_be_attached()


def test_a_matrix_is_uploaded_and_solved(visit, tmp_path):
    (tmp_path / "d.csv").write_text("name,lon,lat,people\na,11,48,5\nb,11.01,48.01,1\n")
    (tmp_path / "m.csv").write_text("from,to,duration,distance\na,a,0,0\na,b,60,1400\nb,a,1800,1500\nb,b,0,0\n")
    visitor = visit()
    visitor.upload("Demand", tmp_path / "d.csv")
    dialog = visitor.upload("Matrix", tmp_path / "m.csv")
    expect(dialog).to_contain_text("more than one cost")
    visitor.press("Use duration")
    visitor.unfold_file("m.csv")
    visitor.choose("Unit of the cost", "seconds")
    expect(dialog).to_contain_text("4 trips from 2 origins")
    visitor.screenshot("matrix")
    visitor.press("Done")
    visitor.fill("New facilities (k)", 1)
    visitor.solve(outcome="average trip is 0.83 min")
    visitor.unfold("Direction")
    with visitor.answered():
        visitor.page.get_by_text("The facility sends help to them").click()
    visitor.solve(outcome="0.17 min")
