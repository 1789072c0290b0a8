"""What the street and mesh distances share: a graph, and where each place joins it."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np
import shapely

from siteline.distances.base import Distance
from siteline.geometry.land import Ground
from siteline.model.arrays import Floats, Ints, Shape
from siteline.networks import kernels
from siteline.networks.covering import CoveringSets, Links, covering_sets
from siteline.networks.dial import Search
from siteline.networks.graph import Graph
from siteline.networks.snapping import Snaps
from siteline.runtime.compiled import in_chunks


class NetworkDistance(Distance):
    """Trips lead from the demand to the sites. For the other direction, a subclass reverses its graph."""

    smooth = False
    never_below_straight = False  # it may hold, but one search gives all of a site's trips, so nothing is saved
    graph: Graph

    @abstractmethod
    def snaps(self, xy: Floats) -> Snaps:
        """Where trips to these places leave the network."""

    @abstractmethod
    def _line(self, link: int) -> Floats:
        """A link's vertices, from its first end to its second."""

    @abstractmethod
    def _stretch(self, link: int, start: float, stop: float) -> Floats:
        """A link's vertices between two spots, each given as a share of the link."""

    @abstractmethod
    def _links_for_sites(self, ground: Ground) -> Links:
        """Where sites on this ground may join the network."""

    @abstractmethod
    def _locate(self, links: Ints, shares: Floats) -> Floats:
        """The places that lie so far along these links."""

    def _last_spots(self, ground: Ground) -> Floats:
        """Where links that sites may stand along leave this ground."""
        return np.empty((0, 2))

    def _walk_from(self, place: Floats) -> Floats:
        """The place, and any bends of its walk to the network."""
        return place[None]

    @cached_property
    def demand_snaps(self) -> Snaps:
        return self.snaps(self.points)

    def site_work(self, points: int) -> float:
        return points + len(self.graph.ends) / 4

    def nearest(self, sites: Floats, rows: Ints | None = None) -> tuple[Ints, Floats]:
        rows = np.arange(len(self.points)) if rows is None else np.ascontiguousarray(rows, dtype=np.int64)
        chosen, lengths = np.full(len(rows), -1), np.full(len(rows), np.inf)
        if len(sites):
            goals, arcs = self.snaps(sites), self.graph.arcs
            shared = np.flatnonzero(np.isin(self.demand_snaps.link[rows], goals.link))
            kernels.nearest(arcs, self.demand_snaps, rows, goals, shared, Search.on(arcs, len(sites)), chosen, lengths)
        return chosen, lengths

    def matrix_beside(self, sites: Floats, others: Floats, rows: Ints) -> Floats:
        if not len(others):
            return self.matrix(sites, rows)
        goals, held, arcs = self.snaps(sites), self.snaps(others), self.graph.arcs
        rows, lengths = np.ascontiguousarray(rows, dtype=np.int64), np.empty((len(sites), len(rows)))

        def work(first: int, last: int) -> None:
            part, search = slice(first, last), Search.on(arcs, len(others))
            kernels.measure_beside(arcs, self.demand_snaps, rows, held, goals.part(part), search, lengths[part])

        in_chunks(work, len(sites), self.site_work(len(rows)) / len(others))
        return lengths

    def covering_sets(
        self, rows: Ints, radius: float, ground: Ground, proceed: Callable[[], None]
    ) -> CoveringSets | None:
        own = Snaps(*(values[rows] for values in self.demand_snaps))
        return covering_sets(
            self.graph.reversed().arcs, own._replace(forward=own.backward, backward=own.forward),
            self._links_for_sites(ground), radius, last_spots=self.snaps(self._last_spots(ground)),
            locate=self._locate, may_build=ground.holds, proceed=proceed,
        )  # fmt: skip

    def route_lengths(self, sites: Floats, assignment: Ints, rows: Ints | None = None) -> Floats:
        rows = np.arange(len(self.points)) if rows is None else rows
        return self._route_lengths(sites, assignment, rows, self.graph.lengths)

    def _route_lengths(self, sites: Floats, assignment: Ints, rows: Ints, link_lengths: Floats) -> Floats:
        goals, lengths = self.snaps(sites), np.full(len(assignment), np.inf)
        order = np.argsort(assignment, kind="stable")
        cuts = np.searchsorted(assignment[order], np.arange(len(sites) + 1))

        def work(first: int, last: int) -> None:
            search = Search.on(self.graph.arcs)
            for site in range(first, last):
                own = order[cuts[site] : cuts[site + 1]]
                lengths[own] = self._trace(goals, site, rows[own], search, link_lengths)[1]

        in_chunks(work, len(sites), self.site_work(0))
        return lengths

    def routes(self, site: Floats, rows: Ints) -> list[Shape | None]:
        goal, search = self.snaps(site[None]), Search.on(self.graph.arcs)
        last_walk = np.flipud(self._walk_from(site))
        steps: dict[int, Floats] = {}
        routes: list[Shape | None] = []
        for row, node, length in zip(rows, *self._trace(goal, 0, rows, search, self.graph.lengths), strict=True):
            if 0 < length < np.inf:
                path = self._path(row, node, goal, search, steps)
                routes.append(shapely.linestrings(np.vstack([self._walk_from(self.points[row]), *path, last_walk])))
            else:
                routes.append(shapely.linestrings([site, site]) if length == 0 else None)
        return routes

    def _trace(self, goals: Snaps, site: int, rows: Ints, search: Search, link_lengths: Floats) -> tuple[Ints, Floats]:
        rows, firsts, lengths = np.ascontiguousarray(rows, np.int64), np.empty(len(rows), np.int64), np.empty(len(rows))
        link_lengths = np.append(link_lengths, 0.0)  # for the arcs that stay at a junction
        kernels.trace(self.graph.arcs, link_lengths, self.demand_snaps, rows, goals, site, search, firsts, lengths)
        return firsts, lengths

    def _path(self, row: int, node: int, goal: Snaps, search: Search, steps: dict[int, Floats]) -> list[Floats]:
        """The stretches from a point, by its first node, to the goal. `steps` keeps the one from each node."""
        own, arcs = self.demand_snaps, self.graph.arcs
        if node < 0:
            return [self._stretch(own.link[row], own.share[row], goal.share[0])]
        path = [self._stretch(own.link[row], own.share[row], kernels.share_at_end(own, row, node, True))]
        while (arc := search.arcs[node]) >= 0:
            if node not in steps:
                steps[node] = self._step(int(arcs.links[arc]), self.graph.states.junctions[node])
            path.append(steps[node])
            node = int(arcs.targets[arc])
        return [*path, self._stretch(goal.link[0], kernels.share_at_end(goal, 0, node, False), goal.share[0])]

    def _step(self, link: int, junction: int) -> Floats:
        """The vertices after a junction, along one of its links."""
        if link == len(self.graph.ends):
            return np.empty((0, 2))
        line = self._line(link)
        is_forward = self.graph.ends[link, 0] == junction and np.isfinite(self.graph.forward[link])
        return (line if is_forward else np.flipud(line))[1:]

    def _run(self, sites: Floats, spans: Ints, rows: Ints, lengths: Floats, anchors: Floats) -> None:
        goals, rows = self.snaps(sites), np.ascontiguousarray(rows, dtype=np.int64)
        arcs, nodes, demand = self.graph.arcs, self.graph.state_places, self.demand_snaps

        def work(first: int, last: int) -> None:
            part = slice(first, last)
            kernels.measure(arcs, nodes, demand, goals.part(part), spans[part], rows, Search.on(arcs), lengths, anchors)

        in_chunks(work, len(sites), self.site_work(len(lengths) // max(len(sites), 1)))
