"""The library's tables and layers."""

import subprocess
import sys
from importlib.metadata import version

import numpy as np
import pandas as pd
import pytest
import shapely

import siteline
from tests.helpers import EXAMPLES, command, command_json, planar, points

RIVER = siteline.example("isfahan-22")


def test_the_function_distances_outlives_the_package_of_that_name():
    script = "import siteline.distances.spd, siteline; from siteline import distances; print(distances.__name__)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "distances"


def test_distances_keeps_the_users_columns():
    pairs = pd.DataFrame({"trip": ["over"], "sx": [0], "sy": [0], "tx": [10], "ty": [0]})
    table = siteline.distances(planar([(0, 0)], 1, [shapely.box(4, -3, 6, 3)]), pairs)
    assert (table["trip"][0], table["distance"][0]) == ("over", pytest.approx(12))


def test_compare_and_rank_bridges_agree_with_the_commands(capsys):
    table = siteline.compare(RIVER, 2, solver="kmeans")
    runs = command_json(capsys, "compare", "--example", "isfahan-22", "--solver", "kmeans")["runs"]
    assert dict(zip(table["distance"], table["true_cost"], strict=True)) == {
        run["distance"]: run["true_cost"] for run in runs
    }
    listed = command_json(capsys, "bridges", "--example", "isfahan-22")["bridges"]
    for ranking in (siteline.rank_bridges(RIVER, 2), siteline.rank_bridges(RIVER, siteline.solve(RIVER, 2))):
        assert list(ranking["extra_cost"]) == pytest.approx([bridge["extra_cost"] for bridge in listed])
    assert (siteline.suggest_bridges(RIVER, 2, longest=400)["length"] <= 400).all()


def test_a_sweep_has_a_row_for_each_combination_and_keeps_refusals():
    table = siteline.sweep({"river": RIVER}, [1, 2, 99], solver="kmeans", seed=range(2))
    assert list(zip(table["k"], table["seed"], strict=True)) == [(k, seed) for k in (1, 2, 99) for seed in (0, 1)]
    assert table["cost"][2] == siteline.solve(RIVER, 2, solver="kmeans").cost and "only 22" in table["error"][5]


def test_layers_are_those_of_the_geopackage():
    plan = siteline.solve(RIVER, 2)
    found = siteline.layers(RIVER, plan)
    assert list(found) == ["sites", "assignment", "routes", "catchments"] and found["sites"].crs == "EPSG:4326"
    np.testing.assert_array_equal(found["assignment"]["distance"], plan.distances)
    with pytest.raises(siteline.InputError, match="other demand"):
        siteline.layers(siteline.example("isfahan-117"), plan)


def test_a_risk_mesh_is_the_commands(capsys):
    area, people = EXAMPLES / "mazandaran-area.geojson", EXAMPLES / "mazandaran.csv"
    plan = siteline.solve(siteline.risk_mesh(area, population=people, cell_size=20), 2, distance="mesh")
    printed = command_json(capsys, "risk", "--area", area, "--population", people, "--cell-size", 20, "-k", 2)
    assert plan.cost == pytest.approx(printed["cost"]) and not plan.counts_people and not plan.warnings


def test_a_notebook_shows_users_text_as_text():
    scenario = planar([(0, 0)], existing=points((3, 4), name="<b>Elm</b>"), name="<i>Town</i>")
    plan = siteline.score(scenario)
    assert "&lt;i&gt;Town" in scenario._repr_html_() and "&lt;b&gt;Elm" in plan._repr_html_()
    assert repr(plan) == "<Plan: 1 facility, average trip 5 units>"


def test_the_version_help_and_tables_read_well(capsys):
    assert command(capsys, "--version")[1] == f"siteline {version('siteline')}\n"
    for name in ([], ["solve"], ["bridges"], ["sweep"], ["distance"]):
        assert "bool" not in command(capsys, *name, "--help")[1].lower()
    printed = command(capsys, "solve", "--example", "isfahan-22")[1]
    assert "Average trip (km)" in printed and "False" not in printed
