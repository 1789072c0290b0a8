"""Rasters of heights as they are published. Each holds the same slope of 10%, so 1 km uphill takes 17.03 minutes."""

import io
import zipfile

import numpy as np
import pytest

import siteline
from siteline import InputError, Source
from siteline.files import elevation as reader
from siteline.files.reading.gdal.heights import unit_named
from siteline.files.source import Upload
from siteline.model.request import Request
from siteline.scenarios import Case, Project, elevation_of, write_project
from tests.extracts import Town, trip
from tests.heights import ramp, raster, rolling
from tests.helpers import command, command_json, on_earth, planar, points

START, END = (0, 0), (1000, 0)
UPHILL = pytest.approx(17.03, abs=0.03)
SLOPE = ramp(0.1)
IN_FEET = "+proj=aeqd +lat_0=48 +lon_0=11.01 +datum=WGS84 +units=us-ft"


def town(elevation, **inputs):
    return Town().street(START, END).scenario(demand=points(on_earth([START, END])), elevation=elevation, **inputs)


def uphill(scenario):
    return trip(scenario, START, END, "walk")[0]


def doubts(scenario):
    found = siteline.check(scenario)
    return found["code"][found["level"] != "note"].tolist()


def feet(x, y):
    return SLOPE(x, y) / 0.3048


def holed(code):
    return lambda x, y: np.where((y > 5) & (y < 300), code, SLOPE(x, y))


def zipped(*files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for file in files:
            archive.writestr(file.name, file.data)
    return Upload("ground.zip", buffer.getvalue())


def shaded(x, y):
    east, north = (rolling(x + 1, y) - rolling(x, y), rolling(x, y + 1) - rolling(x, y))
    return 255 * (0.707 + 0.5 * east - 0.5 * north) / np.sqrt(1 + east**2 + north**2)


CLEAN = {
    "degrees": lambda: raster(SLOPE, "EPSG:4326"),
    "utm": lambda: raster(SLOPE, "EPSG:32632"),
    "mercator": lambda: raster(SLOPE, "EPSG:3857"),
    "northing first": lambda: raster(SLOPE, "EPSG:3035"),
    "degrees, unmarked": lambda: raster(SLOPE, "EPSG:4326", marked=None),
    "system named": lambda: Source(raster(SLOPE, "EPSG:32632", marked=None), crs="EPSG:32632"),
    "system corrected": lambda: Source(raster(SLOPE, "EPSG:32632", marked="EPSG:32633"), crs="EPSG:32632"),
    "feet by the band": lambda: raster(feet, units="US survey foot"),
    "feet by the datum": lambda: raster(feet, "EPSG:32632", marked="EPSG:32632+6360"),
    "feet by the name": lambda: raster(feet, name="dem_1m_navd88_ft.tif"),
    "feet by the user": lambda: Source(raster(feet), unit="feet"),
    "metres on a grid of feet": lambda: raster(SLOPE, IN_FEET, units="metre"),
    "a cell size in the name": lambda: raster(SLOPE, name="dem_3ft.tif"),
    "scale and offset": lambda: raster(lambda x, y: x + 1000, dtype="int16", scales=0.1, offsets=400),
    "gaps": lambda: raster(holed(-1), nodata=-1),
    "gaps of NaN": lambda: raster(holed(np.nan)),
    "gaps, unmarked": lambda: raster(holed(-9999)),
    "gaps, unmarked and scaled": lambda: raster(lambda x, y: np.where(y > 5, -32768, x), dtype="int16", scales=0.1),
    "gaps of the least float": lambda: raster(holed(-3.4e38)),
    "gaps named": lambda: Source(raster(holed(7)), no_data="7"),
    "chosen from a zip": lambda: Source(zipped(raster(shaded, name="shade.tif"), raster(SLOPE)), layer="ground.tif"),
    "zipped": lambda: zipped(Upload("readme.txt", b"Heights"), raster(SLOPE)),
}


@pytest.mark.parametrize("kind", CLEAN)
def test_read_with_no_doubt(kind):
    scenario = town(CLEAN[kind]())
    assert uphill(scenario) == UPHILL
    assert doubts(scenario) == []


@pytest.mark.parametrize(
    ("file", "code"),
    [
        (lambda: raster(feet, IN_FEET), "height_unit_doubtful"),
        (lambda: raster(lambda x, y: feet(x, y) + 9000), "height_unit_doubtful"),
        (lambda: raster(SLOPE, name="dem_feet.tif", units="m"), "height_unit_doubtful"),
        (lambda: raster(holed(0)), "undeclared_no_value"),
        (lambda: raster(SLOPE, cell=300, box=(-600, -600, 1500, 1500)), "coarse_heights"),
    ],
)
def test_read_with_a_doubt(file, code):
    scenario = town(file())
    assert uphill(scenario) == UPHILL
    assert doubts(scenario) == [code]


def test_unmarked_feet_show_in_the_streets_grades():
    steep = raster(lambda x, y: ramp(0.12)(x, y) / 0.3048)
    found = siteline.check(town(steep))
    assert "--read elevation.unit=ft" in found["text"][found["code"] == "streets_too_steep"].item()
    assert doubts(town(Source(steep, unit="ft"))) == []


def test_zero_is_a_height_on_a_coast():
    scenario = town(raster(lambda x, y: np.maximum(0.1 * x, 0)))
    assert not np.isnan(elevation_of(scenario).heights).any()


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (lambda: raster(lambda x, y: [shaded(x, y)] * 3, dtype="uint8"), "red, green and blue"),
        (lambda: raster(shaded, dtype="uint8"), "looks like a hillshade"),
        (lambda: raster(SLOPE, name="HillShade_2020.tif"), "holds shading or slopes"),
        (lambda: Upload("map.png", b"\x89PNG\r\n"), "not a GeoTIFF"),
        (lambda: Upload("cut.tif", raster(SLOPE).data[:900]), "damaged"),
        (lambda: raster(SLOPE, box=(50_000, 0, 51_000, 1000)), "does not reach the study area"),
        (lambda: raster(SLOPE, "EPSG:32632", marked=None), "no known coordinate system"),
        (lambda: raster(lambda x, y: x * 0 - 9999), "only gaps"),
        (lambda: zipped(raster(SLOPE), raster(SLOPE, name="east.tif")), "Merge"),
        (lambda: Source(raster(SLOPE), unit="km"), "not 'km'"),
        (lambda: Source(raster(SLOPE), no_data="sea"), "not 'sea'"),
        (lambda: "no-such-file.tif", "cannot be opened"),
    ],
)
def test_refused_by_name(file, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        town(file())
    assert {notice.layer for notice in refusal.value.notices} == {"elevation"}


def test_a_named_unit_overrules_a_refusal():
    assert uphill(town(Source(raster(SLOPE, name="hillshade.tif"), unit="m"))) == UPHILL


def test_bytes_about_the_grey_of_a_hillshade_may_be_heights():
    assert uphill(town(raster(lambda x, y: np.round(120 + 0.1 * x).clip(0, 255), dtype="uint8"))) == UPHILL


def test_plain_x_and_y_need_a_raster_in_them():
    with pytest.raises(InputError, match="longitude and latitude"):
        planar([START], elevation=raster(SLOPE, "EPSG:4326"))
    with pytest.raises(InputError, match="cannot be mixed"):
        siteline.Scenario(elevation=raster(SLOPE)).replace(crs="planar")


@pytest.mark.parametrize(
    ("text", "unit"),
    [("Elevation (feet)", "ft"), ("ftUS", "ft"), ("m a.s.l.", "m"), ("srtm_30m", None), ("foothills", None)],
)
def test_units_in_words(text, unit):
    assert unit_named(text) == unit


def test_only_a_window_of_a_large_raster_is_kept(tmp_path, monkeypatch):
    path = tmp_path / "region.tif"
    path.write_bytes(raster(lambda x, y: SLOPE(x.clip(-99, 1200), y), box=(-12_000, -12_000, 12_000, 12_000)).data)
    scenario = town(path)
    assert elevation_of(scenario).heights.size < 300
    assert uphill(scenario) == UPHILL
    monkeypatch.setattr(reader, "_MOST_CELLS", 60)
    thinned = town(path)
    assert elevation_of(thinned).heights.size < 60
    assert "heights_thinned" in siteline.check(thinned)["code"].tolist()
    assert uphill(thinned) == pytest.approx(17.03, abs=0.3)


def test_kept_by_replace_and_in_the_saved_file(tmp_path):
    scenario = town(raster(lambda x, y: holed(-9999)(x, y) / np.where((y > 5) & (y < 300), 1, 0.3048), units="ft"))
    (path := tmp_path / "hills.siteline").write_bytes(write_project(Project(Case("", scenario, Request()))))
    opened = siteline.load(path)
    assert uphill(opened) == uphill(scenario.replace(name="Other")) == uphill(scenario) == UPHILL
    assert siteline.check(opened).equals(siteline.check(scenario))
    assert uphill(opened.replace(elevation=None)) == pytest.approx(12, abs=0.01)


def test_the_commands(tmp_path, capsys):
    for file in (Town().street(START, END).file(), raster(feet)):
        (tmp_path / file.name).write_bytes(file.data)
    points(on_earth([START, END]), [1, 3]).to_csv(tmp_path / "homes.csv", index=False)
    (tmp_path / "pairs.csv").write_text("sx,sy,tx,ty\n" + ",".join(map(str, on_earth([START, END]).ravel())))
    ground = ["--osm", tmp_path / "town.osm", "--elevation", tmp_path / "ground.tif", "--read", "elevation.unit=ft"]
    inputs = ["--demand", tmp_path / "homes.csv", *ground]

    plan = command_json(capsys, "solve", *inputs, "-k", 1, "--mode", "walk", "--out", tmp_path / "plan.html")
    assert plan["max_distance"] == UPHILL
    assert "Tobler" in (tmp_path / "plan.html").read_text()
    assert ",17.0" in command(capsys, "distance", "--pairs", tmp_path / "pairs.csv", *ground, "--mode", "walk")[1]
    assert "ground.tif: 90 x 90 cells of 20 m; heights from 471 to 649 m, read in feet" in " ".join(
        command(capsys, "check", *inputs)[1].split()
    )
    assert "17.0" in command(capsys, "sweep", *inputs, "-k", 1, "--mode", "walk,drive")[1]
