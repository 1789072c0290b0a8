"""Polygons taken apart into flat arrays of vertices, and put together again."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from siteline.model.arrays import Floats, Ints, Shape, Shapes, sums


def parts_of(shapes: Shape | Shapes, dimension: int = 2) -> Shapes:
    """The single points (0), lines (1) or polygons (2) in any shapes, however deeply nested."""
    parts = shapely.get_parts(shapes)
    while (shapely.get_type_id(parts) > 3).any():
        parts = shapely.get_parts(parts)
    return parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)]


def joined_lines(shapes: Shape | Shapes) -> Shapes:
    """The lines in any shapes, joined wherever just two of them meet end to end."""
    lines = parts_of(shapes, 1)
    return parts_of(shapely.line_merge(shapely.multilinestrings(lines)), 1) if len(lines) else lines


def repaired(polygons: Shapes) -> Shapes:
    """Valid shapes that cover all that the outlines enclose, also where an outline overlaps itself."""
    broken = ~shapely.is_valid(polygons)
    polygons = polygons.copy()
    polygons[broken] = shapely.make_valid(polygons[broken], method="structure", keep_collapsed=False)
    return polygons


@dataclass(frozen=True)
class Rings:
    """Every vertex once, ring after ring. Edge `i` runs from vertex `i` to vertex `following[i]`."""

    xy: Floats
    ring: Ints  # per vertex
    polygon: Ints  # per ring; a polygon's first ring is its shell

    @classmethod
    def of(cls, shapes: Shape | Shapes) -> Rings:
        rings, polygon = shapely.get_rings(parts_of(shapes), return_index=True)
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        # Dropping each vertex that equals the one before it also drops the closing vertex's twin.
        kept = np.zeros(len(xy), dtype=bool)
        kept[:-1] = (ring[1:] == ring[:-1]) & (xy[1:] != xy[:-1]).any(axis=1)
        return cls(xy[kept], ring[kept], polygon)

    @property
    def following(self) -> Ints:
        after = np.arange(1, len(self.xy) + 1)
        last = np.flatnonzero(np.diff(self.ring, append=-1))
        after[last] = np.flatnonzero(np.diff(self.ring, prepend=-1))
        return after

    def edges(self) -> Shapes:
        return shapely.linestrings(np.stack([self.xy, self.xy[self.following]], axis=1))

    def arcs(self) -> tuple[Floats, Floats, Floats]:
        """Per edge: its length, how far along its ring it starts, and that ring's length."""
        length = np.hypot(*(self.xy[self.following] - self.xy).T)
        before = np.cumsum(length) - length
        first = np.searchsorted(self.ring, self.ring)
        return length, before - before[first], sums(self.ring, length)[self.ring]

    def polygons(self) -> Shapes:
        """Polygons again. Rings of under three vertices are left out, and a lost shell takes its holes."""
        whole = np.bincount(self.ring, minlength=len(self.polygon)) >= 3
        whole &= whole[np.searchsorted(self.polygon, self.polygon)]
        if not whole.any():
            return np.empty(0, dtype=object)
        kept = whole[self.ring]
        rings = shapely.linearrings(self.xy[kept], indices=_renumbered(self.ring[kept]))
        return shapely.polygons(rings, indices=_renumbered(self.polygon[whole]))


def _renumbered(labels: Ints) -> Ints:
    return np.unique(labels, return_inverse=True)[1]
