"""Reaching everyone, and having room for them, when there is no time left to search for the fewest facilities."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from siteline.model.arrays import Floats, Ints, sums
from siteline.model.capacities import Capacities
from siteline.scenarios.problem import Problem
from siteline.solvers.site_sums import SLACK


def reaching_everyone(
    problem: Problem, new: Floats, radius: float, beside: Callable[[Ints], Floats] | None = None
) -> Floats | None:
    """These sites, and more beside the points that they miss. None if some point cannot be reached in that way.

    `beside` gives sites for some points, in place of the nearest allowed ones.
    """
    beside = beside or partial(_sites_for, problem)
    rows, added = np.flatnonzero(problem.weights > 0), np.vstack([problem.existing, new])
    missed = rows[problem.distance.nearest(added, rows)[1] > radius]
    while len(missed):
        added = beside(_spread_out(problem, missed, radius))
        left = missed[problem.distance.nearest(added, missed)[1] > radius]
        if len(left) == len(missed):
            return None
        new, missed = np.vstack([new, added]), left
    return new


def with_room_for_everyone(problem: Problem, new: Floats, capacities: Capacities) -> Floats | None:
    """These sites, and more until nobody's nearest is overfull. None if no further site can draw people from one."""
    rows = np.flatnonzero(problem.weights > 0)
    if not capacities.bind and len(new):
        return new
    weights, (assignment, trips) = (
        problem.weights[rows],
        problem.distance.nearest(np.vstack([problem.existing, new]), rows),
    )
    while True:
        room = np.append(0, capacities.of(problem.candidates_at(new))) * SLACK  # the first is for those with no site
        if not len(overfull := np.flatnonzero(sums(assignment + 1, weights, len(room)) > room) - 1):
            return new
        # A site beside the member with the middle trip draws about a third of them.
        members = (np.flatnonzero(assignment == site) for site in overfull)
        middles = rows[[own[np.argsort(trips[own], kind="stable")[len(own) // 2]] for own in members]]
        added = _sites_for(problem, middles)
        added = added[~np.isin(added @ [1, 1j], new @ [1, 1j])]
        if not len(added):
            return None
        new = np.vstack([new, added])
        before, (assignment, trips) = trips, problem.distance.nearest(np.vstack([problem.existing, new]), rows)
        if not (trips < before).any():
            return None


def _spread_out(problem: Problem, rows: Ints, radius: float) -> Ints:
    """Points too far apart in a straight line for a site at one to reach another, so that each site is needed."""
    xy = problem.points[rows]
    tree, waiting, taken = KDTree(xy), np.ones(len(rows), dtype=bool), list[int]()
    while waiting.any():
        taken.append(int(waiting.argmax()))
        waiting[tree.query_ball_point(xy[taken[-1]], radius / problem.distance.scale)] = False
    return rows[taken]


def _sites_for(problem: Problem, rows: Ints) -> Floats:
    if problem.candidates is not None:
        nearest = np.unique(problem.distance.nearest(problem.candidates, rows)[0])
        return problem.candidates[nearest[nearest >= 0]]
    sites = problem.place(problem.points[rows], rows)
    return np.unique(sites[~np.isnan(sites[:, 0])], axis=0)
