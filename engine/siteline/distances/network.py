"""What the street and mesh distances share: a graph, and where each place joins it."""

from abc import abstractmethod
from functools import cached_property

import numpy as np
import shapely

from siteline.distances.base import Distance
from siteline.model.arrays import Floats, Ints, Shape
from siteline.networks import kernels
from siteline.networks.access import Access
from siteline.networks.graph import Graph
from siteline.runtime.compiled import in_chunks

_KEPT_POINTS = 1_000
_KEPT_CELLS = 12_000_000  # points times nodes


class NetworkDistance(Distance):
    smooth = False
    _graph: Graph

    @abstractmethod
    def _access(self, xy: Floats) -> Access:
        """Where these places join the network."""

    @abstractmethod
    def _line(self, link: int) -> Floats:
        """A link's vertices, from its first end to its second."""

    @abstractmethod
    def _stretch(self, link: int, start: float, stop: float) -> Floats:
        """A link's vertices between two spots, each given as its way from the link's first end."""

    @cached_property
    def _demand_access(self) -> Access:
        return self._access(self.points)

    @cached_property
    def _kept_searches(self) -> tuple[Floats, Ints]:
        """Where the points are few, one search from each is kept, and no site needs one. Otherwise this is empty."""
        nodes = len(self._graph.nodes)
        few = len(self.points) <= _KEPT_POINTS and len(self.points) * nodes <= _KEPT_CELLS
        count = len(self.points) if few else 0
        costs, parent = np.empty((count, nodes)), np.empty((count, nodes), dtype=np.int32)
        access, links = self._demand_access, self._graph.links

        def work(first: int, last: int) -> None:
            for row in range(first, last):
                costs[row], parent[row] = kernels.search(links, access, row)

        in_chunks(work, count, nodes)
        return costs, parent

    def site_work(self, points: int) -> float:
        return points + (2_000 if len(self._kept_searches[0]) else 2 * len(self._graph.ends))

    def _walk_from(self, place: Floats) -> Floats:
        """The place, and any bends of its walk to the network."""
        return place[None]

    def routes(self, site: Floats, rows: Ints) -> list[Shape | None]:
        goal = self._access(site[None])
        costs, parent = kernels.search(self._graph.links, goal, 0)
        last_walk = np.flipud(self._walk_from(site))
        steps: dict[int, Floats] = {}
        routes: list[Shape | None] = []
        for row, length in zip(rows, self.matrix(site[None], rows)[0], strict=True):
            if 0 < length < np.inf:
                path = self._path(row, goal, costs, parent, steps)
                routes.append(shapely.linestrings(np.vstack([self._walk_from(self.points[row]), *path, last_walk])))
            else:
                routes.append(shapely.linestrings([site, site]) if length == 0 else None)
        return routes

    def _path(self, row: int, goal: Access, costs: Floats, parent: Ints, steps: dict[int, Floats]) -> list[Floats]:
        """The stretches of network from a demand point to the goal. `steps` remembers the one from each node."""
        own = self._demand_access
        link, start, stop = own.link[row], own.to_first[row], goal.to_first[0]
        by_first, by_second = costs[own.first[row]] + start, costs[own.second[row]] + own.to_second[row]
        if link == goal.link[0] and abs(start - stop) <= min(by_first, by_second):
            return [self._stretch(link, start, stop)]
        node, leaves_at = own.first[row], 0.0
        if by_second < by_first:
            node, leaves_at = own.second[row], start + own.to_second[row]
        path = [self._stretch(link, start, leaves_at)]
        while parent[node] >= 0:
            if node not in steps:
                step = self._graph.link_between(node, parent[node])
                line = self._line(step) if self._graph.ends[step, 0] == node else np.flipud(self._line(step))
                steps[node] = line[1:]
            path.append(steps[node])
            node = parent[node]
        from_second = node == goal.second[0] and costs[node] == goal.to_second[0]
        return [*path, self._stretch(goal.link[0], stop + goal.to_second[0] if from_second else 0.0, stop)]

    def _run(self, sites: Floats, spans: Ints, rows: Ints, lengths: Floats, anchors: Floats) -> None:
        access, rows = self._access(sites), np.ascontiguousarray(rows, dtype=np.int64)
        graph, demand, kept = self._graph, self._demand_access, self._kept_searches

        def work(first: int, last: int) -> None:
            part = slice(first, last)
            kernels.measure(
                graph.links, graph.nodes, demand, kept, access.part(part), spans[part], rows, lengths, anchors
            )

        in_chunks(work, len(sites), self.site_work(len(lengths) // max(len(sites), 1)))
        lengths *= self.scale
