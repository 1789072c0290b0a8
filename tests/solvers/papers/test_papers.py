"""The papers' own steps, worked by hand, and their solvers on cases with a plain answer."""

import numpy as np
import pytest
import shapely

import siteline
from siteline.model.control import Control
from siteline.model.request import Request
from siteline.scenarios.examples import load_example
from siteline.solvers.papers.cbo import collide
from siteline.solvers.papers.regret import by_priority
from siteline.studies.racing import best_so_far, race, who_won
from tests.helpers import planar, sites_of

CROSS = np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])
THREE_TOWNS = planar(np.vstack([CROSS, CROSS + np.array([20, 0]), CROSS + np.array([0, 20])]))


def test_regret_decides_who_chooses_first_unless_capacity_is_short():
    trips, loads = np.array([[1.0, 2.0, 9.0], [2.0, 8.0, 3.0]]), np.ones(3)
    assert list(by_priority(trips, loads, np.array([1.0, 2.0]))[0]) == [1, 0, 1]
    assert list(by_priority(trips, loads, np.array([1.0, 1.0]))[0]) == [0, -1, 1]


def test_a_collision_follows_the_papers_equations():
    # Masses 1 and 1/3, approach speed -4, restitution 1/2: the still body leaves at -1.5 and the other at 0.5.
    after = collide(np.array([[[6.0]], [[2.0]]]), np.array([3.0, 1.0]), 0.5, np.ones((2, 1, 1)))
    assert after.ravel() == pytest.approx([0.5, 2.5])


@pytest.mark.parametrize("solver", ["capacitated-kmeans", "genetic", "annealing", "cbo"])
def test_each_finds_three_plain_clusters_and_repeats_itself(solver):
    plan, again = (siteline.solve(THREE_TOWNS, 3, solver=solver) for _ in range(2))
    assert plan.facilities == again.facilities and [facility.load for facility in plan.facilities] == [5, 5, 5]
    if solver != "cbo":  # the bodies find the towns, but often come to rest beside a town's middle
        assert plan.cost == pytest.approx(12)


def test_annealing_reports_its_measures():
    figures = siteline.solve(THREE_TOWNS, 3, solver="annealing", fixed_cost=10).solver_figures
    between = 5 * (400 + 400) * 2 / 3
    assert (figures["lambda"], figures["ofv"]) == pytest.approx((between / (between + 12), 42))
    assert figures["v"] == pytest.approx(figures["lambda"])


def test_capacities_are_swapped_to_the_clusters_that_need_them():
    scenario = planar([(0, 0)] * 2 + [(10, 0)] * 6 + [(0, 10)] * 4)
    for seed in range(3):
        assert siteline.solve(scenario, solver="capacitated-kmeans", capacity=[6, 4, 2], seed=seed).cost == 0


def test_the_uniform_case_lands_near_the_papers_figure():
    plan = siteline.solve(load_example("uniform-1500"), solver="capacitated-kmeans", capacity=[100, 200, 300, 400, 500])
    assert plan.mean_distance == pytest.approx(0.1854, rel=0.02)


def test_each_bank_alone_keeps_people_off_the_bridge():
    river, bridge = shapely.box(-200, -10, 200, 10), shapely.LineString([(0, -20), (0, 20)])
    scenario = planar([(0, 15), (0, 300), (0, 320), (0, -15), (0, -25)], 1, [river], [bridge])
    alone = siteline.solve(scenario, 2, solver="kmeans", options={"banks_alone": True})
    assert list(sites_of(alone)[alone.assignment, 1] > 0) == [True, True, True, False, False]
    assert siteline.solve(scenario, 2, solver="kmeans").cost < alone.cost


def test_a_race_ranks_solvers_and_names_those_that_refuse():
    scenario, request = load_example("isfahan-22"), Request(k=2, capacity=200_000)
    result = race(scenario, request, Control(), solvers=["kmeans", "cbo", "auto"], seeds=2)
    assert list(result.plans) == ["auto", "cbo"] and "'kmeans' cannot honour" in result.refusals[0]
    assert result.gap(result.plans["cbo"][0]) > result.gap(result.winner) and "wins" in who_won(result)
    seconds, costs = best_so_far(scenario, result.plans["cbo"][0])
    assert (np.diff(seconds) >= 0).all() and costs[0] > costs[-1] == result.plans["cbo"][0].cost
