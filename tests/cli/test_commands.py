"""The command line's promises."""

import csv
import io
import json

import geopandas as gpd
import numpy as np
import pytest
import shapely

from tests.helpers import command, command_json

PROMISED = {
    "cost",
    "true_cost",
    "mean_distance",
    "unserved_weight",
    "lower_bound",
    "stop_reason",
    "seconds",
    "warnings",
    "facilities",
    "assignment",
}


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "people.csv").write_text("id,name,x,y,weight\n007,=1+1,0,0,2\n008,<b>x</b>,10,4,1\n")
    (tmp_path / "sites.csv").write_text("x,y\n10,0\n")
    (tmp_path / "block.geojson").write_text(shapely.to_geojson(shapely.box(4, -1, 6, 3)))
    return ["--demand", "people.csv", "--obstacles", "block.geojson", "--crs", "planar"]


def test_score_measures_given_sites(capsys, files):
    found = command_json(capsys, "score", *files, "--existing", "sites.csv", "--distance", "p2d")
    assert found.keys() >= PROMISED and found["assignment"] == [0, 0]
    assert (found["cost"], found["true_cost"]) == pytest.approx((2 * 12 + 4, 2 * (2 * 17**0.5 + 2) + 4))
    assert [found["facilities"][0][key] for key in ("x", "y", "load")] == [10, 0, 3]


def test_exports_keep_ids_and_text(capsys, files, tmp_path):
    for name in ("plan.csv", "plan.geojson"):
        assert command(capsys, "score", *files, "--existing", "sites.csv", "--out", name)[0] == 0
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["id"], row["name"], row["facility"]) for row in rows] == [
        ("007", "'=1+1", "0"),
        ("008", "<b>x</b>", "0"),
    ]
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    routes = [feature["geometry"]["coordinates"] for feature in features if feature["properties"]["kind"] == "route"]
    assert routes == [[[0, 0], [4, -1], [6, -1], [10, 0]], [[10, 4], [10, 0]]]


def test_distance_prints_the_table_again_at_full_precision(capsys, files, tmp_path):
    (tmp_path / "pairs.csv").write_text("id,sx,sy,tx,ty\n01,0,0,10,0\n02,0,0,5,0\n")
    code, out, err = command(capsys, "distance", "--pairs", "pairs.csv", *files[2:])
    first, second = list(csv.reader(io.StringIO(out)))[1:]
    assert code == 0 and first[0] == "01" and float(first[-1]) == pytest.approx(2 * 17**0.5 + 2, rel=1e-15)
    assert second[-1] == "inf" and "inside an obstacle" in err


def test_inspect(capsys, files):
    found = command_json(capsys, "inspect", "people.csv", "--crs", "planar")
    assert (found["rows"], found["total_weight"], found["bounds"], found["warnings"]) == (2, 3, [0, 0, 10, 4], [])


def test_compare_runs_the_four_distances(capsys):
    runs = command_json(capsys, "compare", "--example", "synthetic-110", "--solver", "kmeans")["runs"]
    spd, p2d, pd, straight = runs
    assert [run["distance"] for run in runs] == ["spd", "p2d", "pd", "euclidean"]
    assert spd["cost"] == spd["true_cost"] and straight["cost"] < straight["true_cost"]
    assert p2d["cost"] >= p2d["true_cost"] and pd["cost"] >= pd["true_cost"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "-k", "2"], "--demand"),
        (["solve", "--demand", "absent.csv", "-k", "2"], "absent.csv cannot be opened"),
        (["solve", "--example", "atlantis"], "Choose one of: isfahan"),
        (["solve", "--example", "isfahan-22", "-k", "23"], "only 22 distinct points"),
        (["solve", "--example", "isfahan-22", "--crs", "EPSG:0"], "not a coordinate system"),
        (["solve", "--example", "isfahan-22", "--out", "plan.doc"], "cannot write"),
        (["score", "--example", "isfahan-22"], "--existing"),
    ],
)
def test_bad_input_exits_2_with_the_mend_and_prints_no_result(capsys, arguments, words):
    code, out, err = command(capsys, *arguments, "--json")
    assert (code, out) == (2, "") and words in err


def test_pittsburgh_from_its_published_files(capsys, data, tmp_path):
    city = data / "cities" / "pittsburgh"
    files = [
        "--demand",
        city / "demand.geojson",
        "--obstacles",
        city / "water.geojson",
        "--bridges",
        city / "bridges.geojson",
    ]
    found = command_json(capsys, "solve", *files, "-k", 5, "--solver", "kmeans", "--out", tmp_path / "plan.geojson")
    assert sum(facility["load"] for facility in found["facilities"]) == 309_107
    assert 2.05 < found["mean_distance"] < 2.062 * 1.15
    plan, water = gpd.read_file(tmp_path / "plan.geojson"), gpd.read_file(city / "water.geojson")
    sites = np.round(shapely.get_coordinates(plan[plan.kind == "facility"].geometry), 6)
    assert not shapely.intersects_xy(water.union_all(), *sites.T).any()
    routes = plan[plan.kind == "route"].to_crs(32617)
    np.testing.assert_allclose(routes.length / 1000, routes["distance"], rtol=1e-3)
    decks = gpd.read_file(city / "bridges.geojson").to_crs(32617).buffer(8).union_all()
    deep = water.to_crs(32617).union_all().buffer(-5.1).difference(decks)
    assert not routes.intersects(deep).any() and routes.intersects(decks).any()
