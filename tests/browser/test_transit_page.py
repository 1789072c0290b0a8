"""From a dropped feed to one home's trip in words."""

from playwright.sync_api import expect

from tests.helpers import on_earth
from tests.transit.feeds import places, shuttle, streets, write_feed, zipped

STOPS = [(0, 0), (3000, 500), (6000, 0)]
MARKUP = "<b>{{7*7}}</b>"


def test_a_feed_is_dropped_and_a_clicked_home_shows_its_trip(visit, tmp_path):
    folder = write_feed(tmp_path / "buses", STOPS, shuttle(range(3)))
    (folder / "stops.txt").write_text((folder / "stops.txt").read_text().replace("Stop 0", MARKUP))
    places([(0, 100), (6000, 0)], weight=[10, 90]).to_csv(tmp_path / "homes.csv", index=False)
    streets(STOPS).to_file(tmp_path / "streets.geojson")
    visitor = visit()
    visitor.upload("Demand", tmp_path / "homes.csv")
    visitor.upload("Streets", tmp_path / "streets.geojson")
    expect(visitor.upload("Timetable", zipped(folder))).to_contain_text("1 line, 3 stops")
    visitor.press("Done")
    visitor.choose("Leave at", "07:00")
    visitor.fill("New facilities (k)", 1)
    visitor.solve()
    expect(visitor.banner).to_contain_text("(10%) ride, and 90 walk")
    visitor.click_map(visitor.pixel(*on_earth((0, 100))[0]))
    trip = visitor.map().locator(".sl-trip")
    expect(trip).to_contain_text(f"to the stop {MARKUP}")
    expect(trip).to_contain_text("Ride bus 7 for 4 min to Stop 2")
    visitor.keys("n Escape")
    expect(trip).to_be_hidden()
    visitor.keys("l Enter")  # from the facility to the first home
    expect(trip).to_contain_text("Ride bus 7")
