"""Reaching every point within a radius: with the fewest sites, or with the least radius.

The first is location set covering (Toregas, Swain, ReVelle and Bergman, 1971). The second is the vertex p-center
problem, solved as a series of covering problems (Minieka, 1970): its optimum is one of the trips in the table, so those
are bisected. Swaps judged by the longest trip itself would stall, since few of them change it.

A local search finds covers. Only an integer model can show that none exists, so it is used for the bound.
"""

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.runtime.compiled import kernel, whole
from siteline.solvers.discrete.dominance import undominated
from siteline.solvers.discrete.milp import Model
from siteline.solvers.discrete.task import Choice, Effort, Run

# The most swaps in one try at a cover. A try that fails takes them all, so these set the run time.
_STEPS = {Effort.QUICK: 300, Effort.SEARCH: 1500, Effort.BOUND: 4000, Effort.PROVE: 4000}
# `auto` solves a covering model exactly only if it has this few entries, and else its linear relaxation.
_CHEAP_ENTRIES = 6_000
# And it stops adding points to that relaxation here. The bound so far still holds.
_MOST_RELAXED_ROWS = 400
# With no more sites than this each reaches many points, so that swaps are dear and most candidates are dominated.
_FEW_SITES = 30

_Lists = tuple[Ints, Ints]


def fewest(covers: Mask, start: Ints, run: Run, *, most_entries: float = np.inf) -> Choice:
    """`covers` has one row a candidate, and some candidate covers each point.

    The bound stops rising once its linear relaxation has more than `most_entries`.
    """
    sites, lists = _greedy_cover(covers, start), (_lists(covers), _lists(covers.T))
    while len(sites) > 1 and (fewer := _cover_with(covers, _less_one(covers, sites), run, lists)) is not None:
        sites = fewer
        run.show(sites, "One facility fewer still reaches everyone.")
    if run.effort < Effort.BOUND or len(sites) < 2:
        return Choice(sites, len(sites), len(sites) if len(sites) < 2 else None)
    better, bound = _solve_by_row_generation(covers, len(sites) - 1, [], run, most_entries)
    while better is not None:
        sites = better
        better, bound = _solve_by_row_generation(covers, len(sites) - 1, [], run, most_entries)
    return Choice(sites, len(sites), bound)


def least_radius(trips: Floats, today: Floats, start: Ints, run: Run) -> Choice:
    """As many sites as `start` has, which reach every point, for the shortest longest trip."""

    def longest(sites: Ints) -> float:
        return float(np.minimum(trips[sites].min(axis=0), today).max())

    def covers(radius: float) -> Mask:
        return trips[:, today > radius] <= radius

    sites, floor = start, float(np.minimum(trips.min(axis=0), today).max())
    radii = np.unique(np.concatenate([own[(own >= floor) & (own <= longest(sites))] for own in (trips, today)]))
    low, high = np.searchsorted(radii, [floor, longest(sites)])
    proved, modelled = low, list[int]()
    # Failing is the dear outcome, so stay near what is known to work. A quick search starts from a plan that it seldom
    # beats, and so first asks for the least gain: if that fails, it is done.
    is_doubted = run.effort == Effort.QUICK
    while low < high and not run.control.stop_reason:
        middle = high - 1 if is_doubted else (low + 3 * high - 1) // 4
        found = _cover_with_the_useful(covers(radii[middle]), sites, run)
        is_doubted = run.effort == Effort.QUICK and found is None
        if found is None:
            low = middle + 1
        else:
            sites, high = found, np.searchsorted(radii, longest(found))
            run.show(sites, "The longest trip gets shorter.")
    if run.effort < Effort.BOUND:
        return Choice(sites, longest(sites))
    # Radii below `proved` are known to be impossible. The first try is just under the best, as one failure there proves
    # it.
    unknown, middle = high, high - 1
    for _ in range(len(radii) if run.effort == Effort.PROVE else 8):
        if proved >= unknown or run.control.stop_reason:
            break
        within = (trips <= radii[middle]) | (today <= radii[middle])
        found, bound = _solve_by_row_generation(within, len(sites), modelled, run)
        if found is not None:
            sites = np.append(found, np.setdiff1d(sites, found))[: len(sites)]
            unknown = np.searchsorted(radii, longest(sites))
        elif bound > len(sites):
            proved = middle + 1
        else:
            unknown = middle
        middle = (proved + unknown) // 2
    return Choice(sites, longest(sites), float(radii[proved]))


def cover_with_at_most(covers: Mask, start: Ints, modelled: list[int], run: Run) -> tuple[Ints | None, float]:
    """A cover no larger than `start`, if one is found, and a bound on the size of any.

    `modelled` is as for `_solve_by_row_generation`.
    """
    if not covers.shape[1]:
        return start, 0
    found = _cover_with(covers, start, run)
    return (found, 0) if found is not None else _solve_by_row_generation(covers, len(start), modelled, run)


def _greedy_cover(covers: Mask, sites: Ints) -> Ints:
    """Add the most useful site until all is covered, then leave out any that is not needed."""
    chosen, missing = list(sites), ~covers[sites].any(axis=0)
    useful = covers[:, missing].sum(axis=1)
    while missing.any():
        chosen.append(useful.argmax())
        useful -= covers[:, missing & covers[chosen[-1]]].sum(axis=1)
        missing &= ~covers[chosen[-1]]
    times = covers[chosen].sum(axis=0)
    for site in list(chosen):
        if (times[covers[site]] > 1).all():
            times -= covers[site]
            chosen.remove(site)
    return np.array(chosen, dtype=np.int64)


def _less_one(covers: Mask, sites: Ints) -> Ints:
    """Without the site that has the fewest points to itself."""
    alone = covers[sites].sum(axis=0) == 1
    return np.delete(sites, covers[sites][:, alone].sum(axis=1).argmin())


def _lists(marks: Mask) -> _Lists:
    """For each row, its marked columns: offsets, and all the members in a row."""
    marks = np.ascontiguousarray(marks)
    members = np.flatnonzero(marks) % max(marks.shape[1], 1)
    return np.append(0, np.cumsum(np.count_nonzero(marks, axis=1))), members.astype(np.uint32)


def _cover_with(covers: Mask, sites: Ints, run: Run, lists: tuple[_Lists, _Lists] | None = None) -> Ints | None:
    """The same number of sites covering everything, if a search finds them. `lists` are by site and by point."""
    if run.control.stop_reason:
        return None
    sites = sites.astype(np.int64)
    by_site, by_point = lists or (_lists(covers), _lists(covers.T))
    step_work = 1 + len(by_site[1]) ** 2 / max(covers.size, 1)
    steps = int(np.clip(5e4 * _STEPS[run.effort] / step_work, 30, _STEPS[run.effort]))
    return sites if _swap_until_covered(by_site, by_point, sites, run.random.random(steps)) else None


def _cover_with_the_useful(covers: Mask, sites: Ints, run: Run) -> Ints | None:
    """As `_cover_with`, without the candidates that others dominate."""
    if len(sites) > _FEW_SITES or not covers.shape[1]:
        return _cover_with(covers, sites, run)
    useful = np.union1d(undominated(covers), sites)
    found = _cover_with(covers[useful], np.searchsorted(useful, sites), run)
    return None if found is None else useful[found]


@kernel
def _swap_until_covered(by_site: tuple[Ints, Ints], by_point: tuple[Ints, Ints], sites: Ints, draws: Floats) -> bool:
    """Cover one missing point at a time by the best swap, in place. False if the random `draws` run out first.

    A point's weight rises in every step in which it is missing, so a local optimum does not last (constraint weighting,
    as in Morris's breakout method, 1993). The last swap may not be undone at once.
    """
    (site_starts, points_of), (point_starts, sites_of) = by_site, by_point
    count = len(point_starts) - 1
    weight, times, owners = np.empty(count), np.empty(count, np.int64), np.empty(count, np.int64)
    loss, regained = np.empty(len(sites)), np.empty(len(sites))
    for point in range(count):
        weight[point], times[point], owners[point] = 1.0, 0, 0  # with one cover, `owners` is its slot
    for slot in range(len(sites)):
        for point in points_of[site_starts[sites[slot]] : site_starts[sites[slot] + 1]]:
            times[point] += 1
            owners[point] += slot
    last_slot = last_site = -1
    for draw in draws:
        for slot in range(len(sites)):
            loss[slot] = 0.0
        target = -1
        for shifted in range(count):
            point = (shifted + int(draw * count)) % count
            if times[point] == 0:
                weight[point] += 1
                target = point
            elif times[point] == 1:
                loss[owners[point]] += weight[point]
        if target < 0:
            return True
        best, best_slot, best_site = -np.inf, -1, -1
        for site in sites_of[point_starts[target] : point_starts[target + 1]]:
            gain = 0.0
            for slot in range(len(sites)):
                regained[slot] = -loss[slot]
            for covered in points_of[site_starts[site] : site_starts[site + 1]]:
                if times[covered] == 0:
                    gain += weight[covered]
                elif times[covered] == 1:
                    regained[owners[covered]] += weight[covered]
            for slot in range(len(sites)):
                if gain + regained[slot] > best and site != last_site and (slot != last_slot or len(sites) < 3):
                    best, best_slot, best_site = gain + regained[slot], slot, whole(site)
        last_slot, last_site = best_slot, sites[best_slot] if best_slot >= 0 else -1
        if best_slot >= 0:
            for changed, sign in ((last_site, -1), (best_site, 1)):
                for covered in points_of[site_starts[changed] : site_starts[changed + 1]]:
                    times[covered] += sign
                    owners[covered] += sign * best_slot
            sites[best_slot] = best_site
    return False


def _solve_by_row_generation(
    covers: Mask, most: int, modelled: list[int], run: Run, most_entries: float = np.inf
) -> tuple[Ints | None, float]:
    """A cover of at most `most` sites, if one is found, and a bound on the size of any cover.

        minimise  sum_c y_c   subject to  sum_{c covers i} y_c >= 1 for each point i,   y whole

    Only the points in `modelled` get a constraint; those that the answer misses are added to it, and so on. A few
    outlying points usually decide the count, and a bound for some points holds for all.
    """
    cover_counts, bound = covers.sum(axis=0), 0.0
    share = np.zeros(len(covers))
    while not run.control.stop_reason:
        relaxed = False
        if modelled:
            # Candidates that cover the same modelled points need only one variable.
            _, kinds = np.unique(np.packbits(covers[:, modelled], axis=1), axis=0, return_index=True)
            site, point = np.nonzero(covers[kinds][:, modelled])
            relaxed = run.effort < Effort.PROVE and len(site) > _CHEAP_ENTRIES * run.proof_size
            model = Model()
            opened = model.variables(np.ones(len(kinds)), whole=True)
            model.require(len(modelled), (point, opened[site], 1), least=1)
            outcome = model.solve(run.control, nodes=None if run.effort == Effort.PROVE else 20, relaxed=relaxed)
            bound = max(bound, float(np.ceil(outcome.bound - 1e-6)))
            if outcome.values is None or bound > most:
                break
            share = np.zeros(len(covers))
            share[kinds] = outcome.values if relaxed else outcome.values.round()
        missing = share[share > 0] @ covers[share > 0] < 1 - 1e-6
        if not missing.any():
            return (np.flatnonzero(share) if not relaxed and share.sum() <= most else None), bound
        if relaxed and (len(modelled) > _MOST_RELAXED_ROWS or len(site) > most_entries):
            break
        # Add points that share no candidate, the hardest to cover first: each calls for a site of its own.
        while missing.any():
            modelled.append(int(np.flatnonzero(missing)[cover_counts[missing].argmin()]))
            missing &= ~covers[covers[:, modelled[-1]]].any(axis=0)
    return None, bound
