"""Tables as people and spreadsheets save them: each gives the clean file's result, or a clear message."""

import gzip

import numpy as np
import pytest
import shapely

from siteline import InputError
from siteline.files.read import read_layer
from siteline.files.source import Choices, Upload

CLEAN = "name,lon,lat,population\nKöln Süd,6.96,50.94,1200\n007,7.1,50.73,35\n"
GERMAN = "name;lon;lat;population\nKöln Süd;6,96;50,94;1.200\n007;7,1;50,73;35\n"
SAME = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "bars and padding": CLEAN.replace(",", " | ").encode(),
    "german": GERMAN.encode(),
    "separator hint": ("sep=;\n" + GERMAN).encode(),
    "titles and empty rows": ("Census 2020,,,\n\n" + CLEAN.replace("\n007", "\n,,,\n007") + "\n\n").encode(),
    "thousands": CLEAN.replace("1200", '"1,200"').encode(),
    "trailing separators": CLEAN.replace("\n", ",\n").encode(),
    "other names": CLEAN.replace("name,lon,lat,population", "NAME,Longitude,Latitude,Pop2020").encode(),
    "wkt": "name,geom,weight\nKöln Süd,POINT (6.96 50.94),1200\n007,POINT Z (7.1 50.73 9),35".encode(),
    "one column": 'name,"lat, lon",weight\nKöln Süd,"50.94, 6.96",1200\n007,"50.73,7.1",35'.encode(),
    "a row quoted twice": GERMAN.replace("007;7,1", '"007;7",1').encode(),
    "gzip": gzip.compress(CLEAN.encode()),
}


def read(data, role="demand", **choices):
    return read_layer(Upload("people.csv", data.encode() if isinstance(data, str) else data), role, Choices(**choices))


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_rows(form):
    layer = read(SAME[form])
    assert layer.labels() == ["Köln Süd", "007"] and list(layer.numbers("weight")) == [1200, 35]
    np.testing.assert_array_equal(shapely.get_coordinates(layer.geometry), [(6.96, 50.94), (7.1, 50.73)])


def test_with_no_header_no_row_is_lost_and_the_guess_is_told():
    layer = read("A;6,96;50,94\nB;7,1;50,73\n")
    assert len(layer) == 2 and layer.geometry[0].x == 6.96 and "no header" in layer.notes[0].text


def test_a_number_that_reads_two_ways_is_asked_about():
    text = "x;y;weight\n1;2;1.200\n"
    with pytest.raises(InputError, match=r"row 2: '1\.200'.*--decimal"):
        read(text)
    assert [read(text, decimal=mark).numbers("weight")[0] for mark in ".,"] == [1.2, 1200]


def test_all_faults_come_at_once_with_their_rows():
    with pytest.raises(InputError) as caught:
        read("lon,lat,population\n7,50,-3\n\n7,,5\n7,50,lots\n7,50,\n")
    for words in (
        "row 2: 'population' is negative",
        "row 4: the coordinates are missing",
        "row 5: 'population' is not a number ('lots')",
        "row 6: 'population' is missing",
    ):
        assert words in str(caught.value)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("", "is empty"),
        ("lon,lat\n", "has no rows"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is a picture"),
        ("town,people\nBonn,3\n", "no coordinates"),
        ("x,y\n584000,4477000\n", "--crs"),
        ("lon,lat\n37.7,-122.4\n", "swapped"),
        ("lon,lat,population\n7,50,1,200\n", "more cells than the header"),
        (b"PK\x03\x04 cut short", "damaged"),
        ('{"type": "FeatureCollection", "features": [', "not valid JSON at line 1"),
    ],
)
def test_a_file_that_cannot_be_used_is_named_with_the_cause(data, words):
    with pytest.raises(InputError, match=rf"people\.csv.*{words}"):
        read(data)


def test_projected_numbers_are_read_in_the_given_system():
    point = read("x,y\n500000,0\n", crs="EPSG:32617").geometry[0]
    assert (point.x, point.y) == pytest.approx((-81, 0))


def test_a_weight_column_can_be_named_and_a_wrong_name_lists_the_choices():
    assert list(read("x,y,pop,Beds\n1,2,3,4", weight="beds").numbers("weight")) == [4]
    with pytest.raises(InputError, match=r"no column 'cots'.*pop, Beds"):
        read("x,y,pop,Beds\n1,2,3,4", weight="cots")


@pytest.mark.parametrize(
    ("cells", "total", "codes"),
    [
        (["1.200", "950"], 2150, ["thousands"]),
        (["1.234", "950"], 2184, ["thousands"]),
        (["1.234", "2", "3.125"], 6.359, ["decimals_in_count"]),
        (["1.200", "12.300"], 13.5, ["decimals_in_count"]),
        (["1.234", "950.5"], 951.734, []),
    ],
)
def test_the_other_counts_tell_whether_a_point_marks_thousands(cells, total, codes):
    layer = read("lon,lat,population" + "".join(f"\n8.01,50.01,{cell}" for cell in cells))
    assert layer.numbers("weight").sum() == pytest.approx(total) and [own.code for own in layer.notes] == codes
