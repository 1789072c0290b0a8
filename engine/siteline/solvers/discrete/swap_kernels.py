"""Best-improvement swap search (Teitz and Bart's neighbourhood), priced as Resende and Werneck (2007) do.

    profit(add a, drop d) = gain[a] - loss[d] + extra[a, d]

`gain` is what opening a alone would save, and `loss` what closing d alone would cost, with its points going to their
second-nearest. `extra` corrects for those of d's points that would go to a instead. It is 0 unless a is nearer to one
of them than their second-nearest, so one pass over each point's candidates up to that one prices all swaps, and a pass
gets cheaper as k grows. Unlike in the paper, `extra` is worked out afresh for one d at a time, and no matrix of it is
kept.
"""

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.runtime.compiled import kernel, unsigned, whole


@kernel
def descend(
    table: tuple[Ints, Ints, Floats, Floats, Floats], is_open: Mask, free_count: bool, most_moves: int
) -> tuple[float, int]:
    """Improve `is_open` in place. Returns its value, and the entries read, as a measure of work."""
    offsets, sites, costs, fallback, opening = table
    points, count = len(fallback), len(opening)
    gain, loss, extra = np.empty(count), np.empty(count), np.empty(count)
    head, following = np.empty(count, np.int64), np.empty(points, np.int64)  # each site's points, as a chain
    first, second, stop = np.empty(points), np.empty(points), np.empty(points, np.uint32)
    touched = np.empty(count + 1, np.uint32)
    before, work, added, dropped = np.inf, 0, -1, -1
    while True:
        value = 0.0
        for site in range(count):
            gain[site], loss[site], extra[site], head[site] = -opening[site], -opening[site], 0.0, -1
            value += opening[site] * is_open[site]
        for point in range(points):
            begin, end = unsigned(offsets[point]), unsigned(offsets[point + 1])
            nearest = begin
            while nearest < end and not is_open[sites[nearest]]:
                nearest += unsigned(1)
            here = costs[nearest] if nearest < end else fallback[point]
            value += here
            for entry in range(begin, nearest):
                gain[sites[entry]] += here - costs[entry]
            entry = nearest + unsigned(1)
            if nearest < end:
                while entry < end and not is_open[sites[entry]]:
                    entry += unsigned(1)
                site = sites[nearest]
                first[point], stop[point] = here, entry
                second[point] = costs[entry] if entry < end else fallback[point]
                loss[site] += second[point] - here
                following[point], head[site] = head[site], point
            # The 8 is the cost of visiting a point at all, counted in entries.
            work += whole(entry - begin) + 8
        work += count
        if value >= before:  # rounding error promised a gain that was not there
            if added >= 0:
                is_open[added] = False
            if dropped >= 0:
                is_open[dropped] = True
            return before, work
        if most_moves == 0:
            return value, work
        before, most_moves = value, most_moves - 1

        anywhere = -1  # the best site to add, whichever goes
        for site in range(count):
            if not is_open[site] and (anywhere < 0 or gain[site] > gain[anywhere]):
                anywhere = site
        best, added, dropped = 0.0, -1, -1
        if free_count and anywhere >= 0 and gain[anywhere] > best:
            best, added = gain[anywhere], anywhere
        for site in range(count):
            if not is_open[site]:
                continue
            if free_count and -loss[site] > best:
                best, added, dropped = -loss[site], -1, site
            if anywhere >= 0 and gain[anywhere] - loss[site] > best:
                best, added, dropped = gain[anywhere] - loss[site], anywhere, site
            size, point = 0, head[site]
            while point >= 0:
                near, far = first[point], second[point]
                for entry in range(unsigned(offsets[point]), unsigned(stop[point])):
                    other, saved = sites[entry], far - max(costs[entry], near)
                    # Listed without a branch: the slot is kept only if this is the candidate's first saving.
                    touched[unsigned(size)] = other
                    size += (extra[other] == 0) & (saved > 0)
                    extra[other] += saved
                point = following[point]
            for other in touched[:size]:
                profit = gain[other] - loss[site] + extra[other]
                extra[other] = 0.0
                if profit > best and other != site:
                    best, added, dropped = profit, whole(other), site
        if best <= 1e-13 * value:
            return value, work
        if added >= 0:
            is_open[added] = True
        if dropped >= 0:
            is_open[dropped] = False


@kernel
def reduced_costs(
    table: tuple[Ints, Ints, Floats, Floats, Floats], multipliers: Floats, reduced: Floats, ends: Ints
) -> int:
    """Each candidate's reduced cost at these multipliers, and where each point's cheaper entries end."""
    offsets, sites, costs, _, opening = table
    work = 0
    for site in range(len(opening)):
        reduced[site] = opening[site]
    for point in range(len(multipliers)):
        entry, end, multiplier = unsigned(offsets[point]), unsigned(offsets[point + 1]), multipliers[point]
        while entry < end and costs[entry] < multiplier:
            reduced[sites[entry]] += costs[entry] - multiplier
            entry += unsigned(1)
        ends[point] = entry
        work += whole(entry) - whole(offsets[point]) + 8
    return work


@kernel
def subgradient(offsets: Ints, sites: Ints, ends: Ints, chosen: Mask | Floats, out: Floats) -> None:
    """For each point, one less the chosen candidates that would serve it: the subgradient. They may be partly open."""
    for point in range(len(out)):
        serving = 0
        for entry in range(unsigned(offsets[point]), unsigned(ends[point])):
            serving += chosen[sites[entry]]
        out[point] = 1 - serving
