"""Cutting a small table out of a large one: a few neighbouring facilities, their points, and the candidates there."""

import numpy as np

from siteline.model.arrays import Ints, Mask
from siteline.solvers.discrete.table import Table


def neighbourhood(table: Table, is_open: Mask, seed: int, size: int) -> tuple[Table, Ints, Ints]:
    """The part about an open site, the candidates that it has, and the open ones nearest the seed.

    Two facilities are neighbours if they are some point's best two. The facilities outside become fallbacks.
    """
    entries = np.flatnonzero(is_open[table.sites])
    point, site = np.searchsorted(table.offsets, entries, side="right") - 1, table.sites[entries].astype(np.int64)
    is_best = np.append(True, point[1:] != point[:-1])
    is_second = ~is_best & np.roll(is_best, 1)
    best, second = site[np.flatnonzero(is_second) - 1], site[is_second]
    # Grow outwards from the seed, taking first the neighbours that share the most points.
    members, inside = [seed], np.zeros(len(is_open), dtype=bool)
    inside[seed] = True
    for member in members:
        ties = np.bincount(np.append(second[best == member], best[second == member]), minlength=len(is_open)) * ~inside
        nearest = np.argsort(-ties, kind="stable")[: min(np.count_nonzero(ties), size - len(members))]
        inside[nearest] = True
        members += nearest.tolist()
        if len(members) >= size:
            break

    # The subproblem has the members' points, and every closed candidate that suits one of them as well as its site.
    points = point[is_best & inside[site]]
    fallback, outer = table.fallback.copy(), np.flip(np.flatnonzero(~inside[site]))
    fallback[point[outer]] = table.costs[entries[outer]]  # each point's best is written last
    starts, stops = table.offsets[points].astype(np.int64), table.offsets[points + 1].astype(np.int64)
    owner = np.repeat(np.arange(len(points)), stops - starts)
    own = np.arange(len(owner)) + (starts - np.cumsum(stops - starts) + (stops - starts))[owner]
    served_at = table.costs[entries[is_best & inside[site]]]
    inside[table.sites[own[table.costs[own] <= served_at[owner]]]] = True
    inside[np.setdiff1d(np.flatnonzero(is_open), members)] = False
    useful = inside[table.sites[own]] & (table.costs[own] < fallback[points][owner])
    own, sites = own[useful], np.flatnonzero(inside)
    offsets = np.append(0, np.cumsum(np.bincount(owner[useful], minlength=len(points)))).astype(np.uint32)
    numbers = np.searchsorted(sites, table.sites[own]).astype(np.uint32)
    part = Table(offsets, numbers, table.costs[own], fallback[points], table.opening[sites])
    return part, sites, np.array(members[: max(size // 4, 1)])
