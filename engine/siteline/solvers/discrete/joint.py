"""Choosing candidates for an objective that is known only by its value for a set of sites.

Every choice is tried where they are few. Otherwise sites are added greedily and then swapped one for one while that
gains (Teitz and Bart's interchange). Nothing is assumed of the value, so only the first way gives a bound.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from siteline.model.arrays import Floats
from siteline.objectives import JointObjective
from siteline.solvers.discrete.task import Choice, Effort, Run, Task
from siteline.solvers.ranking import Rank
from siteline.solvers.site_sums import cost_of

_MOST_CHOICES, _MOST_FOR_A_PROOF = 5_000, 500_000  # that are all tried: unasked, and when a proof is asked for


def choose_jointly(task: Task, to_existing: Floats, run: Run) -> Choice:
    """`to_existing` holds the trips to each existing facility, as `task.trips` does for the candidates."""
    objective, k, count = task.objective, task.k or 0, len(task.trips)
    assert isinstance(objective, JointObjective)

    def rank(sites: Sequence[int]) -> Rank:
        trips = np.vstack([to_existing, task.trips[list(sites)]])
        nearest = trips.min(axis=0)
        unserved = float(np.isinf(nearest) @ task.weights / task.weights.sum())
        return Rank.of(objective, unserved, objective.joint_value(trips, task.weights), cost_of(task.weights, nearest))

    def best_of(first: Sequence[int], others: Iterable[Sequence[int]]) -> list[int]:
        best, least = first, rank(first)
        for sites in others:
            if run.control.stop_reason:
                break
            if (own := rank(sites)) < least:
                best, least = sites, own
        return list(best)

    sites: list[int] = []
    while len(sites) < k:
        first, *others = ([*sites, new] for new in range(count) if new not in sites)
        sites = best_of(first, others)
    before: list[int] = []
    while sites != before:
        before = sites
        run.show(np.array(sites), "Sites are swapped while that gains.")
        for slot in range(k):
            swaps = [[*sites[:slot], new, *sites[slot + 1 :]] for new in range(count) if new not in sites]
            sites = best_of(sites, swaps)
    tries_all = math.comb(count, k) <= (_MOST_FOR_A_PROOF if run.effort == Effort.PROVE else _MOST_CHOICES)
    if tries_all:
        sites = best_of(sites, combinations(range(count), k))
    value = rank(sites).value
    return Choice(np.sort(sites), value, value if tries_all and not run.control.stop_reason else None)
