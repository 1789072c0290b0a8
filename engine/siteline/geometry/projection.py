"""Between the user's coordinates and the local plane that all computing happens in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from siteline.model.arrays import Floats, Shapes
from siteline.model.shown_units import Units

_EARTH_RADIUS_M = 6_371_000.0
_STRAIGHT_DEGREES = 0.005  # an edge this short bends by about a centimetre when it is projected


@dataclass(frozen=True)
class Projection:
    """Azimuthal equidistant metres about the data's middle; planar data is only shifted there."""

    origin: tuple[float, float]
    planar: bool

    @classmethod
    def around(cls, xy: Floats, *, planar: bool) -> Projection:
        if planar:
            # Whole numbers, so that coordinates on a grid stay exact.
            x, y = np.trunc((xy.min(axis=0) + xy.max(axis=0)) / 2)
            return cls((float(x), float(y)), planar=True)
        # The middle is taken on the globe, which keeps areas across the 180th meridian whole.
        lon, lat = np.radians(xy).T
        globe = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        x, y, z = (globe.min(axis=1) + globe.max(axis=1)) / 2
        lon0, lat0 = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        return cls((float(lon0), float(lat0)), planar=False)

    @property
    def scale(self) -> float:
        """Reported distance per local unit: km per metre, or 1 in planar data."""
        return 1.0 if self.planar else 0.001

    def length_in_words(self, local: float, units: Units) -> str:
        """'350 m' or '1.2 km'. Feet give way to miles at the same place, which is a little over half a mile."""
        if self.planar:
            return units.text(local, "units")
        return units.text(local, "m") if local < 1000 else units.text(local / 1000)

    def to_local(self, xy: Floats) -> Floats:
        return xy - self.origin if self.planar else self._project(xy, inverse=False)

    def to_user(self, xy: Floats) -> Floats:
        return xy + self.origin if self.planar else self._project(xy, inverse=True)

    def shapes_to_local(self, shapes: Shapes) -> Shapes:
        """Long edges are split first, so that they stay where a longitude-latitude map shows them."""
        if not self.planar and len(shapes):
            shapes = shapely.transform(shapes, self._unwrapped)
            edged = shapely.is_valid(shapes) & (shapely.get_dimensions(shapes) > 0)
            step = np.maximum(_STRAIGHT_DEGREES, shapely.length(shapes[edged]) / 5000)
            shapes[edged] = shapely.segmentize(shapes[edged], step)
        return shapely.transform(shapes, self.to_local)

    def shapes_to_user(self, shapes: Shapes) -> Shapes:
        return shapely.transform(shapes, self.to_user)

    def worst_error(self, local_xy: Floats) -> float:
        """The largest share by which a distance among these points can be stretched."""
        if self.planar:
            return 0.0
        angle = min(float(np.hypot(*local_xy.T).max()) / _EARTH_RADIUS_M, 3.0)
        return float(1 / np.sinc(angle / np.pi) - 1)

    def _unwrapped(self, xy: Floats) -> Floats:
        turns = np.round((xy[:, 0] - self.origin[0]) / 360)
        return np.column_stack([xy[:, 0] - 360 * turns, xy[:, 1]])

    def _project(self, xy: Floats, *, inverse: bool) -> Floats:
        """This projection is bearing and distance from the origin, so the geodesic solver gives it."""
        lon, lat = (np.full(len(xy), value) for value in self.origin)
        if inverse:
            lon, lat, _ = _WGS84.fwd(lon, lat, np.degrees(np.arctan2(*xy.T)), np.hypot(*xy.T))
            return np.column_stack([lon, lat])
        bearing, _, metres = _WGS84.inv(lon, lat, xy[:, 0], xy[:, 1])
        return np.column_stack([metres * np.sin(np.radians(bearing)), metres * np.cos(np.radians(bearing))])


_WGS84 = pyproj.Geod(ellps="WGS84")
