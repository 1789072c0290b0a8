"""Kaveh et al.'s mesh: square cells, which are neighbours where they share a corner.

Cells in an obstacle are removed, and so are steps across one, which lets a thin stream block the way. Bridges,
and gaps too narrow for the cells, become links that follow the shortest way round.
"""

from itertools import combinations

import numpy as np
import shapely
from scipy.spatial import KDTree

from siteline.distances.base import Distance, Extras
from siteline.distances.network import NetworkDistance
from siteline.distances.spd import ShortestPath
from siteline.geometry.grid import Grid, round_size
from siteline.geometry.land import WATER, Ground
from siteline.geometry.merging import groups
from siteline.geometry.rings import parts_of
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Ints
from siteline.networks.covering import Links
from siteline.networks.graph import Graph
from siteline.networks.snapping import Sight, Snaps
from siteline.runtime.compiled import kernel

_CELLS = 14_000  # at most, when no size is given
_MARGIN = 0.2  # of the demand's width: room for ways round obstacles


class Mesh(NetworkDistance):
    title = "From cell to cell (mesh)"
    short = "Mesh"
    explanation = "Across a mesh of square cells, in eight directions, round the obstacles and over the bridges."
    _counts_steps = False

    def __init__(self, terrain: Terrain, points: Floats, scale: float, extras: Extras | None = None) -> None:
        super().__init__(terrain, points, scale, extras)
        self._grid = grid = self._lay_grid()
        centres = grid.centres()
        dry = terrain.land.piece_of(centres) != WATER
        bare = np.setdiff1d(self.regions, [WATER, *terrain.land.piece_of(centres[dry])])
        nodes = np.vstack([centres[dry], self.points[[(self.regions == piece).argmax() for piece in bare]]])
        self._pieces, self._tree = terrain.land.piece_of(nodes), KDTree(nodes)
        self._sight = Sight(terrain, np.hstack([nodes, nodes]))

        number = np.where(dry, np.cumsum(dry) - 1, -1).reshape(grid.rows, grid.columns)
        sides = [
            (number[:, :-1], number[:, 1:]), (number[:-1], number[1:]),
            (number[:-1, :-1], number[1:, 1:]), (number[:-1, 1:], number[1:, :-1]),
        ]  # fmt: skip
        ends = np.vstack([np.column_stack([a.ravel(), b.ravel()]) for a, b in sides])
        ends = ends[(ends >= 0).all(axis=1)]
        if not terrain.water.is_empty:
            shapely.prepare(terrain.water)
            ends = ends[~shapely.intersects(terrain.water, shapely.linestrings(nodes[ends]))]
        steps, ends = len(ends), self._noded(nodes, np.vstack([ends, self._over_bridges()]))
        self._detours = self._ways(nodes, ends[steps:])
        lengths = np.hypot(*(nodes[ends[:, 0]] - nodes[ends[:, 1]]).T)
        lengths[steps:] = [np.hypot(*np.diff(way, axis=0).T).sum() for way in self._detours]
        if self._counts_steps:
            lengths = grid.size * np.where(np.arange(len(ends)) < steps, 1, np.ceil(lengths / grid.size / np.sqrt(2)))
        self.graph = Graph(nodes, ends, lengths, lengths * scale, lengths * scale)

    def _lay_grid(self) -> Grid:
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        width = float((high - low).max()) or 1.0
        anchor = self.points[np.hypot(*(self.points - (low + high) / 2).T).argmin()]  # so a risk mesh's cells fit
        if not self.terrain.water.is_empty:
            low, high = low - _MARGIN * width, high + _MARGIN * width
        usual = round_size(max(np.sqrt(np.prod(high - low) / _CELLS), width / 1000))
        return Grid.over(low, high, (self.extras.cell_size or 0) / self.extras.projection.scale or usual, anchor)

    def _over_bridges(self) -> Ints:
        pairs: list[tuple[int, int]] = []
        for deck in parts_of(shapely.union_all(self.terrain.decks)):
            landings = shapely.get_coordinates(shapely.point_on_surface(parts_of(deck.difference(self.terrain.uncut))))
            cells = np.unique(self._cells(landings))
            pairs += [(a, b) for a, b in combinations(cells[cells >= 0], 2) if self._pieces[a] == self._pieces[b]]
        return np.array(pairs, dtype=np.int64).reshape(-1, 2)

    def _noded(self, nodes: Floats, ends: Ints) -> Ints:
        """With links added until the cells of each piece of land hang together."""
        part, links = groups(len(nodes), *ends.T), [ends]
        for piece in np.unique(self._pieces):
            here = np.flatnonzero(self._pieces == piece)
            largest = part[here] == np.bincount(part[here]).argmax()
            main, rest = here[largest], here[~largest]
            gaps, nearest = KDTree(nodes[main]).query(nodes[rest])
            order = np.argsort(gaps, kind="stable")
            best = order[np.unique(part[rest][order], return_index=True)[1]]
            links.append(np.column_stack([rest[best], main[nearest[best]]]))
        return np.vstack(links)

    def _ways(self, nodes: Floats, ends: Ints) -> list[Floats]:
        if not len(ends):
            return []
        shortest = ShortestPath(self.terrain, nodes[ends[:, 0]], 1.0)
        routes = [shortest.routes(nodes[end], np.array([row]))[0] for row, end in enumerate(ends[:, 1])]
        return [shapely.get_coordinates(route) for route in routes]

    def _cells(self, xy: Floats) -> Ints:
        """The nearest cell in sight, else the nearest on the same land, else -1."""
        cells = self._tree.query(xy)[1]
        if self.terrain.water.is_empty:
            return cells
        cells, pieces = self._sight.walk(xy, cells)[0], self.terrain.land.piece_of(xy)
        for row in np.flatnonzero((cells < 0) | (self._pieces[cells] != pieces)):
            there = np.flatnonzero(self._pieces == pieces[row])
            cells[row] = there[np.hypot(*(self._tree.data[there] - xy[row]).T).argmin()] if len(there) else -1
        return cells

    def _run(self, sites: Floats, spans: Ints, rows: Ints, lengths: Floats, anchors: Floats) -> None:
        if not self.terrain.water.is_empty:
            super()._run(sites, spans, rows, lengths, anchors)
            return
        corner = 0.0 if self._counts_steps else np.sqrt(2) - 1
        _in_the_open(
            self.graph.nodes, self.demand_snaps, self.snaps(sites), spans, rows.astype(np.int64), corner, lengths
        )
        lengths *= self.scale

    def nearest(self, sites: Floats, rows: Ints | None = None) -> tuple[Ints, Floats]:
        if self.terrain.water.is_empty:  # no search is needed
            return Distance.nearest(self, sites, rows)
        return super().nearest(sites, rows)

    def site_work(self, points: int) -> float:
        return points / 5 if self.terrain.water.is_empty else super().site_work(points)

    def snapped(self, xy: Floats) -> Floats:
        cells = self._cells(xy)
        return np.where(cells[:, None] >= 0, self.graph.nodes[cells], xy)

    def snaps(self, xy: Floats) -> Snaps:
        cells = self._cells(xy)
        gap, zeros = np.hypot(*(self.graph.nodes[cells] - xy).T), np.zeros(len(xy))
        walk = np.where(gap > self._grid.size, gap, 0.0)  # only from outside the cell
        walk[cells < 0] = np.inf
        nodes = np.maximum(cells, 0)  # a place joins at a node, whose number stands for the link too
        return Snaps(np.ascontiguousarray(xy), walk * self.scale, walk, cells, zeros, nodes, nodes, zeros, zeros, zeros)

    def _links_for_sites(self, ground: Ground) -> Links:
        nodes, depth = np.arange(len(self.graph.nodes)), ground.depth(self.graph.nodes)
        zeros = np.zeros(len(nodes))
        return Links(nodes, nodes, zeros, zeros, np.where(depth > self._grid.size, depth * self.scale, 0.0))

    def _locate(self, links: Ints, shares: Floats) -> Floats:
        return self.graph.nodes[links]

    def _line(self, link: int) -> Floats:
        detour = link - len(self.graph.ends) + len(self._detours)
        return self._detours[detour] if detour >= 0 else self.graph.nodes[self.graph.ends[link]]

    def _stretch(self, link: int, start: float, stop: float) -> Floats:
        return self.graph.nodes[[link]]


class MeshSteps(Mesh):
    title = "Counting cells (mesh steps)"
    short = "Mesh steps"
    explanation = "As the paper counts: every step to a neighbour is one cell long, also across a corner."
    _counts_steps = True


@kernel
def _in_the_open(
    nodes: Floats, demand: Snaps, sites: Snaps, spans: Ints, rows: Ints, corner: float, lengths: Floats
) -> None:
    """With no obstacles no search is needed: a trip is its longer side, and `corner` times its shorter side."""
    for site in range(len(spans)):
        own = sites.first[site]
        for slot in range(spans[site, 0], spans[site, 1]):
            row = rows[slot]
            dx, dy = (
                abs(nodes[demand.first[row], 0] - nodes[own, 0]),
                abs(nodes[demand.first[row], 1] - nodes[own, 1]),
            )
            length = max(dx, dy) + corner * min(dx, dy) + demand.walk_length[row] + sites.walk_length[site]
            lengths[spans[site, 2] + slot - spans[site, 0]] = length
