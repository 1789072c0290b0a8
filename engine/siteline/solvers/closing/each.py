"""Who goes where when one facility alone closes, for each in turn.

Most people are not affected, so only the others are allocated again. That is quicker, and with whole points it keeps
the chance gains and losses of a search elsewhere on the map out of what the closing costs.
"""

from functools import cached_property

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.model.plan import UNSERVED, Shares
from siteline.model.request import Request
from siteline.scenarios.problem import Problem
from siteline.solvers.allocation import THOROUGH, Allocation, SplitPoints, WholePoints, best_allocation, tuned_rule
from siteline.solvers.capacitated.annealing import trading_groups
from siteline.solvers.capacitated.packing import unit_costs
from siteline.solvers.capacitated.transport import Flow, transport
from siteline.solvers.site_sums import fits, own_trips

_FEW = 15  # facilities, up to which all the demand is allocated again, exactly as for a plan
_FEW_PAIRS = 3_000  # of facility and point, likewise
_STEPS = 200  # of the packing search among those who are affected; a round of annealing follows


class Closings:
    """`today` is the allocation to all the existing facilities. Sites keep their numbers from it."""

    def __init__(self, problem: Problem, request: Request, today: Allocation) -> None:
        self._problem, self._request, self._today = problem, request, today
        self._capacities = problem.capacities(request).existing
        self._rule = tuned_rule(problem, request, self._capacities, today)

    def without(self, site: int) -> Allocation:
        rule, others = self._rule, np.delete(np.arange(len(self._capacities)), site)
        if not isinstance(rule, WholePoints | SplitPoints):
            return self._to_the_next_nearest(site, others)
        if len(others) < _FEW or len(others) * len(self._problem.weights) <= _FEW_PAIRS:
            today, sites = self._today.assignment, self._problem.existing[others]
            start = np.where(today == site, UNSERVED, today - (today > site))
            found = best_allocation(self._problem, self._request, sites, self._capacities[others], start)
            return found.renumbered(others)
        if isinstance(rule, SplitPoints):
            return self._shared_again(rule, site)
        assignment = self._packed_again(rule, site)
        return Allocation.whole(assignment, self._problem.weights, own_trips(self._trips, assignment))

    @cached_property
    def _trips(self) -> Floats:
        return self._rule.trip_matrix(self._problem.existing, None)

    def _to_the_next_nearest(self, site: int, others: Ints) -> Allocation:
        weights, today = self._problem.weights, self._today
        assignment, trips = today.assignment.copy(), np.full(len(weights), np.inf)
        trips[today.shares.rows] = today.trips
        if len(rows := np.flatnonzero(assignment == site)):
            nearest, trips[rows] = self._problem.distance.nearest(self._problem.existing[others], rows)
            assignment[rows] = np.append(others, UNSERVED)[nearest]
        return Allocation.whole(assignment, weights, trips)

    def _shared_again(self, rule: SplitPoints, site: int) -> Allocation:
        problem = self._problem
        rows = np.flatnonzero(problem.weights > 0)
        trips = self._trips[:, rows]
        trips[site] = np.inf
        flows = rule.best_flows(trips, problem.weights[rows])
        sites, columns = np.nonzero(flows)
        shares = Shares(rows[columns], sites, flows[sites, columns])
        return Allocation(shares.largest(len(problem.weights)), shares, trips[sites, columns])

    def _packed_again(self, rule: WholePoints, site: int) -> Ints:
        weights, today = self._problem.weights, self._today.assignment

        def among(sites: Mask, steps: int) -> Ints:
            rows, numbers = np.flatnonzero(np.append(sites, True)[today] | (today == site)), np.flatnonzero(sites)
            trips = self._trips[np.ix_(numbers, rows)]
            start = np.where(np.append(sites, False)[today[rows]], np.searchsorted(numbers, today[rows]), UNSERVED)
            found = rule.assign(trips, weights[rows], self._capacities[numbers], steps, rounds=1, start=start)
            assignment = today.copy()
            assignment[rows] = np.append(numbers, UNSERVED)[found]
            return assignment

        others, members = np.arange(len(self._capacities)) != site, today == site
        next_nearest = np.where(others[:, None], self._trips[:, members], np.inf)
        moved = today.copy()
        moved[members] = np.where(np.isfinite(next_nearest).any(axis=0), next_nearest.argmin(axis=0), UNSERVED)
        if fits(moved, weights, self._capacities):
            return moved
        if rule.objective.within_radius:  # so many allocations tie that split points show nothing of who is affected
            return among(others, THOROUGH)
        # With split points, the facilities whose people change are those that the closing reaches.
        before, after = self._split, self._split_without(site)
        if (after.prices > self._units[2] / 2).any():  # capacity is short, so who goes without is open again everywhere
            return among(others, THOROUGH)
        reached = np.abs(after.shares - before.shares)[:-1].sum(axis=1) > 1e-9 * weights.sum()
        reached[moved[members & (moved != UNSERVED)]] = True
        found = among(reached & others, _STEPS)
        lost = weights[found == UNSERVED].sum() - weights[today == UNSERVED].sum()
        if lost > after.unserved - before.unserved + 1e-9 * weights.sum():  # whole points may need room further off
            return among(others, THOROUGH)
        groups = trading_groups(today, found, len(others))
        has_cause = (groups[np.maximum(today, found)] == groups[site]) | (today == UNSERVED) | (found == UNSERVED)
        kept = np.where(has_cause, found, today)
        return kept if fits(kept, weights, self._capacities) else found

    @cached_property
    def _units(self) -> tuple[Floats, Floats, float]:
        """The loads of the points that have any, what a unit of each costs at each site, and unserved."""
        heavy = self._problem.weights > 0
        loads, costs = self._problem.weights[heavy], self._rule.objective.costs(self._trips[:, heavy])
        costs = np.where(np.isfinite(self._trips[:, heavy]) & (loads <= self._capacities[:, None]), costs, np.inf)
        return loads, *unit_costs(costs * loads, loads, np.inf)

    @cached_property
    def _split(self) -> Flow:
        loads, units, penalty = self._units
        return transport(units, loads, self._capacities, penalty)

    def _split_without(self, site: int) -> Flow:
        loads, units, penalty = self._units
        units = units.copy()
        units[site] = np.inf
        return transport(units, loads, self._capacities, penalty, self._split.prices)
