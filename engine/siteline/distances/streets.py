"""Along the streets, plus the straight walk to them at both ends.

The walk goes to the nearest street in sight. Where none is, it takes the shortest way round the obstacles.
"""

import numpy as np
import shapely

from siteline.distances import spd_kernels
from siteline.distances.base import Extras
from siteline.distances.network import NetworkDistance
from siteline.distances.spd import corner_graph
from siteline.geometry.merging import groups
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Ints
from siteline.model.errors import amount, counted
from siteline.networks.access import Access, Sight
from siteline.networks.graph import Graph
from siteline.networks.streets import join_streets

_FAR_KM = 0.5


class AlongStreets(NetworkDistance):
    title = "Along the streets"
    short = "Streets"
    explanation = "The shortest way along your street network, plus the straight walk to it."
    never_below_straight = False  # it holds, but one search gives all of a site's trips, so nothing is saved
    takes_shortest_way = True

    def __init__(self, terrain: Terrain, points: Floats, scale: float, extras: Extras | None = None) -> None:
        streets = join_streets((extras or Extras()).streets, terrain)
        self._xy, chain = shapely.get_coordinates(streets.chains, return_index=True)
        self._firsts = np.searchsorted(chain, np.arange(len(streets.chains) + 1))
        inner = chain[1:] == chain[:-1]
        run = np.append(0, np.cumsum(np.hypot(*np.diff(self._xy, axis=0).T) * inner))
        self._along = run - run[self._firsts[chain]]  # each vertex's way from its chain's start
        self._graph = Graph(streets.nodes, streets.ends, self._along[self._firsts[1:] - 1])
        self._starts, self._chain = np.flatnonzero(inner), chain
        segments = np.stack([self._xy[self._starts], self._xy[self._starts + 1]], axis=1)
        self._tree = shapely.STRtree(shapely.linestrings(segments))
        self._sight = Sight(terrain, segments.reshape(-1, 4))
        self._corner_walks: dict[int, float] = {}
        self._parts = groups(len(streets.nodes), *streets.ends.T)
        super().__init__(terrain, points, scale, extras)

        walks, unit = self._demand_access.walk * scale, "units" if scale == 1 else "km"
        far = float(np.ptp(self._xy, axis=0).max()) / 10 if scale == 1 else _FAR_KM
        apart = np.isfinite(walks) & (self.regions != np.bincount(self._parts).argmax())
        stray = (
            f"Left out {counted(streets.stray_parts, 'stray piece')} of street, {amount(streets.stray_length * scale)} "
            f"{unit} in all, sharing no vertex with the network."
        )
        notes = {
            f"Demand over {amount(far)} {unit} from any street walks to the nearest; extend the streets "
            "for true trips": np.isfinite(walks) & (walks > far),
            "Demand on land with no street needs a facility of its own": np.isinf(walks),
            "Demand on streets that do not join the main network needs a facility of its own": apart,
        }
        self.notes = {text: np.flatnonzero(rows) for text, rows in notes.items() if rows.any()}
        if streets.stray_parts:
            self.notes[stray] = np.empty(0, dtype=np.int64)

    def region_of(self, xy: Floats) -> Ints:
        access = self._demand_access if xy is self.points else self._access(xy)
        regions = self._parts[access.first].astype(np.int64)
        for row in np.flatnonzero(access.link < 0):  # a place with no way to a street reaches only itself
            regions[row] = 2**32 + hash(tuple(xy[row].round(5))) % 2**60
        return regions

    def snapped(self, xy: Floats) -> Floats:
        segment, feet = self._in_sight(xy)
        return np.where(segment[:, None] >= 0, feet, xy)

    def _in_sight(self, xy: Floats) -> tuple[Ints, Floats]:
        return self._sight.walk(xy, self._tree.nearest(shapely.points(xy)))

    def _walk_round(self, place: Floats) -> Floats:
        """The place, and the corners that it passes until a street is in sight; no corners if none ever is."""
        (tree, corners, graph), (x, y) = corner_graph(self.terrain), map(float, place)
        lengths, parent = spd_kernels.search(tree, corners, graph, x, y, self.terrain.epsilon, np.inf)
        best, last = np.inf, -1
        for corner in np.argsort(lengths):
            if lengths[corner] >= best:
                break
            if corner not in self._corner_walks:
                segment, foot = self._in_sight(corners[None, corner, :2])
                self._corner_walks[corner] = np.hypot(*(foot[0] - corners[corner, :2])) if segment[0] >= 0 else np.inf
            best, last = min((best, last), (lengths[corner] + self._corner_walks[corner], corner))
        bends = []
        while last >= 0:
            bends.append(corners[last, :2])
            last = parent[last]
        return np.vstack([place, *reversed(bends)])

    def _walk_from(self, place: Floats) -> Floats:
        return place[None] if self._in_sight(place[None])[0][0] >= 0 else self._walk_round(place)

    def _access(self, xy: Floats) -> Access:
        segment, feet = self._in_sight(xy)
        walk = np.hypot(*(feet - xy).T)
        for row in np.flatnonzero(segment < 0):
            path = self._walk_round(xy[row])
            (segment[row],), (feet[row],) = self._in_sight(path[-1:])
            walk[row] = shapely.linestrings([*path, feet[row]]).length if segment[row] >= 0 else np.inf
        vertex = self._starts[segment]
        link, along = self._chain[vertex], self._along[vertex] + np.hypot(*(feet - self._xy[vertex]).T)
        onward = np.maximum(self._graph.lengths[link] - along, 0)
        first, second = np.ascontiguousarray(self._graph.ends[link].T)
        return Access(np.ascontiguousarray(xy), walk, np.where(segment < 0, -1, link), first, second, along, onward)

    def _line(self, link: int) -> Floats:
        return self._xy[self._firsts[link] : self._firsts[link + 1]]

    def _stretch(self, link: int, start: float, stop: float) -> Floats:
        chain = slice(self._firsts[link], self._firsts[link + 1])
        along, (low, high) = self._along[chain], sorted((start, stop))
        spots = np.concatenate([[low], along[(along > low) & (along < high)], [high]])
        line = np.column_stack([np.interp(spots, along, values) for values in self._xy[chain].T])
        return line if stop > start else np.flipud(line)
