"""What the street and mesh distances share: a graph, and a door to it for each place."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from siteline.compiled import in_chunks
from siteline.distances import network_kernels
from siteline.distances.base import Distance
from siteline.distances.box_tree import Tree, box_tree
from siteline.distances.dijkstra import Links
from siteline.distances.network_kernels import LINK, TO_A, TO_B, A, B, X
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Ints, Shape

_KNOWN_POINTS = 1_000
_KNOWN_CELLS = 12_000_000  # points times nodes


@dataclass(frozen=True, eq=False)
class Graph:
    """Link `i` joins the nodes `ends[i]`, both ways."""

    nodes: Floats
    ends: Ints
    lengths: Floats

    @cached_property
    def _order(self) -> Ints:
        return np.lexsort((np.tile(self.lengths, 2), self.ends.T.ravel()))

    @cached_property
    def links(self) -> Links:
        offsets = np.searchsorted(self.ends.T.ravel()[self._order], np.arange(len(self.nodes) + 1))
        onward = self.ends[:, ::-1].T.ravel()[self._order]
        return offsets.astype(np.int64), onward.astype(np.uint32), np.tile(self.lengths, 2)[self._order]

    def link_between(self, node: int, other: int) -> int:
        """The shortest one."""
        offsets, onward, _ = self.links
        slot = offsets[node] + (onward[offsets[node] : offsets[node + 1]] == other).argmax()
        return int(self._order[slot] % len(self.ends))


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
            network_kernels.in_sight(self._tree, self._segments, xy[part], found[part], self._epsilon, feet[part])

        in_chunks(work, len(xy), 100)
        return found, feet


class NetworkDistance(Distance):
    smooth = False
    _graph: Graph

    @abstractmethod
    def _doors(self, xy: Floats) -> Floats:
        """One row for each place, as `network_kernels` describes; link -1 and an endless walk where there is none."""

    @abstractmethod
    def _line(self, link: int) -> Floats:
        """A link's vertices, from its first end to its second."""

    @abstractmethod
    def _stretch(self, door: Floats, to: float) -> Floats:
        """The vertices from a door along its link, until the way back to the link's first end is `to`."""

    @cached_property
    def _own_doors(self) -> Floats:
        return self._doors(self.points)

    @cached_property
    def _known(self) -> tuple[Floats, Ints]:
        """Where the points are few, one search from each is kept, and no site needs one."""
        count, nodes = len(self.points), len(self._graph.nodes)
        count *= count <= _KNOWN_POINTS and count * nodes <= _KNOWN_CELLS
        reach, parent = np.empty((count, nodes)), np.empty((count, nodes), dtype=np.int32)
        doors, links = self._own_doors, self._graph.links

        def work(first: int, last: int) -> None:
            for row in range(first, last):
                reach[row], parent[row] = network_kernels.search(links, doors[row])

        in_chunks(work, count, nodes)
        return reach, parent

    def site_work(self, points: int) -> float:
        return points + (2_000 if len(self._known[0]) else 2 * len(self._graph.ends))

    def _walk_to(self, door: Floats) -> Floats:
        """The place, and any bends of its walk to the network."""
        return door[None, X:]

    def routes(self, site: Floats, rows: Ints) -> list[Shape | None]:
        goal = self._doors(site[None])[0]
        reach, parent = network_kernels.search(self._graph.links, goal)
        last_walk = self._walk_to(goal)[::-1]
        steps: dict[int, Floats] = {}
        routes: list[Shape | None] = []
        for row, length in zip(rows, self.matrix(site[None], rows)[0], strict=True):
            door, path = self._own_doors[row], []
            ways = [reach[int(door[A])] + door[TO_A], reach[int(door[B])] + door[TO_B]]
            if 0 < length < np.inf and door[LINK] == goal[LINK] and abs(door[TO_A] - goal[TO_A]) <= min(ways):
                path.append(self._stretch(door, goal[TO_A]))
            elif 0 < length < np.inf:
                by_b = ways[1] < ways[0]
                node = int(door[B if by_b else A])
                path.append(self._stretch(door, by_b * (door[TO_A] + door[TO_B])))
                while parent[node] >= 0:
                    if node not in steps:
                        link = self._graph.link_between(node, parent[node])
                        steps[node] = self._line(link)[:: 1 if self._graph.ends[link, 0] == node else -1][1:]
                    path.append(steps[node])
                    node = int(parent[node])
                by_b = node == goal[B] and reach[node] == goal[TO_B]
                path.append(self._stretch(goal, by_b * (goal[TO_A] + goal[TO_B]))[::-1])
            line = np.vstack([self._walk_to(door), *path, last_walk] if path else [site, site])
            routes.append(shapely.linestrings(line) if length < np.inf else None)
        return routes

    def _run(self, sites: Floats, spans: Ints, rows: Ints, lengths: Floats, anchors: Floats) -> None:
        doors, own, rows = self._doors(sites), self._own_doors, np.ascontiguousarray(rows, dtype=np.int64)
        links, known = self._graph.links, self._known

        def work(first: int, last: int) -> None:
            part = slice(first, last)
            network_kernels.measure(
                links, self._graph.nodes, own, known, doors[part], spans[part], rows, lengths, anchors
            )

        in_chunks(work, len(sites), self.site_work(len(lengths) // max(len(sites), 1)))
        lengths *= self.scale
