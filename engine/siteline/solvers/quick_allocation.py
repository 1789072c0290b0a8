"""Sending very many points to facilities that fill up, once time has run out.

Measuring each point to each facility and packing them takes seconds. So neighbours go together, as one point.
"""

import numpy as np
from scipy.spatial import KDTree

from siteline.model.arrays import Floats, Ints, sums
from siteline.model.plan import UNSERVED, Shares
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand
from siteline.solvers.allocation import AllocationRule, WholePoints
from siteline.solvers.capacitated.packing import allocate
from siteline.solvers.site_sums import fits

_MANY_POINTS = 20_000  # fewer are allocated one by one within a second
_GROUPS, _STEPS = 3_000, 200


def may_go_in_groups(problem: Problem) -> bool:
    """Only on open land is a site that one point reaches sure to be reached by its neighbours too."""
    return len(problem.points) > _MANY_POINTS and problem.distance.never_below_straight


def in_groups(problem: Problem, rule: AllocationRule, sites: Floats) -> Shares | None:
    """Within the capacities. None if the rule itself is quick, as it is when everyone may go to their nearest."""
    if not (may_go_in_groups(problem) and (rule.splits or isinstance(rule, WholePoints))):
        return None
    weights, (rows, group) = problem.weights, _groups(problem)
    groups = AggregatedDemand(rows, sums(group, weights, len(rows)), is_complete=False)
    if rule.objective.counts_facilities or fits(
        problem.distance.nearest(sites, rows)[0], groups.weights, rule.capacities
    ):
        return None
    whole = WholePoints(problem, rule.objective.request, rule.capacities)
    assignment = whole.allocate(sites, groups, steps=_STEPS).assignment[group]
    # Single points can use room that is too small for a group.
    left = np.flatnonzero(assignment == UNSERVED)
    left = left[np.isin(problem.distance.regions[left], problem.distance.region_of(sites))][:_GROUPS]
    if len(left):
        room = np.maximum(rule.capacities - sums(assignment + 1, weights, len(sites) + 1)[1:], 0)
        costs = problem.distance.matrix(sites, left) * np.where(weights[left] > 0, weights[left], 1)
        assignment[left] = allocate(costs, weights[left], room, _STEPS)
    return Shares.whole(assignment, weights)


def _groups(problem: Problem) -> tuple[Ints, Ints]:
    """The point that stands for each group, and each point's group. No group spans two regions."""
    # Regions are set farther apart in a third dimension than any two points are in the plane.
    apart = 4 * (float(np.ptp(problem.points, axis=0).max()) or 1.0) * problem.distance.regions
    places = np.column_stack([problem.points, apart])
    sample = np.random.default_rng(0).permutation(len(places))[:_GROUPS]
    rows = np.union1d(sample, np.unique(problem.distance.regions, return_index=True)[1])
    return rows, KDTree(places[rows]).query(places)[1]
