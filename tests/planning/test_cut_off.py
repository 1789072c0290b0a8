"""`cut_off`: who is left on islands and at the fringe of a matrix, and what is said about it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import siteline
from siteline.model.control import Control
from siteline.model.request import Request
from siteline.studies import racing
from siteline.studies.moves import enough_moves
from siteline_ui.panels.plan.solving import find_sites, plan_answers
from siteline_ui.workspace import View, Workspace
from tests.helpers import by_matrix, moats, planar, points

NO_WAY = np.inf


def archipelago(islet, **layers):
    """1,500 people on the mainland, 500 on an island, and some on an islet."""
    xy = [(-300, 0), (0, 0), (100, 0), (200, 0)]
    return planar(xy, [750, 750, 500, islet], moats(100, 200), **{"candidates": points(xy), **layers})


def remedies(plan):
    return {
        notice.code: [(own.key, own.value) for own in notice.remedies] for notice in plan.notices if notice.remedies
    }


@pytest.mark.parametrize("layers", [{}, {"candidates": None}], ids=["candidates", "anywhere"])
def test_only_the_small_island_is_left_and_it_is_named(layers):
    plan = siteline.solve(archipelago(2, **layers), 3, cut_off="leave-small")
    assert (plan.served_weight, plan.cost) == (2000, pytest.approx(0, abs=1e-3))
    assert [notice.rows for notice in plan.notices if notice.code == "unserved"] == [(3,)]
    assert remedies(plan) == {"unserved": [("cut_off", "serve")]}


@pytest.mark.parametrize(("islet", "left"), [(68, 68), (69, 0)])
def test_small_is_under_a_tenth_of_an_average_facility(islet, left):
    """A thirtieth of 2,068 is 68.9, and the existing facility counts as one of the three."""
    scenario = archipelago(islet, existing=points([(-150, 0)]))
    assert siteline.solve(scenario, 2, cut_off="leave-small").unserved_weight == left


@pytest.mark.parametrize("asked", [{"k": 3}, {"objective": "fewest", "radius": 5}, {"fixed_cost": 10}], ids=str)
def test_serve_offers_to_leave_small_places_where_that_changes_the_plan(asked):
    assert remedies(siteline.solve(archipelago(2), **asked)) == {"cut_off_served": [("cut_off", "leave-small")]}
    assert siteline.solve(archipelago(2), **asked, cut_off="leave-small").unserved_weight == 2
    assert ("cut_off", "leave-small") not in remedies(siteline.solve(archipelago(400), **asked)).get(
        "cut_off_served", []
    )


def test_a_matrix_that_is_cut_offers_it_only_where_the_fringe_drew_the_site():
    trips = [[5, 40], [5, 40], [NO_WAY, 60]]
    drawn = by_matrix([500, 500, 2], trips)
    assert ("cut_off", "leave-small") in remedies(siteline.solve(drawn, 1))["cut_off_served"]
    assert siteline.solve(drawn, 1, cut_off="leave-small").mean_distance == 5
    assert "cut_off_served" not in remedies(siteline.solve(drawn, 2))


def test_a_runner_up_on_a_cut_matrix_counts_a_missing_trip_as_the_longest():
    """The best costs 500 + 100, and the other 550 + 2 x 60, which is 11.7% more, though it reports less travel."""
    scenario = by_matrix([100, 2, 0], [[5, 5.5], [50, NO_WAY], [60, 60]])
    assert siteline.solve(scenario, 1, leeway=20).leeway[0].runners_up == ()
    (other,) = siteline.solve(scenario, 1, leeway=20, cut_off="leave").leeway[0].runners_up
    assert (other.objective_value, other.worse_percent) == (550, pytest.approx(100 * 70 / 600))


def test_a_move_on_a_cut_matrix_may_leave_the_fringe():
    pairs = [("town", "old", 40), ("farm", "old", 60), ("town", "new", 5)]
    scenario = siteline.Scenario(
        pd.DataFrame({"name": ["town", "farm"], "weight": [1000, 2]}),
        existing=pd.DataFrame({"name": ["old"]}),
        matrix=pd.DataFrame(pairs, columns=["demand", "site", "cost"]),
    )
    assert siteline.moves(scenario, 1).unserved_weight[1] == 0
    plans = siteline.moves(scenario, 1, cut_off="leave").plan
    assert plans[1].mean_distance == 5
    assert "2 fewer than today" in enough_moves(dict(plans))


def test_a_move_to_a_place_that_is_left_gains_nothing():
    xy = [(0, 0), (10, 0), (100, 0)]
    scenario = planar(xy, [100, 100, 2], moats(100), existing=points(xy[:2]), candidates=points(xy[2:]))
    assert list(siteline.moves(scenario, 1, cut_off="leave").cost) == [0, 0]


def test_a_proof_stands_where_the_unreached_are_nearly_all_of_the_cost():
    trips = [[0.1, NO_WAY], [0.2, 0], [0, NO_WAY]]
    plan = siteline.solve(by_matrix([656.6, 1.5, 0.4], trips, fixed_cost=[5926.5, 0]), cut_off="leave")
    assert (plan.objective_value, plan.stop_reason) == (0, "proved")


def test_closing_all_where_no_candidate_reaches_anyone_opens_none():
    pairs = [("town", "old", 1), ("empty", "new", 2)]
    scenario = siteline.Scenario(
        pd.DataFrame({"name": ["town", "empty"], "weight": [3, 0]}),
        existing=pd.DataFrame({"name": ["old"]}),
        matrix=pd.DataFrame(pairs, columns=["demand", "site", "cost"]),
    )
    plan = siteline.solve(scenario, close=1, fixed_cost=9)
    assert (plan.facilities, plan.unserved_weight) == ((), 3)


def test_fewest_leaves_those_who_can_reach_no_site():
    scenario = planar([(0, 0), (100, 0)], [100, 30], moats(100), candidates=points([(1, 0)]))
    assert siteline.solve(scenario, objective="fewest", radius=5, cut_off="leave").served_weight == 100
    with pytest.raises(siteline.InputError, match="No radius can work"):
        siteline.solve(scenario, objective="fewest", radius=5)


@pytest.mark.parametrize("split", [False, True])
def test_those_who_were_left_use_a_spare_facility_as_far_as_it_has_room(split):
    xy = [(0, 0), (100, 0), (101, 0)]
    scenario = planar(xy, [100, 2, 3], moats(100), candidates=points(xy[:2], capacity=[100, 4]))
    assert siteline.solve(scenario, 2, split=split, cut_off="leave").served_weight == (104 if split else 103)


def test_a_new_project_leaves_small_places():
    assert Workspace().request.cut_off == "leave-small"


def test_the_remedy_that_leaves_small_places_ends_on_a_fresh_plan():
    def settled():
        while space.jobs:
            assert all(job.finished(60) for job in space.jobs.values())
            space.collect()
        return space.fresh_plan

    space = Workspace()
    space.start_afresh(archipelago(2), Request(k=3), View())
    find_sites(space)
    (buttons,) = plan_answers(space, settled()).values()
    buttons["Leave small places unserved"]()
    assert settled().unserved_weight == 2


@pytest.mark.parametrize("cut_off", ["leave", "leave-small"])
def test_a_race_is_not_won_by_serving_those_who_may_be_left(cut_off, monkeypatch):
    scenario, request = archipelago(2), Request(k=3, cut_off=cut_off)
    serving = replace(siteline.solve(scenario, 3), _request=request)
    leaving = siteline.solve(scenario, 3, cut_off=cut_off)
    monkeypatch.setattr(racing, "run_solver", lambda _, asked, __: serving if asked.solver == "cbo" else leaving)
    result = racing.race(scenario, request, Control(), solvers=["cbo", "auto"], seeds=1)
    assert result.winner is leaving and "may be left" in racing.who_won(result)


def test_a_race_for_a_bad_day_measures_its_gap_on_that_day():
    scenario = by_matrix([1, 1], [[1, 9, 4], [9, 1, 4]])
    result = racing.race(
        scenario, Request(k=2, distance="matrix", survive="facility"), Control(), solvers=["exact"], seeds=1
    )
    assert (result.winner.objective_value, result.bound) == (2, pytest.approx(10))
    assert result.gap(result.winner) == pytest.approx(0, abs=1e-6)
