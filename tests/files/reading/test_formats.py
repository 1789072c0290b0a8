"""Every format gives the same rows; hostile or damaged files give one of our own errors."""

import contextlib
import gzip
import json
import sqlite3
import zipfile

import numpy as np
import pytest
import shapely

import siteline
from siteline.files.read import read_layer
from siteline.files.source import Choices, Upload
from siteline.model import limits
from siteline.studies.opening import open_project
from tests.files import samples
from tests.helpers import ROOT, command_json, on_earth, points, shapes, warned

NAMES = ["a.csv", "a.csv.gz", "a.xlsx", "a.kml", "a.kmz", "a.geojson", "a.parquet", "a.gpkg", "a.zip"]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return samples.all_formats(tmp_path_factory.mktemp("formats")) | {"a.osm": samples.extract()}


def read(name, data, role="demand", **choices):
    return read_layer(Upload(name, data), role, Choices(**choices))


@pytest.mark.parametrize("name", NAMES)
def test_every_format_gives_the_same_rows(files, name):
    layer = read(name, files[name])
    codes, names, x, y, people = zip(*samples.ROWS, strict=True)
    assert (tuple(layer.table["id"]), tuple(layer.labels()), tuple(layer.numbers("weight"))) == (codes, names, people)
    assert shapely.get_coordinates(layer.geometry) == pytest.approx(np.column_stack([x, y]), abs=1e-7)


@pytest.mark.parametrize(
    ("name", "rows", "weight", "west"),
    [
        ("D_Bahnhof_2020_alle.csv", 6519, 6519, 6.07),
        ("tracts2010.csv", 801, 2_953_941, -87.90),
        ("CommAreas_20200108.csv", 77, 77, -87.94),
        ("Neighborhoods_Philadelphia.zip", 158, 158, -75.28),
        ("Kmlchicagowaterfeatures.kml", 232, 232, -87.86),
        ("mtq.gpkg", 34, 380_877, -61.20),
    ],
)
def test_real_awkward_files(capsys, data, name, rows, weight, west):
    found = command_json(capsys, "inspect", data / "files" / name)
    assert (found["rows"], found["total_weight"], round(found["bounds"][0], 2)) == (rows, weight, west)


@pytest.mark.parametrize("city", ["budapest", "chicago"])
def test_cities_solve_as_published(data, city):
    files = (data / "cities" / city / f"{name}.geojson" for name in ("demand", "water", "bridges"))
    plan = siteline.solve(siteline.Scenario(*files), 5, solver="kmeans")
    assert plan.served_weight == {"budapest": 1_717_157, "chicago": 2_953_941}[city]


def test_excel_faults_name_the_sheets_own_rows():
    with pytest.raises(siteline.InputError, match="row 5: 'population' is negative"):
        read("a.xlsx", samples.workbook((4, 5, -1)))


def test_parquet_with_broken_text_is_refused():
    data = points([(1, 2)], name=["Abcd"]).to_parquet(compression=None)
    with pytest.raises(siteline.InputError, match="damaged Parquet"):
        read("a.parquet", data.replace(b"Abcd", b"\xff\xfecd"))


def test_one_stray_byte_spoils_no_other_name(files):
    layer = read("a.csv", files["a.csv"].replace(b"007,", "Märsta-Åre,".encode()).replace(b"010", b"\xa0"))
    assert layer.labels() == ["Åby", "Öst", "Väst"] and "but for a few bytes" in layer.notes[0].text


def test_rows_at_zero_are_caught_unless_the_data_is_there():
    with pytest.raises(siteline.InputError, match="row 3: the place is 0, 0"):
        read("a.csv", b"lon,lat\n16.1,58.6\n0,0\n16.2,58.7\n")
    assert len(read("a.csv", b"lon,lat\n0.1,0.1\n0,0\n")) == len(read("a.csv", b"x,y\n9,9\n0,0\n", crs="planar")) == 2


def test_swapped_and_distant_layers_are_noticed():
    demand, lake = on_earth([(0, 0), (900, 900)]), on_earth(shapely.box(100, 0, 200, 100))
    swapped = siteline.solve(siteline.Scenario(points(demand[:, ::-1]), shapes(lake)), 1, solver="kmeans")
    distant = siteline.solve(siteline.Scenario(points(demand + 5), shapes(lake)), 1, solver="kmeans")
    assert warned(swapped, "look swapped") and warned(distant, "lies far from") and not warned(distant, "swapped")


def test_an_area_across_the_180th_meridian_equals_the_same_at_greenwich():
    def cost(middle):
        def wrapped(x):
            return (middle + np.array(x) + 180) % 360 - 180

        demand = points(np.column_stack([wrapped([-0.02, 0.03]), [-17, -17]]), [1, 2])
        lake = shapely.Polygon(zip(wrapped([-0.01, 0.01, 0.01, -0.01]), [-17.01, -17.01, -16.99, -16.99], strict=True))
        plan = siteline.solve(siteline.Scenario(demand, shapes(lake)), 1)
        return plan.cost, len(plan.warnings)

    assert cost(180) == pytest.approx(cost(0))


def test_no_upload_reads_another_file(tmp_path):
    secret = tmp_path / "secret.csv"
    secret.write_text("lon,lat,name\n1,2,hidden\n")
    layer = f'<OGRVRTLayer name="secret"><SrcDataSource>{secret}</SrcDataSource></OGRVRTLayer>'
    virtual = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    entity = f'<?xml version="1.0"?><!DOCTYPE x [<!ENTITY e SYSTEM "{secret.as_uri()}">]>'.encode()
    uploads = {f"a.{ending}": virtual.encode() for ending in ("vrt", "gpkg", "shp", "geojson", "kml")}
    uploads["e.kml"] = entity + samples.kml().partition(b"?>")[2].replace(b"007", b"]]>&e;<![CDATA[")
    uploads["e.osm"] = entity + samples.extract().partition(b"?>")[2].replace(b"High Bridge", b"&e;")
    uploads[str(secret)] = b""
    for name, content in uploads.items():
        with pytest.raises(siteline.InputError) as refusal:
            read(name, content, None)
        assert "hidden" not in str(refusal.value)
    assert read("a.zip", samples.zipped(**{str(secret): "lon,lat,name\n3,4,ours\n"})).labels() == ["ours"]
    assert "hidden" in secret.read_text()


def test_a_geopackages_views_and_virtual_tables_are_never_run(files, tmp_path):
    def with_sql(script):
        (path := tmp_path / "a.gpkg").write_bytes(files["a.gpkg"])
        with contextlib.closing(sqlite3.connect(path)) as database:
            database.executescript(script)
        return read("a.gpkg", path.read_bytes())

    assert "view 'twin' was passed over" in with_sql("CREATE VIEW twin AS SELECT * FROM a").notes[0].text
    linked = f"CREATE VIRTUAL TABLE t USING VirtualText(''{tmp_path / 'other.csv'}'')"
    with pytest.raises(siteline.InputError, match="virtual table"):
        with_sql(f"PRAGMA writable_schema = 1; INSERT INTO sqlite_master VALUES ('table', 't', 't', 0, '{linked}')")


def test_limits_refuse_before_reading(monkeypatch, files):
    with pytest.raises(siteline.InputError, match="cells in a sheet"):
        read("a.xlsx", samples.workbook((1_000_000, 16_000, "stray")))
    monkeypatch.setitem(limits.LIMITS, "unpacked_mb", limits.LIMITS["unpacked_mb"]._replace(most=1))
    for name, bomb in (
        ("a.gz", gzip.compress(bytes(2_000_000))),
        ("a.zip", samples.zipped(**{"a.csv": bytes(2_000_000)})),
    ):
        with pytest.raises(siteline.InputError, match="when unpacked"):
            read(name, bomb)
    monkeypatch.setitem(limits.LIMITS, "rows", limits.LIMITS["rows"]._replace(most=2))
    for name in NAMES:
        with pytest.raises(siteline.InputError, match="limit of 2 rows"):
            read(name, files[name])


def mutated(data, random):
    data = bytearray(data)
    for _ in range(random.integers(1, 5)):
        at, size = random.integers(len(data) + 1), random.integers(0, 9)
        junk = [b"", b",", b";", b'"', b"\n", b"-", b"1e999", b"nan", b"[", b"{}", b"null", b"\xff", random.bytes(size)]
        data[at : at + size] = junk[random.integers(len(junk))]
    return bytes(data)


@pytest.mark.parametrize("name", [*NAMES, "a.osm"])
def test_fuzzed_files_give_rows_or_our_own_error(files, name):
    random = np.random.default_rng(0)
    for _ in range(400 if name in ("a.csv", "a.geojson", "a.kml") else 80):
        with contextlib.suppress(siteline.InputError):
            layer = read(name, mutated(files[name], random), None)
            assert np.isfinite(layer.bounds).all() and (layer.numbers("weight") >= 0).all()


def test_fuzzed_scenarios_open_or_give_our_own_error():
    random, opened = np.random.default_rng(0), 0
    text = zipfile.ZipFile(ROOT / "tests" / "samples" / "version-1.siteline").read("siteline.json")
    for _ in range(400):
        place = document = json.loads(text)
        while True:
            key = list(place if isinstance(place, dict) else range(len(place)))[random.integers(len(place))]
            if not (isinstance(place[key], dict | list) and place[key]) or random.random() < 0.15:
                break
            place = place[key]
        place[key] = [None, -1, 10**30, 0.5, "", "AAAA", [], {}, [None], True][random.integers(10)]
        with contextlib.suppress(siteline.InputError):
            project = open_project(Upload("x", samples.zipped(**{"siteline.json": json.dumps(document)})))
            opened += siteline.score(project.current.scenario).cost >= 0
    assert 0 < opened < 400
