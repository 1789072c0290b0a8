"""Iterated local search on the worst day: swap one site at a time while that gains, then perturb and do it again."""

from typing import NamedTuple

import numpy as np

from siteline.model.arrays import Ints
from siteline.solvers.discrete.task import Run
from siteline.solvers.survival.table import DayTable, Standing

_MOST_MOVED = 3  # sites in one perturbation
_NEIGHBOURS = 10  # half of all perturbations move a site only to one of so many candidates nearest to it
# A plan this much worse than the best is still a base to go on from. Where two days tie as the worst, no single swap
# mends both, so a search that never steps back stalls early.
_TOLERATED = 0.004


class Best(NamedTuple):
    sites: Ints
    standing: Standing


def improve(table: DayTable, start: Ints, run: Run, *, patience: int, work: float) -> Best:
    """Stops after `patience` perturbations without a gain, or once that much work is spent."""
    last = table.work + work
    best = current = descend(table, start, run)
    if not np.array_equal(best.sites, start):
        run.show(best.sites, "Sites are swapped while the worst day gains.")
    idle = 0
    while idle < patience and table.work < last and len(table) > len(start) and not run.control.stop_reason:
        found, idle = descend(table, _perturbed(table, current.sites, run.random), run), idle + 1
        if found.standing < best.standing:
            best, idle = found, 0
            run.show(best.sites, "A plan with a better worst day.")
        if found.standing[:2] <= (best.standing.worst_unserved, best.standing.worst_value * (1 + _TOLERATED)):
            current = found
    return best


def descend(table: DayTable, sites: Ints, run: Run) -> Best:
    """Each site in turn gives way to the best other candidate, until none does."""
    sites, standing, slot, idle = sites.copy(), table.standing(sites), 0, 0
    while idle < len(sites) and not run.control.stop_reason:
        kept = np.delete(sites, slot)
        found = table.best_addition(kept, np.flatnonzero(table.addable(kept)), standing)
        idle += 1
        if found:
            (sites[slot], standing), idle = found, 1
        slot = (slot + 1) % len(sites)
    return Best(sites, standing)


def without_the_idle(table: DayTable, sites: Ints, fewest: int) -> Ints:
    """Under a budget, nothing is bought that helps on no day."""
    for slot in range(len(sites)):
        blanks = np.setdiff1d(np.arange(len(table.rules.xy), len(table)), sites)
        if len(blanks) and (~table.is_blank(sites)).sum() > fewest:
            fewer = np.where(np.arange(len(sites)) == slot, blanks[0], sites)
            sites = fewer if table.standing(fewer) <= table.standing(sites) else sites
    return sites


def _perturbed(table: DayTable, sites: Ints, random: np.random.Generator) -> Ints:
    """The sites that moved come last, so that the others adapt before a move can be undone."""
    xy, is_near = table.rules.xy, random.random() < 0.5
    kept, moved = np.split(random.permutation(sites), [max(len(sites) - int(random.integers(1, _MOST_MOVED + 1)), 0)])
    for site in moved:
        others = np.setdiff1d(np.flatnonzero(table.addable(kept)), site)
        if not len(others):
            return sites
        real = others[~table.is_blank(others)]
        if is_near and len(real) and site < len(xy):
            others = real[np.argsort(np.hypot(*(xy[real] - xy[site]).T), kind="stable")[:_NEIGHBOURS]]
        kept = np.append(kept, random.choice(others))
    return kept
