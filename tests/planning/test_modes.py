"""Minutes, directions and closures, together with all that a plan can be asked."""

import json
import sqlite3
import zipfile
from contextlib import closing

import geopandas as gpd
import numpy as np
import pytest
import shapely

import siteline
from siteline.model.control import Control
from siteline.model.plan import request_of
from siteline.objectives import OBJECTIVES, Kind
from siteline.reports.wording import headline
from siteline.scenarios.scenario import layer_of
from siteline.solvers import SOLVERS
from siteline.studies.bridge_ranking import rank_bridges
from siteline.studies.bridge_suggestions import suggest_bridges
from siteline.studies.whatif import with_bridge, with_bridge_toggled
from tests.extracts import two_banks
from tests.helpers import command, command_json, on_earth, points, shapes, warned

SOUTH, NORTH = (0, -100), (0, 100)


def across(**inputs):
    """Ten people on the north bank, and a facility that faces them."""
    return two_banks().scenario(demand=points(on_earth(NORTH), 10), existing=points(on_earth(SOUTH)), **inputs)


def metres(scenario, **travel):
    return siteline.score(scenario, **travel).logistic_cost * 100


def test_each_mode_and_direction_has_its_own_way_and_the_price_stays_per_km():
    assert metres(across(), mode="walk") == pytest.approx(200, 1e-3)
    assert metres(across(), mode="drive") == pytest.approx(4200, 1e-3)
    assert metres(across(), mode="drive", direction="from") == pytest.approx(200, 1e-3)
    plan = siteline.score(across(), mode="walk", radius=3)
    assert (plan.unit, plan.distance, plan.covered_weight) == ("min", "streets", 10)
    assert plan.cost == pytest.approx(24, 1e-3) == plan.true_cost and "2.4 min on foot" in headline(plan)
    assert siteline.score(across(), distance="streets").cost == pytest.approx(2, 1e-3)  # km, and both ways


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"mode": "fly"}, "walk, bike, drive"),
        ({"mode": "walk", "distance": "spd"}, "along the streets"),
        ({"mode": "drive", "speed": 50}, "--traffic"),
        ({"mode": "walk", "traffic": 2}, "is for driving"),
        ({"mode": "walk", "speed": 0}, "above 0"),
        ({"mode": "walk", "direction": "up"}, "one of: to, from"),
    ],
)
def test_what_makes_no_sense_is_refused(asked, words):
    with pytest.raises(siteline.InputError, match=words):
        siteline.score(across(), **asked)
    with pytest.raises(siteline.InputError, match="--osm"):
        siteline.score(across().replace(streets=None), mode="walk")


@pytest.mark.parametrize("capacity", [None, 3])
@pytest.mark.parametrize(
    ("solver", "objective"),
    [*((name, "median") for name in SOLVERS), *(("auto", name) for name in list(OBJECTIVES)[1:])],
)
def test_every_solver_and_objective_works_in_minutes(solver, objective, capacity):
    if not ("capacities" in SOLVERS[solver].honours and OBJECTIVES[objective].takes_capacities):
        capacity = None
    xy = on_earth([(-500, 100), (-400, 100), (-300, 100), (1800, -100), (1900, -100), (1700, -100)])
    k = None if OBJECTIVES[objective].kind is Kind.COUNT else 2
    asked = {"solver": solver, "objective": objective, "capacity": capacity, "radius": 2}
    rivals = {"competitors": points(on_earth([(-400, 100), (1800, -100)]))} if objective == "share" else {}
    plan = siteline.solve(two_banks().scenario(demand=points(xy), **rivals), k, mode="walk", **asked)
    assert np.bincount(plan.assignment).tolist() == [3, 3] and plan.cost == pytest.approx(4.8, rel=0.15)


def test_closing_a_bridge_or_an_area_changes_the_network():
    scenario = across()
    near = layer_of(scenario, "bridges").labels().index("Near Bridge")
    assert metres(with_bridge_toggled(scenario, [near]), mode="walk") == pytest.approx(1200, 1e-3)
    flood = shapes(on_earth(shapely.box(-50, -20, 600, 20)))
    plan = siteline.score(across(closures=flood), mode="walk")
    assert plan.logistic_cost == pytest.approx(42, 1e-3) and warned(plan, "Near Bridge")
    assert 3.9 < siteline.score(across(closures=flood)).mean_distance < 4.1  # SPD loses the crossings too
    # Road works on the quay leave it open on both sides of them.
    works = shapes(on_earth(shapely.box(1200, 80, 1300, 120)))
    scenario = two_banks().scenario(demand=points(on_earth((1400, 100))), existing=points(on_earth((1100, 100))))
    assert siteline.score(scenario.replace(closures=works), mode="walk").cost == pytest.approx(3.1 * 12, 1e-3)


def test_whoever_a_mode_cannot_reach_is_named_with_the_reason():
    scenario = across(closures=shapes(on_earth(shapely.box(1900, -60, 2100, 60))))
    plan = siteline.score(scenario, mode="drive")
    assert plan.unserved_reasons == {0: "No street leads both to a facility and back by car."}
    assert warned(plan, "Point 1. No street leads") and siteline.score(scenario, mode="walk").unserved_weight == 0


def test_a_drawn_bridge_takes_its_street_along(tmp_path):
    built = with_bridge(across(), on_earth(shapely.LineString([(-500, -90), (-500, 90)])))
    assert metres(built, mode="drive") == pytest.approx(1200, 1e-3)
    bridges = layer_of(built, "bridges")
    moved = bridges.with_shape(len(bridges) - 1, on_earth(shapely.LineString([(1000, -90), (1000, 90)])))
    assert metres(built.replace(bridges=moved), mode="drive") == pytest.approx(2200, 1e-3)
    assert metres(built.replace(bridges=bridges.without([len(bridges) - 1])), mode="drive") == pytest.approx(4200, 1e-3)
    assert metres(with_bridge_toggled(built, [len(bridges) - 1]), mode="drive") == pytest.approx(4200, 1e-3)
    siteline.export(built, siteline.score(built, mode="drive"), tmp_path / "a.siteline")
    assert metres(siteline.load(tmp_path / "a.siteline"), mode="drive") == pytest.approx(1200, 1e-3)


def test_bridges_are_ranked_and_suggested_in_minutes():
    scenario = across()
    plan = siteline.score(scenario, mode="walk")
    worst = rank_bridges(scenario, request_of(plan), Control(), plan=plan)[0]
    assert (worst.name, worst.extra_cost) == ("Near Bridge", pytest.approx(120, 1e-3))
    plan = siteline.score(scenario, mode="drive")
    best = suggest_bridges(scenario, request_of(plan), Control(), plan=plan, longest=150)[0]
    assert 0.7 * plan.cost < best.saving < plan.cost


def test_every_export_has_the_credit_and_routes_lead_the_way_that_was_asked(tmp_path):
    scenario = across()
    plan = siteline.score(scenario, mode="drive", direction="from")
    for ending in ("html", "geojson", "xlsx", "gpkg", "json"):
        siteline.export(scenario, plan, tmp_path / f"a.{ending}")
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database:
        texts = [row[0] for row in database.execute("SELECT description FROM gpkg_contents")]
    texts += [
        json.loads((tmp_path / "a.geojson").read_bytes())["attribution"],
        (tmp_path / "a.html").read_text("utf-8"),
    ]
    texts += [zipfile.ZipFile(tmp_path / "a.xlsx").read("xl/sharedStrings.xml").decode()]
    assert all("© OpenStreetMap contributors" in text and "ODbL" in text for text in texts)
    route = gpd.read_file(tmp_path / "a.gpkg", layer="routes").iloc[0]
    np.testing.assert_allclose(route.geometry.coords[0], on_earth(SOUTH)[0], atol=1e-7)
    assert route.unit == "min" and "Longitude" in texts[-2]


def test_the_commands_take_a_mode(capsys, tmp_path):
    (tmp_path / "a.osm").write_bytes(two_banks().file().data)
    (tmp_path / "p.csv").write_text("sx,sy,tx,ty\n" + ",".join(map(str, on_earth([NORTH, SOUTH]).ravel())))
    points(on_earth([NORTH, SOUTH, (2000, 100)]), [3, 2, 2]).to_csv(tmp_path / "d.csv", index=False)
    out = command(capsys, "distance", "--pairs", tmp_path / "p.csv", "--osm", tmp_path / "a.osm", "--mode", "bike")[1]
    header, row = (line.split(",")[-2:] for line in out.splitlines())
    assert header == ["distance", "km"] and list(map(float, row)) == pytest.approx([4 + 0.2 / 4.5 * 60, 1.2], 1e-3)

    given = ("--demand", tmp_path / "d.csv", "--osm", tmp_path / "a.osm", "-k", 1)
    found = command_json(capsys, "compare", *given, "--mode", "drive")
    assert {run["unit"] for run in found["runs"]} == {"min"} and len(found["modes"]) == 3
    assert all(run["true_cost"] >= found["runs"][-1]["cost"] - 1e-6 for run in found["runs"])
    assert all(one["mean_minutes"]["spd"] >= one["plan"]["mean_distance"] - 1e-6 for one in found["modes"])
    runs = command_json(capsys, "sweep", *given, "--mode", "walk,drive", "--traffic", 2, "--workers", 1)["runs"]
    assert [(run["mode"], run["unit"]) for run in runs] == [("walk", "min"), ("drive", "min")]
    assert runs[1]["cost"] == pytest.approx(2 * found["runs"][-1]["cost"], 1e-3)
    assert command_json(capsys, "bridges", *given, "--mode", "walk")["unit"] == "min"
    command(capsys, "solve", *given, "--mode", "bike", "--speed", 20, "--out", tmp_path / "a.siteline")
    assert command_json(capsys, "score", "--scenario", tmp_path / "a.siteline")["mode"] == "bike"
    assert command_json(capsys, "score", "--scenario", tmp_path / "a.siteline", "--distance", "spd")["unit"] == "km"
