"""Straight-line cover, center and fewest, with sites anywhere.

Draw a circle of the radius about each point. A site can slide, losing none of its points, until it is where two of
their circles cross (the circle intersection points of Church, 1984). So only the sets of points that such places reach
need be tried. A choice among those is as good as a choice among all places, and its bound holds for anywhere.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from siteline.model.arrays import Floats, Ints, Mask
from siteline.model.plan import Bound
from siteline.objectives import Kind
from siteline.runtime.compiled import kernel
from siteline.solvers.candidates import CandidateSet, Found
from siteline.solvers.continuous.alternating import locate_allocate
from siteline.solvers.discrete import covering
from siteline.solvers.discrete.dominance import undominated
from siteline.solvers.discrete.iterated_local_search import IteratedLocalSearch
from siteline.solvers.discrete.table import Table
from siteline.solvers.discrete.task import Run

MOST_POINTS = 700  # the crossings grow with the square of the points, and their table with the cube
_WIDER = 1 + 1e-10  # of the radius, so that points exactly on the rim are in
_STEPS = (0.97, 0.99, 0.997, 0.9995, 1 - 1e-7)  # of the longest trip: the radii that are tried, in turn


def best_anywhere(candidates: CandidateSet, new: Floats, run: Run) -> Found:
    """Improve on a plan for all the demand, and bound it. The bound ignores water and zones, and so holds with them."""
    kind = candidates.objective.kind
    search = _shortest_longest if kind is Kind.WORST else _fewest if kind is Kind.COUNT else _most_covered
    return search(_Circles(candidates), new, run)


def crossings(xy: Floats, radius: float) -> Floats:
    """Places such that every set of these points that one site can reach is within the set of one of them."""
    pairs = KDTree(xy).query_pairs(2 * radius, output_type="ndarray")
    pairs = np.vstack([pairs, np.fliplr(pairs)])
    pairs = pairs[np.argsort(pairs[:, 0], kind="stable")]
    offsets = np.searchsorted(pairs[:, 0], np.arange(len(xy) + 1))
    return _round_each_circle(xy, offsets, np.ascontiguousarray(pairs[:, 1]), radius)


class _Circles:
    def __init__(self, candidates: CandidateSet) -> None:
        self.candidates, self.problem, self.objective = candidates, candidates.problem, candidates.objective
        self.xy, self.scale = self.problem.points[candidates.demand.rows], self.problem.distance.scale

    def trips(self, new: Floats) -> Floats:
        return np.minimum(self.problem.distance.nearest(new, self.candidates.demand.rows)[1], self.candidates.today)

    def sets(self, radius: float, new: Floats) -> tuple[Floats, Mask, Mask]:
        """Places, beginning with `new`; which points each reaches; and those points: the ones beyond reach today."""
        waiting = self.candidates.today > radius
        xy, reach = self.xy[waiting], radius / self.scale
        places = crossings(xy, reach * _WIDER) if len(xy) else xy
        covers = cdist(places, xy) <= reach * _WIDER**2
        if len(places):
            distinct = np.unique(np.packbits(covers, axis=1), axis=0, return_index=True)[1]
            kept = distinct[undominated(covers[distinct])]
            places, covers = places[kept], covers[kept]
        return np.vstack([new, places]), np.vstack([cdist(new, xy) <= reach * _WIDER**2, covers]), waiting

    def may_stand(self, new: Floats) -> bool:
        return bool(self.problem.ground.holds(new).all())


def _most_covered(circles: _Circles, new: Floats, run: Run) -> Found:
    weights, radius = circles.candidates.demand.weights, circles.objective.radius
    places, covers, waiting = circles.sets(radius, new)
    if not waiting.any():
        return Found(new, bound=Bound(0.0, None, True))
    site, point = np.nonzero(covers)
    table = Table.of_entries(point, site, np.zeros(len(site)), weights[waiting], np.zeros(len(places)))
    choice = IteratedLocalSearch(table, len(new), replace(run, proof_size=10), np.arange(len(new))).solve()
    if circles.may_stand(places[choice.sites]):
        new = places[choice.sites]
    missed = float(weights[circles.trips(new) > radius * (1 + 1e-9)].sum())
    return Found(
        new, bound=None if choice.bound is None else Bound(choice.bound, None, missed <= choice.bound * (1 + 1e-9))
    )


def _fewest(circles: _Circles, new: Floats, run: Run) -> Found:
    places, covers, _ = circles.sets(circles.objective.radius, new)
    choice = covering.fewest(covers, np.arange(len(new)), replace(run, proof_size=4))
    if len(choice.sites) < len(new) and circles.may_stand(places[choice.sites]):
        new = places[choice.sites]
    return Found(new, bound=None if choice.bound is None else Bound(choice.bound, None, len(new) <= choice.bound))


def _shortest_longest(circles: _Circles, new: Floats, run: Run) -> Found:
    """Ask for a cover a little tighter than the plan's. One that is found is the new plan; proof of none, a bound."""
    problem, demand, count = circles.problem, circles.candidates.demand, len(new)
    longest, lower, step, modelled = float(circles.trips(new).max()), 0.0, 0, list[int]()
    for _ in range(60):
        if step == len(_STEPS) or not longest or run.control.stop_reason:
            break
        radius = longest * _STEPS[step]
        if radius <= lower:
            step += 1
            continue
        places, covers, waiting = circles.sets(radius, new)
        rows = np.flatnonzero(waiting)
        own = np.flatnonzero(np.isin(rows, modelled)).tolist()
        sites, fewest = covering.cover_with_at_most(covers, np.arange(count), own, replace(run, proof_size=4))
        modelled = rows[own].tolist()
        if sites is not None and circles.may_stand(places[sites]):
            found = places[np.append(sites, np.setdiff1d(np.arange(count), sites))[:count]]
            new = locate_allocate(problem, demand, found, run.control, 30, objective=circles.objective)
            longest = float(circles.trips(new).max())
        else:
            lower, step = radius if fewest > count else lower, step + 1
    return Found(new, bound=Bound(lower, None, lower >= longest * (1 - 2e-7)))


@kernel
def _round_each_circle(xy: Floats, offsets: Ints, neighbours: Ints, radius: float) -> Floats:
    """An angular sweep: going round a point's circle, neighbours come into reach and leave it.

    Where one's coming is followed by one's leaving, the set in reach is as large as it gets nearby, so the middle of
    that arc is kept.
    """
    places, count = np.empty((len(neighbours) + len(xy), 2)), 0
    for point in range(len(xy)):
        turns, size = np.empty(2 * (offsets[point + 1] - offsets[point])), 0
        for other in neighbours[offsets[point] : offsets[point + 1]]:
            dx, dy = xy[other, 0] - xy[point, 0], xy[other, 1] - xy[point, 1]
            if dx != 0 or dy != 0:
                heading, half = math.atan2(dy, dx), math.acos(min(1.0, math.hypot(dx, dy) / (2 * radius)))
                turns[size], turns[size + 1] = (
                    (heading - half) % (2 * math.pi),
                    (heading + half + 1e-14) % (2 * math.pi),
                )
                size += 2
        if not size:
            places[count, 0], places[count, 1] = xy[point, 0], xy[point, 1]
            count += 1
        order = np.argsort(turns[:size])
        for at in range(size):
            coming, going = order[at], order[(at + 1) % size]
            if coming % 2 == 0 and going % 2 == 1:
                turn = turns[coming] + (turns[going] - turns[coming]) % (2 * math.pi) / 2
                places[count, 0] = xy[point, 0] + radius * math.cos(turn)
                places[count, 1] = xy[point, 1] + radius * math.sin(turn)
                count += 1
    return places[:count]
