"""Ouyang et al.'s question: the fewest sites such that nobody's nearest one is too far or overfull.

People cannot be sent past a full facility here (closest assignment), so only moving sites can mend an overload. For
each count, simulated annealing moves one site at a time to bring the violation to 0. On success the site with the least
load is dropped and the search goes on; until the first success, sites are added where the violation is.
"""

from functools import cache

import numpy as np

from siteline.model.arrays import Floats, Ints, sums
from siteline.solvers.capacitated.packing import SLACK
from siteline.solvers.capacitated.task import Limits, Packed
from siteline.solvers.discrete.task import Run

# Trips compared for each count of sites. A count that fails takes all of it; with less, more counts fail wrongly.
_WORK = 1.2e7
# A site moves to one of the candidates nearest some point: this many.
_NEAR = 25


def fewest_nearest(trips: Floats, limits: Limits, start: Ints, run: Run) -> Packed | None:
    """`trips` has rows for existing facilities and candidates, infinite beyond the radius. None if none is found."""
    fixed, loads = len(limits.existing_trips), limits.loads
    count, random = len(trips) - fixed, run.random

    @cache
    def near(point: int) -> Ints:
        """Sorted when first asked for: for all points at once it takes seconds, in which Stop would wait."""
        return np.argsort(trips[fixed:, point])[:_NEAR].copy()

    def evaluate(sites: Ints) -> tuple[float, Ints, Floats]:
        """The violation, the assignment, and each point's part in the violation.

        Overloads add as a Euclidean norm, so that spreading one counts as progress. Load out of reach counts double.
        """
        open_trips = np.vstack([np.full(len(loads), np.inf), trips[:fixed], trips[fixed + sites]])
        nearest = open_trips.argmin(axis=0)
        over = np.maximum(sums(nearest, loads, len(open_trips)) - np.append(0, limits.capacities.of(sites)) * SLACK, 0)
        return float(np.square(over[1:]).sum() ** 0.5 + 2 * over[0]), nearest - 1, over[nearest] * loads

    sites, best = start, None
    while True:
        violation, assignment, point_violations = evaluate(sites)
        steps = (
            0
            if run.control.stop_reason or limits.capacities.of(sites).sum() < loads.sum()
            else _WORK / (len(sites) * len(loads) + 3_000)
        )
        for step in range(int(steps) if len(sites) else 0):
            if not violation or run.control.stop_reason:
                break
            point = (
                random.integers(len(loads))
                if random.random() < 0.6
                else random.choice(len(loads), p=point_violations / point_violations.sum())
            )
            trial, coming = sites.copy(), random.choice(near(point))
            slot = assignment[point] - fixed
            trial[slot if slot >= 0 and random.random() < 0.8 else random.integers(len(sites))] = coming
            # Metropolis's rule, at a temperature that falls in a straight line from 0.3 of a mean load to 0.
            if coming not in sites and (found := evaluate(trial))[0] <= violation - 0.3 * loads.mean() * (
                1 - step / steps
            ) * np.log(random.random()):
                sites, (violation, assignment, point_violations) = trial, found
        if not violation:
            best = Packed(sites, assignment, 0.0, len(sites))
            run.show(sites, "Everyone's nearest facility has room.")
            if not len(sites):
                return best
            sites = np.delete(sites, sums(assignment, loads, fixed + len(sites))[fixed:].argmin())
        elif best is not None or len(sites) == count:
            return best
        else:
            for point in random.choice(len(loads), 1 + len(sites) // 12, p=point_violations / point_violations.sum()):
                spare = np.setdiff1d(np.arange(count), sites)
                sites = np.append(sites, spare[np.argsort(trips[fixed + spare, point])[:1]])
