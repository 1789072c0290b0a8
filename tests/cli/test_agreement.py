"""Each command gives what the library's function gives for the like-named arguments."""

import io
import json

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import siteline
from siteline.scenarios import layer_of
from tests.helpers import command, command_json

FILES = {"demand": "people.csv", "existing": "sites.csv", "obstacles": "river.geojson", "bridges": "bridges.geojson"}


@pytest.fixture
def town(tmp_path, monkeypatch):
    """A river along x = 10 with two bridges. Everyone lives on the line y = 0, as does the first bridge."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "people.csv").write_text("x,y,weight\n0,0,10\n3,0,20\n6,0,30\n14,0,15\n20,0,5\n")
    (tmp_path / "sites.csv").write_text("name,x,y\nWest,2,0\nMid,7,0\n")
    (tmp_path / "river.geojson").write_text(shapely.to_geojson(shapely.box(9, -30, 11, 30)))
    lines = [json.loads(shapely.to_geojson(shapely.LineString([(8.5, y), (11.5, y)]))) for y in (0, 9)]
    features = [{"type": "Feature", "properties": {}, "geometry": line} for line in lines]
    (tmp_path / "bridges.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return siteline.Scenario(**FILES, crs="planar")


def flags(**arguments):
    named = {f"--{name.replace('_', '-')}": value for name, value in arguments.items()}
    return [word for flag, value in named.items() for word in ([flag] if value is True else [flag, value])]


def printed(capsys, name, **arguments):
    return command_json(capsys, name, *flags(**FILES, crs="planar", **arguments))


def plain(value):
    """As JSON has it, without what differs from run to run."""
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, siteline.Plan):
        return plain(value.to_dict())
    if isinstance(value, dict):
        return {name: plain(own) for name, own in value.items() if not name.endswith("seconds")}
    return [plain(own) for own in value] if isinstance(value, list | tuple) else value


@pytest.mark.parametrize(
    "asked", [{"k": 1, "objective": "fair", "aversion": 2}, {"close": 1}, {"k": 1, "capacity": 30, "split": True}]
)
def test_solve(capsys, town, asked):
    asked = asked | {"time_limit": 60, "prove": True}  # or the bound would be as good as a moment allows
    assert plain(printed(capsys, "solve", **asked)) == plain(siteline.solve(town, **asked))


@pytest.mark.parametrize(
    ("asked", "value"),
    [
        ({}, 20 + 20 + 30 + 15 * 7 + 5 * 13),
        ({"objective": "center"}, 13),
        ({"objective": "cover", "radius": 1.5}, 10 + 15 + 5),
        ({"objective": "attendance", "radius": 4}, 5 + 5 + 7.5 + 15 + 5),
        ({"capacity": 40, "split": True}, 240 + 10 * 3),  # ten at x = 6 go 4 in place of 1
    ],
)
def test_score_reports_the_objectives_value(capsys, town, asked, value):
    found = printed(capsys, "score", **asked)
    assert (found["objective"], found["objective_value"]) == (asked.get("objective", "median"), pytest.approx(value))
    assert plain(found) == plain(siteline.score(town, **asked))


@pytest.mark.parametrize(("objective", "words"), [("cover", "needs a radius"), ("fewest", "scoring builds none")])
def test_score_refuses_an_objective_that_it_cannot_report(capsys, town, objective, words):
    code, _, err = command(capsys, "score", *flags(**FILES, crs="planar", objective=objective))
    assert code == 2 and words in err
    with pytest.raises(siteline.InputError, match=words):
        siteline.score(town, objective=objective)


@pytest.mark.parametrize("example", ["districts", "uniform-1500"])
def test_score_sets_aside_what_an_example_asks_of_new_facilities(capsys, tmp_path, example):
    scenario = siteline.example(example)
    x, y = layer_of(scenario, "demand").bounds[:2]
    (tmp_path / "site.csv").write_text(f"x,y\n{x},{y}\n")
    found = command_json(capsys, "score", "--example", example, "--existing", tmp_path / "site.csv")
    assert found["objective"] == "median" and len(found["facilities"]) == 1


def test_compare_honours_leeway_and_prove(capsys, town):
    asked = {"k": 1, "leeway": 5, "prove": True}
    plans = list(siteline.compare(town, **asked)["plan"])
    assert plain(printed(capsys, "compare", **asked)["runs"]) == plain(plans)
    assert all(plan.leeway for plan in plans) and plans[0].lower_bound > 0
    text = command(capsys, "compare", *flags(**FILES, crs="planar", **asked))[1]
    assert f"By SPD: {plans[0].bound}" in text


@pytest.mark.parametrize("asked", [{}, {"k": 1}, {"close": 1}, {"objective": "fewest", "radius": 4}])
def test_bridges(capsys, town, asked):
    found, own = printed(capsys, "bridges", suggest=5, **asked), dict(asked)
    k = own.pop("k", None)
    assert found["bridges"] == plain(siteline.rank_bridges(town, k, **own))
    assert found["suggestions"] == plain(siteline.suggest_bridges(town, k, longest=5, **own))
    assert found["cost"] == (siteline.solve(town, **asked) if asked else siteline.score(town)).cost


def test_moves(capsys, town):
    found, table = printed(capsys, "moves", most=1, objective="center"), siteline.moves(town, 1, objective="center")
    assert found["closing"] == plain(siteline.closing_costs(town, objective="center"))
    assert plain(found["moves"]) == plain(table[["moves", "gain_percent", "plan"]])


def test_sweep_and_distance_with_several_modes_and_traffic(capsys, tmp_path):
    street = gpd.GeoDataFrame(
        {"highway": ["residential"]}, geometry=[shapely.LineString([(0, 0), (0.02, 0)])], crs=4326
    )
    street.to_file(streets := tmp_path / "streets.geojson")
    (people := tmp_path / "people.csv").write_text("lon,lat,weight\n0,0,2\n0.02,0,1\n")
    (pairs := tmp_path / "pairs.csv").write_text("sx,sy,tx,ty\n0,0,0.02,0\n")
    scenario, asked = siteline.Scenario(people, streets=streets), {"speed": 4, "traffic": 2}
    given = flags(demand=people, streets=streets, k=1, mode="walk,drive", seed="0-1", workers=1, **asked)
    runs = command_json(capsys, "sweep", *given)["runs"]
    assert plain(runs) == plain(
        siteline.sweep({"people.csv": scenario}, 1, mode=["walk", "drive"], seed=[0, 1], **asked)
    )
    assert [run["cost"] for run in runs[::2]] == pytest.approx([2.226 * 60 / 4, 2.226 * 60 / 25 * 2], rel=0.01)

    out = command(capsys, "distance", *flags(pairs=pairs, streets=streets, mode="drive", traffic=2))[1]
    measured = siteline.distances(scenario, pairs, mode="drive", traffic=2)
    assert pd.read_csv(io.StringIO(out))["distance"][0] == pytest.approx(measured["distance"][0], rel=1e-6)
