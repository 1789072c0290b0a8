"""Choosing candidates for a joint objective: swaps find the plan, and cuts bound it and prove it."""

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.solvers.discrete.task import Choice, Effort, Run
from siteline.solvers.joint.branching import BranchAndBound
from siteline.solvers.joint.swaps import SwapSearch
from siteline.solvers.joint.task import JointTask

# Work is counted in pulls read, of which a core does about a thousand million a second.
_BOUND_WORK = 1.5e8  # for the first bound, which often proves the plan and so spares the rest
SEARCH_WORK, PATIENCE = 4e8, 20  # for perturbations, and how many in a row may gain nothing
_NEAR_ENOUGH = 1e-3  # a plan within this of its bound is not perturbed
_PROOF_WORK = 3e8  # that `auto` then spends on a proof


def choose_jointly(task: JointTask, start: Ints, run: Run) -> tuple[Choice, list[Floats]]:
    """The choice, and for each cut of its first bound, how far each candidate was open.

    Conflicts may leave it with fewer than k sites. Its bound is then infinite if no k sites keep apart.
    """
    search = SwapSearch(task, start, run)
    search.descend(search.best)
    tree, wants_bound = BranchAndBound(search), run.effort >= Effort.BOUND
    if wants_bound:
        tree.run(_BOUND_WORK)
    if run.effort >= Effort.SEARCH and tree.bound < search.rank[1] * (1 - _NEAR_ENOUGH):
        search.iterate(PATIENCE, SEARCH_WORK * run.work_factor)
    if wants_bound:
        run.control.report("Checking whether a better plan exists.")
        tree.run(np.inf if run.effort == Effort.PROVE else _PROOF_WORK * run.proof_size)
    return Choice(np.sort(search.best), search.rank[1], tree.bound if wants_bound else None), tree.trail


def with_shorter_trips(task: JointTask, sites: Ints, trips: Floats, today: Floats, run: Run) -> Ints:
    """Swaps that leave the value as it is, and serve more people or shorten their trips to the nearest facility."""
    search, value = SwapSearch(task, sites, run), task.value(sites)
    sites, unchanged = sites.copy(), 0
    while unchanged < len(sites) and search.work < SEARCH_WORK and not run.control.stop_reason:
        going, others = sites[0], sites[1:]
        gains = search.gains(others)
        tied = np.append(going, np.flatnonzero(gains >= gains[going] - 1e-12 * value))
        nearest = np.minimum(trips[tied], np.minimum(trips[others].min(axis=0, initial=np.inf), today))
        unserved, travel = np.isinf(nearest) @ task.weights, np.where(np.isinf(nearest), 0, nearest) @ task.weights
        coming = tied[np.lexsort((travel * np.where(tied == going, 1 - 1e-9, 1), unserved))[0]]
        sites, unchanged = np.append(others, coming), unchanged + 1 if coming == going else 1
    return np.sort(sites)
