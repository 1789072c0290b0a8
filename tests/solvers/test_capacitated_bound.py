"""The bound under capacities: never above the best plan, and well above the bound without them."""

from itertools import permutations, product

import numpy as np
import pytest
from scipy.optimize import linprog

import siteline
from benchmarks.capacities import tight_case
from siteline.model.capacities import Capacities
from siteline.model.control import Control
from siteline.solvers.capacitated.lagrangian import capacitated_bound
from siteline.solvers.capacitated.task import Limits, Packed
from tests.helpers import planar, points
from tests.solvers.brute import least_cost


def every_plan(costs, opening, limits, counts):
    """For each choice of sites that can serve everyone: its cheapest and its dearest assignment of whole points."""
    fixed, columns = len(limits.existing_trips), np.arange(costs.shape[1])
    for count in counts:
        ways = np.array(list(product(range(fixed + count), repeat=len(columns))))
        held = np.stack([(ways == slot) @ limits.loads for slot in range(fixed + count)], axis=1)
        for sites in map(np.array, permutations(range(len(opening)), count)):
            fitting = ways[(held <= limits.capacities.of(sites)).all(axis=1)]
            paid = costs[np.append(np.arange(fixed), fixed + sites)][fitting, columns].sum(axis=1)
            for way in [paid.argmin(), paid.argmax()] if len(paid) else []:
                yield Packed(sites, fitting[way], 0.0, paid[way] + opening[sites].sum())


def cheapest_split(costs, opening, limits, sites):
    fixed, count = len(limits.existing_trips), costs.shape[1]
    own = costs[np.append(np.arange(fixed), fixed + sites)]
    rooms, shares = np.kron(np.eye(len(own)), limits.loads), np.tile(np.eye(count), len(own))
    found = linprog(own.ravel(), rooms, limits.capacities.of(sites), shares, np.ones(count))
    return found.fun + opening[sites].sum() if found.success else np.inf


@pytest.mark.parametrize("kind", ["one size", "sizes", "by site", "existing", "any count", "fractions", "split"])
@pytest.mark.parametrize("seed", range(5))
def test_the_bound_stays_under_the_best_plan_even_when_it_aims_at_the_worst(kind, seed):
    random = np.random.default_rng(seed)
    loads = random.uniform(1, 9, 7) if kind == "fractions" else random.integers(1, 10, 7).astype(float)
    fixed, total = int(kind == "existing"), loads.sum()
    costs, opening = random.uniform(1, 30, (fixed + 4, 7)), random.uniform(0, 12, 4)
    capacities = Capacities(
        np.full(fixed, 0.2 * total),
        np.array([0.35, 0.8]) * total if kind == "sizes" else None,
        total * (random.uniform(0.5, 0.7, 4) if kind == "by site" else np.array([0.58])),
    )
    limits, k = Limits(loads, capacities, costs[:fixed], kind == "split"), None if kind == "any count" else 2
    plans = sorted(every_plan(costs, opening, limits, [k] if k else [2, 3, 4]), key=lambda plan: plan.cost)
    best = plans[0].cost
    if limits.split:
        best = min(cheapest_split(costs, opening, limits, plan.sites) for plan in plans)
    assert plans[-1].cost > 1.2 * best
    assert 0.75 * best < capacitated_bound(costs, opening, limits, k, plans[-1], Control()) <= best * (1 + 1e-9)


def test_a_tight_case_gets_a_bound_that_knows_of_the_capacities():
    costs, loads, capacity = tight_case(90, 9)
    found = siteline.solve_matrix(costs, 9, loads=loads, capacities=capacity)
    loose = siteline.solve_matrix(costs, 9).cost
    assert loose < 0.98 * found.cost < found.lower_bound


@pytest.mark.parametrize(("k", "fixed_cost"), [(4, 0), (None, 900)])
def test_the_bound_stays_under_an_optimum_found_elsewhere(monkeypatch, k, fixed_cost):
    monkeypatch.setattr("siteline.solvers.capacitated.choosing._CHEAP_PAIRS", 0)  # so that the bound is the Lagrangian
    costs, loads, capacity = tight_case(20, 4)
    found = siteline.solve_matrix(costs, k, loads=loads, capacities=capacity, fixed_costs=fixed_cost)
    best = least_cost(costs, k, fixed_cost, loads, capacity)
    assert 0.9 * best < found.lower_bound <= best * (1 + 1e-9)


@pytest.mark.parametrize("asked", [{}, {"objective": "cover", "radius": 3.3}, {"objective": "attendance", "radius": 4}])
def test_the_guarantee_among_candidates_holds_for_the_proved_best(asked):
    random = np.random.default_rng(3)
    xy, weights = random.uniform(0, 10, (60, 2)) ** 1.5 / 3, random.integers(1, 20, 60)
    scenario, capacity = planar(xy, weights, candidates=points(xy[:20])), weights.sum() // 4 + 12
    found = siteline.solve(scenario, 4, capacity=capacity, **asked)
    best = siteline.solve(scenario, 4, capacity=capacity, solver="exact", **asked)
    assert best.lower_bound == pytest.approx(best.objective_value)
    assert siteline.solve(scenario, 4, **asked).objective_value < found.lower_bound
    assert found.lower_bound <= best.objective_value * (1 + 1e-9)


def test_many_tight_facilities_end_within_a_percent_of_the_bound():
    costs, loads, capacity = tight_case(500, 40)
    found = siteline.solve_matrix(costs, 40, loads=loads, capacities=capacity, seed=1)
    assert np.bincount(found.assignment, loads).max() <= capacity
    assert found.cost == costs[found.assignment, np.arange(500)].sum() < 1.01 * found.lower_bound


def test_the_bound_knows_how_many_facilities_the_capacities_call_for():
    random = np.random.default_rng(2)
    xy, weights = random.uniform(0, 10, (120, 2)), random.integers(1, 20, 120)
    plan = siteline.solve(planar(xy, weights, candidates=points(xy)), capacity=weights.sum() // 8, fixed_cost=600)
    assert len(plan.facilities) == 9
    assert 0.99 * plan.objective_value < plan.lower_bound
