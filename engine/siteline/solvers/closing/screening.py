"""A quick ranking of the ways to close, each with the new sites that suit it, on one table and without capacities."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations

import numpy as np

from siteline.model.arrays import Ints
from siteline.model.control import Control
from siteline.model.request import Request
from siteline.objectives import Kind, objective_of
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import aggregate
from siteline.solvers.constrained.rules import affordable_count
from siteline.solvers.continuous import generation
from siteline.solvers.discrete.iterated_local_search import IteratedLocalSearch
from siteline.solvers.discrete.table import Table, penalties
from siteline.solvers.discrete.task import Effort, Run

Closing = tuple[int, ...]  # positions among the problem's existing facilities, rising

_MOST_WORK = 4e8  # in table entries read
_MOST_CELLS = 4e6
_FREE_PLACES = 500


def ranked_closings(problem: Problem, request: Request, control: Control) -> list[Closing]:
    """Those that were looked at, the best first."""
    control.report("Looking for the facilities to close.")
    screen, closable = _Screen(problem, request, control), np.flatnonzero(problem.closable).tolist()
    if math.comb(len(closable), request.close) * screen.work_each <= _MOST_WORK / 4:
        screen.best_of(combinations(closable, request.close))
    else:
        closing: Closing = ()
        while len(closing) < request.close:
            closing = screen.best_of((*closing, more) for more in closable if more not in closing)
        before = None
        while closing != before and not screen.is_spent:
            before = closing
            for going in before:
                rest = tuple(site for site in closing if site != going)
                closing = screen.best_of([closing, *((*rest, more) for more in closable if more not in closing)])
    return sorted((own for own in screen.values if len(own) == request.close), key=screen.values.__getitem__)


class _Screen:
    def __init__(self, problem: Problem, request: Request, control: Control) -> None:
        if request.budget is not None:  # the screening knows no costs
            request = replace(request, k=max(affordable_count(problem, request), 1))
        places = problem.candidates
        if places is None:
            places = generation.at_demand(problem, aggregate(problem, max(_FREE_PLACES, 2 * (request.k or 0))))
        demand = aggregate(problem, np.clip(_MOST_CELLS / max(len(places), len(problem.existing)), 500, 3_000))
        today, trips = (problem.distance.matrix(sites, demand.rows) for sites in (problem.existing, places))
        objective, weights = objective_of(request), demand.weights
        opening = np.zeros(len(places))
        if objective.kind is Kind.SUM:
            objective = objective_of(replace(request, tuning=objective.tuning_for(today.min(axis=0), weights)))
            today, costs = (objective.costs(own) * weights for own in (today, trips))
            if objective.counts_money:
                opening = np.nan_to_num(problem.site_values("fixed_cost", request.fixed_cost, len(places)))
                opening = opening / (request.price_per_unit or 1e-9)
        elif objective.kind is Kind.WORST:  # a sum of high powers stands for the longest trip
            longest = float(objective.values(today.min(axis=0)[None], weights)[0]) or 1.0
            today, costs = (np.where(np.isinf(own), own, np.minimum(own / longest, 4) ** 10) for own in (today, trips))
        else:
            today, costs = (np.where(own <= objective.reach, 0.0, np.inf) for own in (today, trips))
            opening += 1
        # With N closed, everyone still has one of their N + 1 nearest.
        today = np.vstack([today, penalties(np.vstack([costs, today]), weights, opening)])
        self._nearest = np.argsort(today, axis=0, kind="stable")[: request.close + 1]
        self._nearest_costs = np.minimum(np.take_along_axis(today, self._nearest, axis=0), today[-1])
        self._table = Table.of(costs, self._nearest_costs[-1], opening)
        self._points, self._k = self._table.points, request.k and min(request.k, len(places))
        self._run = Run(Effort.QUICK, np.random.default_rng(request.seed), control)
        self._start: Ints = np.arange(0)
        self._work, self.work_each = 0.0, 3 * len(self._points) + 100_000
        self.values: dict[Closing, float] = {}
        self._sites: dict[Closing, Ints] = {}

    @property
    def is_spent(self) -> bool:
        return self._work > _MOST_WORK or self._run.control.stop_reason is not None

    def best_of(self, closings: Iterable[Closing]) -> Closing:
        """The first of equals. Its new sites are where later searches start."""
        tried: list[Closing] = []
        for closing in (tuple(sorted(own)) for own in closings):
            if tried and self._run.control.stop_reason:
                break
            tried.append(closing)
            if closing not in self.values:
                self._try(closing)
        best = min(tried, key=self.values.__getitem__)
        self._start = self._sites[best]
        return best

    def _try(self, closing: Closing) -> None:
        fallback = np.where(np.isin(self._nearest, closing), np.inf, self._nearest_costs).min(axis=0)
        table = self._table.keeping(self._table.costs < fallback[self._points])._replace(fallback=fallback)
        search = IteratedLocalSearch(table, self._k, self._run, self._start)
        if not self.values:
            self._start = search.solve().sites
        elif not self.is_spent:
            search.local_search(search.best.copy(), "")
        self.values[closing], self._sites[closing] = search.value, np.flatnonzero(search.best)
        self._work += self.work_each
