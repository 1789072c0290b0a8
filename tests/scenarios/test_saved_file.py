"""The saved file."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
import shapely

import siteline
from siteline.files.source import Upload
from siteline.model.plan import request_of
from siteline.model.roles import ROLES
from siteline.scenarios.saved_file import Case, Project, write_project
from siteline.scenarios.scenario import layer_of, settings_of
from siteline.studies.opening import STUDIES, open_project
from siteline.studies.sections import sections_of
from tests.helpers import ROOT, command, command_json, planar, points

# Each was saved by the release that brought its format, and is never to be made again: every later one must open it.
VERSION_1 = ROOT / "tests" / "samples" / "version-1.siteline"
VERSION_2, VERSION_3 = (VERSION_1.with_name(f"version-{number}.siteline") for number in (2, 3))


def repacked(change):
    document = json.loads(zipfile.ZipFile(VERSION_1).read("siteline.json"))
    change(document)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("siteline.json", json.dumps(document))
    return buffer.getvalue()


def test_everything_comes_back():
    demand = points([(0, 0), (9, 1), (4, 7)], [1, 2.5, 9], id=["01", None, "=x"], note=[1, 2.5, np.nan])
    scenario = planar([(0, 0)], 1, [shapely.box(4, -3, 6, 3)]).replace(demand=demand, regions="median", cell_size=2)
    plan = siteline.solve(scenario, 2, capacity=[2, 3], solver="genetic", seed=4)
    case = Case("A", scenario, request_of(plan), plan)
    opened = open_project(Upload("x", write_project(Project(Case("", scenario, case.request), case, (case,)))))
    again = opened.kept[0]
    assert again.scenario is opened.current.scenario and settings_of(again.scenario) == settings_of(scenario)
    assert (again.name, again.request, again.plan.to_dict()) == ("A", case.request, plan.to_dict())
    assert [f.sites.tolist() for f in again.plan.frames] == [f.sites.tolist() for f in plan.frames]
    for role in ROLES:
        before, after = layer_of(scenario, role), layer_of(again.scenario, role)
        assert shapely.equals_exact(before.geometry, after.geometry).all() and before.notes == after.notes
        pd.testing.assert_frame_equal(before.fields, after.fields)
        assert before.table.isna().equals(after.table.isna())
    assert list(layer_of(again.scenario, "demand").table["id"].fillna("")) == ["01", "", "=x"]


def test_version_1_opens_whole(capsys):
    project = open_project(Upload("x", VERSION_1.read_bytes()))
    assert [case.name for case in project.kept] == ["Open", "Closed <b>"]
    assert all(
        len(layer_of(project.current.scenario, role)) for role in ROLES.keys() - {"closures", "places", "competitors"}
    )
    assert layer_of(project.kept[1].scenario, "bridges").blocked == {0} and project.kept[0].plan.frames
    # Seven people walk 80 over the near bridge, or 120 over the far one.
    assert [case.plan.cost for case in project.kept] == pytest.approx([560, 840])
    assert command_json(capsys, "score", "--scenario", VERSION_1, "--kept", "Open")["cost"] == pytest.approx(560)
    assert command_json(capsys, "solve", "--scenario", VERSION_1)["cost"] == pytest.approx(840)
    assert project.risk.elevation.is_tiff and (len(project.risk.area), project.risk.mix) == (1, {"elevation": -1})
    assert siteline.load(VERSION_1).planar


def test_version_2_opens_whole(capsys):
    project = open_project(Upload("x", VERSION_2.read_bytes()))
    scenario, plan = project.solved.scenario, project.solved.plan
    assert list(layer_of(scenario, "existing").numbers("locked")) == [0, 1, 0]
    assert layer_of(scenario, "demand").left_out.names == ("Lost",) and len(layer_of(scenario, "closures")) == 1
    # Elm closes, so its 10 people walk the 100 m to Oak, which takes 1.2 minutes.
    assert ([site.name for site in plan.closed], plan.unit, plan.cost) == (["Elm"], "min", pytest.approx(12))
    assert (plan.groups[0].name, plan.groups[0].weight, len(plan.leeway)) == ("old", 12, 1)
    assert plan.facilities[-1].address == "near Mill Road" and plan.today["longer_weight"] == 10
    assert {study.kind for study in project.studies} == STUDIES.keys() - {"departures"}  # which came with version 3
    assert all(sections_of(study) for study in project.studies)
    assert project.kept[0].plan.flows and project.kept[0].plan.distance == "matrix"
    assert command_json(capsys, "solve", "--scenario", VERSION_2)["cost"] == pytest.approx(12)


# The kept plans of version 3, with their objectives' values.
KEPT_IN_VERSION_3 = {
    "Uphill": 17.03,  # 1 km at 10%
    "No left turn": 2.425,  # 1.6 km round the block
    "Ferry": 32,  # 20 minutes on board, and 1 km on foot
    "Share": 20,  # of 100 people, since a competitor twice as far pulls a quarter as much
    "Backup": 30,  # a quarter of the 80 who are covered twice, and half of the other 20
    "Target": 20,
    "Budget": 300,
    "Survive": 210,
    "No map": 3,
}


def test_version_3_opens_whole():
    project = open_project(Upload("x", VERSION_3.read_bytes()))
    plans = {case.name: case.plan for case in project.kept}
    assert {name: plan.objective_value for name, plan in plans.items()} == pytest.approx(KEPT_IN_VERSION_3, rel=1e-3)
    assert (project.solved.plan.riding_weight, project.solved.plan.mean_distance) == (10, 31.5)
    assert [round(plan.mean_distance, 1) for plan in project.studies[0].value] == [31.5, 144]
    assert (plans["Share"].captured_weight, plans["Backup"].covered_twice_weight) == pytest.approx((80, 80))
    assert [step.percent for step in plans["Target"].curve] == [50, 80]
    assert [stage.objective_value for stage in plans["Budget"].stages] == [700, 300]
    assert (plans["Survive"].worst_case.name, plans["Survive"].worst_case.objective_value) == ("Candidate 1", 710)
    assert plans["No map"].facilities[0].x is None


def test_version_3_holds_all_that_is_needed_to_solve_again(capsys):
    assert command_json(capsys, "solve", "--scenario", VERSION_3)["mean_distance"] == pytest.approx(31.5)
    again = {name: command_json(capsys, "solve", "--scenario", VERSION_3, "--kept", name) for name in KEPT_IN_VERSION_3}
    assert {name: plan["objective_value"] for name, plan in again.items()} == pytest.approx(KEPT_IN_VERSION_3, rel=1e-3)
    levels = {notice["code"]: notice["level"] for notice in again["No map"]["notices"]}
    assert levels["no_weight"] == "note"  # the user had answered this doubt


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (lambda: VERSION_1.read_bytes()[:-40], "damaged"),
        (lambda: b"lon,lat\n1,2\n", "not a file that Siteline saved"),
        (lambda: repacked(lambda d: d.update(version=99, layers=0)), "newer Siteline"),
        (lambda: repacked(lambda d: d["layers"][0]["wkb"].pop()), "damaged"),
        (lambda: repacked(lambda d: d["kept"][0]["plan"].update(facilities=[])), "damaged"),
        (lambda: repacked(lambda d: d["current"].update(scenario=99)), "damaged"),
    ],
)
def test_a_damaged_or_newer_file_gets_a_clear_message(capsys, tmp_path, data, words):
    (tmp_path / "x.siteline").write_bytes(data())
    code, out, err = command(capsys, "solve", "--scenario", tmp_path / "x.siteline")
    assert (code, out) == (2, "") and words in err and "x.siteline" in err


def test_the_command_saves_what_it_can_solve_again(capsys, tmp_path):
    first = command_json(
        capsys, "solve", "--example", "isfahan-22", "--solver", "kmeans", "--out", tmp_path / "a.siteline"
    )
    again = command_json(capsys, "solve", "--scenario", tmp_path / "a.siteline")
    assert (again["solver"], again["facilities"]) == ("kmeans", first["facilities"])
