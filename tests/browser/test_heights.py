"""A raster of heights, from its upload to the report and a reload."""

from playwright.sync_api import expect

from tests.extracts import Town
from tests.heights import ramp, raster
from tests.helpers import on_earth, points


def test_heights_in_unmarked_feet(visit, tmp_path):
    ends = [(0, 0), (1000, 0)]
    points(on_earth(ends), [1, 3]).to_csv(tmp_path / "homes.csv", index=False)
    for file in (Town().street(*ends).file(), raster(lambda x, y: ramp(0.15)(x, y) / 0.3048)):
        (tmp_path / file.name).write_bytes(file.data)
    visitor = visit()
    visitor.upload("Demand", tmp_path / "homes.csv")
    visitor.upload("Streets", tmp_path / "town.osm")
    dialog = visitor.upload("Hills", tmp_path / "ground.tif")
    expect(dialog).to_contain_text("which hardly any town has")
    visitor.screenshot("heights_doubted")
    visitor.press("Heights in feet")
    expect(dialog).to_contain_text("read in feet")
    visitor.unfold_file("ground.tif")
    visitor.screenshot("heights_read")
    visitor.press("Done")
    visitor.fill("New facilities (k)", 1)
    visitor.solve()
    expect(visitor.figure("Average trip")).to_contain_text("5.1")  # a quarter of the people climb for 20.3 minutes
    assert b"Tobler" in visitor.download("Report for a meeting (HTML)")
    visitor.page.reload()
    expect(visitor.figure("Average trip")).to_contain_text("5.1")
