"""Colours for catchments, in which neighbours differ however many facilities there are."""

from collections.abc import Sequence

import numpy as np
import scipy

from siteline.model.arrays import Floats, Ints
from siteline.model.palette import DISTINCT, SERIES
from siteline.model.plan import UNSERVED, Plan
from siteline.scenarios.preparing import local_sites
from siteline.scenarios.problem import Problem

_MOST_POINTS = 10_000  # of more, every n-th is enough to show which catchments touch


def catchment_neighbours(problem: Problem, plan: Plan) -> Ints:
    """Pairs of facilities whose demand lies side by side. Rivers and capacities make that differ from the nearest."""
    rows = np.flatnonzero(plan.assignment != UNSERVED)
    rows = rows[:: len(rows) // _MOST_POINTS + 1]
    places = np.vstack([problem.points[rows], local_sites(problem, plan)])
    return neighbouring_pairs(places, np.append(plan.assignment[rows], np.arange(len(plan.facilities))))


def neighbouring_pairs(places: Floats, owners: Ints) -> Ints:
    """Each pair of owners, once, that has places joined in the Delaunay triangulation."""
    if len(places) < 4:  # too few for Qhull, and each is beside the others
        edges = np.column_stack(np.triu_indices(len(places), 1))
    else:  # QJ shakes the places a little, so they may repeat or lie on one line
        triangles = scipy.spatial.Delaunay(places - places.mean(axis=0), qhull_options="QJ").simplices
        edges = triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    pairs = np.unique(np.sort(owners[edges], axis=1), axis=0)
    return pairs[pairs[:, 0] != pairs[:, 1]]


def shades_apart(count: int, pairs: Ints, liked: Sequence[int] | None = None) -> list[int]:
    """For each facility a number in the palette's series: the one that it likes, unless a neighbour has taken that.

    This is greedy colouring in smallest-last order (Matula and Beck), which needs at most six colours where each
    catchment is in one piece. The colours that some readers confuse are used only when those six are not enough.
    """
    wishes = np.arange(count) % DISTINCT if liked is None else np.array(liked)
    beside: list[list[int]] = [[] for _ in range(count)]
    for one, other in pairs.tolist():
        beside[one].append(other)
        beside[other].append(one)
    degrees, order = np.array([len(own) for own in beside], dtype=float), []
    for _ in range(count):
        order.append(site := int(degrees.argmin()))
        degrees[beside[site]] -= 1
        degrees[site] = np.inf
    shades, choices = np.full(count, -1), np.arange(len(SERIES))
    for site in reversed(order):
        taken, wanted = ((own[beside[site], None] == choices).sum(axis=0) for own in (shades, wishes))
        shades[site] = np.lexsort((wanted, choices != wishes[site], choices >= DISTINCT, taken))[0]
    return shades.tolist()
