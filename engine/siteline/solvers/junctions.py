"""The places on streets where a best site can stand, with their trips from the demand.

Along a link every trip is concave in the site's position, so some best plan stands on nodes (Hakimi, 1964 and 1965).
Here those are the junctions, the spots where the demand joins the streets, and the demand points themselves. One search
from each demand point measures them all, for the solver and for its guarantee alike.
"""

from collections.abc import Iterator

import numpy as np

from siteline.distances import AlongStreets
from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.runtime.caches import sized_cache
from siteline.runtime.compiled import kernel

FEW_TRIPS = 4e7  # 160 MB in single precision, and about a second to measure
_AT_ONCE = 100  # points measured between two looks at the clock


def trip_count(distance: AlongStreets, points: int) -> int:
    return points * (len(distance.graph.nodes) + 2 * points)


class Junctions:
    """Raises TimeoutError if the work is stopped before all are measured."""

    def __init__(self, distance: AlongStreets, rows: Ints, control: Control) -> None:
        self._distance, self._rows = distance, rows
        self._blocks = _kept_blocks(distance, rows.tobytes()) if trip_count(distance, len(rows)) <= FEW_TRIPS else {}
        self._parts = [slice(first, first + _AT_ONCE) for first in range(0, len(rows), _AT_ONCE)]
        for part in self._parts:
            if control.stop_reason:
                raise TimeoutError
            if part.start not in self._blocks:
                self._blocks[part.start] = distance.trips_to_all_places(rows[part], rows)

    def __len__(self) -> int:
        return len(self._distance.graph.nodes) + 2 * len(self._rows)

    @property
    def xy(self) -> Floats:
        distance = self._distance
        return np.vstack([distance.graph.nodes, distance.snap_spots(self._rows)[0], distance.points[self._rows]])

    def blocks(self) -> Iterator[tuple[slice, Floats]]:
        """Some of the points at a time, with a row of trips for each of them."""
        return ((part, self._blocks[part.start]) for part in self._parts)

    def trips(self, places: Ints) -> Floats:
        """A row for each of these places."""
        return np.vstack([block[:, places] for _, block in self.blocks()]).T

    def gains(self, weights: Floats, limits: Floats) -> Floats:
        """For each place, the sum of weight x how far each point's trip there falls short of the point's limit."""
        gains = np.zeros(len(self))
        for part, block in self.blocks():
            _add_gains(block, weights[part], limits[part], gains)
        return gains


@sized_cache(1)
def _kept_blocks(distance: AlongStreets, rows: bytes) -> dict[int, Floats]:
    """By their first row. They are filled in by whoever needs them first."""
    return {}


@kernel
def _add_gains(trips: Floats, weights: Floats, limits: Floats, gains: Floats) -> None:
    for point in range(len(trips)):
        own, weight, limit = trips[point], weights[point], limits[point]
        for place in range(len(own)):
            short = limit - own[place]
            gains[place] += weight * (short if short > 0 else 0.0)
