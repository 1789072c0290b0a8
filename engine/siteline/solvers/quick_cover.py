"""Reaching everyone within the radius when there is no time left to search for the fewest facilities."""

import numpy as np
from scipy.spatial import KDTree

from siteline.model.arrays import Floats, Ints
from siteline.scenarios.problem import Problem


def reaching_everyone(problem: Problem, new: Floats, radius: float) -> Floats | None:
    """These sites, and more beside the points that they miss. None if some point cannot be reached in that way."""
    rows, added = np.flatnonzero(problem.weights > 0), np.vstack([problem.existing, new])
    missed = rows[problem.distance.nearest(added, rows)[1] > radius]
    while len(missed):
        added = _sites_for(problem, _spread_out(problem, missed, radius))
        left = missed[problem.distance.nearest(added, missed)[1] > radius]
        if len(left) == len(missed):
            return None
        new, missed = np.vstack([new, added]), left
    return new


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
