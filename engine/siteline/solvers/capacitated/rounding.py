"""Filling facilities to the brim with whole points, by a knapsack among the points on each one's border."""

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.model.plan import UNSERVED

# Points on each side of a border that a knapsack chooses among. Their subsets are many enough to fill it closely.
_ITEMS = 18
# The largest room that is counted in whole units. Time and memory grow with it.
_STATES = 150_000


def filled_in_turn(reduced: Floats, loads: Floats, capacities: Floats, prices: Floats) -> Ints:
    """Each point's row of `reduced`, the transport problem's reduced costs, whose last row is the unserved.

    The facility whose room is worth most chooses first, so that what is left over ends where room is cheapest.
    """
    count = len(capacities)
    assignment, left = np.full(len(loads), count), np.ones(count + 1, dtype=bool)
    for site in np.argsort(-prices[:count], kind="stable"):
        left[site] = False
        points = np.flatnonzero((assignment == count) & np.isfinite(reduced[site]))
        extra = reduced[site, points] - reduced[np.ix_(left, points)].min(axis=0)
        order = np.argsort(extra, kind="stable")
        points, extra = points[order], extra[order]
        held = np.cumsum(loads[points])
        edge = int(np.searchsorted(held, capacities[site], side="right"))
        edge = edge if prices[site] > 0 else min(edge, int((extra <= 0).sum()))
        sure = max(edge - _ITEMS, 0)
        border, room = points[sure : edge + _ITEMS], capacities[site] - (held[sure - 1] if sure else 0)
        costs = loads[border] * (extra[sure : edge + _ITEMS] - max(prices[site], 0))
        assignment[points[:sure]] = assignment[border[knapsack(costs, loads[border], room)]] = site
    return assignment


def filled_from_the_unserved(trips: Floats, loads: Floats, capacities: Floats, assignment: Ints) -> Ints:
    """Each facility trades among its farthest members and the nearest unserved, for the most load at the least cost."""
    assignment = assignment.copy()
    for site, capacity in enumerate(capacities):
        members = np.flatnonzero(assignment == site)
        waiting = np.flatnonzero((assignment == UNSERVED) & np.isfinite(trips[site]) & (loads > 0))
        spare = capacity - loads[members].sum()
        if not len(waiting) or not 0 < spare < np.inf:
            continue
        farthest = members[np.argsort(-trips[site, members], kind="stable")[:_ITEMS]]
        border = np.append(farthest, waiting[np.argsort(trips[site, waiting], kind="stable")[:_ITEMS]])
        held = loads[farthest].sum()
        worth = 1 + 1e4 * trips[site, border].max()  # of a served load, beside its trip
        taken = border[knapsack(loads[border] * (trips[site, border] - worth), loads[border], spare + held)]
        if loads[taken].sum() > held:
            assignment[farthest], assignment[taken] = UNSERVED, site
    return assignment


def knapsack_states(loads: Floats, room: float) -> int:
    """The steps in which a knapsack counts its room."""
    return int(room) if _counts_whole(loads, room) else _STATES // 8


def _counts_whole(loads: Floats, room: float) -> bool:
    return bool(room <= _STATES and (loads == np.round(loads)).all())


def knapsack(costs: Floats, loads: Floats, room: float) -> Mask:
    """The items that fit and cost least, by dynamic programming over the room.

    Loads that are not small whole numbers are rounded up to a fine grain, so what is chosen always fits.
    """
    if loads.sum() <= room:
        return costs < 0
    grain = 1.0 if _counts_whole(loads, room) else max(room, 1e-300) / (_STATES / 8)
    sizes, most = np.ceil(np.minimum(loads, 2 * room + grain) / grain).astype(np.int64), int(room / grain)
    least, taken = np.zeros(most + 1), np.zeros((len(loads), most + 1), dtype=bool)
    for item in np.flatnonzero(sizes <= most):
        with_it = least[: most + 1 - sizes[item]] + costs[item]
        np.less(with_it, least[sizes[item] :], out=taken[item, sizes[item] :])
        np.minimum(with_it, least[sizes[item] :], out=least[sizes[item] :])
    chosen = np.zeros(len(loads), dtype=bool)
    for last in reversed(range(len(loads))):
        chosen[last] = taken[last, most]
        most -= sizes[last] * chosen[last]
    return chosen
