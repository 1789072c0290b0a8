"""The l_p family, of which Manhattan is p = 1. The axes run north and east."""

import numpy as np
import shapely

from siteline.distances.base import PlaneDistance
from siteline.model.arrays import Floats, Ints, Shape


class Power(PlaneDistance):
    title = "Between blocks and straight (lp)"
    short = "lp"
    explanation = "The l_p distance: power 1 is Manhattan and 2 is Euclidean. Obstacles are ignored."
    avoids_obstacles = never_below_straight = smooth = False

    @property
    def _power(self) -> float:
        return self.extras.power

    def routes(self, site: Floats, rows: Ints) -> list[Shape | None]:
        """Bent toward the block's corner until it is as long as the trip. Above power 2 no line is that short."""
        points, lengths = self.points[rows], self.matrix(site[None], rows)[0] / self.scale
        middles, corners = (points + site) / 2, np.column_stack([np.full(len(rows), site[0]), points[:, 1]])
        share = np.full(len(rows), 0.5)
        for step in 0.5 ** np.arange(2, 45):
            bends = middles + share[:, None] * (corners - middles)
            share += np.where(np.hypot(*(bends - points).T) + np.hypot(*(bends - site).T) < lengths, step, -step)
        return list(shapely.linestrings(np.stack([points, bends, np.broadcast_to(site, points.shape)], axis=1)))

    def _measure(self, sites: Floats, spans: Ints, rows: Ints, lengths: Floats, anchors: Floats) -> None:
        for site, (start, stop, out) in zip(sites, spans, strict=True):
            dx, dy = np.abs(self.points[rows[start:stop]] - site).T
            longer, shorter = np.maximum(dx, dy), np.minimum(dx, dy)
            ratio = shorter / np.maximum(longer, 1e-300)
            lengths[out : out + stop - start] = longer * (1 + ratio**self._power) ** (1 / self._power)


class Manhattan(Power):
    title = "Along the blocks (Manhattan)"
    short = "Manhattan"
    explanation = "East-west plus north-south, as in a city of square blocks. Obstacles are ignored."
    never_below_straight = True

    @property
    def _power(self) -> float:
        return 1.0
