"""What a ferry is worth, on the Bridges page."""

from playwright.sync_api import expect

from tests.extracts import Town
from tests.helpers import on_earth, points


def test_a_ferry_is_ranked_and_stopped(visit, tmp_path):
    town = Town().lake(1000, -3000, 4000, 3000).street((0, 0), (1000, 0)).street((4000, 0), (5000, 0))
    town.way((1000, 0), (4000, 0), route="ferry", name="Isle Line", duration="00:20")
    (tmp_path / "a.osm").write_bytes(town.file().data)
    points(on_earth([(500, 0), (4500, 0)]), [100, 30]).to_csv(tmp_path / "d.csv", index=False)
    visitor = visit()
    visitor.upload("Demand", tmp_path / "d.csv")
    visitor.upload_extract(tmp_path / "a.osm")
    visitor.fill("New facilities (k)", 1)
    visitor.go("Bridges")
    visitor.solve("Rank the bridges", "Blocking Isle Line cuts off 30 people")
    visitor.press("Block or open it")
    expect(visitor.banner).to_contain_text("With Isle Line blocked")
