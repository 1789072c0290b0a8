"""A wrong bound or proof raises in tests. A user keeps the plan, loses the claim and is warned."""

from dataclasses import replace

import numpy as np
import pytest

import siteline
from siteline.model.soundness import STRICT
from siteline.planning import guarantee
from siteline.solvers.candidates import CandidateSet
from siteline.solvers.capacitated import choosing
from siteline.solvers.discrete.lagrangian import LagrangianRelaxation
from tests.helpers import LAKE_WITH_ISLAND, planar, points, sites_of, warned

LINE = planar([(0, 0), (1, 0), (5, 0), (9, 0)], [1, 2, 3, 4], candidates=points([(0, 0), (4, 0), (8, 0)]))
COSTS = np.random.default_rng(0).uniform(1, 100, (12, 6))


def scale_the_bound(monkeypatch, factor):
    true = CandidateSet.bound_of

    def wrong(self, choice):
        bound = true(self, choice)
        return replace(bound, value=factor * bound.value)

    monkeypatch.setattr(CandidateSet, "bound_of", wrong)


def inflate_the_lagrangian(monkeypatch):
    true = LagrangianRelaxation.ascend

    def wrong(self, *arguments):
        true(self, *arguments)
        self.bound *= 10

    monkeypatch.setattr(LagrangianRelaxation, "ascend", wrong)


@pytest.mark.parametrize("factor", [10, 1.0001, 0.9999])
@pytest.mark.parametrize("asked", [{"k": 2}, {"k": 1, "objective": "cover", "radius": 2}, {"k": 2, "capacity": 6}])
def test_a_proof_that_is_off_either_way_is_dropped(monkeypatch, factor, asked):
    sound = siteline.solve(LINE, **asked)
    assert sound.stop_reason == "proved" and not warned(sound, "failed a check")
    scale_the_bound(monkeypatch, factor)
    with pytest.raises(AssertionError, match="Unsound proof"):
        siteline.solve(LINE, **asked)
    monkeypatch.delenv(STRICT)
    plan = siteline.solve(LINE, **asked)
    assert plan.cost == sound.cost and np.array_equal(sites_of(plan), sites_of(sound))
    assert (plan.lower_bound, plan.stop_reason) == (None, "no_gain") and "Proved" not in plan.bound
    assert warned(plan, "failed a check")


def test_rounding_is_forgiven(monkeypatch):
    scale_the_bound(monkeypatch, 1 + 1e-9)
    plan = siteline.solve(LINE, 2)
    assert plan.lower_bound == plan.objective_value == 15 and plan.stop_reason == "proved"


def test_a_search_does_not_hide_a_wrong_bound_from_the_matrix_check(monkeypatch):
    inflate_the_lagrangian(monkeypatch)
    with pytest.raises(AssertionError, match="Unsound"):
        siteline.solve_matrix(COSTS, 2)
    monkeypatch.delenv(STRICT)
    with pytest.warns(RuntimeWarning, match="failed a check"):
        found = siteline.solve_matrix(COSTS, 2)
    assert found.cost == pytest.approx(COSTS[:, found.sites].min(axis=1).sum())
    assert found.lower_bound is None and not found.optimal


def test_a_wrong_bound_under_capacities_is_found(monkeypatch):
    monkeypatch.setattr(choosing, "capacitated_bound", lambda *arguments: 1e6)
    with pytest.raises(AssertionError, match="Unsound"):
        siteline.solve_matrix(COSTS, 4, capacities=[3, 3, 3, 3, 3, 3])


def test_a_wrong_guarantee_for_anywhere_takes_the_earlier_ones_with_it(monkeypatch):
    pair = planar([(0, 0), (10, 0)])
    monkeypatch.setattr(guarantee, "warm_up_bounds", lambda control: None)
    monkeypatch.setattr(guarantee, "rising_bounds", lambda *arguments: iter([9.5, 10.1]))
    with pytest.raises(AssertionError, match="Unsound bound"):
        siteline.solve(pair, 1)
    monkeypatch.delenv(STRICT)
    plan = siteline.solve(pair, 1)
    assert plan.cost == pytest.approx(10) and plan.lower_bound is None and warned(plan, "failed a check")


def test_true_proofs_pass_where_the_search_and_the_scorer_measure_differently():
    free_travel = siteline.solve(LINE, 2, fixed_cost=0, price_per_km=0)
    assert (free_travel.objective_value, free_travel.stop_reason) == (0, "proved")
    island = planar([(0, 0), (0, 9), (50, 0)], [50, 40, 1], [LAKE_WITH_ISLAND], candidates=points([(0, 0), (0, 9)]))
    left = siteline.solve(island, 1, objective="cover", radius=1, cut_off="leave")
    assert (left.objective_value, left.stop_reason) == (41, "proved")
    costs = np.vstack([COSTS * 1e-6, np.full((50, 6), np.inf)])  # tiny costs, beside huge penalties
    assert siteline.solve_matrix(costs, 2, weights=[1e-6] + [1] * 61).optimal
