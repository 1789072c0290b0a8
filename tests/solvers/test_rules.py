"""Allocation rules and the ranking of plans, on cases that can be worked by hand."""

from itertools import pairwise

import numpy as np
import pytest
import shapely

import siteline
from siteline.model.plan import capacities_of
from siteline.model.request import Request
from siteline.objectives import objective_of
from siteline.scenarios.preparing import prepare
from siteline.solvers.aggregation import AggregatedDemand
from siteline.solvers.allocation import allocation_rule
from siteline.solvers.ranking import Rank, Ranks, rank_of_plan
from tests.helpers import LAKE_WITH_ISLAND, planar, points

TOWNS = planar([(1, 0), (2, 0), (9, 0)], [3, 4, 1], existing=points([(0, 0), (10, 0)]))
MEDIAN, COVER = objective_of(Request()), objective_of(Request(objective="cover", radius=2))


def allocated(capacity, demand=None, **asked):
    problem = prepare(TOWNS, "euclidean")
    rule = allocation_rule(problem, Request(**asked), np.full(2, capacity))
    return rule.allocate(problem.existing, demand)


@pytest.mark.parametrize(
    ("capacity", "asked", "flows", "cost"),
    [
        (np.inf, {}, [(0, 0, 3), (1, 0, 4), (2, 1, 1)], 12),
        (4.5, {}, [(0, 1, 3), (1, 0, 4), (2, 1, 1)], 36),
        (6.0, {"split": True}, [(0, 0, 3), (1, 0, 3), (1, 1, 1), (2, 1, 1)], 18),
        (6.99, {"split": True}, [(0, 0, 3), (1, 0, 3.99), (1, 1, 0.01), (2, 1, 1)], 12.06),
        (5.0, {"objective": "fewest"}, [(0, 0, 3), (1, 0, 4), (2, 1, 1)], 12),
    ],
)
def test_each_rule(capacity, asked, flows, cost):
    found = allocated(capacity, **asked)
    assert found.cost == pytest.approx(cost)
    np.testing.assert_allclose(np.transpose(found.shares), flows)


@pytest.mark.parametrize("split", [False, True])
def test_a_part_of_the_demand_keeps_its_rows(split):
    found = allocated(5.0, AggregatedDemand(np.array([2, 0]), np.array([4.0, 5.0]), False), split=split)
    assert found.assignment.tolist() == [1, 0] and sorted(zip(*found.shares, strict=True)) == [(0, 0, 5), (2, 1, 4)]


def test_a_capacity_of_nothing_is_a_limit():
    plan = siteline.score(TOWNS.replace(existing=points([(0, 0), (10, 0)], capacity=[0, 50])))
    assert capacities_of(plan).tolist() == [0, 50] and plan.cost == pytest.approx(60)


def test_who_is_served_comes_first_then_the_objective_then_shorter_trips():
    ranks = [Rank.of(MEDIAN, *terms) for terms in [(0, 5, 7), (1e-14, 5, 8), (0, 6, 1), (0.01, 1, 1)]]
    assert all(better < worse for better, worse in pairwise(ranks))
    assert Rank.of(COVER, 0.5, 3) < Rank.of(COVER, 0, 4)  # which counts the unserved in its value


def test_many_plans_are_ranked_as_one_is():
    trips, weights = np.array([[0, np.inf], [3, 3], [1, 4], [4, 1]]), np.array([1.0, 1.0])
    assert Ranks.of(MEDIAN, trips, weights).best() == 2 and Ranks.of(COVER, trips, weights).best() == 0


def test_no_plan_wins_by_dropping_people():
    island = planar([(0, 0), (0, 30), (50, 0)], [5, 5, 1], [LAKE_WITH_ISLAND])
    all_served, dropping = (
        siteline.score(island.replace(existing=points([(0, 0), site]))) for site in [(50, 0), (0, 30)]
    )
    assert dropping.cost < all_served.cost and rank_of_plan(all_served) < rank_of_plan(dropping)


def test_among_closings_that_reach_as_many_the_shorter_trips_win():
    scenario = planar([(0, 0), (10, 0)], existing=points([(10, 3), (10, 1)]), candidates=points([(0, 1), (50, 50)]))
    for existing in ([(10, 3), (10, 1)], [(10, 1), (10, 3)]):
        plan = siteline.solve(scenario.replace(existing=points(existing)), 1, close=1, objective="cover", radius=4)
        assert plan.cost == pytest.approx(2)


def test_losing_a_bridge_does_not_overfill_the_facility_on_this_side():
    """With room for one of the two towns on their own bank, the other must go round by the far bridge."""
    river, bridges = shapely.box(-500, 4, 500, 6), [shapely.LineString([(x, 3), (x, 7)]) for x in (0, 100)]
    scenario = planar([(0, 0), (0, 1)], 1, [river], bridges, existing=points([(0, -1), (0, 10)]))
    costs = siteline.rank_bridges(scenario, capacity=1)["extra_cost"]
    assert 150 < costs.max() < 210
