"""Location-allocation on anchors: many rounds for the price of measuring each site once.

Near a site, a trip round obstacles is a fixed length plus the straight line to its anchor, the route's first bend. With
those held, Cooper's alternation needs no further search. Routes may change as the sites move, so its result is a
suggestion, to be measured before it is believed.
"""

import math

import numpy as np
from scipy.spatial import KDTree

from siteline.model.arrays import Floats, Ints
from siteline.runtime.compiled import kernel, whole
from siteline.solvers.candidates import CandidateSet
from siteline.solvers.continuous import generation
from siteline.solvers.continuous.alternating import weiszfeld

_OPTIONS = 4  # of the sites nearest to a point in a straight line: those that it may change to
_ROUNDS, _STEPS = 25, 8  # of allocating, and Weiszfeld steps after each


def relocated(candidates: CandidateSet, plans: list[Floats]) -> list[Floats]:
    """Each plan's sites, moved towards a local optimum of the total travel. One search measures all the plans."""
    problem, demand = candidates.problem, candidates.demand
    distance, xy = problem.distance, problem.points[demand.rows]
    firsts = np.cumsum([0, *map(len, plans)])
    options = [KDTree(sites).query(xy, k=np.arange(min(_OPTIONS, len(sites))) + 1)[1] for sites in plans]
    sites = np.vstack(plans)
    owners = np.concatenate([own.ravel() + first for own, first in zip(options, firsts, strict=False)])
    rows = np.concatenate([np.repeat(demand.rows, own.shape[1]) for own in options])
    trips, anchors = distance.trips(sites, owners, rows)
    beyond = trips / distance.scale - np.hypot(*(anchors - sites[owners]).T)
    today, begin = candidates.today / distance.scale, 0
    for own, first, last in zip(options, firsts, firsts[1:], strict=False):
        pairs = slice(begin, begin := begin + own.size)
        _alternate(own, anchors[pairs], beyond[pairs], demand.weights, today, sites[first:last])
    placed = generation.nearest_allowed(problem, sites)
    return np.split(np.where(np.isnan(placed), np.vstack(plans), placed), firsts[1:-1])


@kernel
def _alternate(options: Ints, anchors: Floats, beyond: Floats, weights: Floats, today: Floats, sites: Floats) -> None:
    """Move `sites` in place. `options` has a row of sites for each point; `anchors` and `beyond` follow its cells."""
    points, width = options.shape
    chosen, cuts = np.empty(points, np.int64), np.empty(len(sites) + 2, np.int64)
    own_anchors, own_weights = np.empty((points, 2)), np.empty(points)
    before = np.inf
    for _ in range(_ROUNDS):
        value = 0.0
        cuts[:] = 0
        for point in range(points):
            best, chosen[point] = today[point], -1
            for option in range(width):
                site, pair = options[point, option], point * width + option
                dx, dy = anchors[pair, 0] - sites[site, 0], anchors[pair, 1] - sites[site, 1]
                trip = beyond[pair] + math.sqrt(dx * dx + dy * dy)
                if trip < best:
                    best, chosen[point] = trip, option
            if best < np.inf:
                value += weights[point] * best
            if chosen[point] >= 0:
                cuts[options[point, chosen[point]] + 2] += 1
        if value > before * (1 - 1e-7):
            return
        before = value
        for site in range(len(sites)):  # a counting sort of the points by their site
            cuts[site + 2] += cuts[site + 1]
        for point in range(points):
            if chosen[point] >= 0:
                site, pair = options[point, chosen[point]], point * width + chosen[point]
                slot = cuts[site + 1]
                own_anchors[slot, 0], own_anchors[slot, 1] = anchors[pair, 0], anchors[pair, 1]
                own_weights[slot] = weights[point]
                cuts[site + 1] += 1
        weiszfeld(own_anchors, own_weights, cuts, sites, whole(_STEPS))
