"""All the land that may be built on, as triangles, with a lower bound on each trip from anywhere in each.

Bounding over triangles and splitting the doubtful ones follows Drezner and Suzuki's "big triangle small triangle"
method (2004). There are two bounds on a trip. The straight-line distance is convex in the site, so its tangent plane at
the triangle's centre never exceeds it, nor any way round obstacles. And inside a triangle of land, no trip differs from
the centre's by more than the triangle's radius.

Either bound is linear, so the gain (see `multipliers.py`) is convex over a triangle and greatest at a corner. Only the
corners need be looked at.
"""

import math

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from siteline.geometry.rings import parts_of
from siteline.model.arrays import Floats, Ints
from siteline.runtime.compiled import in_chunks, kernel, leaf
from siteline.scenarios.problem import Problem

# As timed, in trips of a whole matrix: a trip that is picked out, and handling a triangle whatever it measures.
_PAIR_WORK, _CELL_WORK = 3, 50


class Cells:
    def __init__(self, problem: Problem, rows: Ints) -> None:
        self._distance, self._rows = problem.distance, rows
        self._xy = np.ascontiguousarray(problem.points[rows] * problem.distance.scale)
        self.corners = _triangles(problem) * problem.distance.scale
        # A row of least trips for each triangle that was measured, which those cut from it share. Row 0 says nothing.
        self._floors: Floats = np.zeros((1, len(rows)), dtype=np.float32)
        self._floor_of = np.zeros(len(self.corners), dtype=np.int64)

    def __len__(self) -> int:
        return len(self.corners)

    def gains(self, weights: Floats, multipliers: Floats, cells: Ints | None = None) -> Floats:
        """For each of these triangles (default: all), the most that any place in it gains."""
        which = slice(None) if cells is None else cells
        corners, floor_of = self.corners[which], self._floor_of[which]
        gains, (x, y) = np.empty(len(corners)), np.ascontiguousarray(self._xy.T)

        def work(first: int, last: int) -> None:
            part = slice(first, last)
            _most_gained(corners[part], self._floors, floor_of[part], x, y, weights, multipliers, gains[part])

        in_chunks(work, len(gains), len(multipliers) / 10)
        return gains

    def trips(self, cells: Ints) -> Floats:
        """Three rows for each of these triangles: the bounds on the trips, at its corners."""
        trips = np.empty((3 * len(cells), len(self._xy)), dtype=np.float64)
        _at_the_corners(self.corners[cells], self._floors, self._floor_of[cells], self._xy, trips)
        return trips

    def refine(self, cells: Ints, reach: Floats) -> float:
        """Measure these triangles, and cut each in two across its longest side. Returns the work, in trips measured.

        A trip beyond its point's `reach` gives no gain, so it is not measured.
        """
        corners = self.corners[cells]
        work = 0.0 if self._distance.is_straight else self._raise_floors(cells, reach)
        longest = np.linalg.norm(corners - np.roll(corners, -1, axis=1), axis=2).argmax(axis=1)
        a, b, c = (corners[np.arange(len(cells)), (longest + turn) % 3] for turn in range(3))
        self.corners[cells] = np.stack([a, (a + b) / 2, c], axis=1)
        self.corners = np.concatenate([self.corners, np.stack([(a + b) / 2, b, c], axis=1)])
        self._floor_of = np.append(self._floor_of, self._floor_of[cells])
        return work

    def _raise_floors(self, cells: Ints, reach: Floats) -> float:
        corners, distance, floors = self.corners[cells], self._distance, self._floors[self._floor_of[cells]]
        centres = corners.mean(axis=1)
        radii = np.linalg.norm(corners - centres[:, None], axis=2).max(axis=1)
        straight = cdist(centres, self._xy)
        cell, point = np.nonzero((straight - radii[:, None] < reach) & (floors < reach))
        trips = distance.trips(centres / distance.scale, cell, self._rows[point])[0]
        is_detour = trips > straight[cell, point] * (1 + 1e-9)  # for any other, the tangent plane says more
        searched = np.unique(cell[is_detour])
        work = _PAIR_WORK * len(cell) + _CELL_WORK * len(cells) + len(searched) * distance.site_work(0)
        # The centre of a sliver may round into the water, from where no trip means anything.
        searched = searched[distance.region_of(centres[searched] / distance.scale) >= 0]
        # A millionth is taken off, so that rounding to single precision cannot lift a floor above the truth.
        floors[cell, point] = np.maximum(floors[cell, point], (trips - radii[cell]) * (1 - 1e-6))
        self._floor_of[cells[searched]] = len(self._floors) + np.arange(len(searched))
        used, self._floor_of = np.unique(self._floor_of, return_inverse=True)
        self._floors = np.vstack([self._floors[used[used < len(self._floors)]], floors[searched]])
        return work


def _triangles(problem: Problem) -> Floats:
    """A site outside the box about all the data is no better than the box's nearest point."""
    terrain = problem.geography.terrain
    barred = terrain.uncut if problem.zones is None else terrain.uncut.union(problem.zones)
    xy = np.vstack([problem.points, shapely.get_coordinates(barred)])
    room = 1e-3 * (float(np.ptp(xy, axis=0).max()) or 1.0)
    land = shapely.box(*(xy.min(axis=0) - room), *(xy.max(axis=0) + room)).difference(barred)
    triangles = parts_of(shapely.constrained_delaunay_triangles(parts_of(land)))
    return np.ascontiguousarray(shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3])


@leaf
def _least_trips(
    corners: Floats, cell: int, x: float, y: float, floor: float, radius: float
) -> tuple[float, float, float]:
    """From a point to each corner, by whichever of the two bounds is the higher over most of the triangle."""
    dx = (corners[cell, 0, 0] + corners[cell, 1, 0] + corners[cell, 2, 0]) / 3 - x
    dy = (corners[cell, 0, 1] + corners[cell, 1, 1] + corners[cell, 2, 1]) / 3 - y
    length = math.sqrt(dx * dx + dy * dy)
    if floor >= length - radius / 4:
        return floor, floor, floor
    dx, dy = dx / length, dy / length
    return (
        (corners[cell, 0, 0] - x) * dx + (corners[cell, 0, 1] - y) * dy,
        (corners[cell, 1, 0] - x) * dx + (corners[cell, 1, 1] - y) * dy,
        (corners[cell, 2, 0] - x) * dx + (corners[cell, 2, 1] - y) * dy,
    )


@leaf
def _size(corners: Floats, cell: int) -> float:
    first = math.hypot(corners[cell, 0, 0] - corners[cell, 1, 0], corners[cell, 0, 1] - corners[cell, 1, 1])
    return max(first, math.hypot(corners[cell, 0, 0] - corners[cell, 2, 0], corners[cell, 0, 1] - corners[cell, 2, 1]))


@kernel
def _most_gained(
    corners: Floats, floors: Floats, floor_of: Ints, x: Floats, y: Floats, weights: Floats, multipliers: Floats,
    gains: Floats,
) -> None:  # fmt: skip
    for cell in range(len(corners)):
        first = second = third = 0.0
        radius, own_floors = _size(corners, cell), floors[floor_of[cell]]
        middle_x = (corners[cell, 0, 0] + corners[cell, 1, 0] + corners[cell, 2, 0]) / 3
        middle_y = (corners[cell, 0, 1] + corners[cell, 1, 1] + corners[cell, 2, 1]) / 3
        for point in range(len(x)):
            # No corner is as far as `radius` from the middle, so most points are too far to give any gain.
            if (middle_x - x[point]) ** 2 + (middle_y - y[point]) ** 2 > (multipliers[point] + radius) ** 2:
                continue
            a, b, c = _least_trips(corners, cell, x[point], y[point], float(own_floors[point]), radius)
            first += weights[point] * max(multipliers[point] - a, 0.0)
            second += weights[point] * max(multipliers[point] - b, 0.0)
            third += weights[point] * max(multipliers[point] - c, 0.0)
        gains[cell] = max(first, second, third)


@kernel
def _at_the_corners(corners: Floats, floors: Floats, floor_of: Ints, xy: Floats, trips: Floats) -> None:
    for cell in range(len(corners)):
        radius = _size(corners, cell)
        for point in range(len(xy)):
            trips[3 * cell, point], trips[3 * cell + 1, point], trips[3 * cell + 2, point] = _least_trips(
                corners, cell, xy[point, 0], xy[point, 1], float(floors[floor_of[cell], point]), radius
            )
