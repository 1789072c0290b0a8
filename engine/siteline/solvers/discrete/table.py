"""The form that the swap search, the bound and the exact model all work on.

    minimise  sum_i min(fallback_i, min_{c open} cost_ic) + sum_{c open} opening_c,   with k open, or any number

Here i is a demand point and c a candidate. With k given and no opening costs this is the p-median problem; with any
number open it is uncapacitated facility location. A point's fallback is what it costs if no new site serves it: the
trip to an existing facility, its weight if it goes uncovered, or a penalty for going unserved.

Each point's candidates are sorted by cost, so a scan can stop at the first open one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.runtime.compiled import kernel, whole

# A penalty tells weights apart down to the heaviest divided by this. With more, real costs would vanish in rounding.
_GRAINS = 1e5


class Table(NamedTuple):
    """Point `i` has the entries `offsets[i]:offsets[i + 1]`: the candidates that beat its fallback, best first."""

    offsets: Ints
    sites: Ints
    costs: Floats
    fallback: Floats
    opening: Floats

    @classmethod
    def of(cls, costs: Floats, fallback: Floats, opening: Floats) -> Table:
        """`costs` has one row a candidate."""
        by_point = np.ascontiguousarray(costs.T, dtype=float)
        offsets = np.append(0, np.cumsum(np.count_nonzero(by_point < fallback[:, None], axis=1))).astype(np.uint32)
        sites, ranked = np.empty(offsets[-1], dtype=np.uint32), np.empty(offsets[-1])
        _take_the_best(by_point, np.argsort(by_point, axis=1), offsets, sites, ranked)
        return cls(offsets, sites, ranked, fallback.copy(), opening.copy())

    @classmethod
    def of_entries(cls, points: Ints, sites: Ints, costs: Floats, fallback: Floats, opening: Floats) -> Table:
        """From a list of entries in any order."""
        useful = costs < fallback[points]
        points, sites, costs = points[useful].astype(np.int32), sites[useful].astype(np.uint32), costs[useful]
        offsets = np.append(0, np.cumsum(np.bincount(points, minlength=len(fallback)))).astype(np.uint32)
        return cls(offsets, *_by_point_and_cost(offsets, points, sites, costs), fallback.copy(), opening.copy())

    @property
    def points(self) -> Ints:
        """The point that each entry belongs to."""
        return np.repeat(np.arange(len(self.fallback)), np.diff(self.offsets).astype(int))

    def keeping(self, entries: Mask) -> Table:
        offsets = np.concatenate([[0], np.cumsum(entries)])[self.offsets].astype(np.uint32)
        return self._replace(offsets=offsets, sites=self.sites[entries], costs=self.costs[entries])

    def is_whole(self) -> bool:
        """Whether every plan's value is a whole number, so that a bound may be rounded up."""
        return all((values == np.round(values)).all() for values in (self.fallback, self.opening, self.costs))


@kernel
def _take_the_best(by_point: Floats, order: Ints, offsets: Ints, sites: Ints, costs: Floats) -> None:
    for point in range(len(by_point)):
        for rank in range(whole(offsets[point + 1]) - whole(offsets[point])):
            site, entry = order[point, rank], whole(offsets[point]) + rank
            sites[entry], costs[entry] = site, by_point[point, site]


@kernel
def _by_point_and_cost(offsets: Ints, points: Ints, sites: Ints, costs: Floats) -> tuple[Ints, Floats]:
    slot, own_sites, own_costs = offsets.copy(), np.empty_like(sites), np.empty_like(costs)
    for entry, point in enumerate(points):
        own_sites[slot[point]], own_costs[slot[point]] = sites[entry], costs[entry]
        slot[point] += 1
    for point in range(len(offsets) - 1):
        own = slice(offsets[point], offsets[point + 1])
        order = np.argsort(own_costs[own])
        sorted_sites, sorted_costs = own_sites[own][order], own_costs[own][order]
        for at in range(len(order)):
            own_sites[offsets[point] + at], own_costs[offsets[point] + at] = sorted_sites[at], sorted_costs[at]
    return own_sites, own_costs


def penalties(costs: Floats, weights: Floats, opening: Floats) -> Floats:
    """What leaving each point unserved costs a search: more than any plan does, and 0 if nothing can serve it.

    So a plan that serves all who can be served beats any that does not. Among those that do not, the penalties only
    guide, and `most_served` decides.
    """
    has_a_way = np.isfinite(costs)
    worst = np.max(costs, axis=0, where=has_a_way, initial=0).sum() + opening.sum()
    weights = np.where(has_a_way.any(axis=0), weights, 0)
    grains = np.maximum(_GRAINS * weights / (weights.max() or 1), weights > 0)
    return np.ceil((2 * worst + 1) * grains)  # whole penalties keep a whole table whole
