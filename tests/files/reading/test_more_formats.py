"""The formats that GDAL reads, text in old code pages, formats that are not read, and damaged files of each kind."""

import io
import json
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import shapely

import siteline
from siteline.files.read import read_layer
from siteline.files.source import Choices, Upload
from siteline.files.tables.joins import Join
from siteline.files.trip_table import read_trip_table
from tests.extracts import two_banks
from tests.files.samples import zipped
from tests.helpers import CASES, shapes
from tests.overpass import stand_in

ROUNDS = 30
XY = [(16.37, 48.21), (16.39, 48.22)]
TOWNS = gpd.GeoDataFrame({"name": ["Währing", "Döbling"], "population": [5, 7]}, geometry=shapely.points(XY), crs=4326)
ESRI = {
    "geometryType": "esriGeometryPoint",
    "spatialReference": {"wkid": 4326},
    "fields": [{"name": "name", "type": "esriFieldTypeString"}, {"name": "population", "type": "esriFieldTypeInteger"}],
    "features": [
        {"attributes": {"name": name, "population": size}, "geometry": {"x": place.x, "y": place.y}}
        for name, size, place in TOWNS.itertuples(index=False)
    ],
}


def written(frame, name, **options):
    with TemporaryDirectory() as folder:
        frame.to_file(Path(folder, name), **options)
        return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@cache
def samples():
    table = TOWNS.assign(lon=TOWNS.geometry.x, lat=TOWNS.geometry.y)
    stops = "stop_name,stop_lat,stop_lon,location_type,population\n"
    stops += "Währing,48.21,16.37,,5\nDöbling,48.22,16.39,0,7\nGate,48,16,2,1"
    marks = "".join(
        f'<wpt lat="{row.lat}" lon="{row.lon}"><name>{row.name}</name>'
        f"<extensions><population>{row.population}</population></extensions></wpt>"
        for row in table.itertuples()
    )
    with TemporaryDirectory() as folder:
        pyogrio.write_dataframe(table.drop(columns="geometry"), Path(folder, "a.ods"))
        workbook = Path(folder, "a.ods").read_bytes()
    return {
        "gdb": zipped(**written(TOWNS.to_crs(3857), "a.gdb", driver="OpenFileGDB")),
        "fgb": written(TOWNS, "a.fgb", SPATIAL_INDEX="NO")["a.fgb"],
        "gml": written(TOWNS, "a.gml")["a.gml"],
        "gpx": f'<?xml version="1.0"?><gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">{marks}</gpx>'.encode(),
        "tab": zipped(**written(TOWNS, "a.tab", encoding="cp1252")),
        "mif": zipped(**written(TOWNS, "a.mif", encoding="cp1252")),
        "esri": json.dumps(ESRI).encode(),
        "ods": workbook,
        "gtfs": zipped(**{"agency.txt": "agency_name\nA", "routes.txt": "route_id\n1", "stops.txt": stops}),
    }


def read(data, role="demand", **choices):
    return read_layer(Upload("a", data), role, Choices(**choices))


@pytest.mark.parametrize("kind", ["gdb", "fgb", "gml", "gpx", "tab", "mif", "esri", "ods", "gtfs"])
def test_each_format_gives_the_same_layer(kind):
    layer = read(samples()[kind])
    assert layer.labels() == ["Währing", "Döbling"] and list(layer.numbers("weight")) == [5, 7]
    np.testing.assert_allclose(shapely.get_coordinates(layer.geometry), XY, atol=1e-5)


def test_a_geodatabases_folder_and_a_mapinfo_tables_parts_are_read_in_place(tmp_path):
    for name, driver in (("a.gdb", "OpenFileGDB"), ("a.tab", "MapInfo File")):
        TOWNS.to_file(tmp_path / name, driver=driver)
        assert read_layer(tmp_path / name, "demand", Choices()).numbers("weight").sum() == 12


def test_no_link_is_followed_and_no_other_file_is_opened(tmp_path, monkeypatch):
    (tmp_path / "secret.csv").write_text("lon,lat\n1,2\n")
    layer = f'<OGRVRTLayer name="secret"><SrcDataSource>{tmp_path}/secret.csv</SrcDataSource></OGRVRTLayer>'
    virtual = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    view = f'!table\n!version 100\nOpen Table "{tmp_path}/secret" Hide\nType NATIVE\n'
    for data in (virtual.encode(), b"fgb\x03fgb\x01" + virtual.encode(), zipped(**{"a.tab": view})):
        with pytest.raises(siteline.InputError, match="refers to"):
            read(data)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with stand_in() as server:
        address = f"{server.url}?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=a"
        linked = samples()["gml"].replace(b"a.xsd", address.encode())
        topology = json.loads((CASES / "files" / "district.topojson").read_text())
        topology["crs"] = {"type": "link", "properties": {"href": server.url}}
        assert (len(read(linked)), len(read(json.dumps(topology).encode()))) == (2, 1) and server.fetched == []


def test_a_small_file_that_would_unfold_into_billions_of_cells_is_refused():
    with zipfile.ZipFile(io.BytesIO(samples()["ods"])) as book:
        members = {name: book.read(name) for name in book.namelist()}
    members["content.xml"] = members["content.xml"].replace(
        b"<table:table-row", b'<table:table-row table:number-rows-repeated="99999999"'
    )
    with pytest.raises(siteline.InputError, match="cells in a sheet"):
        read(zipped(**members))


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"%PDF-1.7", "a PDF"),
        (b"AC1027\x00\x00", "DWG"),
        (b"  0\nSECTION\n", "DXF"),
        (b"7z\xbc\xaf'", "7-Zip"),
        (b"<!DOCTYPE html>", "a web page"),
        (b"\x89HDF\r\n", "NetCDF"),
        (b'<?xml version="1.0"?><rss/>', "<rss>"),
        (zipped(**{"word/document.xml": ""}), "Word"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_called_by_its_name(data, name):
    with pytest.raises(siteline.InputError, match=name):
        read(data)


NAMES = [
    ("Málaga", "cp1252", (-4.4, 36.7)), ("Næstved", "cp1252", (11.8, 55.2)), ("Évry", "cp1252", (51.6, 32.6)),
    ("Уфа", "cp1251", (56, 54.7)), ("Москва", "cp1251", (10, 50)),
    ("北京", "gbk", (116.4, 39.9)), ("朝阳区", "gbk", (10, 50)),
    ("Łódź", "cp1250", (19.5, 51.8)), ("Plzeň", "cp1250", (13.4, 49.7)), ("Αθήνα", "cp1253", (23.7, 38)),
    ("Muğla", "cp1254", (28.4, 37.2)), ("新宿区", "cp932", (139.7, 35.7)), ("서울", "cp949", (127, 37.5)),
]  # fmt: skip


@pytest.mark.parametrize(("name", "page", "place"), NAMES)
def test_one_short_name_in_an_old_code_page(name, page, place):
    table = f"name,lon,lat\n{name},{place[0]},{place[1]}\n".encode(page)
    parts = written(shapes(shapely.Point(place), name=["x" * len(name.encode(page))]).set_crs(4326), "a.shp")
    parts["a.dbf"] = parts["a.dbf"].replace(b"x" * len(name.encode(page)), name.encode(page))
    del parts["a.cpg"]
    mark = f"<Placemark><name>{name}</name><Point><coordinates>0,0</coordinates></Point></Placemark>"
    kml = f'<?xml version="1.0" encoding="{page}"?><kml>{mark}</kml>'
    assert [read(data).labels() for data in (table, zipped(**parts), kml.encode(page))] == [[name]] * 3


def test_a_shapefiles_text_with_no_cpg_an_odd_one_or_the_users_word():
    assert not read((CASES / "files" / "no-cpg.zip").read_bytes()).labels()[0].encode().count(b"\xc3\x83")
    parts = written(TOWNS, "a.shp")
    for changed in ({"a.cpg": "65001"}, {"a.cpg": "nonsense"}, {}):
        own = {name: data for name, data in parts.items() if name != "a.cpg"} | changed
        assert read(zipped(**own)).labels()[0] == "Währing"
    assert read(zipped(**parts), encoding="cp1252").labels()[0] == "WÃ¤hring"


def damaged(data, random):
    """With bytes changed, dropped or repeated, or with a number or a word swapped for trouble."""
    data, trouble = (
        bytearray(data),
        [b"", b"null", b"-1", b"1e999", b"[]", b'"', b"nan", b"{}", b"\xff", b"9" * 30, b"<", b"0"],
    )
    for _ in range(random.integers(1, 4)):
        at, size = random.integers(len(data)), random.integers(1, 9)
        data[at : at + size] = [trouble[random.integers(len(trouble))], data[at : at + size] * 2, random.bytes(size)][
            random.integers(3)
        ]
    return bytes(data)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name",
    [
        *sorted(path.name for path in (CASES / "files").iterdir()),
        "osm",
        "coast",
        "out_geom",
        "gml",
        "gpx",
        "esri",
        "ods",
        "join",
        "matrix",
    ],
)
def test_a_damaged_file_gives_a_layer_or_an_input_error(name):
    others = {
        "osm": two_banks().file().data,
        "coast": (CASES / "osm" / "coast_bridge.osm").read_bytes(),
        "out_geom": (CASES / "osm" / "out_geom.osm").read_bytes(),
        "join": b"id,pop\nLabel,People\nW\xc3\xa4hring,4\nD\xc3\xb6bling,6\n",
        "matrix": b"from,to,minutes\na,a,0\na,b,1.5\nb,a,3\n",
    }
    whole = others.get(name) or samples().get(name) or (CASES / "files" / name).read_bytes()
    random, refused = np.random.default_rng(0), 0
    for _ in range(ROUNDS):
        file, refused = Upload(name, damaged(whole, random)), refused + 1
        with suppress(siteline.InputError):
            if name == "join":
                read_layer(TOWNS, "demand", Choices(), Join(file))
            elif name == "matrix":
                read_trip_table(file)
            elif name in others:
                siteline.Scenario(osm=file)
            else:
                assert np.isfinite(read_layer(file, None, Choices()).bounds).all()
            refused -= 1
    assert refused
