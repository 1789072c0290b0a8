"""The banks as the sight kernels need them: closed walks with the land on the left.

Where shapes touch in a point, a walk keeps to the wedge of land it arrived in. So each vertex stands for one
wedge, nothing passes between two wedges, and shapes that touch share one outline.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from siteline.geometry.rings import Rings
from siteline.model.arrays import Floats, Ints, Shape

# The columns of `Outlines.edges`: an edge from A to B, the vertex P before A, and its place on its outline.
AX, AY, BX, BY, PX, PY, LENGTH, POSITION, PERIMETER, OUTLINE = range(10)


@dataclass(frozen=True)
class Outlines:
    """One row an edge, outline after outline. A single array keeps the kernels' calls cheap."""

    edges: Floats
    epsilon: float  # anything nearer than this to a line is on it

    @classmethod
    def of(cls, water: Shape, epsilon: float) -> Outlines:
        rings = Rings.of(shapely.orient_polygons(water, exterior_cw=True))
        order, outline = _walks(_turns(rings))
        walked = Rings(rings.xy[order], outline, np.unique(outline))
        following = walked.following
        columns = [walked.xy, walked.xy[following], walked.xy[np.argsort(following)], *walked.arcs(), outline]
        return cls(np.ascontiguousarray(np.column_stack(columns), dtype=float), epsilon)

    def corners(self) -> Ints:
        """The edges that start where an obstacle juts into the land: only there can a taut path bend."""
        before = self.edges[:, AX : AY + 1] - self.edges[:, PX : PY + 1]
        after = self.edges[:, BX : BY + 1] - self.edges[:, AX : AY + 1]
        return np.flatnonzero(before[:, 0] * after[:, 1] < before[:, 1] * after[:, 0])

    def between(self, outline: int, start: float, stop: float) -> Floats:
        """The vertices passed on a walk along an outline from one position to another."""
        first, last = np.searchsorted(self.edges[:, OUTLINE], [outline, outline + 1])
        edges = self.edges[first:last]
        ahead = (edges[:, POSITION] - start) % edges[:, PERIMETER]
        passed = np.flatnonzero(ahead <= (stop - start) % edges[0, PERIMETER])
        return edges[passed[np.argsort(ahead[passed])], AX : AY + 1]


def _turns(rings: Rings) -> Ints:
    """For each edge the next one: where several leave a point, the one that bounds the same wedge."""
    following = rings.following
    turns = following.copy()
    before = np.argsort(following)
    _, place, count = np.unique(rings.xy + 0.0, axis=0, return_inverse=True, return_counts=True)
    for shared in np.flatnonzero(count > 1):
        leaving = np.flatnonzero(place == shared)
        out = np.arctan2(*(rings.xy[following[leaving]] - rings.xy[leaving]).T[::-1])
        back = np.arctan2(*(rings.xy[before[leaving]] - rings.xy[leaving]).T[::-1])
        turns[before[leaving]] = leaving[((back[:, None] - out) % (2 * np.pi)).argmin(axis=1)]
    return turns


def _walks(turns: Ints) -> tuple[Ints, Ints]:
    """The edges in walking order, and the number of the outline that each is on."""
    following, seen = turns.tolist(), [False] * len(turns)
    order: list[int] = []
    sizes: list[int] = []
    for edge in range(len(turns)):
        begun = len(order)
        while not seen[edge]:
            seen[edge] = True
            order.append(edge)
            edge = following[edge]
        if len(order) > begun:
            sizes.append(len(order) - begun)
    return np.array(order, dtype=np.int64), np.repeat(np.arange(len(sizes)), sizes)
