"""What it costs to move one facility of a plan, for many places at once."""

import numpy as np

from siteline.model.arrays import Floats, sums
from siteline.model.plan import Plan, Shares, capacities_of, request_of, shares_of
from siteline.objectives import objective_of
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import aggregate
from siteline.solvers.allocation import allocation_rule
from siteline.solvers.ranking import Ranks

_MOST_POINTS = 4_000  # more are aggregated
_AT_ONCE = 2_000_000  # trips


class Moves:
    """Allocating everyone again for each of thousands of places would take too long where facilities fill up.

    So a place is judged by the better of two allocations that need no search: everyone goes to their nearest facility,
    if all then have room; or everyone stays with the facility that they had. The plan's own rule could do better than
    either, so the leeway errs on the small side.
    """

    def __init__(self, problem: Problem, plan: Plan, sites: Floats) -> None:
        request = request_of(plan)
        self.problem, self.sites, self._objective = problem, sites, objective_of(request)
        counted = problem.as_asked(request)
        self.distance = counted.distance  # in which a matrix's missing trips may count as far
        self._rule = allocation_rule(problem, request, capacities_of(plan))
        self._binds = self._rule.can_fill_up
        demand = aggregate(counted, np.inf if self._binds else _MOST_POINTS)
        self.rows, self._weights, self.is_exact = demand.rows, demand.weights, demand.is_complete
        self._trips = self.distance.matrix(sites, self.rows)
        rows, goals, weights = shares_of(plan, problem.weights)
        kept = np.isin(rows, self.rows)
        self._flows = Shares(np.searchsorted(self.rows, rows[kept]), goals[kept], weights[kept])
        self._left_out = max(float(self._weights.sum() - self._flows.weights.sum()), 0.0)
        nearest = self._trips.min(axis=0)[None]
        self._now = self._ranks(nearest, self._weights)
        if self._binds:
            self._now = self._keeping_their_people(0, self._trips[:1])
        # Where money is counted, fixed costs are part of what is 1% worse.
        priced = self._objective.linear and plan.fixed_cost and request.price_per_unit
        self._fixed = plan.fixed_cost / request.price_per_unit if priced else 0.0

    def worse_by(self, site: int, places: Floats) -> Floats:
        """The share by which the plan is worse with this facility at each place; infinite if it then serves fewer."""
        step = max(_AT_ONCE // len(self.rows), 4)
        # With capacities people may have to pass a nearer facility, so every trip counts.
        others = self.sites[:0] if self._binds else np.delete(self.sites, site, axis=0)
        blocks = (
            self.distance.matrix_beside(places[first : first + step], others, self.rows)
            for first in range(0, len(places), step)
        )
        return np.concatenate([np.empty(0), *(self.worse_with(site, trips) for trips in blocks)])

    def worse_with(self, site: int, trips: Floats) -> Floats:
        """Likewise, from the places' trips to `rows`."""
        others = self._trips.copy()
        others[site] = np.inf
        next_best = others.min(axis=0)
        worse = self._share(self._ranks(np.minimum(trips, next_best), self._weights))
        if not self._binds:
            return worse
        comes, goes_to = trips < next_best, others.argmin(axis=0)
        loads = np.array([sums(goes_to, self._weights * ~own * np.isfinite(next_best), len(others)) for own in comes])
        loads[:, site] = comes @ self._weights
        worse[(loads > self._rule.capacities * (1 + 1e-9)).any(axis=1)] = np.inf
        if self._rule.always_nearest:
            return worse
        return np.minimum(worse, self._share(self._keeping_their_people(site, trips)))

    def _keeping_their_people(self, site: int, trips: Floats) -> Ranks:
        columns, goals, weights = self._flows
        made = np.where(goals == site, trips[:, columns], self._trips[goals, columns])
        return self._ranks(made, weights, self._left_out)

    def _ranks(self, trips: Floats, weights: Floats, left_out: float = 0.0) -> Ranks:
        # As the scorer does, forgive rounding at the radius.
        return Ranks.of(self._objective, trips * (1 - 1e-9), weights, left_out)

    def _share(self, ranks: Ranks) -> Floats:
        now, everyone = self._now, float(self._weights.sum())
        worse = self._objective.worse_by(ranks.values + self._fixed, now.values[0] + self._fixed, everyone)
        return np.where(ranks.unserved > now.unserved[0] + 1e-9 * everyone, np.inf, worse)
