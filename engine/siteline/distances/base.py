"""What every distance offers to solvers and to the scorer."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from siteline.compiled import THREADS, in_chunks
from siteline.geometry.land import WATER
from siteline.geometry.ordering import curve_ranks
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Ints, Shape

_BLOCK_CELLS = 2_000_000


class Distance(ABC):
    """A way to measure trips, bound to the demand points that they start from.

    Coordinates are local. Lengths are in the reported unit, and infinite where there is no way.
    """

    title: ClassVar[str]
    short: ClassVar[str]
    explanation: ClassVar[str]
    avoids_obstacles: ClassVar[bool] = True

    def __init__(self, terrain: Terrain, points: Floats, scale: float) -> None:
        self.terrain = terrain
        self.points = np.ascontiguousarray(points, dtype=float)
        self.scale = scale
        self.regions = self.region_of(self.points)
        self._ranks = curve_ranks(self.points)  # neighbours take the same branches, so they go together

    def region_of(self, xy: Floats) -> Ints:
        """A label for each place, the same for places that can reach each other."""
        if self.avoids_obstacles:
            return self.terrain.land.piece_of(xy)
        return np.zeros(len(xy), dtype=np.int64)

    def matrix(self, sites: Floats, rows: Ints | None = None) -> Floats:
        """Every trip: one row a site, and one column for each demand point in `rows` (default: all)."""
        rows = np.arange(len(self.points)) if rows is None else rows
        order = np.argsort(self._ranks[rows], kind="stable")
        back = np.argsort(order)
        lengths = np.empty((len(sites), len(rows)))
        for first in range(0, len(sites), step := max(2 * THREADS, _BLOCK_CELLS // max(len(rows), 1))):
            block = np.empty_like(lengths[first : first + step])
            spans = np.zeros((len(block), 3), dtype=np.int64)
            spans[:, 1], spans[:, 2] = len(rows), np.arange(len(block)) * len(rows)
            self._run(sites[first : first + step], spans, rows[order], block.reshape(-1), np.empty((0, 2)))
            np.take(block, back, axis=1, out=lengths[first : first + step], mode="clip")
        return lengths

    def trips(self, sites: Floats, assignment: Ints, rows: Ints | None = None) -> tuple[Floats, Floats]:
        """Each point's trip to its own site: its length, and its anchor.

        The anchor is where the route runs straight to from the site: its first bend, or the point itself.
        A point whose site is -1 has an infinite trip.
        """
        rows = np.arange(len(self.points)) if rows is None else rows
        order = np.argsort(assignment, kind="stable")
        cuts = np.searchsorted(assignment[order], np.arange(len(sites) + 1))
        used = np.flatnonzero(np.diff(cuts))
        spans = np.column_stack([cuts[used], cuts[used + 1], cuts[used]])
        lengths, anchors = np.full(len(rows), np.inf), self.points[rows[order]]
        self._run(sites[used], spans, rows[order], lengths, anchors)
        back = np.argsort(order)
        return lengths[back], anchors[back]

    @abstractmethod
    def routes(self, site: Floats, rows: Ints) -> list[Shape | None]:
        """The line from each of these points to a site, as long as its trip; None where there is no way."""

    @abstractmethod
    def _measure(self, sites: Floats, spans: Ints, rows: Ints, lengths: Floats, anchors: Floats) -> None:
        """For site `s` and `start, stop, out = spans[s]`, measure `rows[start:stop]` into `lengths[out:]`.

        Lengths are in local units. `anchors` is empty, or holds the points and gets each route's first bend.
        """

    def _run(self, sites: Floats, spans: Ints, rows: Ints, lengths: Floats, anchors: Floats) -> None:
        sites, rows = np.ascontiguousarray(sites, dtype=float), np.ascontiguousarray(rows, dtype=np.int64)
        edges = len(self.terrain.outlines.edges) if self.avoids_obstacles else 0

        def work(first: int, last: int) -> None:
            self._measure(sites[first:last], spans[first:last], rows, lengths, anchors)

        steps = len(lengths) / max(len(sites), 1)
        in_chunks(work, len(sites), steps + 4 * edges if edges else steps / 20)
        lengths *= self.scale
        if edges:  # the kernels take it for granted that both ends are on land
            wet_rows = np.flatnonzero(self.regions[rows] == WATER)
            for (start, stop, out), region in zip(spans, self.region_of(sites), strict=True):
                if region == WATER:
                    lengths[out : out + stop - start] = np.inf
                elif len(wet_rows):
                    lengths[out - start + wet_rows[(wet_rows >= start) & (wet_rows < stop)]] = np.inf
