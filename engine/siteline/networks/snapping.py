"""Snapping a place to a network: the straight walk to it, and the spot where that ends."""

from typing import NamedTuple

import numpy as np

from siteline.geometry.terrain import Terrain
from siteline.geometry.visibility.box_tree import Tree, blocker, box_tree
from siteline.model.arrays import Floats, Ints
from siteline.runtime.compiled import in_chunks, kernel, leaf, whole


class Snaps(NamedTuple):
    """Where each of some places joins a network. With no way to it, the link is -1 and the walk infinite."""

    xy: Floats  # the place itself
    walk: Floats  # in the reported unit
    walk_length: Floats  # in local units
    link: Ints
    share: Floats  # of the link, from its first node to where the walk ends
    first: Ints  # the link's two nodes, costs and length
    second: Ints
    forward: Floats
    backward: Floats
    length: Floats

    def part(self, rows: slice) -> "Snaps":
        return Snaps(*(values[rows] for values in self))


class Sight:
    """Straight walks to segments, which may not cross an obstacle."""

    def __init__(self, terrain: Terrain, segments: Floats) -> None:
        self._tree: Tree = box_tree(terrain.outlines)
        self._segments, self._epsilon = np.ascontiguousarray(segments), terrain.epsilon

    def walk(self, xy: Floats, nearest: Ints) -> tuple[Ints, Floats]:
        """The nearest segment in sight (-1 if none is) and the spot on it, given the nearest of all."""
        xy, found, feet = np.ascontiguousarray(xy, dtype=float), nearest.astype(np.int64), np.empty((len(xy), 2))

        def work(first: int, last: int) -> None:
            part = slice(first, last)
            _in_sight(self._tree, self._segments, xy[part], found[part], self._epsilon, feet[part])

        in_chunks(work, len(xy), 100)
        return found, feet


@leaf
def _offset(segments: Floats, segment: int, x: float, y: float) -> tuple[float, float]:
    """From a place to the nearest point of a segment."""
    ax, ay = segments[segment, 0] - x, segments[segment, 1] - y
    dx, dy = segments[segment, 2] - segments[segment, 0], segments[segment, 3] - segments[segment, 1]
    share = min(max(-(ax * dx + ay * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
    return ax + share * dx, ay + share * dy


@kernel
def _in_sight(tree: Tree, segments: Floats, xy: Floats, nearest: Ints, epsilon: float, feet: Floats) -> None:
    """Change `nearest` to the nearest segment that each place can walk straight to, or -1; `feet` is where."""
    for place in range(len(xy)):
        x, y = xy[place, 0], xy[place, 1]
        dx, dy = _offset(segments, nearest[place], x, y)
        feet[place, 0], feet[place, 1] = x + dx, y + dy
        suspect = blocker(tree, x, y, dx, dy, epsilon, whole(0))
        if suspect < 0:
            continue
        nearest[place], least = -1, np.inf
        for segment in range(len(segments)):
            dx, dy = _offset(segments, segment, x, y)
            if dx * dx + dy * dy < least:
                edge = blocker(tree, x, y, dx, dy, epsilon, suspect)
                if edge < 0:
                    nearest[place], least = segment, dx * dx + dy * dy
                    feet[place, 0], feet[place, 1] = x + dx, y + dy
                else:
                    suspect = edge
