"""A window on the land: from local coordinates to those of an SVG picture."""

from typing import Any

import numpy as np
import shapely

from siteline.geometry.rings import parts_of, repaired
from siteline.model.arrays import Floats, Mask, Shapes

_MOST_LINES = 30_000  # in one path; the shortest are left out
_MARGIN = 1.1  # room for the signs and names at the edge


class Viewport:
    def __init__(self, middle: Floats, pixel: float, size: tuple[int, int], bleed: float = 1.05) -> None:
        """`pixel` is the ground that one covers. `bleed` times the picture is drawn, for a frame of another shape."""
        self.pixel, (self.width, self.height), self._middle = pixel, size, middle
        half = pixel * bleed * np.array(size) / 2
        self.box = shapely.box(*(middle - half), *(middle + half))

    @classmethod
    def around(cls, places: Floats, width: int, heights: tuple[int, int], bleed: float) -> "Viewport":
        """All these places, in a picture that has their shape as far as its least and greatest height allow."""
        across, up = np.ptp(places, axis=0)
        size = width, int(np.clip(width * up / (across or 1), *heights))
        pixel = float((np.ptp(places, axis=0) / size).max()) * _MARGIN or 1.0
        return cls((places.min(axis=0) + places.max(axis=0)) / 2, pixel, size, bleed)

    def at(self, xy: Floats) -> Floats:
        return ((xy - self._middle) / self.pixel * (1, -1) + (self.width / 2, self.height / 2)).round(1)

    def shows(self, xy: Floats) -> Mask:
        west, south, east, north = self.box.bounds
        x, y = xy.T
        return np.asarray((west <= x) & (x <= east) & (south <= y) & (y <= north))

    def clipped(self, lines: Shapes) -> Shapes:
        return shapely.clip_by_rect(lines, *self.box.bounds)

    def path(self, shapes: Any) -> str:
        """The lines and outlines in any shapes, as far as they are in view."""
        areas = shapely.intersection(repaired(parts_of(shapes)), self.box)  # the quick clip fails on slivers
        lines = np.concatenate([shapely.get_rings(parts_of(areas)), parts_of(self.clipped(parts_of(shapes, 1)), 1)])
        lines = shapely.simplify(lines[np.argsort(-shapely.length(lines))[:_MOST_LINES]], self.pixel / 3)
        xy, line = shapely.get_coordinates(lines, return_index=True)
        moves = np.where(np.diff(line, prepend=-1), "M", "L")
        return "".join(f"{move}{x:g} {y:g}" for move, (x, y) in zip(moves, self.at(xy).tolist(), strict=True))
