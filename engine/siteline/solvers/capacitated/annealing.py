"""Simulated annealing of whole points among given facilities, for an allocation that a user will see.

The tabu search in `packing` makes one move a step in the whole map, so among a hundred full facilities it ends some
0.7% above what annealing finds. That is more than closing a facility may cost, and would drown it.

Moves are judged by the transportation problem's reduced costs and dual prices, as there. Each round starts from the
best assignment so far, which takes over only those parts of the round's result that are better.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from siteline.model.arrays import Floats, Ints, sums
from siteline.model.plan import UNSERVED
from siteline.runtime.compiled import kernel
from siteline.solvers.capacitated.transport import Flow
from siteline.solvers.site_sums import SLACK, fits, own_trips

_OPTIONS = 4  # facilities that a point may go to
_MOST_OPTIONS = 6_000  # of all points together; the cheapest are kept
_SWEEPS, _MOVES = 800, 2e6  # the most in one round; a sweep tries each option once
# The first and last temperature, as shares of what whole points cost a full facility beyond split ones. Tuned on Porto
# Alegre's clinics, where a third or twice as much does nearly as well.
_HOT, _COLD = 0.3, 0.02
_NEAR_ENOUGH = 2e-5  # of the cost with split points, which no assignment can beat


def annealed(units: Floats, loads: Floats, capacities: Floats, flow: Flow, assignment: Ints, rounds: int) -> Ints:
    """An assignment that costs no more. Like `flow`, the best one with split points, it serves every point."""
    prices, rooms = np.maximum(flow.prices[:-1], 0), np.minimum(capacities, loads.sum()) * SLACK
    reduced = units + prices[:, None]
    reduced = (reduced - reduced.min(axis=0)) * loads
    last = min(_OPTIONS, len(units)) - 1
    dearest, random = np.partition(reduced, last, axis=0)[last], np.random.default_rng(0)
    for _ in range(rounds):
        gap = float(loads @ own_trips(units, assignment)) - flow.cost
        if gap <= _NEAR_ENOUGH * flow.cost:
            break
        gap /= max(int(np.count_nonzero(prices)), 1)
        allowed = reduced <= np.minimum(dearest, gap)
        if len(detours := reduced[allowed & (reduced > 0)]) > _MOST_OPTIONS:
            allowed &= reduced <= np.partition(detours, _MOST_OPTIONS)[_MOST_OPTIONS]
        allowed[assignment, np.arange(len(loads))] = True
        movable = np.flatnonzero(allowed.sum(axis=0) > 1)
        if not len(movable):
            break
        points, sites = (np.ascontiguousarray(each) for each in np.nonzero(allowed[:, movable].T))
        by_site, chosen = np.argsort(sites, kind="stable"), np.flatnonzero(sites == assignment[movable][points])
        _anneal(
            points, sites, reduced[sites, movable[points]], np.searchsorted(points, np.arange(len(movable) + 1)),
            by_site, np.searchsorted(sites[by_site], np.arange(len(units) + 1)), loads[movable], prices,
            rooms - sums(assignment, loads, len(units)), gap / loads.mean(),
            gap * np.geomspace(_HOT, _COLD, int(min(_SWEEPS, _MOVES / len(points)))), int(random.integers(1, 2**31)),
            chosen,
        )  # fmt: skip
        found = assignment.copy()
        found[movable] = sites[chosen]
        if fits(found, loads, capacities):  # the room is a running sum, which rounding may have shifted
            assignment = best_parts(units, loads, assignment, found)
    return assignment


def best_parts(units: Floats, loads: Floats, first: Ints, second: Ints) -> Ints:
    """The better of two assignments in each of their `trading_groups` (partition crossover)."""
    points, count = np.flatnonzero(first != second), len(units)
    ours, theirs = first[points], second[points]
    group = trading_groups(ours, theirs, count)[np.maximum(ours, theirs)]
    costs = [np.where(own == UNSERVED, 0, units[own, points]) for own in (ours, theirs)]
    served = sums(group, loads[points] * ((ours == UNSERVED) * 1.0 - (theirs == UNSERVED)), count)
    saved = sums(group, loads[points] * (costs[0] - costs[1]), count)
    is_better = np.where(np.abs(served) > (SLACK - 1) * loads.sum(), served > 0, saved > 0)
    best = first.copy()
    best[points] = np.where(is_better[group], theirs, ours)
    return best


def trading_groups(first: Ints, second: Ints, count: int) -> Ints:
    """A label for each of `count` facilities, shared by those among which points move between two assignments.

    No point passes between groups, so each group may follow either assignment, and the whole still fits.
    """
    both = (first != UNSERVED) & (second != UNSERVED)
    trades = coo_array((np.ones(both.sum()), (first[both], second[both])), shape=(count, count))
    return connected_components(trades, directed=False)[1]


@kernel
def _anneal(
    points: Ints, sites: Ints, costs: Floats, point_starts: Ints, by_site: Ints, site_starts: Ints, loads: Floats,
    prices: Floats, room: Floats, least_penalty: float, temperatures: Floats, state: int, best: Ints,
) -> None:  # fmt: skip
    """An option is a point, a site and a reduced cost. `best` has each point's option, and gets the best that fit.

    A move sends a point to another site, and may eject one from there to any of its own options. A site may be
    overloaded at a penalty, which adapts so that it is so half of the time at first, and never at the end. The start
    counts for nothing, so that a result which is better only in parts is returned too.
    """
    now, penalties = best.copy(), np.full(len(room), least_penalty)
    overloaded, value, least = 0, 0.0, np.inf

    def room_cost(site: int, left: float) -> float:
        return max(left * prices[site], -left * penalties[site])

    for sweep, temperature in enumerate(temperatures):
        for option in range(len(points)):
            point, there = points[option], sites[option]
            here = sites[now[point]]
            if here == there:
                continue
            # Marsaglia's xorshift, since a call to a generator would take longer than the move.
            state ^= (state << 13) & 0xFFFFFFFF
            state ^= state >> 17
            state ^= (state << 5) & 0xFFFFFFFF
            left_here, left_there = room[here] + loads[point], room[there] - loads[point]
            extra, onward, third, left_third, change = costs[option] - costs[now[point]], -1, here, 0.0, 0.0
            low, high = state & 0xFFFF, state >> 16  # two random fractions of 2 ** 16
            held = by_site[site_starts[there] + (low * (site_starts[there + 1] - site_starts[there]) >> 16)]
            other = points[held]
            if now[other] == held:
                onward = point_starts[other] + (high * (point_starts[other + 1] - point_starts[other] - 1) >> 16)
                onward += onward >= held
                third, left_there, extra = sites[onward], left_there + loads[other], extra + costs[onward] - costs[held]
                if third == here:
                    left_here -= loads[other]
                else:
                    left_third = room[third] - loads[other]
                    change = room_cost(third, left_third) - room_cost(third, room[third])
            change += extra + room_cost(here, left_here) - room_cost(here, room[here])
            change += room_cost(there, left_there) - room_cost(there, room[there])
            # Metropolis's rule. The state's last digits in another base serve as a further random number.
            if change > 0 and (change > 9 * temperature or state % 8191 >= 8191 * np.exp(-change / temperature)):
                continue
            now[point], value = option, value + extra
            if onward >= 0:
                now[other] = onward
            for site, left in ((third, left_third), (here, left_here), (there, left_there)):
                value += prices[site] * (left - room[site])
                overloaded += int(left < 0) - int(room[site] < 0)
                room[site] = left
            if not overloaded and value < least and 2 * sweep > len(temperatures):
                least = value - 1e-9 * temperature
                for each in range(len(now)):
                    best[each] = now[each]
        share = 0.5 * (1 - sweep / len(temperatures))
        for site in range(len(room)):
            penalties[site] = max(penalties[site] * (1 + 0.12 * (int(room[site] < 0) - share)), least_penalty)
