"""Capacities: brute force, published optima, and what no solver may ever do."""

from itertools import combinations, permutations, product

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.optimize import linprog

import siteline
from benchmarks import instances
from benchmarks.capacities import south_carolina
from siteline.solvers import SOLVERS
from siteline.solvers.capacitated.transport import transport
from tests.helpers import LAKE_WITH_ISLAND, by_matrix, command_json, planar, points, shapes, sites_of, warned
from tests.solvers.brute import small_case

ABLE = [name for name, solver in SOLVERS.items() if "capacities" in solver.honours]
QUICK = {"genetic": {"generations": 8}, "cbo": {"iterations": 10}, "annealing": {"cooling": 0.8}}


def best_by_trying_all(trips, weights, capacities, objective):
    """The least unserved weight, and then the least value, over all sites, pairings and assignments."""
    ways = np.array(list(product(range(len(capacities) + 1), repeat=len(weights))))
    loads = np.stack([(ways == site) @ weights for site in range(len(capacities) + 1)], axis=1)
    ways, loads = (each[(loads[:, :-1] <= capacities).all(axis=1)] for each in (ways, loads))
    if objective != "cover":  # which counts the unserved itself
        ways = ways[loads[:, -1] == loads[:, -1].min()]
    values = []
    for sites in permutations(range(len(trips)), len(capacities)):
        own = np.vstack([trips[list(sites)], np.zeros(len(weights))])[ways, np.arange(len(weights))]
        missed = (own > 3) | (ways == len(capacities))
        values.append({"median": own @ weights, "center": own.max(axis=1), "cover": missed @ weights}[objective])
    return loads[:, -1].min(), np.min(values)


@pytest.mark.parametrize("solver", ["auto", "exact"])
@pytest.mark.parametrize("objective", ["median", "cover", "center"])
@pytest.mark.parametrize("seed", range(4))
def test_capacitated_plans_equal_brute_force(solver, objective, seed):
    scenario, weights, trips = small_case(seed, demand=7, candidates=5)
    capacities = (np.array([0.3, 0.75] if seed % 2 else [0.25, 0.5]) * weights.sum()).round()
    unserved, value = best_by_trying_all(trips, weights, capacities, objective)
    plan = siteline.solve(scenario, 2, solver=solver, objective=objective, radius=3, capacity=capacities)
    assert plan.objective_value == pytest.approx(value)
    assert objective == "cover" or plan.unserved_weight == unserved


@pytest.mark.parametrize("solver", ["auto", "exact"])
@pytest.mark.parametrize("seed", range(4))
def test_fewest_sends_everyone_to_their_nearest_as_brute_force_does(solver, seed):
    scenario, weights, trips = small_case(seed)
    capacity = weights.sum() * 0.42
    fewest = min(
        size
        for size in range(1, 9)
        for sites in combinations(range(8), size)
        if np.bincount(trips[list(sites)].argmin(axis=0), weights).max() <= capacity
    )
    assert len(siteline.solve(scenario, solver=solver, objective="fewest", capacity=capacity).facilities) == fewest


@pytest.mark.parametrize("solver", list(SOLVERS))
@pytest.mark.parametrize("seed", range(6))
def test_no_solver_overfills_builds_on_water_or_loses_demand(solver, seed):
    random = np.random.default_rng(seed)
    count, k = int(random.integers(8, 22)), int(random.integers(1, 5))
    weights = random.integers(0, 30, count) if seed % 2 else random.uniform(0.1, 9, count)
    zone = shapely.box(85, -30, 100, 20)
    scenario = planar(
        random.uniform((0, -40), (100, 60), (count, 2)),
        weights,
        [LAKE_WITH_ISLAND],
        no_build=shapes(zone),
        existing=points([(5, 5)]) if seed % 3 == 0 else None,
    )
    capacity = random.uniform(0.4, 1.5, k) * weights.sum() / k if solver in ABLE else None
    distance = ["spd", "p2d", "euclidean"][seed % 3]
    plan = siteline.solve(scenario, k, solver=solver, capacity=capacity, distance=distance, options=QUICK.get(solver))
    loads = np.bincount(plan.assignment + 1, weights, len(plan.facilities) + 1)
    assert (loads[0], *loads[1:]) == pytest.approx((plan.unserved_weight, *(f.load for f in plan.facilities)))
    assert capacity is None or (loads[-k:] <= capacity * (1 + 1e-9)).all()
    assert not shapely.intersects_xy(LAKE_WITH_ISLAND.union(zone), *sites_of(plan)[-k:].T).any()
    assert set(plan.unserved_reasons) == set(np.flatnonzero(plan.assignment < 0)) and plan.frames


@pytest.mark.parametrize("solver", ABLE)
def test_who_goes_without_and_why(solver):
    scenario = planar([(0, 0), (0, 3), (0, 9), (3, 0), (50, 0)], [6, 4, 5, 11, 1], [LAKE_WITH_ISLAND])
    plan = siteline.solve(scenario, 1, solver=solver, capacity=10)
    assert list(plan.assignment) == [0, 0, -1, -1, -1] and plan.facilities[0].capacity == 10
    assert [reason.split()[:2] for reason in plan.unserved_reasons.values()] == [
        ["The", "facilities"], ["Larger", "than"], ["No", "facility"],
    ]  # fmt: skip
    assert warned(plan, "Add capacity")


def test_the_export_says_why(tmp_path):
    scenario = planar([(0, 0), (1, 0)], [3, 9])
    siteline.export(scenario, siteline.solve(scenario, 1, capacity=5), tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text().splitlines()[2].endswith("Larger than any facility in reach.")


def test_a_sites_own_capacity_counts():
    sites = points([(0, 0), (10, 0)], capacity=[3, 9])
    plan = siteline.score(planar([(0, 0), (1, 0), (2, 0)], [2, 1, 2], existing=sites))
    assert list(plan.assignment) == [0, 0, 1]
    assert sites_of(siteline.solve(planar([(0, 0), (1, 0)], 2, candidates=sites), 1)).tolist() == [[10, 0]]


@pytest.mark.parametrize("seed", range(12))
def test_the_transport_problem_equals_a_linear_programme_also_with_many_ties(seed):
    random = np.random.default_rng(seed)
    loads = random.integers(1, 20, 30).astype(float)
    units, room = random.integers(0, 6, (4, 30)) / loads, random.uniform(0.26, 0.3, 4) * loads.sum()
    rows, columns = np.kron(np.eye(4), np.ones(30)), np.tile(np.eye(30), 4)
    assert transport(units, loads, room, 1e3).cost == pytest.approx(
        linprog(units.ravel(), rows, room, columns, loads).fun
    )


def test_short_capacity_is_filled_to_the_last_person_at_almost_no_cost():
    random = np.random.default_rng(1)
    xy, weights, sites = random.random((400, 2)), random.integers(500, 5000, 400), [(0.3, 0.3), (0.7, 0.6)]
    plan = siteline.score(planar(xy, weights, existing=points(sites)), capacity=[300_000, 500_000])
    trips = np.hypot(*(xy - np.array(sites)[:, None]).T).T
    rows, columns = np.kron(np.eye(2), np.ones(400)), np.tile(np.eye(400), 2)
    split = linprog(trips.ravel(), columns, weights, rows, [300_000, 500_000]).fun
    assert plan.served_weight == 800_000 and split <= plan.cost < split * 1.005


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"k": 2, "capacity": 5, "solver": "kmeans"}, "'kmeans' cannot honour capacities"),
        ({"k": 1, "capacity": [1, 2]}, "2 capacities for 1 facility"),
        ({"k": 1, "capacity": "lots"}, "must be a number above 0"),
        ({"objective": "fewest", "capacity": 0.5}, "A capacity of 1 would hold them"),
    ],
)
def test_capacities_that_cannot_be_used_are_refused(asked, words):
    with pytest.raises(siteline.InputError, match=words):
        siteline.solve(planar([(0, 0), (1, 1)]), **asked)


def test_published_capacitated_optima(data):
    for costs, p, loads, capacity, optimum in list(instances.pmedcap(data / "benchmarks/orlib-pmedcap/pmedcap1.txt"))[
        ::7
    ]:
        found = siteline.solve_matrix(costs, p, loads=loads, capacities=capacity)
        assert found.cost == optimum and np.bincount(found.assignment, loads).max() <= capacity


def test_ouyangs_model_needs_five_facilities(data, capsys):
    regions = data / "benchmarks" / "ouyang" / "regions.csv"
    asked = ["--crs", "planar", "--objective", "fewest", "--capacity", 50, "--fixed-cost", 200]
    plan = command_json(capsys, "solve", "--demand", regions, "--candidates", regions, *asked)
    assert len(plan["facilities"]) == 5 and plan["objective_value"] == plan["fixed_cost"] == 1000


@pytest.mark.parametrize("seed", range(3))
def test_a_few_large_points_a_facility_fill_short_capacity_as_well_as_trying_all(seed):
    random = np.random.default_rng(seed)
    xy, weights, sites = random.random((12, 2)), random.integers(500, 5000, 12), [(0.3, 0.3), (0.7, 0.6)]
    trips = np.hypot(*(xy - np.array(sites)[:, None]).T).T
    unserved, cost = best_by_trying_all(trips, weights, np.array([9_000, 9_000]), "median")
    plan = siteline.score(planar(xy, weights, existing=points(sites)), capacity=9_000)
    assert (plan.unserved_weight, plan.cost) == (unserved, pytest.approx(cost))


def test_short_capacity_in_pittsburgh_is_filled_from_nearby(data):
    scenario = siteline.Scenario(data / "cities" / "pittsburgh" / "demand.geojson")
    plan = siteline.solve(scenario, 15, capacity=12_000, distance="euclidean")
    assert plan.served_weight == 180_000 and plan.mean_distance < 1.25


def test_genetic_matches_liao_and_guo_on_south_carolina(data):
    scenario, capacities = south_carolina(data)
    plan = siteline.solve(scenario, solver="genetic", capacity=capacities, distance="euclidean")
    assert plan.served_weight == sum(capacities) and plan.mean_distance <= 0.312


@pytest.mark.filterwarnings("error")
def test_a_new_facility_with_no_limit_beside_full_ones():
    random = np.random.default_rng(0)
    existing = points(random.random((4, 2)), capacity=3)
    plan = siteline.solve(planar(random.random((30, 2)), existing=existing), 1, objective="center")
    assert plan.served_weight == 30 and all(site.load <= 3 for site in plan.facilities[:4])


def test_rounding_in_the_unserved_does_not_hide_a_shorter_longest_trip():
    """Site 0 is full whatever else opens. For the other two points, site 1 is within 3.2 and site 2 within 5."""
    trips = [[3.1, np.inf, np.inf], [np.inf, 3.2, 3], [np.inf, 0, 5]]
    scenario = by_matrix([200, 2, 0.001], trips, capacity=[158, 200, 198])
    assert siteline.solve(scenario, 2, objective="center", split=True).objective_value == 3.2


@pytest.mark.parametrize("solver", ["auto", "exact"])
def test_fewest_with_split_points_sees_an_overload_below_the_models_tolerance(solver):
    """With `far` alone, the speck's nearest is the full `old`. So `near` must open too."""
    trips = {"old": [0, 0, 3, 1], "near": [np.inf, 1, 1, 1], "tiny": [np.inf, 0, np.inf, 3], "far": [0, 3, np.inf, 1]}
    zones = ["west", "east", "speck", "south"]
    pairs = [(zone, site, trip) for site in trips for zone, trip in zip(zones, trips[site], strict=True) if trip < 9]
    scenario = siteline.Scenario(
        pd.DataFrame({"name": zones, "weight": [20, 20, 1e-6, 20]}),
        existing=pd.DataFrame({"name": ["old"], "capacity": [20]}),
        candidates=pd.DataFrame({"name": ["near", "tiny", "far"], "capacity": [20.000001, 1e-6, np.nan]}),
        matrix=pd.DataFrame(pairs, columns=["demand", "site", "cost"]),
    )
    plan = siteline.solve(scenario, objective="fewest", radius=10, split=True, solver=solver)
    assert sorted(site.name for site in plan.facilities) == ["far", "near", "old"]
