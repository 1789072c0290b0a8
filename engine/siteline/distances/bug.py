"""P2D and PD, Javadi and Shahrabi's distances after the Bug2 and Bug1 robot walks."""

from typing import ClassVar

import numpy as np
import shapely

from siteline.distances import bug_kernels
from siteline.distances.base import PlaneDistance
from siteline.geometry.visibility.sight import fan
from siteline.model.arrays import Floats, Ints, Shape


class _Bug(PlaneDistance):
    """Follow the straight line; at an obstacle, go round to the last place where the line leaves it."""

    _whole_outline: ClassVar[bool]

    def routes(self, site: Floats, rows: Ints) -> list[Shape | None]:
        edges, epsilon = self.terrain.outlines.edges, self.terrain.epsilon
        x, y = map(float, site)
        starts, members = fan(edges, x, y, epsilon, len(rows))
        events, detours = np.empty((len(edges), 4)), np.empty((len(edges), 5))
        routes: list[Shape | None] = []
        for row, length in zip(rows, self.matrix(site[None], rows)[0], strict=True):
            dx, dy = self.points[row] - site
            made = bug_kernels.count_detours(edges, starts, members, x, y, dx, dy, epsilon, events, detours)
            routes.append(None if np.isinf(length) else self._route(self.points[row], site, detours[:made]))
        return routes

    def _route(self, point: Floats, site: Floats, detours: Floats) -> Shape:
        """The way that is walked; for PD also the other side of each outline, so the length adds up."""
        path, far_sides = [point[None]], []
        for outline, hit_along, hit_at, leave_along, leave_at in detours:
            heading = (site - point) / np.hypot(*(site - point))
            hit, leave = point + hit_along * heading, point + leave_along * heading
            onward = self.terrain.outlines.between(int(outline), hit_at, leave_at)
            backward = self.terrain.outlines.between(int(outline), leave_at, hit_at)[::-1]
            ways = [np.vstack([hit, way, leave]) for way in (onward, backward)]
            near, far = sorted(ways, key=lambda way: shapely.linestrings(way).length)
            path.append(near)
            far_sides.append(shapely.linestrings(far))
        walked = shapely.linestrings(np.vstack([*path, site]))
        return shapely.multilinestrings([walked, *far_sides]) if self._whole_outline and far_sides else walked

    def _measure(self, sites: Floats, spans: Ints, rows: Ints, lengths: Floats, anchors: Floats) -> None:
        edges, epsilon = self.terrain.outlines.edges, self.terrain.epsilon
        bug_kernels.measure(edges, self.points, sites, spans, rows, self._whole_outline, epsilon, lengths, anchors)


class ShorterSide(_Bug):
    title = "Along the shorter bank (P2D)"
    short = "P2D"
    explanation = "Head straight for the facility, and follow the shorter side of each obstacle on the way."
    _whole_outline = False


class WholeOutline(_Bug):
    title = "Round the whole outline (PD)"
    short = "PD"
    explanation = "Head straight for the facility; each obstacle on the way costs its whole outline."
    _whole_outline = True
