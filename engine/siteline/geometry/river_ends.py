"""Noticing trips that go round the end of a river where the data stops."""

import numpy as np
import shapely

from siteline.geometry.rings import joined_lines, parts_of
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Mask

_RIVER_LIKE = 8  # an obstacle at least this many times as long as it is wide
_EDGE = 0.02  # of the data's width


def at_a_clipped_end(bends: Floats, points: Floats, terrain: Terrain) -> Mask:
    """Which bends of routes are at the end of a long, thin obstacle and at the edge of all the data."""
    found = np.zeros(len(bends), dtype=bool)
    if not len(bends):
        return found
    everything = np.vstack([points, shapely.get_coordinates(terrain.uncut)])
    hull = shapely.convex_hull(shapely.linestrings(everything)).boundary
    places = shapely.points(bends)
    slack = _EDGE * float(np.ptp(points, axis=0).max())
    outermost = np.flatnonzero(shapely.distance(places, hull) <= slack)
    rivers = parts_of(terrain.uncut)
    for bend, river in zip(outermost, rivers[shapely.STRtree(rivers).nearest(places[outermost])], strict=True):
        width = 2 * river.area / river.length
        if river.length / 2 >= _RIVER_LIKE * width:
            # A circle about a river's end cuts the river once; about a meander, twice.
            found[bend] = len(joined_lines(places[bend].buffer(3 * width).exterior.intersection(river))) == 1
    return found
