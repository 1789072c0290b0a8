"""The order of opening sites, one at a time, whose stages' ranks have the least sum.

A stage's rank depends on which sites are open, and not on the order in which they came. So the best order is a
shortest path through the subsets, as in Held and Karp's recursion:  best(S) = rank(S) + min over s in S of best(S - s).
"""

from functools import cache
from itertools import accumulate

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.planning.stages.openings import Openings, Sites
from siteline.solvers.ranking import TIE

MOST_EXACT = 12  # sites, which have 4,096 subsets
_LOOKS = 24  # sites that a greedy step tries: those that gained most when they were last tried
_WINDOW, _WINDOW_IF_FULL = 8, 4  # stages that are put in their best order together; under capacities each costs more
_PASSES = 3


def best_order(openings: Openings, control: Control) -> Sites:
    """Exact up to `MOST_EXACT` sites. More are ordered greedily, and then each run of a few stages exactly."""
    count = openings.count
    if count <= MOST_EXACT:
        return _reordered(openings, (), tuple(range(count)), control, confirm=True)
    order, size = _greedy(openings, control), _WINDOW_IF_FULL if openings.can_fill_up else _WINDOW
    for _ in range(_PASSES):
        before = order
        for first in range(0, count - size // 2, size // 2):
            opened, run, rest = order[:first], order[first : first + size], order[first + size :]
            order = opened + _reordered(openings, opened, run, control.titled(f"From stage {first + 1}")) + rest
        if order == before:
            break
    return order


def _greedy(openings: Openings, control: Control) -> Sites:
    order: Sites = ()
    changes = dict.fromkeys(range(openings.count), (-np.inf,) * 3)
    now = np.zeros(3)
    while changes:
        control.stage(f"Choosing stage {len(order) + 1} of {openings.count}.")
        # The first facility's gain says little of a later one's, so all are tried twice.
        tried = sorted(changes, key=changes.__getitem__)[: _LOOKS if len(order) > 1 else None]
        ranks = np.array([openings.estimate(order, (site,)) for site in tried])
        changes.update(zip(tried, map(tuple, (ranks - now).round(11).tolist()), strict=True))
        best = int(_least(ranks[None])[0])
        order, now = (*order, tried[best]), ranks[best]
        del changes[tried[best]]
    return order


def _reordered(openings: Openings, opened: Sites, sites: Sites, control: Control, *, confirm: bool = False) -> Sites:
    """The best order of `sites`, after those that are `opened`. A subset is a number, with a bit for each site.

    To `confirm` is to replace the estimates along the best path by true ranks, until it has none left. Estimates
    err on the good side, so no other path can then be better.
    """

    def members(subset: int) -> Sites:
        return tuple(site for bit, site in enumerate(sites) if subset >> bit & 1)

    ranks = np.zeros((2 ** len(sites), 3))
    searches_all = confirm and openings.is_searched and len(ranks) <= openings.most_searches
    is_true = np.full(len(ranks), searches_all or not (confirm and openings.is_searched))
    rank = openings.rank if searches_all else openings.estimate
    for subset in range(1, len(ranks) - 1):  # all orders end alike
        control.stage(f"Finding the order of opening: {subset / len(ranks):.0%}.")
        ranks[subset] = rank(opened, members(subset))
    while True:
        path = _shortest_path(ranks)
        doubtful = [subset for subset in accumulate(1 << bit for bit in path[:-1]) if not is_true[subset]]
        if not doubtful:
            return tuple(sites[bit] for bit in path)
        for subset in doubtful:
            control.stage("Working out who goes where at each stage.")
            ranks[subset], is_true[subset] = openings.rank(opened, members(subset)), True
        if is_true.sum() >= openings.most_searches:
            ranks[1:-1][~is_true[1:-1]] = np.inf


def _shortest_path(ranks: Floats) -> list[int]:
    """The bits, in the order in which they are set. Among equals the lower comes first."""
    totals, last = ranks.copy(), np.zeros(len(ranks), dtype=np.int64)
    for subsets, bits in _by_size(len(ranks).bit_length() - 1):
        before = totals[subsets[:, None] ^ (1 << bits)]
        best = np.arange(len(subsets)), _least(before)
        totals[subsets] += before[best]
        last[subsets] = bits[best]
    path, subset = [], len(ranks) - 1
    while subset:
        path.append(int(last[subset]))
        subset ^= 1 << path[-1]
    return path[::-1]


@cache
def _by_size(count: int) -> list[tuple[Ints, Ints]]:
    """For each size from 1, the subsets, and a row with each one's bits from the highest down."""
    has = np.arange(2**count)[:, None] >> np.arange(count) & 1
    layers = (np.flatnonzero(has.sum(axis=1) == size) for size in range(1, count + 1))
    return [(subsets, np.nonzero(has[subsets])[1].reshape(len(subsets), -1)[:, ::-1]) for subsets in layers]


def _least(ranks: Floats) -> Ints:
    """In each row of ranks, the first of the best. Sums that differ only by rounding are equal."""
    is_left = np.ones(ranks.shape[:2], dtype=bool)
    for term, scale in enumerate((1.0, 0.0, 0.0)):  # the unserved are a share of the whole, and rounded as that is
        own = np.where(is_left, ranks[:, :, term], np.inf)
        least = own.min(axis=1, keepdims=True)
        is_left &= own <= least + TIE * np.maximum(np.abs(least), scale)
    return is_left.argmax(axis=1)
