"""What must hold for every objective in the registry, and for one that is added to it."""

from itertools import combinations, product

import numpy as np
import pytest

import siteline
from siteline.model.request import Request
from siteline.objectives import OBJECTIVES, Kind, Objective, objective_of
from siteline.reports.wording import headline
from tests.helpers import command, planar, sites_of
from tests.solvers.brute import choices, fair_distance, small_case


class Squares(Objective):
    title = "Least squares"
    explanation = "Long trips count much more."

    def costs(self, trips):
        return trips**2


@pytest.fixture(autouse=True)
def _one_more(monkeypatch):
    monkeypatch.setitem(OBJECTIVES, "squares", Squares)


# tests/enumeration checks the joint objectives, which need the trips to every open site.
EVERY = [*(name for name, objective in OBJECTIVES.items() if objective.kind is not Kind.JOINT), "squares"]
SUMS = [name for name in EVERY if OBJECTIVES.get(name, Squares).kind is Kind.SUM]


@pytest.mark.parametrize("name", SUMS)
def test_a_longer_trip_never_costs_less(name):
    objective = objective_of(Request(objective=name, radius=3))
    costs = objective.costs(np.array([0, 1, 2.9, 3, 3.1, 50, np.inf]))
    assert (np.diff(costs) >= 0).all() and np.isfinite(costs[:-1]).all()
    assert costs[-1] == (1 if objective.within_radius else np.inf)


@pytest.mark.parametrize("solver", ["auto", "exact"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", EVERY)
def test_no_choice_of_candidates_beats_the_plan_or_its_bound(name, seed, solver):
    scenario, weights, trips = small_case(seed, candidates=6)
    radius = trips.min(axis=0).max() * 1.1
    k = None if OBJECTIVES[name].kind is Kind.COUNT else 2
    plan = siteline.solve(scenario, k, objective=name, radius=radius, solver=solver)
    objective = objective_of(Request(objective=name, radius=radius))
    value = {
        Kind.SUM: lambda chosen, own: weights @ objective.costs(own),
        Kind.WORST: lambda chosen, own: own.max(),
        Kind.COUNT: lambda chosen, own: len(chosen) if own.max() <= radius else np.inf,
    }[objective.kind]
    if objective.in_rounds:
        value = lambda chosen, own: fair_distance(own, weights)  # noqa: E731
    best = min(value(*choice) for choice in choices(trips, 0, [k] if k else range(1, 7)))
    assert plan.objective_value == pytest.approx(best) == plan.lower_bound
    assert "the average trip is" in headline(plan)


def test_a_new_sum_is_solved_with_free_placement():
    """The least squares point is the weighted mean; the least total distance is at the heavy point."""
    plan = siteline.solve(planar([(0, 0), (10, 0), (0, 10)], [3, 1, 1]), 1, objective="squares")
    np.testing.assert_allclose(sites_of(plan), [(2, 2)], atol=0.05)


def test_a_new_sum_is_solved_under_capacities():
    scenario, weights, trips = small_case(0, demand=7, candidates=4)
    capacity = np.ceil(weights.sum() * 0.55)
    best = min(
        weights @ trips[list(sent), range(7)] ** 2
        for chosen in combinations(range(4), 2)
        for sent in product(chosen, repeat=7)
        if np.bincount(sent, weights).max() <= capacity
    )
    assert siteline.solve(scenario, 2, objective="squares", capacity=capacity).objective_value == pytest.approx(best)


def test_the_commands_list_it_and_the_papers_solvers_refuse_it(capsys):
    assert "Least squares" in command(capsys, "list")[1]
    with pytest.raises(siteline.InputError, match="cannot honour the objective 'squares'"):
        siteline.solve(planar([(0, 0)]), 1, objective="squares", solver="kmeans")
    with pytest.raises(siteline.InputError, match="no objective called 'cubes'"):
        siteline.solve(planar([(0, 0)]), 1, objective="cubes")
