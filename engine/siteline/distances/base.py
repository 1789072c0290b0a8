"""What every distance offers to solvers and to the scorer."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from siteline.geometry.land import WATER, Ground
from siteline.geometry.ordering import curve_ranks
from siteline.geometry.projection import Projection
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Ints, Shape
from siteline.model.elevation import Elevation
from siteline.model.layer import Layer
from siteline.model.notices import Notice
from siteline.model.shown_units import Units, Wording, worded
from siteline.model.timetable import Timetable
from siteline.model.travel import Travel
from siteline.networks.covering import CoveringSets
from siteline.runtime.compiled import THREADS, in_chunks

_BLOCK_CELLS = 2_000_000


@dataclass(frozen=True)
class Extras:
    """What only some distances need."""

    travel: Travel = field(default_factory=Travel)
    projection: Projection = field(default_factory=lambda: Projection((0.0, 0.0), planar=True))
    streets: Layer = field(default_factory=lambda: Layer.of_shapes("streets"))
    cell_size: float | None = None  # in km, or planar units
    power: float = 2.0
    known: tuple[Floats, Floats] | None = None  # sites, and a row of the user's own trips for each
    timetable: Timetable = ()
    elevation: Elevation | None = None


@dataclass(frozen=True, eq=False)
class PoorAccess:
    """Points that join the network badly, or are `cut_off` from it. They may be demand, or the ends of pairs."""

    code: str
    where: Wording
    rows: Ints
    cut_off: bool

    def words(self, subject: str, if_cut_off: str, units: Units) -> str:
        outcome = if_cut_off if self.cut_off else "walks to the nearest; extend the streets for true trips"
        return f"{subject} {worded(self.where, units)} {outcome}"


class Distance(ABC):
    """A way to measure trips, bound to the demand points that they start from.

    Coordinates are local. Lengths are in the reported unit, and infinite where there is no way.
    """

    title: ClassVar[str]
    short: ClassVar[str]
    explanation: ClassVar[str]
    avoids_obstacles: ClassVar[bool] = True
    never_below_straight = True  # whether no trip is shorter than the straight line
    smooth: ClassVar[bool] = True  # whether, near a site, a trip is a fixed length plus a straight line
    takes_shortest_way: ClassVar[bool] = False  # if so, closing what no route uses changes nothing
    notes: tuple[Notice, ...] = ()
    poor_access: tuple[PoorAccess, ...] = ()

    def __init__(self, terrain: Terrain, points: Floats, scale: float, extras: Extras | None = None) -> None:
        self.extras = extras or Extras()
        self.terrain = terrain
        self.points = np.ascontiguousarray(points, dtype=float)
        self.scale = scale  # what one local unit counts for in a trip
        self.regions = self.region_of(self.points)
        self._ranks = curve_ranks(self.points)  # neighbours take the same branches, so they go together

    @property
    def is_straight(self) -> bool:
        """Whether every trip is the straight line."""
        return self.smooth and (not self.avoids_obstacles or self.terrain.water.is_empty)

    def region_of(self, xy: Floats) -> Ints:
        """A label for each place, the same for places that can reach each other."""
        if self.avoids_obstacles:
            return self.terrain.land.piece_of(xy)
        return np.zeros(len(xy), dtype=np.int64)

    def snapped(self, xy: Floats) -> Floats:
        """The places near these that are worth building at: on a street, say."""
        return xy

    def hubs(self, count: int) -> Floats:
        """Up to so many places that are quick to reach for reasons of this distance's own, such as stops."""
        return np.empty((0, 2))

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

    def matrix_beside(self, sites: Floats, others: Floats, rows: Ints) -> Floats:
        """As `matrix`, but where a point has one of the `others` nearer than a site, it may give that trip instead."""
        return self.matrix(sites, rows)

    def trips(self, sites: Floats, assignment: Ints, rows: Ints | None = None) -> tuple[Floats, Floats]:
        """Each point's trip to its own site: its length, and its anchor.

        The anchor is where the route runs straight to from the site: its first bend, or the point itself.
        A point whose site is -1 has an infinite trip.
        """
        rows = np.arange(len(self.points)) if rows is None else rows
        order = np.argsort(assignment.astype(np.int16 if len(sites) < 2**15 else np.int64), kind="stable")
        cuts = np.searchsorted(assignment[order], np.arange(len(sites) + 1))
        used = np.flatnonzero(np.diff(cuts))
        spans = np.column_stack([cuts[used], cuts[used + 1], cuts[used]])
        lengths, anchors = np.full(len(rows), np.inf), self.points[rows[order]]
        self._run(sites[used], spans, rows[order], lengths, anchors)
        back = np.empty_like(order)
        back[order] = np.arange(len(order))
        return lengths[back], anchors[back]

    def nearest(self, sites: Floats, rows: Ints | None = None) -> tuple[Ints, Floats]:
        """Each point's nearest site (-1 if it reaches none), and the trip there."""
        rows = np.arange(len(self.points)) if rows is None else rows
        assignment, lengths = np.full(len(rows), -1), np.full(len(rows), np.inf)
        doubtful = np.arange(len(rows) if len(sites) else 0)
        if self.never_below_straight and len(doubtful):
            # The nearest site in a straight line is the answer, unless its trip is longer than the next line.
            lines, order = KDTree(sites).query(self.points[rows], k=2)
            assignment, lengths = order[:, 0], self.trips(sites, order[:, 0], rows)[0]
            doubtful = np.flatnonzero(lengths > lines[:, 1] * self.scale * (1 + 1e-12))
        step = max(1, 4 * _BLOCK_CELLS // max(len(sites), 1))
        for part in (doubtful[first : first + step] for first in range(0, len(doubtful), step)):
            if self.never_below_straight:
                trips = cdist(sites, self.points[rows[part]]) * self.scale
                site, point = np.nonzero(trips <= lengths[part])
                trips.fill(np.inf)
                trips[site, point] = self.trips(sites, site, rows[part[point]])[0]
            else:
                trips = self.matrix(sites, rows[part])
            assignment[part], lengths[part] = trips.argmin(axis=0), trips.min(axis=0)
        return np.where(np.isinf(lengths), -1, assignment), lengths

    def route_lengths(self, sites: Floats, assignment: Ints, rows: Ints | None = None) -> Floats:
        """How long each point's route to its own site is, in local units, whatever its trip is counted in."""
        return self.trips(sites, assignment, rows)[0] / self.scale

    def covering_sets(
        self, rows: Ints, radius: float, ground: Ground, proceed: Callable[[], None]
    ) -> CoveringSets | None:
        """The largest sets of these points that one site on the `ground` has within the radius; None to decline.

        A distance that answers vouches that no site covers more than one of the sets, since bounds rest on that.
        `proceed` is called several times a second, and may raise to end the work.
        """
        return None

    def junction_shares(
        self, rows: Ints, radius: float, shares: Callable[[Floats], Floats], ground: Ground, proceed: Callable[[], None]
    ) -> CoveringSets | None:
        """Likewise where a trip within the radius wins a share of a point, and the shorter the more.

        If `shares` is convex, some best plan must stand on these places.
        """
        return None

    def why_cut_off(self, row: int) -> str:
        """Why a demand point that reaches no facility cannot."""
        return "No facility can be reached."

    def site_work(self, points: int) -> float:
        """About what measuring one site costs, in trips: for budgets that must not depend on the clock."""
        return points + len(self.terrain.outlines.edges) if self.avoids_obstacles else points / 10

    @abstractmethod
    def routes(self, site: Floats, rows: Ints) -> list[Shape | None]:
        """The line from each of these points to a site, as long as its trip; None where there is no way."""

    @abstractmethod
    def _run(self, sites: Floats, spans: Ints, rows: Ints, lengths: Floats, anchors: Floats) -> None:
        """For site `s` and `start, stop, out = spans[s]`, measure `rows[start:stop]` into `lengths[out:]`.

        `anchors` is empty, or holds the points and gets each route's first bend.
        """


class PlaneDistance(Distance):
    """A distance across open land, measured a batch of sites at a time on all threads."""

    @abstractmethod
    def _measure(self, sites: Floats, spans: Ints, rows: Ints, lengths: Floats, anchors: Floats) -> None:
        """As `_run`, for one batch and in local units."""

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
