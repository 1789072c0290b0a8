"""How far an extract reaches. Many files do not say, and ways reach out of those that do."""

import numpy as np
import shapely

from siteline.files.reading.osm.elements import Elements, is_coast
from siteline.geometry.rings import joined_lines
from siteline.model.arrays import Floats, Shape, Shapes

_FEW_STREETS = 200  # vertices, which say too little about the extent of the data
_SHORE_REACH = 0.25  # of the streets' width: how far a coast is followed beyond its nearest part


def spans_of(found: Elements, ground: Floats, coast: Shapes, shores: Shapes) -> list[Floats]:
    """Sets of places whose box may be the data's, the likeliest first. Beyond it nothing is known of the land."""
    core = _core(found)
    stated = shapely.box(*found.bounds or (0, 0, 0, 0))
    if _is_true(stated, ground, core):
        spans = [shapely.get_coordinates(stated), core]
    elif len(ground) >= _FEW_STREETS:
        rings = joined_lines(coast)
        islands = shapely.get_coordinates(rings[shapely.is_closed(rings)])
        spans = [np.vstack([ground, islands, _coast_near(ground, coast)]), ground, core]
    else:
        spans = [np.vstack([ground, shapely.get_coordinates(shores)]), ground, core]
    return [xy if found.window is None else xy.clip(found.window[:2], found.window[2:]) for xy in spans if len(xy)]


def _core(found: Elements) -> Floats:
    """Two corners of the least box that every street and coast touches.

    An extract holds each way that touches its box. So nothing is missing within this one, however far a long way
    reaches out.
    """
    ways = [way.xy for way in found.ways.values() if (is_coast(way.tags) or "highway" in way.tags) and way.runs()]
    if not ways:
        return np.zeros((0, 2))
    xy, starts = np.vstack(ways), np.cumsum([0, *map(len, ways[:-1])])
    return np.array([np.fmax.reduceat(xy, starts).min(axis=0), np.fmin.reduceat(xy, starts).max(axis=0)])


def _is_true(bounds: Shape, ground: Floats, core: Floats) -> bool:
    """A file that was merged or edited may still state the bounds of one part."""
    holds_the_streets = shapely.intersects_xy(bounds, *ground.T).sum() >= 0.8 * len(ground)
    return bool(bounds.area and (holds_the_streets or shapely.intersects_xy(bounds, *core.T).all()))


def _coast_near(ground: Floats, coast: Shapes) -> Floats:
    """Streets may stop well short of the shore."""
    if not len(coast):
        return ground[:0]
    streets = shapely.box(*ground.min(axis=0), *ground.max(axis=0))
    reach = shapely.distance(streets, coast).min() + _SHORE_REACH * streets.length / 4
    return shapely.get_coordinates(shapely.intersection(coast, streets.buffer(reach, join_style="mitre")))
