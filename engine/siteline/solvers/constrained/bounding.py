"""A table's best choice under the rules: a search, a Lagrangian bound, and HiGHS for what the bound leaves open.

The bound is that of `discrete/lagrangian.py`, but which candidates open is a small linear programme over the rules:

    bound(u)  = sum_i u_i + min { sum_c reduced_c y_c :  y keeps the rules,  0 <= y <= 1 }

The exact model is that of `discrete/proof.py` with the rules added. Candidates that cost a point the same share one
variable, so a covering problem has only one for each point.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.model.limits import check_limit
from siteline.solvers.constrained.local_search import LocalSearch
from siteline.solvers.constrained.rules import SiteRules
from siteline.solvers.discrete import swap_kernels
from siteline.solvers.discrete.lagrangian import SubgradientMethod
from siteline.solvers.discrete.milp import LinearProgramme
from siteline.solvers.discrete.table import Table
from siteline.solvers.discrete.task import Choice, Effort, Run

_BOUND_WORK = 5e8  # in table entries read. Stopping early leaves a bound that is true, but weaker
_ROW_WORK = 30  # what each entry of the rules adds to a step, in those terms
# `auto` must answer soon. It writes out the spacing only up to so many pairs in conflict, and tries an exact model
# only up to so many entries, and then for so many nodes.
_CHEAP_PAIRS, _CHEAP_ENTRIES, _CHEAP_NODES = 30_000, 4_000, 50


def affords(run: Run, rules: SiteRules, entries: float = 0) -> bool:
    """Whether this run is to write out the rules, in a model with so many entries besides."""
    if run.control.stop_reason or run.effort < Effort.BOUND:
        return False
    if run.effort == Effort.PROVE:
        check_limit("exact_trips", entries + rules.pairs_in_conflict(), "The exact model")
        return True
    return entries <= _CHEAP_ENTRIES and rules.pairs_in_conflict() <= _CHEAP_PAIRS


def nodes_for(run: Run) -> int | None:
    return None if run.effort == Effort.PROVE else _CHEAP_NODES


def least_on(table: Table, rules: SiteRules, starts: Sequence[Ints], run: Run) -> Choice:
    search = LocalSearch(table, rules, run, starts)
    if run.effort < Effort.BOUND or run.control.stop_reason or not search.value:
        search.iterate()
        return Choice(search.sites, search.value, None if search.value else 0.0)
    # A bound that ignores the spacing is still a bound.
    relaxation = _Relaxation(table, rules if affords(run, rules) else replace(rules, gap=0.0), search.sites)
    grain = 0.999 * table.is_whole()  # with whole values, a bound less than 1 below the best proves it

    def cutoff() -> float:
        return search.value - max(grain, 1e-8 * search.value)

    with relaxation.programme:
        while not (relaxation.has_converged or relaxation.work > _BOUND_WORK or run.control.stop_reason):
            relaxation.ascend(search.value, 20, cutoff())
            if relaxation.bound >= cutoff():
                break
            search.descend_from(relaxation.favourites(), "The bound points to a better choice.")
    search.iterate(relaxation.bound + search.value - cutoff())
    bound = relaxation.bound
    if bound < cutoff() and not run.control.stop_reason:
        # Reduced-cost fixing: drop each candidate and each trip whose use would lift the bound to the known value.
        if_opened = bound + np.maximum(relaxation.reduced[:-1], 0)
        excess = np.maximum(table.costs - relaxation.multipliers[table.points], 0)
        left = table.keeping(if_opened[table.sites] + excess < cutoff())
        if affords(run, rules, len(left.sites)):
            run.control.report(f"Looking for a better plan among {(if_opened < cutoff()).sum():,} candidates.")
            found, beyond = solve_exactly(left, replace(rules, barred=if_opened >= cutoff()), search.value, run)
            bound = max(bound, min(beyond, search.value))  # the model holds only the plans that could be better
            for sites in found:
                search.descend_from(sites, "An exact model finds a better choice.")
    # A bound above the value by more than rounding is a fault. It is handed on as it is, for `soundness` to find.
    is_proved = cutoff() <= bound <= search.value * (1 + 1e-9) + 1e-12
    return Choice(search.sites, search.value, search.value if is_proved else max(bound, 0.0))


def solve_exactly(
    table: Table, rules: SiteRules, known: float, run: Run, unserved: Floats | None = None
) -> tuple[list[Ints], float]:
    """The choice that was found, if any, and a bound on those that are worth at most `known`.

    `unserved` is, for each point whose fallback is to go unserved, its share of the weight that may do so; else 0.
    """
    (model, opened), points, count = rules.model(table.opening), table.points, len(table.fallback)
    is_first = (np.diff(points, prepend=-1) != 0) | (np.diff(table.costs, prepend=-1) != 0)
    trips = model.variables(table.costs[is_first], whole=False)
    fallback = table.fallback if unserved is None else np.where(unserved > 0, 0, table.fallback)
    may_fall_back = fallback <= known * (1 + 1e-9)
    fall_back = model.variables(np.where(may_fall_back, fallback, 0), whole=unserved is not None, most=may_fall_back)
    model.require(count, (points[is_first], trips, 1), (np.arange(count), fall_back, 1), least=1, most=1)
    levels = np.cumsum(is_first) - 1
    model.require(len(trips), (np.arange(len(trips)), trips, 1), (levels, opened[table.sites], -1), most=0)
    if unserved is not None:
        model.require(1, (0, fall_back, 1e3 * np.minimum(unserved, 2)), most=1e3 * (1 + 1e-11))
    outcome = model.solve(run.control, nodes=nodes_for(run), known=known)
    return rules.sites_in(outcome.values, opened), outcome.bound


class _Relaxation(SubgradientMethod):
    def __init__(self, table: Table, rules: SiteRules, sites: Ints) -> None:
        """Each multiplier starts at what its point costs with these sites."""
        costs, is_used = table.fallback.copy(), np.isin(table.sites, sites)
        np.minimum.at(costs, table.points[is_used], table.costs[is_used])
        super().__init__(costs, table.fallback)
        matrix, self._lower, self._upper = rules.rows()
        self.programme, self._by_site = LinearProgramme(matrix, self._lower, self._upper), matrix.T.tocsr()
        self._table, self._ends, self.work = table, np.empty(len(costs), dtype=np.uint32), 0
        self._recent = np.zeros(len(table.opening))  # a moving average of how far each candidate opens

    def favourites(self) -> Ints:
        return np.argsort(-self._recent, kind="stable")[: (self._recent > 0.1).sum()]

    def _solve(self, multipliers: Floats) -> tuple[Floats, Mask, Floats]:
        """The value is worked out from the programme's duals. Any duals give a true bound, however inexact they are.

        What the rules' own limits add to it comes last among the reduced costs, and is always chosen.
        """
        table, reduced, subgradient = self._table, np.empty(len(self._recent)), np.empty(len(multipliers))
        self.work += swap_kernels.reduced_costs(table[:], multipliers, reduced, self._ends)
        self.work += _ROW_WORK * self._by_site.nnz + 100_000
        opened, duals = self.programme.solve(reduced)
        self._recent += 0.2 * (opened - self._recent)
        swap_kernels.subgradient(table.offsets, table.sites, self._ends, opened, subgradient)
        reduced -= self._by_site @ duals
        limits = duals @ np.where(duals > 0, self._lower, self._upper)
        return np.append(reduced, limits), np.append(reduced < 0, True), subgradient
