"""The straight line."""

import math

import shapely

from siteline.distances.base import PlaneDistance
from siteline.model.arrays import Floats, Ints, Shape
from siteline.runtime.compiled import kernel


class Euclidean(PlaneDistance):
    title = "Straight line (Euclidean)"
    short = "Euclidean"
    explanation = "As the crow flies: obstacles are ignored, so trips look shorter than they are."
    avoids_obstacles = False

    def routes(self, site: Floats, rows: Ints) -> list[Shape | None]:
        return [shapely.linestrings([self.points[row], site]) for row in rows]

    def _measure(self, sites: Floats, spans: Ints, rows: Ints, lengths: Floats, anchors: Floats) -> None:
        _straight(self.points, sites, spans, rows, lengths)


@kernel
def _straight(points: Floats, sites: Floats, spans: Ints, rows: Ints, lengths: Floats) -> None:
    for site in range(len(sites)):
        for slot in range(spans[site, 0], spans[site, 1]):
            dx, dy = points[rows[slot], 0] - sites[site, 0], points[rows[slot], 1] - sites[site, 1]
            lengths[spans[site, 2] + slot - spans[site, 0]] = math.sqrt(dx * dx + dy * dy)
