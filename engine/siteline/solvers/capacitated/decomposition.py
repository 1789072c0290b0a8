"""Many facilities under capacities: a few neighbours at a time are placed and filled again, with the rest held.

This is POPMUSIC (Taillard and Voss, 2002). A subproblem is small enough to pack many sets of sites with whole points,
which the search on the whole map cannot afford. After a gain, the facilities concerned are tried again.
"""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.capacities import Capacities
from siteline.model.plan import UNSERVED
from siteline.solvers.capacitated.search import CapacitatedSearch
from siteline.solvers.capacitated.task import Limits, Packed
from siteline.solvers.discrete.task import Effort, Run

# With fewer facilities a subproblem would be most of the problem, and a longer search of the whole does better.
FROM_FACILITIES = 12
_SIZES = (4, 6, 9)  # facilities in a subproblem, in turn: the quick ones first
_MOST_SUBPROBLEMS = 130  # this and `_WORK` cap the run time, at the cost of some gains on large maps
_MOST_POINTS = 250  # in one subproblem; with more, single points are too small for their packing to matter
_WORK = 10_000  # points in all subproblems together
_COARSE = 12  # points a facility, up to which it pays to pack many sets of sites


def solve_subproblems(costs: Floats, opening: Floats, limits: Limits, plan: Packed, run: Run) -> Packed:
    """`costs` are as for `CapacitatedSearch`."""
    fixed, parts, work = len(limits.existing_trips), 0, 0
    for size in _SIZES[:1] if plan.unserved else _SIZES:  # larger parts that are full to the brim seldom fit again
        tried: set[bytes] = set()
        waiting = run.random.permutation(len(plan.sites)).tolist()
        while (
            waiting
            and parts < _MOST_SUBPROBLEMS
            and work < _WORK * run.subproblem_work_factor
            and not run.control.stop_reason
        ):
            own = plan.assignment == fixed + (seed := waiting.pop())
            rows = np.append(np.arange(fixed), fixed + plan.sites)
            nearness = (costs[np.ix_(rows, own)] / limits.loads[own]).min(axis=1, initial=np.inf)
            slots = np.union1d(np.argsort(nearness, kind="stable")[:size], [fixed + seed])
            points = np.flatnonzero(np.isin(plan.assignment, slots))
            key = rows[slots].tobytes() + points.tobytes()
            if key in tried or not 0 < len(points) <= _MOST_POINTS:
                continue
            tried.add(key)
            parts, work = parts + 1, work + len(points)
            if (better := _solved_again(costs, opening, limits, plan, slots, points, run)) is not None:
                plan = better
                waiting = [*np.setdiff1d(slots[slots >= fixed] - fixed, waiting).tolist(), *waiting]
                run.show(plan.sites, "A few neighbours are placed and filled again.")
    return plan


def _solved_again(
    costs: Floats, opening: Floats, limits: Limits, plan: Packed, slots: Ints, points: Ints, run: Run
) -> Packed | None:
    fixed, capacities = len(limits.existing_trips), limits.capacities
    existing, new = slots[slots < fixed], slots[slots >= fixed] - fixed
    near = np.argsort(costs[fixed:, points], axis=0)[: max(3, len(opening) // len(limits.loads))]
    offered = np.union1d(np.setdiff1d(near, plan.sites), plan.sites[new])
    own = Capacities(
        capacities.existing[existing],
        None if capacities.sizes is None else capacities.sizes[new],
        capacities.by_candidate[offered % len(capacities.by_candidate)],
    )
    part = Limits(limits.loads[points], own, limits.existing_trips[np.ix_(existing, points)])
    quiet = Run(Effort.BOUND, run.random, run.control, work_factor=0.12)
    search = CapacitatedSearch(
        costs[np.ix_(np.append(existing, fixed + offered), points)], opening[offered], part, False, quiet
    )
    packings = (10 if plan.unserved else 70 * run.subproblem_work_factor) * (_COARSE * len(slots) / len(points)) ** 2
    found = search.solve(np.searchsorted(offered, plan.sites[new]), packings)[0]
    rows = np.append(np.arange(fixed), fixed + plan.sites)
    before = costs[rows[plan.assignment[points]], points].sum() + opening[plan.sites[new]].sum()
    if found.unserved or found.cost >= before * (1 - 1e-9):
        return None
    sites, assignment = plan.sites.copy(), plan.assignment.copy()
    sites[new], assignment[points] = offered[found.sites], np.append(slots, UNSERVED)[found.assignment]
    return replace(plan, sites=sites, assignment=assignment, cost=plan.cost - before + found.cost)
