"""Liao and Guo's allocation step (their Table 1), which their k-means, their GA and CBO here all use."""

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.plan import UNSERVED
from siteline.runtime.compiled import kernel
from siteline.solvers.capacitated.packing import allocate, repair
from siteline.solvers.capacitated.rounding import filled_from_the_unserved
from siteline.solvers.site_sums import SLACK, cost_of, own_trips

_BUCKETS = 256  # ranges of priority; only the one in which a facility fills is sorted, so this affects speed alone


def by_priority(trips: Floats, loads: Floats, capacities: Floats) -> tuple[Ints, float, float]:
    """The assignment, its cost and the unserved load. `trips` has one row a facility.

    Points choose their nearest facility with room in order of regret (second-nearest less nearest), or of the
    nearest trip when capacity is short. The order is made anew whenever a facility turns a point away.
    """
    assignment = np.empty(len(loads), np.int64)
    cost, unserved = _assign(
        trips, loads, capacities * SLACK, bool(capacities.sum() * SLACK >= loads.sum()), assignment
    )
    return assignment, cost, unserved


def topped_up(trips: Floats, loads: Floats, capacities: Floats, assignment: Ints) -> Ints:
    """The step is greedy, and can leave room that whole points could fill; serving more comes first."""
    left_out = (assignment == UNSERVED) & np.isfinite(trips).any(axis=0)
    if not left_out.any():
        return assignment
    packed = allocate(trips * np.where(loads > 0, loads, 1), loads, capacities)
    ways = [
        repair(trips, loads, capacities, filled_from_the_unserved(trips, loads, capacities, way))
        for way in (assignment, packed)
    ]
    return min(ways, key=lambda way: (loads[way == UNSERVED].sum(), cost_of(loads, own_trips(trips, way))))


@kernel
def _assign(trips: Floats, loads: Floats, room: Floats, by_regret: bool, assignment: Ints) -> tuple[float, float]:
    """Only the order about the place where a facility fills matters, so buckets stand in for a full sort."""
    count, points = trips.shape
    waiting, first_choice, bucket = np.empty(points, np.int64), np.empty(points, np.int64), np.empty(points, np.int64)
    rank, asked = np.empty(points), np.empty((_BUCKETS, count))
    for point in range(points):
        waiting[point] = point
    size, cost, unserved = points, 0.0, 0.0
    while size:
        kept, low, high = 0, np.inf, -np.inf
        for point in waiting[:size]:
            first, second, best = np.inf, np.inf, -1
            for site in range(count):
                trip = trips[site, point] if loads[point] <= room[site] else np.inf
                best = site if trip < first else best
                first, second = min(first, trip), min(second, max(first, trip))
            assignment[point] = -1
            if best < 0:
                unserved += loads[point]
                continue
            # A point with one choice left has the greatest regret; among such, the nearest goes first.
            key = first if not by_regret else first - second if second < np.inf else -1e30 / (1 + first)
            waiting[kept], first_choice[kept], rank[kept] = point, best, key
            low, high = min(low, key if key > -1e15 else np.inf), max(high, key)
            kept += 1
        for level in range(_BUCKETS):
            for site in range(count):
                asked[level, site] = 0.0
        scale = (_BUCKETS - 2) / (high - low) if high > low else 0.0
        for at in range(kept):
            bucket[at] = 1 + int((rank[at] - low) * scale) if rank[at] >= low else 0
            asked[bucket[at], first_choice[at]] += loads[waiting[at]]
        full = _BUCKETS
        for site in range(count):
            total = 0.0
            for level in range(full):
                total += asked[level, site]
                if total > room[site]:
                    full = level
                    break
        tied = 0
        for at in range(kept):
            if bucket[at] < full:
                assignment[waiting[at]] = first_choice[at]
                room[first_choice[at]] -= loads[waiting[at]]
            elif bucket[at] == full:
                bucket[tied], rank[tied] = at, rank[at]
                tied += 1
        for place in np.argsort(rank[:tied]):
            at = bucket[place]
            if loads[waiting[at]] > room[first_choice[at]]:
                break
            assignment[waiting[at]] = first_choice[at]
            room[first_choice[at]] -= loads[waiting[at]]
        size = 0
        for point in waiting[:kept]:
            if assignment[point] < 0:
                waiting[size] = point
                size += 1
            else:
                cost += loads[point] * trips[assignment[point], point]
    return cost, unserved
