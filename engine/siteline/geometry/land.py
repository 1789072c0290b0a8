"""The land between the obstacles: which piece a point is on, and the nearest place to stand."""

from collections.abc import Collection
from functools import cached_property

import numpy as np
import shapely

from siteline.geometry.rings import Rings, parts_of
from siteline.model.arrays import Floats, Ints, Mask, Shape, Shapes

WATER = -1
_CELLS_ACROSS = 100


class Land:
    """The connected pieces of land. One can walk between two points only if they share a piece."""

    def __init__(self, water: Shape, frame: Shape, epsilon: float) -> None:
        self.frame = frame
        self.epsilon = epsilon
        self._all_land = water.is_empty
        pieces = parts_of(frame.difference(water))
        self.pieces = pieces[np.argsort(-shapely.area(shapely.envelope(pieces)))]  # 0 is the outermost
        shapely.prepare(self.pieces)
        self._tree = shapely.STRtree(self.pieces)

    def piece_of(self, xy: Floats) -> Ints:
        """The piece that each point is on, or WATER. A bank counts as land."""
        if self._all_land:
            return np.zeros(len(xy), dtype=np.int64)
        piece = _containing(self.pieces, self._tree, xy)
        piece[~shapely.intersects_xy(self.frame, *xy.T)] = 0
        rest = np.flatnonzero(piece == WATER)
        if len(rest):
            edges, owner = self._banks
            point, edge = edges.query(shapely.points(xy[rest]), predicate="dwithin", distance=self.epsilon)
            piece[rest[point]] = owner[edge]
        return piece

    @cached_property
    def _banks(self) -> tuple[shapely.STRtree, Ints]:
        rings = Rings.of(self.pieces)
        return shapely.STRtree(rings.edges()), rings.polygon[rings.ring]


class Ground:
    """The part of the land that is clear of some shapes, and the nearest points of it."""

    def __init__(self, land: Land, blocked: Shape, margin: float) -> None:
        self._land = land
        self._blocked = blocked
        self._margin = margin
        self._edges: dict[int, shapely.STRtree] = {}
        self.is_everywhere = bool(blocked.is_empty)
        shapely.prepare(blocked)

    def is_unbuildable(self, xy: Floats) -> Mask:
        """Whether each point is inside what is blocked, by more than rounding error."""
        inside = shapely.contains_xy(self._blocked, *xy.T)
        if inside.any():
            edge = self._blocked.boundary
            shapely.prepare(edge)
            inside[inside] = ~shapely.dwithin(edge, shapely.points(xy[inside]), self._land.epsilon)
        return inside

    def holds(self, xy: Floats) -> Mask:
        """Whether each point is clear, with room to spare for rounding its coordinates."""
        if self.is_everywhere:
            return np.ones(len(xy), dtype=bool)
        clear, doubtful = np.ones(len(xy), dtype=bool), self._near_blocked(xy)
        clear[doubtful] = ~shapely.dwithin(self._blocked, shapely.points(xy[doubtful]), self._margin / 2)
        return clear

    def _near_blocked(self, xy: Floats) -> Mask:
        """Of very many points, most are ruled out at once by the middle of their cell in a grid."""
        if len(xy) < 2 * _CELLS_ACROSS**2 or not np.isfinite(xy).all():
            return np.ones(len(xy), dtype=bool)
        low, size = xy.min(axis=0), float(np.ptp(xy, axis=0).max()) / _CELLS_ACROSS or 1.0
        cells = ((xy - low) / size).astype(int)
        _, firsts, own = np.unique(cells @ [1, _CELLS_ACROSS + 1], return_index=True, return_inverse=True)
        middles = shapely.points(low + (cells[firsts] + 0.5) * size)
        return shapely.dwithin(self._blocked, middles, 0.71 * size + self._margin)[own]  # over half a diagonal

    def depth(self, xy: Floats) -> Floats:
        """How far each point is, at the least, from any place that is not `is_unbuildable`."""
        depths, inside = np.zeros(len(xy)), np.flatnonzero(shapely.contains_xy(self._blocked, *xy.T))
        if len(inside):
            points, edges = shapely.points(xy[inside]), self._blocked_edges
            depths[inside] = shapely.distance(points, edges.geometries[edges.nearest(points)]) - self._land.epsilon
        return np.maximum(depths, 0)

    def crossings(self, lines: Shapes) -> Floats:
        """The last clear points of these lines, where they enter what is blocked."""
        line, edge = self._clear_edges.query(lines, predicate="intersects")
        return shapely.get_coordinates(shapely.intersection(lines[line], self._clear_edges.geometries[edge]))

    def along_edges(self, near: Floats, within: Floats, count: int) -> Floats:
        """So many points, evenly spread over the ground's edges that come within these distances of these places."""
        found = self._clear_edges.query(shapely.points(near), predicate="dwithin", distance=within)[1]
        if not len(found):
            return near[:0]
        edges = self._clear_edges.geometries[np.unique(found)]
        ends = np.cumsum(shapely.length(edges))
        spots = (np.arange(count) + 0.5) / max(count, 1) * ends[-1]
        edge = np.searchsorted(ends, spots)
        return shapely.get_coordinates(shapely.line_interpolate_point(edges[edge], spots - np.append(0, ends)[edge]))

    def on(self, pieces: Collection[int]) -> Shapes:
        """The clear polygons on these pieces of land."""
        parts, piece = self._parts
        return parts[np.isin(piece, list(pieces))]

    def nearest(self, xy: Floats, pieces: Collection[int]) -> Floats:
        """The nearest clear point on one of these pieces for each point; NaN where they have none."""
        piece = self._land.piece_of(xy)
        moving = np.flatnonzero(~(self.holds(xy) & np.isin(piece, list(pieces))))
        found = xy.copy()
        if not len(moving):
            return found
        found[moving] = np.nan
        points, least = shapely.points(xy[moving]), np.full(len(moving), np.inf)
        for number in pieces:
            if number not in self._edges:
                self._edges[number] = shapely.STRtree(Rings.of(self.on([number])).edges())
            tree = self._edges[number]
            if len(tree):
                ways = shapely.shortest_line(points, tree.geometries[tree.nearest(points)])
                nearer = shapely.length(ways) < least
                least[nearer] = shapely.length(ways[nearer])
                found[moving[nearer]] = shapely.get_coordinates(ways[nearer])[1::2]
        return found

    @cached_property
    def _clear_edges(self) -> shapely.STRtree:
        return shapely.STRtree(Rings.of(self._parts[0]).edges())

    @cached_property
    def _blocked_edges(self) -> shapely.STRtree:
        return shapely.STRtree(Rings.of(parts_of(self._blocked)).edges())

    @cached_property
    def _parts(self) -> tuple[Shapes, Ints]:
        grown = self._blocked.buffer(self._margin, join_style="mitre", mitre_limit=2)
        parts = parts_of(self._land.frame.difference(grown))
        return parts, self._land.piece_of(shapely.get_coordinates(shapely.point_on_surface(parts)))


def _containing(polygons: Shapes, tree: shapely.STRtree, xy: Floats) -> Ints:
    """The first of the prepared polygons that each point is in or on, or WATER."""
    found = np.full(len(xy), WATER, dtype=np.int64)
    if len(xy) > 200 * len(polygons):  # then making a shape of each point costs more than a pass for each polygon
        x, y = np.ascontiguousarray(xy.T)
        for number, (west, south, east, north) in reversed(list(enumerate(shapely.bounds(polygons)))):
            near = np.flatnonzero((x >= west) & (x <= east) & (y >= south) & (y <= north))
            found[near[shapely.intersects_xy(polygons[number], x[near], y[near])]] = number
        return found
    point, polygon = tree.query(shapely.points(xy))
    inside = shapely.intersects_xy(polygons[polygon], *xy[point].T)
    order = np.argsort(-polygon[inside])
    found[point[inside][order]] = polygon[inside][order]
    return found
