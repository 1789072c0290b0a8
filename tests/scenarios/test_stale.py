"""A plan that an earlier release saved keeps its figures, and is stale only if today's rules give others."""

import json
from dataclasses import replace

import pytest

import siteline
from siteline.model.request import Request
from siteline.scenarios.saved_file import Case, Project, project_document
from siteline.studies import stale_notices
from siteline.studies.opening import open_document
from siteline_ui.keeping import take_project
from siteline_ui.workspace import Workspace
from tests.extracts import Town
from tests.helpers import on_earth, points


@pytest.mark.parametrize(("factor", "is_stale"), [(1, False), (0.9, True)])
def test_an_old_plan_is_stale_if_its_trips_would_differ(factor, is_stale):
    town = Town().street((0, 0), (1000, 0))
    scenario = town.scenario(demand=points(on_earth([(100, 0), (900, 20)])), existing=points(on_earth((0, 0))))
    plan = siteline.score(scenario, mode="walk")
    plan = replace(plan, distances=plan.distances * factor)
    case = Case("", scenario, Request(distance="streets", mode="walk"), plan)
    file = json.loads(project_document(Project(case), lambda _, encode: encode())) | {"version": 2}
    for layer in file["layers"]:
        layer["notes"] = []
    project, space = open_document("old", json.dumps(file).encode()), Workspace()
    old, opened = project.current, project.current.plan
    take_project(space, project)
    assert space.is_stale(space.results["plan"]) == is_stale
    assert (bool(stale_notices(opened)), opened.distances.tolist()) == (is_stale, plan.distances.tolist())
    codes = [[notice.code for notice in siteline.score(own, mode="walk").notices] for own in (scenario, old.scenario)]
    assert ["old_streets" in own for own in codes] == [False, True]
