"""`auto` and `exact` against brute force, hand-worked cases and published optima."""

import threading
from itertools import combinations

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist

import siteline
from benchmarks import instances
from siteline.scenarios.examples import load_example
from tests.helpers import LAKE_WITH_ISLAND, planar, points, shapes, sites_of, warned
from tests.solvers.brute import choices, least_cost, small_case

both = pytest.mark.parametrize("solver", ["auto", "exact"])
seeds = pytest.mark.parametrize("seed", range(8))


@both
@seeds
@pytest.mark.parametrize("objective", ["median", "cover", "center"])
def test_each_objective_equals_brute_force(solver, seed, objective):
    existing, k = seed % 2, 1 + seed % 3
    scenario, weights, trips = small_case(seed, existing=existing)
    value = {"median": lambda t: weights @ t, "cover": lambda t: weights @ (t > 3), "center": max}[objective]
    best = min(value(t) for _, t in choices(trips, existing, [k]))
    plan = siteline.solve(scenario, k, solver=solver, objective=objective, radius=3)
    assert value(plan.distances) == pytest.approx(best) == plan.objective_value
    assert plan.lower_bound == pytest.approx(best) and plan.bound == "Proved best among these 8 candidate sites."


@both
@seeds
def test_fewest_equals_brute_force(solver, seed):
    scenario, _, trips = small_case(seed, existing=seed % 2)
    radius = trips.min(axis=0).max() * 1.1
    best = min(len(chosen) for chosen, t in choices(trips, seed % 2, range(9)) if t.max() <= radius)
    plan = siteline.solve(scenario, solver=solver, objective="fewest", radius=radius)
    assert len(plan.facilities) - seed % 2 == best == plan.lower_bound and plan.max_distance <= radius


@both
@seeds
def test_fixed_costs_choose_the_count_as_brute_force_does(solver, seed):
    fixed = np.random.default_rng(seed).integers(10, 120, 8) if seed % 2 else np.full(8, 50)
    scenario, weights, trips = small_case(seed, **({"fixed_cost": fixed} if seed % 2 else {}))
    best = min(2 * weights @ t + fixed[list(chosen)].sum() for chosen, t in choices(trips, 0, range(1, 9)))
    plan = siteline.solve(scenario, solver=solver, price_per_km=2, fixed_cost=None if seed % 2 else 50)
    assert plan.total_cost == pytest.approx(best) == plan.lower_bound


def test_free_placement_finds_the_fermat_point_the_smallest_circle_and_the_shared_reach():
    triangle = planar([(0, 0), (2, 0), (1, 3**0.5)])
    np.testing.assert_allclose(sites_of(siteline.solve(triangle, 1)), [(1, 3**-0.5)], atol=1e-4)
    uneven = planar([(0, 0), (8, 0), (3, 1), (1, -1)], [1, 1, 50, 50])
    assert siteline.solve(uneven, 1, objective="center").max_distance == pytest.approx(4, rel=1e-5)
    assert len(siteline.solve(triangle, objective="fewest", radius=1.156).facilities) == 1
    assert siteline.solve(triangle, 1, objective="cover", radius=1.001).covered_weight == 2
    assert 0.995 * 12**0.5 <= siteline.solve(triangle, 1, prove=True).lower_bound <= 12**0.5


@both
def test_existing_sites_stay_zones_stay_empty_and_the_gain_is_shown(solver):
    zone = shapely.box(8, -2, 12, 2)
    scenario = planar([(0, 0), (10, 0)], [1, 5], existing=points([(0, 1)]), no_build=shapes(zone))
    plan = siteline.solve(scenario, 1, solver=solver)
    assert list(sites_of(plan)[0]) == [0, 1] and not shapely.intersects_xy(zone, *sites_of(plan)[1])
    assert plan.cost == pytest.approx(1 + 5 * 2, abs=1e-4)
    assert plan.today["cost"] == pytest.approx(1 + 5 * 101**0.5) == siteline.score(scenario).cost


def test_candidates_in_water_are_left_out_and_named():
    scenario = planar(
        [(0, 0)], obstacles=[LAKE_WITH_ISLAND], candidates=points([(25, 0), (-90, 0)], name=["Wet", "Dry"])
    )
    plan = siteline.solve(scenario, 1)
    assert plan.facilities[0].name == "Dry" and warned(plan, "no-build zone: Wet")


@both
@pytest.mark.parametrize("objective", ["median", "center"])
def test_cut_off_demand_is_served_unless_it_is_to_be_left(solver, objective):
    island = planar([(0, 0), (0, 900), (900, 0), (50, 0)], [900, 900, 900, 0.5], [LAKE_WITH_ISLAND])
    assert siteline.solve(island, 2, solver=solver, objective=objective, radius=9).unserved_weight == 0
    assert siteline.solve(island, 1, solver=solver, objective=objective, radius=9).unserved_weight == 0.5
    assert siteline.solve(island, 2, solver=solver, objective=objective, cut_off="leave").unserved_weight == 0.5


def test_an_impossible_radius_names_the_points_and_one_that_works():
    scenario = siteline.Scenario(
        points([(0, 0), (7, 1)], name=["Near", "Far"]), candidates=points([0, 0]), crs="planar"
    )
    with pytest.raises(siteline.InputError, match=r"within 2 units: Far\. A radius of 7\.072 units would work"):
        siteline.solve(scenario, objective="fewest", radius=2)
    assert len(siteline.solve(scenario, objective="fewest", radius=7.072).facilities) == 1


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"k": 1, "objective": "center", "solver": "kmeans"}, "'kmeans' cannot honour the objective 'center'"),
        ({"fixed_cost": 5, "solver": "kmeans"}, "cannot honour"),
        ({"k": 1, "objective": "cover"}, "needs a radius"),
        ({"k": 1, "objective": "fewest", "radius": 1}, "Leave k out"),
        ({}, "or a fixed cost"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(asked, words):
    with pytest.raises(siteline.InputError, match=words):
        siteline.solve(planar([(0, 0), (1, 1)]), **asked)


def test_auto_is_the_default_repeats_itself_beats_kmeans_and_has_frames():
    scenario = load_example("synthetic-200")
    plan, again = siteline.solve(scenario, 5), siteline.solve(scenario, 5)
    assert plan.solver == "auto" and plan.facilities == again.facilities
    assert plan.cost < min(siteline.solve(scenario, 5, solver="kmeans", seed=seed).cost for seed in range(5))
    assert len(plan.frames) >= 4 and plan.frames[0].cost > plan.frames[-1].cost == pytest.approx(plan.cost)


@pytest.mark.parametrize("moment", ["Measuring", "saves the most", "slide"])
def test_cancel_gives_the_best_plan_so_far(moment):
    cancel = threading.Event()
    plan = siteline.solve(
        load_example("isfahan-117"), 6, cancel=cancel, progress=lambda text: moment in text and cancel.set()
    )
    assert plan.stop_reason == "cancelled" and len(plan.facilities) == 6 and plan.unserved_weight == 0


@pytest.mark.parametrize("objective", ["median", "center", "fewest"])
def test_large_demand_is_aggregated_and_judged_in_full(objective):
    random = np.random.default_rng(0)
    middles = np.array([(0, 0), (10, 0), (0, 10), (10, 10)])
    turns, radii = random.uniform(0, 2 * np.pi, 6000), np.sqrt(random.random(6000))
    xy = np.repeat(middles, 1500, 0) + radii[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])
    plan = siteline.solve(planar(xy), None if objective == "fewest" else 4, objective=objective, radius=1.2)
    assert len(plan.facilities) == 4 and plan.max_distance <= (1.02 if objective == "center" else 1.2)
    assert objective != "median" or plan.cost <= radii.sum()


@both
@pytest.mark.parametrize("name", ["pmed1", "pmed6", "pmed15"])
def test_published_p_median_optima(data, solver, name):
    folder = data / "benchmarks" / "orlib-pmed"
    optimum = {instance: value for instance, _, value in instances.best_known(folder)}[name]
    costs, p = instances.pmed(folder / f"{name}.txt")
    found = siteline.solve_matrix(costs, p, solver=solver)
    assert costs[:, found.sites].min(axis=1).sum() == found.cost == optimum and found.lower_bound <= optimum
    assert found.optimal or solver == "auto"


def test_published_fixed_cost_optima(data):
    folder = data / "benchmarks" / "orlib-uncap"
    for name, _, optimum in instances.best_known(folder):
        costs, fixed = instances.uncapacitated(folder / f"{name}.txt")
        assert siteline.solve_matrix(costs, None, fixed_costs=fixed).cost == pytest.approx(optimum, abs=0.01)


def test_pittsburghs_best_known_plan(pittsburgh):
    assert 2.05 < siteline.solve(pittsburgh, 5).mean_distance <= 2.062 * 1.001


@both
def test_a_matrix_with_gaps_serves_the_most_first(solver):
    costs = [[1, np.inf, 9], [np.inf, 1, 9], [np.inf, np.inf, np.inf], [5, 1, 2]]
    found = siteline.solve_matrix(costs, 1, weights=[2, 1, 1, 0], solver=solver)
    assert (list(found.sites), list(found.assignment), found.cost, found.optimal) == ([2], [2, 2, -1, 2], 27, True)


@pytest.mark.parametrize(
    ("costs", "k", "options", "words"),
    [
        ([1, 2], 1, {}, "a row for each"),
        ([[1, np.nan]], 1, {}, r"costs\[0, 1\] is nan"),
        ([[1, 2]], 3, {}, "from 1 to"),
        ([[1, 2]], None, {}, "fixed_costs"),
        ([[1, 2]], 1, {"weights": [1, 2]}, "weights must be one number, or 1"),
        ([[1, 2]], 1, {"solver": "kmeans"}, "no coordinates"),
    ],
)
def test_a_bad_matrix_is_refused(costs, k, options, words):
    with pytest.raises(siteline.InputError, match=words):
        siteline.solve_matrix(costs, k, **options)


@pytest.mark.parametrize("solver", ["auto", "exact"])
@pytest.mark.parametrize("seed", range(8))
def test_islands_leave_the_optimum_found_and_the_bound_true(solver, seed):
    random = np.random.default_rng(seed)
    costs, (row, column) = random.uniform(1, 100, (30, 16)), np.ogrid[:30, :16]
    costs[np.minimum(row // 2, 2) != np.minimum(column // 2, 2)] = np.inf  # two islands of two rows and two columns
    best = min(costs[:, sites].min(axis=1).sum() for sites in combinations(range(16), 5))
    found = siteline.solve_matrix(costs, 5, solver=solver)
    assert found.cost == pytest.approx(best) and found.lower_bound <= best * (1 + 1e-9)
    assert found.optimal or solver == "auto"


@pytest.mark.parametrize("fixed_cost", [30, 100, 1000])
def test_the_guarantee_is_tight_when_fixed_costs_choose_the_count(fixed_cost):
    random = np.random.default_rng(2)
    xy, weights = random.uniform(0, 10, (120, 2)), random.integers(1, 20, 120)
    plan = siteline.solve(planar(xy, weights, candidates=points(xy)), fixed_cost=fixed_cost)
    best = least_cost(cdist(xy, xy) * weights, fixed_cost=fixed_cost)
    assert 0.995 * plan.objective_value < plan.lower_bound <= best * (1 + 1e-9)
