"""Constraints that do not bind, cut-off demand, short capacity, and points that are split."""

import geopandas as gpd
import highspy
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.optimize import linprog

import siteline
from siteline.objectives import OBJECTIVES, Kind
from siteline.solvers.discrete import most_served
from tests.helpers import LAKE_WITH_ISLAND, by_matrix, command_json, moats, planar, points, warned

NO_WAY = np.inf
WITH_CAPACITIES = [name for name, objective in OBJECTIVES.items() if objective.takes_capacities]


@pytest.mark.parametrize("capacity", [1e9, 40])
@pytest.mark.parametrize("name", WITH_CAPACITIES)
def test_a_slack_capacity_changes_nothing(name, capacity):
    scenario = planar(np.random.default_rng(1).uniform(0, 10, (45, 2)))
    asked = {"k": None if OBJECTIVES[name].kind is Kind.COUNT else 4, "objective": name, "radius": 2}
    loose, held = siteline.solve(scenario, **asked), siteline.solve(scenario, **asked, capacity=capacity)
    # Not to the last digit: under capacities `fair` takes fewer rounds to settle.
    assert held.objective_value == pytest.approx(loose.objective_value, rel=1e-7)


@pytest.mark.parametrize("name", [name for name in WITH_CAPACITIES if OBJECTIVES[name].kind is not Kind.COUNT])
@pytest.mark.parametrize("seed", range(2))
def test_more_facilities_or_more_freedom_never_hurt(name, seed):
    random = np.random.default_rng(seed)
    xy, weights = random.uniform(0, 10, (24, 2)), random.integers(1, 9, 24)
    free, among = planar(xy, weights), planar(xy, weights, candidates=points(xy))

    def value(scenario, k, **more):
        return siteline.solve(scenario, k, objective=name, radius=2.5, **more).objective_value * (1 - 1e-9)

    assert value(free, 4) <= value(free, 3) <= value(among, 3) + 1e-6
    tight = {"capacity": np.ceil(weights.sum() / 3) + 2}
    assert value(free, 3, **tight) <= value(among, 3, **tight) + 1e-6


@pytest.mark.parametrize("solver", ["auto", "exact"])
def test_cover_spends_nothing_on_those_beyond_reach(solver):
    xy = [(-20, 0), (0, 0), (50, 0)]
    island = planar(xy, [10_000, 10_000, 1], [LAKE_WITH_ISLAND], candidates=points(xy))
    assert siteline.solve(island, 2, objective="cover", radius=1, solver=solver).covered_weight == 20_000
    short = planar([(0, 0), (1, 0), (100, 0)], [50, 49, 100], candidates=points([(0, 0)]))
    assert siteline.solve(short, 1, objective="cover", radius=2, capacity=100, solver=solver).covered_weight == 99


@pytest.fixture(params=["every choice", "a covering model"])
def _either_method(request, monkeypatch):
    if request.param == "a covering model":
        monkeypatch.setattr(most_served, "_MOST_TRIED", 0)


@pytest.mark.usefixtures("_either_method")
@pytest.mark.parametrize("objective", ["median", "center"])
@pytest.mark.parametrize(
    ("weights", "trips", "served"),
    [
        ([101, 101, 300, 100], [[1, NO_WAY], [1, NO_WAY], [NO_WAY, 1], [NO_WAY, NO_WAY]], 300),
        ([200, 200, 5000, 0.001], [[1, NO_WAY], [1, NO_WAY], [NO_WAY, 1], [1, 1]], 5000.001),
        ([101, 102, 100], [[1, NO_WAY], [NO_WAY, 2], [1, 1]], 202),
        ([1e6, 1e6 + 0.01], [[1, NO_WAY], [NO_WAY, 900]], 1e6 + 0.01),
    ],
)
def test_serving_more_comes_first_whatever_the_weights(weights, trips, served, objective):
    plan = siteline.solve(by_matrix(weights, trips), 1, objective=objective)
    assert (plan.served_weight, plan.stop_reason) == (served, "proved")
    found = siteline.solve_matrix(trips, 1, weights=weights)
    assert np.sum(weights, where=found.assignment >= 0) == served and found.optimal


def test_one_facility_goes_to_the_island_with_most_people():
    xy = [(0, 0), (100, 0), (200, 0)]
    scenario = planar(xy, [20, 21, 22], moats(100, 200), candidates=points([(1, 0), (101, 0), (202, 0)]))
    assert siteline.solve(scenario, 1).served_weight == 22


@pytest.mark.usefixtures("_either_method")
def test_center_compares_plans_that_serve_as_many_but_other_people():
    plan = siteline.solve(by_matrix([1, 1, 1], [[1, 6], [8, NO_WAY], [NO_WAY, 6]]), 1, objective="center")
    assert plan.objective_value == plan.lower_bound == 6


def test_center_sends_whole_points_for_the_longest_trip_however_few_make_it():
    """The town cannot stay 1 from its nearest, since the hamlet would then go 13 and not 3."""
    scenario = planar([(1, 0), (-3, 0)], [1000, 1], existing=points([(0, 0), (10, 0)]))
    assert siteline.score(scenario, objective="center", capacity=1000).max_distance == 9


def test_a_trip_that_rounding_takes_past_the_radius_is_within_it():
    scenario = by_matrix([2, 1], [[0.1 + 0.2, 9], [9, 0.1]])
    assert siteline.solve(scenario, 1, objective="cover", radius=0.3).covered_weight == 2
    assert siteline.solve(scenario, objective="fewest", radius=0.3).objective_value == 2


def test_points_are_split_beside_an_island():
    scenario = planar([(0, 0), (100, 0)], [100, 1], moats(100), candidates=points([(1, 0), (101, 0)]))
    assert siteline.solve(scenario, 2, split=True).cost == 101
    assert siteline.solve(scenario, 1, split=True, cut_off="leave").served_weight == 100


def test_one_town_can_fill_two_facilities():
    shared = {"capacity": 100, "split": True}
    assert siteline.solve(planar([(0, 0)], 200, candidates=points([(1, 0), (2, 0)])), 2, **shared).cost == 300
    midway = planar([(0, 0)], 200, candidates=points([(-1, 0), (1, 0)]))
    assert siteline.solve(midway, objective="fewest", radius=5, **shared).objective_value == 2


def test_the_price_of_serving_the_cut_off_is_said():
    scenario = planar([(0, 0), (0, 10), (50, 0)], [10, 10, 1], [LAKE_WITH_ISLAND])
    assert warned(siteline.solve(scenario, 2), "takes 1 of the 2 new facilities, for 1 of 21 people")
    left = siteline.solve(scenario, 2, cut_off="leave")
    assert (left.cost, left.unserved_weight) == (0, 1) and not warned(left, "Cut-off demand takes")


def test_advice_names_a_bridge_only_where_there_is_water():
    plan = siteline.solve(planar([(0, 0), (1, 0)], [3, 9]), 1, capacity=5)
    assert plan.unserved_weight == 9 and not warned(plan, "bridge")


@pytest.mark.parametrize("share", [0.8, 1.05])
@pytest.mark.parametrize("seed", range(3))
def test_split_flows_equal_a_linear_programme(seed, share):
    random = np.random.default_rng(seed)
    xy, weights, sites = random.random((15, 2)), random.integers(5, 50, 15), random.random((3, 2))
    capacity = share * weights.sum() / 3
    plan = siteline.solve(planar(xy, weights, candidates=points(sites)), 3, capacity=capacity, split=True)
    limits = np.vstack([np.kron(np.eye(3), np.ones(15)), np.tile(np.eye(15), 3)])
    trips, served = np.hypot(*(xy - sites[:, None]).T).T, min(share, 1) * weights.sum()
    best = linprog(trips.ravel(), limits, [*[capacity] * 3, *weights], np.ones((1, 45)), [served]).fun
    assert (plan.cost, plan.served_weight) == pytest.approx((best, served))
    assert sum(flow.weight for flow in plan.flows) == pytest.approx(served)


def test_filling_from_far_away_is_said_and_flows_reach_every_export(tmp_path, capsys):
    scenario = planar([(0, 0), (1, 0), (90, 0)], [6, 6, 4], candidates=points([(0, 1), (1, 1)]))
    assert warned(siteline.solve(scenario, 1, capacity=10), "(--split)")
    plan = siteline.solve(scenario, 2, capacity=[4, 12], split=True)
    for ending in ("gpkg", "xlsx", "csv", "html", "siteline"):
        siteline.export(scenario, plan, tmp_path / f"plan.{ending}")
    routes = gpd.read_file(tmp_path / "plan.gpkg", layer="routes")
    assert len(routes) == len(plan.flows) == 4
    assert routes.demand_weight @ shapely.length(routes.geometry.to_numpy()) == pytest.approx(plan.cost)
    assert pd.read_excel(tmp_path / "plan.xlsx", "Flows", engine="calamine").demand_weight.sum() == 16
    assert pd.read_csv(tmp_path / "plan.csv").served_weight.tolist() == [6, 6, 4]
    again = command_json(capsys, "solve", "--scenario", tmp_path / "plan.siteline")
    assert again["flows"] == plan.to_dict()["flows"] and set(again["flows"][0]) == {"row", "facility", "weight"}


def too_far(seed):
    random = np.random.default_rng(seed)
    places, sites = random.random((45, 2)) * 10, random.random((26, 2)) * 10
    costs, weights = np.hypot(*(places[:, None] - sites).transpose(2, 0, 1)), random.integers(1, 40, 45).astype(float)
    costs[costs > np.quantile(costs, 0.45)] = 1e9
    return costs, weights, np.ceil(weights.sum() / 10 * 1.04)


@pytest.mark.parametrize("scale", [1, 1e-7])
def test_exact_is_sound_with_huge_costs_tiny_weights_and_another_user_of_highs(scale):
    other = highspy.Highs()
    other.silent()
    other.setOptionValue("threads", 2)
    other.addVariable(0, 1)
    other.run()
    costs, weights, capacity = too_far(8)
    found = siteline.solve_matrix(costs, 10, weights=weights * scale, capacities=capacity * scale, solver="exact")
    assert found.optimal and found.cost / scale <= 1295.465
    assert np.bincount(found.assignment, weights).max() <= capacity
