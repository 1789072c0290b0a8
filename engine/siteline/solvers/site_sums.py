"""Sums over the points of each site."""

import numpy as np

from siteline.model.arrays import Floats, Ints, sums
from siteline.model.plan import UNSERVED

SLACK = 1 + 1e-12  # so that loads that add up to a capacity fit it


def fits(assignment: Ints, weights: Floats, capacities: Floats) -> bool:
    return bool((sums(assignment + 1, weights, len(capacities) + 1)[1:] <= capacities * SLACK).all())


def largest_to_busiest(loads: Floats, sizes: Floats) -> Ints:
    """For each of the sizes, which of the sites with these loads gets it."""
    return np.argsort(loads, kind="stable")[np.argsort(np.argsort(sizes, kind="stable"))]


def cost_of(weights: Floats, trips: Floats) -> float:
    """Weight x distance, summed over the trips that can be made."""
    return float((weights * np.where(np.isfinite(trips), trips, 0.0)).sum())


def own_trips(trips: Floats, assignment: Ints) -> Floats:
    """Each point's trip to its own site, from a matrix with one row a site; infinite for the unserved."""
    return np.where(assignment == UNSERVED, np.inf, trips[assignment, np.arange(len(assignment))])


def heaviest_members(assignment: Ints, weights: Floats, count: int) -> Ints:
    """For each of `count` sites the row of its heaviest point, or -1 if it serves no weight."""
    rows = np.flatnonzero((assignment != UNSERVED) & (weights > 0))
    most = np.zeros(count)
    np.maximum.at(most, assignment[rows], weights[rows])
    rows = rows[weights[rows] == most[assignment[rows]]]
    heaviest = np.full(count, -1)
    heaviest[assignment[rows]] = rows
    return heaviest


def weighted_means(points: Floats, weights: Floats, assignment: Ints, count: int) -> Floats:
    """The mean of each site's points; NaN for a site that serves no weight."""
    totals = [np.bincount(assignment + 1, weights * values, count + 1)[1:] for values in (1, *points.T)]
    with np.errstate(invalid="ignore"):
        return np.column_stack(totals[1:]) / totals[0][:, None]
