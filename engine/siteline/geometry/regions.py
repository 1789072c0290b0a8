"""The point that stands for each row of demand, on land from which the rest can be reached."""

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from siteline.geometry.land import WATER
from siteline.geometry.rings import parts_of
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Ints, Mask, Shape, Shapes

_MAIN_SHARE = 0.25  # of the demand on the busiest piece of land: with less, a piece is a backwater
_OUTLYING = 3.0  # widths of a region's largest part: a part that lies farther off does not pull at its point
_AS_LARGE = 0.8  # of the largest part's area: such a part is a main one too


def centres(shapes: Shapes) -> Floats:
    """Each shape's centroid or, where that misses a region's main part, the nearest point of that part."""
    return region_points(shapes, "centre")


def region_points(shapes: Shapes, kind: str) -> Floats:
    """The point that stands for each shape, by one of `REGION_POINTS`. Only a plain centroid may miss the main part."""
    if kind == "centroid":
        return shapely.get_coordinates(shapely.centroid(shapes))
    near, main = _near_and_main_parts(shapes)
    areas = shapely.get_dimensions(shapes) == 2
    xy = shapely.get_coordinates(shapely.centroid(near))
    for row in np.flatnonzero(areas)[~shapely.contains_xy(main[areas], *xy[areas].T)]:
        xy[row] = _nearest_inside(main[row], xy[row])
    for row in np.flatnonzero(shapely.area(shapes) > 0) if kind == "median" else ():
        xy[row] = _median(near[row], main[row], xy[row])
    return xy


def without_outlying_parts(shapes: Shapes) -> Shapes:
    return _near_and_main_parts(shapes)[0]


def scattered(shapes: Shapes) -> Mask:
    """The regions with parts that lie far off, or whose centroid is on a minor part."""
    near, main = _near_and_main_parts(shapes)
    found = shapely.get_num_geometries(shapes) > 1
    middles = shapely.centroid(shapes[found])
    on_a_minor_part = shapely.intersects(shapes[found], middles) & ~shapely.intersects(main[found], middles)
    found[found] = on_a_minor_part | (shapely.area(near[found]) < shapely.area(shapes[found]) * (1 - 1e-9))
    return found


def _near_and_main_parts(shapes: Shapes) -> tuple[Shapes, Shapes]:
    """Each region without its outlying parts, and its main part alone.

    Census boundaries join a town and its far islands in one shape, whose centroid is at sea or on a rock.
    """
    near, main = shapes.copy(), shapes.copy()
    for row in np.flatnonzero((shapely.get_num_geometries(shapes) > 1) & (shapely.area(shapes) > 0)):
        parts = parts_of(shapes[row])
        areas, boxes = shapely.area(parts), shapely.envelope(parts)
        is_near = shapely.distance(boxes, boxes[areas.argmax()]) <= _OUTLYING * np.sqrt(areas.max())
        near[row] = shapely.multipolygons(parts[is_near])
        main[row] = shapely.multipolygons(parts[is_near & (areas >= _AS_LARGE * areas.max())])
    return near, main


def centroids_outside(shapes: Shapes) -> Mask:
    areas = shapely.get_dimensions(shapes) == 2
    areas[areas] = ~shapely.intersects(shapes[areas], shapely.centroid(shapes[areas]))
    return areas


def _median(region: Shape, main: Shape, start: Floats) -> Floats:
    """The point of the region's `main` part with the least total distance to all of the region.

    The total is convex, so the answer is its free minimum or, if that is outside, a point of the outline.
    """
    size = np.sqrt(region.area)
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(region.simplify(size / 200)))
    corners = (shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3] - start) / size
    masses = shapely.area(triangles) / region.area
    settled = []
    while len(corners):  # each large triangle is quartered, until its middle can stand for it
        small = masses < 2e-3
        settled.append(np.column_stack([corners[small].mean(axis=1), masses[small]]))
        a, b, c = corners[~small].transpose(1, 0, 2)
        ab, bc, ca = (a + b) / 2, (b + c) / 2, (c + a) / 2
        corners = np.concatenate([np.stack(t, axis=1) for t in ((a, ab, ca), (b, bc, ab), (c, ca, bc), (ab, bc, ca))])
        masses = np.tile(masses[~small] / 4, 4)
    xy, masses = np.hsplit(np.vstack(settled), [2])
    free = np.zeros(2)
    for _ in range(60):
        pull = masses[:, 0] / np.sqrt(((xy - free) ** 2).sum(axis=1) + 1e-4)
        free = pull @ xy / pull.sum()
    if shapely.contains_xy(main, *(start + size * free)):
        return start + size * free
    rim = shapely.get_coordinates(shapely.segmentize(main.boundary, main.length / 1000))
    rim = rim[:: len(rim) // 2000 + 1]
    return _nearest_inside(main, rim[(cdist((rim - start) / size, xy) @ masses).argmin()])


def main_pieces(pieces: Ints, weights: Floats) -> list[int]:
    """The pieces of land that hold a good part of the demand."""
    ashore = pieces != WATER
    if not ashore.any():
        return [0]
    held = np.bincount(pieces[ashore], weights[ashore] + 1e-12)
    return [int(piece) for piece in np.flatnonzero(held >= _MAIN_SHARE * held.max())]


def brought_ashore(xy: Floats, shapes: Shapes, weights: Floats, terrain: Terrain) -> Floats:
    """The points, with those in an obstacle moved to the nearest main land.

    A region's point stays inside the region if any of that is main land. It also leaves an island when most
    of the region's land is elsewhere.
    """
    pieces = np.where(terrain.in_obstacle(xy), WATER, terrain.land.piece_of(xy))
    main = main_pieces(pieces, weights)
    moved = pieces == WATER
    placed = xy.copy()
    placed[moved] = terrain.dry.nearest(xy[moved], main)
    for row in np.flatnonzero(~np.isin(pieces, main) & (shapely.get_dimensions(shapes) == 2)):
        inside = parts_of(shapely.intersection(terrain.dry.on(main), shapes[row]))
        island = 0.0 if moved[row] else shapes[row].intersection(terrain.land.pieces[pieces[row]]).area
        if shapely.area(inside).sum() > island:
            placed[row] = _nearest_inside(shapely.multipolygons(inside), xy[row])
    return placed


def _nearest_inside(region: Shape, xy: Floats) -> Floats:
    """A hair inside the edge, so that the point is still in the region after projecting back."""
    inner = region.buffer(-1e-5 * np.sqrt(region.area), join_style="mitre")
    way = shapely.shortest_line(shapely.points(xy), region if inner.is_empty else inner)
    return shapely.get_coordinates(way)[1]
