"""SPD: the exact shortest path that enters no obstacle.

A shortest path bends only at corners, along lines that are tangent there. Those lines form a sparse graph.
Each demand point's view of the corners is stored once, each site costs one graph search, and a trip is then
one sight test and a short minimum.
"""

import threading
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from scipy.sparse import csr_array

from siteline.distances import spd_kernels
from siteline.distances.base import Extras, PlaneDistance
from siteline.geometry.terrain import Terrain
from siteline.geometry.visibility.box_tree import Tree, box_tree
from siteline.geometry.visibility.outlines import AX, AY, BX, BY, PX, PY, Outlines
from siteline.model.arrays import Floats, Ints, Shape
from siteline.networks.dijkstra import Links
from siteline.runtime.compiled import in_chunks

_ALL_VIEWS = 30_000  # points; of more, most see their own facility, so only those measured to many sites get a view
_WORTH_A_VIEW = 50  # sites
_GRAPHS: WeakKeyDictionary[Terrain, tuple[Tree, Floats, Links]] = WeakKeyDictionary()


class ShortestPath(PlaneDistance):
    title = "Shortest way around (SPD)"
    short = "SPD"
    explanation = "The exact shortest way round the obstacles and over the bridges."
    takes_shortest_way = True

    def __init__(self, terrain: Terrain, points: Floats, scale: float, extras: Extras | None = None) -> None:
        super().__init__(terrain, points, scale, extras)
        self._edges, self._epsilon = terrain.outlines.edges, terrain.epsilon
        self._tree, self._corners, self._graph = corner_graph(terrain)
        self._width = float(np.ptp(self.points, axis=0).max())
        self._lock = threading.Lock()
        # Each point's number among the views, or -1; and the views. The pair is replaced as one.
        self._stored = np.full(len(self.points), -1), self._views_from(np.arange(0))
        if len(self.points) <= _ALL_VIEWS:
            self._store_views(np.arange(len(self.points)))

    def _views_from(self, rows: Ints) -> Links:
        nodes = np.column_stack([self.points[rows], np.zeros((len(rows), 4))])
        return _links(_sightlines(self._tree, nodes, self._corners, self._epsilon), nodes, self._corners)

    def _store_views(self, rows: Ints) -> None:
        if (self._stored[0][rows] >= 0).all():
            return
        with self._lock:
            view_of, (offsets, seen, gaps) = self._stored[0].copy(), self._stored[1]
            rows = np.unique(rows[view_of[rows] < 0])
            view_of[rows], more = len(offsets) - 1 + np.arange(len(rows)), self._views_from(rows)
            views = np.append(offsets, offsets[-1] + more[0][1:]), np.append(seen, more[1]), np.append(gaps, more[2])
            self._stored = view_of, views

    def matrix(self, sites: Floats, rows: Ints | None = None) -> Floats:
        if len(sites) >= _WORTH_A_VIEW:
            self._store_views(np.arange(len(self.points)) if rows is None else rows)
        return super().matrix(sites, rows)

    def trips(self, sites: Floats, assignment: Ints, rows: Ints | None = None) -> tuple[Floats, Floats]:
        if rows is not None and len(rows) >= _WORTH_A_VIEW * len(self.points):
            self._store_views(rows)
        return super().trips(sites, assignment, rows)

    def routes(self, site: Floats, rows: Ints) -> list[Shape | None]:
        x, y = map(float, site)
        reach, parent = spd_kernels.search(self._tree, self._corners, self._graph, x, y, self._epsilon, np.inf)
        lengths, anchors = self.trips(site[None], np.zeros(len(rows), dtype=np.int64), rows)
        self._store_views(rows[(anchors != self.points[rows]).any(axis=1)])
        view_of, (offsets, seen, gaps) = self._stored
        routes: list[Shape | None] = []
        for row, length, anchor in zip(rows, lengths, anchors, strict=True):
            if np.isinf(length):
                routes.append(None)
                continue
            path = [self.points[row]]
            if (anchor != self.points[row]).any():
                view = slice(offsets[view_of[row]], offsets[view_of[row] + 1])
                corner = seen[view][(reach[seen[view]] + gaps[view]).argmin()]
                while corner >= 0:
                    path.append(self._corners[corner, :2])
                    corner = parent[corner]
            routes.append(shapely.linestrings([*path, site]))
        return routes

    def _measure(self, sites: Floats, spans: Ints, rows: Ints, lengths: Floats, anchors: Floats) -> None:
        view_of, views = self._stored
        spd_kernels.measure(
            self._edges, self._tree, self._corners, self._graph, self.points, views, view_of,
            sites, spans, rows, self._epsilon, self._width, lengths, anchors,
        )  # fmt: skip


def corner_graph(terrain: Terrain) -> tuple[Tree, Floats, Links]:
    if terrain not in _GRAPHS:
        _GRAPHS[terrain] = _corner_graph(terrain.outlines)
    return _GRAPHS[terrain]


def _corner_graph(outlines: Outlines) -> tuple[Tree, Floats, Links]:
    edges = outlines.edges[outlines.corners()]
    xy = edges[:, [AX, AY]]
    corners = np.ascontiguousarray(np.hstack([xy, edges[:, [PX, PY]] - xy, edges[:, [BX, BY]] - xy]))
    tree = box_tree(outlines)
    onward = _sightlines(tree, corners, corners, outlines.epsilon)
    return tree, corners, _links((onward + onward.T).tocsr(), xy, corners)


def _sightlines(tree: Tree, origins: Floats, targets: Floats, epsilon: float) -> csr_array:
    """Which origin sees which target; among the corners themselves, each pair once."""
    skip = np.arange(1, len(origins) + 1) * (origins is targets)

    def work(first: int, last: int) -> tuple[Ints, Ints]:
        return spd_kernels.sightlines(tree, origins[first:last], targets, skip[first:last], epsilon)

    counts, found = map(np.concatenate, zip(*in_chunks(work, len(origins), len(targets)), strict=True))
    offsets = np.concatenate([[0], np.cumsum(counts)])
    return csr_array((np.ones(len(found), dtype=bool), found, offsets), shape=(len(origins), len(targets)))


def _links(seen: csr_array, xy: Floats, corners: Floats) -> Links:
    counts = np.diff(seen.indptr)
    dx, dy = (corners[seen.indices, axis] - np.repeat(xy[:, axis], counts) for axis in (0, 1))
    # Unsigned indices spare the kernels a test for negative ones.
    return seen.indptr.astype(np.int64), seen.indices.astype(np.uint32), np.sqrt(dx * dx + dy * dy)
