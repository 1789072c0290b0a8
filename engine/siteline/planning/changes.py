"""What changes for each person between two allocations of the same demand. Every "with and without" asks this."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask, sums
from siteline.model.plan import UNSERVED, Plan, changes_between, open_rows, shares_of, travel_of
from siteline.scenarios.preparing import local_sites, prepare
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario
from siteline.solvers.allocation import Allocation

_ROUNDING = 1e-9  # of a point's weight


@dataclass(frozen=True, eq=False)
class Changes:
    """One entry for each set of people who live at one point and fare alike."""

    rows: Ints
    weights: Floats
    extra: Floats  # how much longer their trip is; infinite for those who are served on one side only
    old_sites: Ints  # or UNSERVED
    new_sites: Ints
    old_trips: Floats  # not finite for the unserved
    new_trips: Floats

    def of(self, some: Mask) -> "Changes":
        return Changes(*(values[some] for values in vars(self).values()))

    @property
    def extra_cost(self) -> float:
        """Of those who are served before and after."""
        both = np.isfinite(self.extra)
        return float(self.weights[both] @ self.extra[both])

    def weight_of(self, some: Mask) -> float:
        return float(self.weights[some].sum())

    @property
    def rows_cut_off(self) -> Ints:
        return np.unique(self.rows[np.isposinf(self.extra) & (self.weights > 0)])


def allocation_of(problem: Problem, plan: Plan) -> Allocation:
    """A plan's own. `plan.distances` will not do for it: they lack the smaller shares of a point that is split."""
    shares = shares_of(plan, problem.weights)
    trips = plan.distances[shares.rows]
    if len(smaller := np.flatnonzero(shares.sites != plan.assignment[shares.rows])):
        sites = local_sites(problem, plan)
        trips[smaller] = problem.distance.trips(sites, shares.sites[smaller], shares.rows[smaller])[0]
    return Allocation(plan.assignment, shares, trips)


def mean_trips(scenario: Scenario, plan: Plan) -> Floats:
    """The average trip of each point's people who are served; NaN where none are."""
    own, count = allocation_of(prepare(scenario, travel_of(plan)), plan), len(plan.distances)
    rows, _, weights = own.shares
    served = sums(rows, weights, count)
    return np.divide(sums(rows, weights * own.trips, count), served, out=plan.distances.copy(), where=served > 0)


def site_numbers(plan: Plan) -> Ints:
    """The plan's facilities, numbered as if it closed none."""
    rows = open_rows(plan)
    return np.append(rows, np.arange(len(rows), len(plan.facilities)) + len(plan.closed)).astype(np.int64)


def changes(weights: Floats, before: Allocation, after: Allocation) -> Changes:
    """Both number their sites alike."""
    is_split, trips = np.zeros(len(weights), dtype=bool), np.full((2, len(weights)), np.nan)
    sites = np.full(trips.shape, UNSERVED)
    for number, side in enumerate((before, after)):
        rows = side.shares.rows
        sites[number, rows], trips[number, rows] = side.shares.sites, side.trips
        is_split[rows[side.shares.weights < weights[rows] * (1 - _ROUNDING)]] = True
    whole = np.flatnonzero(~is_split)
    parts = [
        (row, *part)
        for row in np.flatnonzero(is_split).tolist()
        for part in _paired(_parts(before, row, weights[row]), _parts(after, row, weights[row]))
        if part[0] > _ROUNDING * weights[row]
    ]
    table = np.array(parts, dtype=float).reshape(-1, 6).T
    old, new = np.hstack([trips[:, whole], table[2:4]])
    left, joined = np.hstack([sites[:, whole], table[4:].astype(np.int64)])
    rows = np.append(whole, table[0].astype(np.int64))
    return Changes(rows, np.append(weights[whole], table[1]), changes_between(old, new), left, joined, old, new)


def _parts(allocation: Allocation, row: int, weight: float) -> dict[int, tuple[float, float]]:
    """For each site that gets some of a point, the trip and the weight."""
    own = allocation.shares.rows == row
    sites, weights, trips = allocation.shares.sites[own], allocation.shares.weights[own], allocation.trips[own]
    parts = dict(zip(sites.tolist(), zip(trips, weights, strict=True), strict=True))
    return parts | {UNSERVED: (np.inf, max(weight - weights.sum(), 0.0))}


def _paired(
    before: dict[int, tuple[float, float]], after: dict[int, tuple[float, float]]
) -> Iterator[tuple[float, ...]]:
    """Weight, both trips and both sites. As many as can keep their facility; of the rest, the nearest stay nearest."""
    staying = {site: min(before[site][1], after[site][1]) for site in before.keys() & after.keys()}
    yield from ((weight, before[site][0], after[site][0], site, site) for site, weight in staying.items())
    leaving, coming = (
        sorted([trip, weight - staying.get(site, 0.0), site] for site, (trip, weight) in side.items())
        for side in (before, after)
    )
    while leaving and coming:
        weight = min(leaving[0][1], coming[0][1])
        yield weight, leaving[0][0], coming[0][0], leaving[0][2], coming[0][2]
        for side in (leaving, coming):
            side[0][1] -= weight
            if side[0][1] <= 0:
                del side[0]
