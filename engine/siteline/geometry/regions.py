"""The point that stands for each row of demand, on land from which the rest can be reached."""

import numpy as np
import shapely

from siteline.geometry.land import WATER
from siteline.geometry.rings import parts_of
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Ints, Mask, Shape, Shapes

_MAIN_SHARE = 0.25  # of the demand on the busiest piece of land: with less, a piece is a backwater


def centres(shapes: Shapes) -> Floats:
    """Each shape's centroid or, where that lies outside a region, the region's nearest point to it."""
    areas = shapely.get_dimensions(shapes) == 2
    xy = shapely.get_coordinates(shapely.centroid(shapes))
    for row in np.flatnonzero(areas)[~shapely.contains_xy(shapes[areas], *xy[areas].T)]:
        xy[row] = _nearest_inside(shapes[row], xy[row])
    return xy


def main_pieces(pieces: Ints, weights: Floats) -> list[int]:
    """The pieces of land that hold a good part of the demand."""
    ashore = pieces != WATER
    if not ashore.any():
        return [0]
    held = np.bincount(pieces[ashore], weights[ashore] + 1e-12)
    return [int(piece) for piece in np.flatnonzero(held >= _MAIN_SHARE * held.max())]


def brought_ashore(xy: Floats, shapes: Shapes, weights: Floats, terrain: Terrain) -> tuple[Floats, Mask]:
    """The points, with those in an obstacle moved to the nearest main land, and which ones moved.

    A region's point stays inside the region if any of that is main land. It also leaves an island when most
    of the region's land is elsewhere.
    """
    pieces = np.where(terrain.drowns(xy), WATER, terrain.land.piece_of(xy))
    main = main_pieces(pieces, weights)
    moved = pieces == WATER
    placed = xy.copy()
    placed[moved] = terrain.dry.nearest(xy[moved], main)
    for row in np.flatnonzero(~np.isin(pieces, main) & (shapely.get_dimensions(shapes) == 2)):
        inside = parts_of(shapely.intersection(terrain.dry.on(main), shapes[row]))
        island = 0.0 if moved[row] else shapes[row].intersection(terrain.land.pieces[pieces[row]]).area
        if shapely.area(inside).sum() > island:
            placed[row], moved[row] = _nearest_inside(shapely.multipolygons(inside), xy[row]), True
    return placed, moved


def _nearest_inside(region: Shape, xy: Floats) -> Floats:
    """A hair inside the edge, so that the point is still in the region after projecting back."""
    inner = region.buffer(-1e-5 * np.sqrt(region.area), join_style="mitre")
    way = shapely.shortest_line(shapely.points(xy), region if inner.is_empty else inner)
    return shapely.get_coordinates(way)[1]
