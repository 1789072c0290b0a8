"""The paper's k-means, and the cases that the paper overlooks."""

import threading

import numpy as np
import pytest
import shapely

import siteline
from siteline.scenarios.examples import load_example
from tests.helpers import LAKE_WITH_ISLAND, planar, points, sites_of, warned


def kmeans(scenario, k, **options):
    return siteline.solve(scenario, k, solver="kmeans", **options)


def test_centres_go_from_the_users_starts_to_the_weighted_means():
    scenario = planar([(0, 0), (4, 0), (20, 0), (20, 6)], [3, 1, 1, 2], starts=points([(19, 1), (2, 2)]))
    plan = kmeans(scenario, 2, price_per_km=2.5)
    np.testing.assert_allclose(plan.frames[0].sites, [(19, 1), (2, 2)])
    np.testing.assert_allclose(sites_of(plan), [(20, 4), (1, 0)])
    assert list(plan.assignment) == [1, 1, 0, 0] and [f.load for f in plan.facilities] == [3, 4]
    assert (plan.cost, plan.logistic_cost, plan.mean_distance) == pytest.approx((14, 35, 2))
    assert (plan.p90_distance, plan.max_distance, plan.stop_reason) == (4, 4, "converged")


def test_the_distance_decides_who_goes_where():
    wall = shapely.box(4, -50, 5, 50)
    scenario = planar([(3, 0), (-9, 0), (6, 0)], [1, 99, 99], [wall], starts=points([(-9, 0), (6, 0)]))
    assert list(kmeans(scenario, 2).assignment) == [0, 0, 1]
    straight = kmeans(scenario, 2, distance="euclidean")
    assert list(straight.assignment) == [1, 0, 1] and straight.true_cost > straight.cost + 90


@pytest.mark.parametrize("distance", ["spd", "p2d", "pd", "euclidean"])
def test_a_mean_on_an_island_moves_to_land_that_its_points_can_reach(distance):
    plan = kmeans(planar([(0, 0), (100, 0)], obstacles=[LAKE_WITH_ISLAND]), 1, distance=distance)
    np.testing.assert_allclose(sites_of(plan), [(50, -20)], atol=1e-4)


def test_an_empty_cluster_starts_again():
    plan = kmeans(planar([(0, 0), (1, 0), (9, 0)], starts=points([(0, 0), (500, 500)])), 2)
    assert sorted(f.load for f in plan.facilities) == [1, 2] and "no points" in plan.frames[1].note


def test_a_cycle_stops_and_keeps_the_best_round():
    plans = [kmeans(load_example("synthetic-200"), 5, distance="pd", seed=seed) for seed in range(8)]
    cycles = [plan for plan in plans if plan.stop_reason == "cycle"]
    assert cycles
    for plan in cycles:
        assert plan.cost == pytest.approx(min(frame.cost for frame in plan.frames))


def test_cut_off_demand_gets_its_own_facility_or_is_reported():
    island = planar([(0, 0), (0, 90), (100, 0), (50, 0)], [50, 50, 50, 1], [LAKE_WITH_ISLAND])
    assert kmeans(island, 2).unserved_weight == 0
    alone = kmeans(island.replace(starts=points([50, 0])), 1)
    assert alone.unserved_weight == 1 and alone.to_dict()["assignment"] == [0, 0, 0, None]
    assert warned(alone, "cut off") and warned(alone, "Unserved")
    assert kmeans(island, 1, distance="euclidean").true_cost is None


def test_the_same_seed_gives_the_same_plan_and_another_does_not():
    first, again, other = (kmeans(load_example("isfahan-117"), 6, seed=seed) for seed in (1, 1, 2))
    assert first.facilities == again.facilities != other.facilities


def test_the_round_limit_the_time_limit_and_cancel_each_give_a_plan():
    scenario, cancel = load_example("isfahan-117"), threading.Event()
    assert kmeans(scenario, 4, options={"max_iterations": 1}).stop_reason == "iteration_limit"
    assert kmeans(scenario, 4, time_limit=1e-9).stop_reason == "time_limit"
    plan = kmeans(scenario, 4, cancel=cancel, progress=lambda text: "Round 1" in text and cancel.set())
    assert plan.stop_reason == "cancelled" and len(plan.facilities) == 4


@pytest.mark.parametrize(
    ("k", "options", "words"),
    [
        (3, {}, "only 2 distinct points"),
        (0, {}, "1 or more"),
        (1.5, {}, "whole number"),
        (1, {"distance": "taxi"}, "Choose one of: spd"),
        (1, {"options": {"rounds": 3}}, "no option 'rounds'"),
        (1, {"options": {"max_iterations": "many"}}, "whole number from 1"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_mend(k, options, words):
    with pytest.raises(siteline.InputError, match=words):
        kmeans(planar([(0, 0), (0, 0), (1, 1)]), k, **options)
