"""The user's columns come through every format whole."""

import json
import os
import subprocess
import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from python_calamine import CalamineWorkbook

import siteline
from siteline.files.source import Upload
from tests.helpers import CASES, command, shapes

LONG_ID = 123456789012345678
PLACES = shapely.points([(10, 50), (10.1, 50)])


def exported(demand, folder, k=1):
    """By format, the demand's rows as each file holds them."""
    scenario = siteline.Scenario(demand)
    plan = siteline.solve(scenario, k)
    for ending in ("gpkg", "geojson", "xlsx", "csv", "siteline"):
        siteline.export(scenario, plan, folder / f"a.{ending}")
    siteline.export(siteline.load(folder / "a.siteline"), plan, folder / "again.geojson")

    def features(name):
        found = json.loads((folder / name).read_bytes(), parse_constant=pytest.fail)["features"]
        return [one["properties"] for one in found if one["properties"]["kind"] == "demand"]

    header, *rows = CalamineWorkbook.from_path(folder / "a.xlsx").get_sheet_by_name("Assignment").to_python()
    table = pyogrio.read_arrow(folder / "a.gpkg", layer="assignment", read_geometry=False)[1]
    return {
        "gpkg": table.to_pylist(), "geojson": features("a.geojson"), "saved": features("again.geojson"),
        "xlsx": [dict(zip(header, row, strict=True)) for row in rows],
    }  # fmt: skip


def test_names_that_clash_a_second_shape_infinity_long_ids_and_long_text(tmp_path):
    columns = {name: [name, "b"] for name in ("Name", "name", "name_2", "distance", "input_distance")}
    demand = shapes(*PLACES, **columns, id=[LONG_ID, 1], ratio=[np.inf, 1], text=["x" * 40_000, ""])
    demand["centre"] = gpd.GeoSeries(PLACES)
    for kind, (first, _) in exported(demand, tmp_path).items():
        assert set(columns) <= set(map(str, first.values())), kind
        assert (str(first["id"]), str(first["ratio"]), first["centre"]) == (str(LONG_ID), "inf", "POINT (10 50)"), kind
        assert first["text"] + first.get("text (part 2)", "") == "x" * 40_000


def test_numbers_from_text_are_numbers_and_ids_stay_text(tmp_path):
    file = Upload("a.csv", b"lon;lat;count;share;code\n10,0;50,0;12;0,5;007\n10,1;50,0;;1,25;120\n")
    for kind, (first, second) in exported(file, tmp_path).items():
        assert (first["count"], first["share"], first["code"], second["code"]) == (12, 0.5, "007", "120"), kind
    assert '"0,5",007' in (tmp_path / "a.csv").read_text("utf-8-sig")


def test_a_geopackages_key_and_a_whole_number_with_a_gap(tmp_path):
    frame = shapes(*PLACES, tract=[17, 4], id=pd.array([LONG_ID, None], "Int64")).set_crs(4326)
    frame.to_file(tmp_path / "in.gpkg", FID="tract")
    for kind, rows in exported(tmp_path / "in.gpkg", tmp_path).items():
        assert [row["tract"] for row in rows] == [4, 17] and str(rows[1]["id"]) == str(LONG_ID), kind


@pytest.mark.parametrize("k", [1, 2, 3])
def test_shapes_are_valid_and_cut_at_the_180th_meridian(tmp_path, k):
    exported(CASES / "files" / "across-180.csv", tmp_path, k)
    for layer in ("routes", "catchments"):
        found = gpd.read_file(tmp_path / "a.gpkg", layer=layer).geometry.dropna()
        west, _, east, _ = shapely.bounds(shapely.get_parts(found)).T
        assert found.is_valid.all() and (east - west < 1).all()


def test_distance_writes_a_file_and_redirected_output_is_utf_8(capsys, tmp_path):
    (tmp_path / "p.csv").write_text("name,sx,sy,tx,ty,distance\nŁódź,0,0,3,4,9\n", "utf-8")
    given = ["distance", "--pairs", str(tmp_path / "p.csv"), "--crs", "planar", "--distance", "euclidean"]
    assert command(capsys, *given, "--out", tmp_path / "a.csv")[:2] == (0, "")
    assert pd.read_csv(tmp_path / "a.csv").iloc[0].tolist() == ["Łódź", 0, 0, 3, 4, 9, 5]
    printed = subprocess.check_output(
        [sys.executable, "-m", "siteline", *given], env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert "Łódź" in printed.decode()
