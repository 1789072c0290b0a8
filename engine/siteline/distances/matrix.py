"""The user's own trips, between the demand and known sites only."""

import copy

import numpy as np
import shapely
from scipy.spatial import KDTree

from siteline.distances.base import Distance, Extras
from siteline.geometry.merging import groups
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Ints, Shape
from siteline.model.errors import InputError


class OwnMatrix(Distance):
    title = "Your own travel matrix"
    short = "Matrix"
    explanation = "The trips of your own transport model, to the existing and candidate sites that it names."
    avoids_obstacles = never_below_straight = smooth = False

    def __init__(self, terrain: Terrain, points: Floats, scale: float, extras: Extras | None = None) -> None:
        if extras is None or extras.known is None:
            raise InputError(
                "The distance 'matrix' needs your own trips (--matrix), and measures only from the demand to the sites "
                "that they name."
            )
        sites, self._trips = extras.known
        self._tree = KDTree(sites)
        self.has_gaps = bool(np.isinf(self._trips).any())
        self._parts = np.zeros(len(points) + len(sites), dtype=np.int64)
        if self.has_gaps:
            site, point = np.nonzero(np.isfinite(self._trips))
            self._parts[:] = groups(len(self._parts), point, len(points) + site)
        self._count = len(points)
        super().__init__(terrain, points, scale, extras)

    def filled(self, trip: float) -> "OwnMatrix":
        """With this trip for every pair that has no way."""
        whole = copy.copy(self)
        whole._trips, whole.has_gaps = np.where(np.isinf(self._trips), trip, self._trips), False
        whole._parts, whole.regions = np.zeros_like(self._parts), np.zeros_like(self.regions)
        return whole

    def region_of(self, xy: Floats) -> Ints:
        """Within a region, too, a pair may have no way."""
        if xy is self.points:
            return self._parts[: self._count]
        return self._parts[self._count + self._tree.query(xy)[1]]

    def why_cut_off(self, row: int) -> str:
        return "The matrix has no trip from it to any of these facilities."

    def routes(self, site: Floats, rows: Ints) -> list[Shape | None]:
        """A matrix knows no routes, so these are straight lines."""
        return [shapely.linestrings([self.points[row], site]) for row in rows]

    def _run(self, sites: Floats, spans: Ints, rows: Ints, lengths: Floats, anchors: Floats) -> None:
        gaps, known = self._tree.query(sites)
        if (gaps > self.terrain.margin / 100).any():
            raise InputError(
                "The matrix has no trips to a facility that stands on none of its sites. Put the facility back, or "
                "choose another distance."
            )
        for site, (start, stop, out) in zip(known, spans, strict=True):
            lengths[out : out + stop - start] = self._trips[site, rows[start:stop]]
