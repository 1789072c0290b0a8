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
from tests.helpers import LAKE_WITH_ISLAND, command_json, planar, points, warned


@pytest.mark.parametrize("capacity", [1e9, 40])
@pytest.mark.parametrize("name", list(OBJECTIVES))
def test_a_slack_capacity_changes_nothing(name, capacity):
    scenario = planar(np.random.default_rng(1).uniform(0, 10, (45, 2)))
    asked = {"k": None if OBJECTIVES[name].kind is Kind.COUNT else 4, "objective": name, "radius": 2}
    loose, held = siteline.solve(scenario, **asked), siteline.solve(scenario, **asked, capacity=capacity)
    assert held.objective_value == loose.objective_value


@pytest.mark.parametrize("name", [name for name, one in OBJECTIVES.items() if one.kind is not Kind.COUNT])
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
