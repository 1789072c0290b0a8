"""Along the streets, plus the straight walk to them at both ends: in km, or with a mode in minutes.

The walk goes to the nearest street in sight. Where none is, it takes the shortest way round the obstacles.
"""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
import shapely
from scipy.sparse import csr_array, vstack

from siteline.distances import spd_kernels
from siteline.distances.base import Extras, PoorAccess
from siteline.distances.network import NetworkDistance
from siteline.distances.spd import corner_graph
from siteline.geometry.land import Ground
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Ints, Mask, Shape
from siteline.model.modes import street_modes
from siteline.model.shown_units import Wording
from siteline.model.travel import MODES
from siteline.networks.covering import CoveringSets, Links
from siteline.networks.dial import Search, dijkstra
from siteline.networks.hills import hill_notes
from siteline.networks.snapping import Snaps
from siteline.networks.streets import street_graph
from siteline.runtime.compiled import in_chunks

_FAR_M = 500.0
_MOST_SHARES = 1.2e7  # pairs of a junction and a point within the radius: about 500 MB on the way to a table
_AT_ONCE = 64  # points searched from between two calls of `proceed`


class AlongStreets(NetworkDistance):
    title = "Along the streets"
    short = "Streets"
    explanation = "The shortest way along your street network, plus the straight walk to it."
    takes_shortest_way = True

    def __init__(self, terrain: Terrain, points: Floats, scale: float, extras: Extras | None = None) -> None:
        extras = extras or Extras()
        travel, planar = extras.travel, extras.projection.planar
        elevation = extras.elevation if travel.feels_hills else None
        self.streets = street_graph(extras.streets, extras.projection, terrain, travel, elevation)
        self.graph = self.streets.graph if travel.direction == "to" else self.streets.graph.reversed()
        self._walking = scale  # the cost of one local unit on the way to the street
        if travel.mode:
            self._walking = 60 / street_modes()[travel.mode].walking_kmh(travel) / 1000
        self._corner_walks: dict[int, float] = {}
        super().__init__(terrain, points, scale, extras)

        walks, how = self.demand_snaps.walk_length, f" {MODES[travel.mode].phrase}" if travel.mode else ""
        self.far = float(np.ptp(self.graph.nodes, axis=0).max()) / 10 if planar else _FAR_M
        apart = np.isfinite(walks) & (self.regions != np.bincount(self.streets.parts).argmax())
        usable = self.usable_in_words = f" that can be used{how}" if how else ""
        reach = partial(extras.projection.length_in_words, self.far)
        is_far = np.isfinite(walks) & (walks > self.far)
        kinds: tuple[tuple[str, Wording, Mask, bool], ...] = (
            ("far_from_streets", lambda units: f"over {reach(units)} from any street{usable}", is_far, False),
            ("no_street", f"on land with no street{usable}", np.isinf(walks), True),
            ("streets_apart", f"on streets that do not join the main network{how}", apart, True),
        )
        self.poor_access = tuple(
            PoorAccess(code, where, np.flatnonzero(rows), cut_off) for code, where, rows, cut_off in kinds if rows.any()
        )
        self.notes = self.streets.notes
        if elevation:
            self.notes += tuple(hill_notes(self.streets.segments, self.streets.grades, elevation, self.points))

    def why_cut_off(self, row: int) -> str:
        mode = self.extras.travel.mode
        if mode is None:
            return super().why_cut_off(row)
        if self.demand_snaps.link[row] < 0:
            return f"Its land has no street that can be used {MODES[mode].phrase}."
        return f"No street leads both to a facility and back {MODES[mode].phrase}."

    def region_of(self, xy: Floats) -> Ints:
        snaps = self.demand_snaps if xy is self.points else self.snaps(xy)
        regions = self.streets.parts[snaps.first]
        for row in np.flatnonzero(snaps.link < 0):  # a place with no way to a street reaches only itself
            regions[row] = 2**32 + hash(tuple(xy[row].round(5))) % 2**60
        return regions

    def snapped(self, xy: Floats) -> Floats:
        segment, feet = self._in_sight(xy)
        return np.where(segment[:, None] >= 0, feet, xy)

    def snap_spots(self, rows: Ints) -> tuple[Floats, Ints]:
        """Where these demand points join the network, and that street's row in its layer (-1 with no way there)."""
        segment, feet, _ = self._walks(self.points[rows])
        return feet, np.where(segment < 0, -1, self.streets.segments.rows[self.streets.snappable[segment]])

    def segment_costs(self, sites: Floats) -> Floats:
        """The trip from the middle of each segment to its nearest site."""
        graph, goals, search = self.graph, self.snaps(sites), Search.on(self.graph.arcs, len(sites))
        dijkstra(graph.arcs, goals, 0, len(sites), -1, np.inf, search)
        link, share = self.streets.link_of, self.streets.shares.mean(axis=1).clip(1e-9, 1 - 1e-9)
        by_first, by_second = search.costs[graph.states.leaving[link]].T
        costs = np.minimum(by_first + graph.backward[link] * share, by_second + graph.forward[link] * (1 - share))
        for site in np.flatnonzero(goals.link >= 0):
            own = slice(*self.streets.firsts[goals.link[site] : goals.link[site] + 2])
            ahead = goals.share[site] - share[own]
            along = np.where(ahead > 0, goals.forward[site], goals.backward[site]) * np.maximum(np.abs(ahead), 1e-9)
            costs[own] = np.minimum(costs[own], along + goals.walk[site])
        return costs

    def trips_to_all_places(self, rows: Ints, others: Ints, limit: float = np.inf) -> Floats:
        """From each of these points: to each node, to where each of the `others` joins, and to that point itself.

        They are in single precision, rounded down. Those beyond the `limit` may be too long.
        """
        own, graph = self.demand_snaps, self.graph
        arcs, backwards = graph.reversed().arcs, own._replace(forward=own.backward, backward=own.forward)
        link, share, forward, backward = (values[others] for values in (own.link, own.share, own.forward, own.backward))
        with np.errstate(invalid="ignore"):
            from_first = np.where(share > 0, forward * share, 0)
            from_second = np.where(share < 1, backward * (1 - share), 0)
        (firsts, seconds), places, walks = self._states(link, share, leaving=False), own.xy[others], own.walk[others]

        def trips_from(row: int, search: Search) -> Floats:
            dijkstra(arcs, backwards, row, row + 1, -1, limit, search)
            joins = np.minimum(search.costs[firsts] + from_first, search.costs[seconds] + from_second)
            same = np.flatnonzero(link == own.link[row])
            ahead = share[same] - own.share[row]
            whole_link = np.where(ahead == 0, 0, np.where(ahead > 0, forward[same], backward[same]))
            joins[same] = np.minimum(joins[same], whole_link * np.abs(ahead) + own.walk[row])
            joins[link < 0] = np.inf
            at_them = np.where((places == own.xy[row]).all(axis=1), 0, joins + walks)
            return (np.concatenate([search.costs[graph.states.stops], joins, at_them]) * (1 - 2e-7)).astype(np.float32)

        def work(first: int, last: int) -> Floats:
            search = Search.on(arcs)
            return np.array([trips_from(row, search) for row in rows[first:last].tolist()])

        return np.vstack(in_chunks(work, len(rows), self.site_work(len(others))))

    def junction_shares(
        self, rows: Ints, radius: float, shares: Callable[[Floats], Floats], ground: Ground, proceed: Callable[[], None]
    ) -> CoveringSets | None:
        """Between junctions and the spots where points join, every trip is concave (Hakimi, 1964 and 1965)."""
        blocks, entries = [], 0
        for first in range(0, len(rows), _AT_ONCE):
            proceed()
            trips = self.trips_to_all_places(rows[first : first + _AT_ONCE], rows, radius)
            near = np.flatnonzero(trips <= radius)
            won = shares(trips.ravel()[near].astype(float))
            blocks.append(csr_array((won, np.divmod(near, trips.shape[1])), shape=trips.shape))
            entries += len(near)
            if entries * len(rows) > _MOST_SHARES * (first + len(trips)):  # at this rate there would be too many
                return None
        xy = np.vstack([self.graph.nodes, self.snap_spots(rows)[0], self.points[rows]])
        covers, may_join = vstack(blocks, format="csr").T.tocsr(), np.arange(len(xy)) >= len(self.graph.nodes)
        may_join[self.graph.ends[self.streets.link_of[self.streets.snappable]]] = True
        useful = np.flatnonzero(may_join & (np.diff(covers.indptr) > 0))
        return CoveringSets(xy[useful], covers[useful], ground.holds(xy[useful]))

    def routes(self, site: Floats, rows: Ints) -> list[Shape | None]:
        routes = super().routes(site, rows)
        return routes if self.extras.travel.direction == "to" else list(shapely.reverse(routes))

    def takes_a_ferry(self, sites: Floats, assignment: Ints, rows: Ints) -> Mask:
        """Whether each point's route to its own site does."""
        if not self.streets.ferries.any():
            return np.zeros(len(rows), dtype=bool)
        ashore = self._route_lengths(sites, assignment, rows, np.where(self.streets.ferries, 0, self.graph.lengths))
        return ashore < self.route_lengths(sites, assignment, rows)

    @cached_property
    def demand_snaps(self) -> Snaps:
        snaps = self.snaps(self.points)
        first, second = self._states(snaps.link, snaps.share, leaving=True)
        return snaps._replace(first=first, second=second)

    def _states(self, link: Ints, share: Floats, *, leaving: bool) -> Ints:
        """At each link's first end and at its second, for a trip that begins, or else ends, so far along it."""
        states = self.graph.states
        on_link, at_junction = (states.leaving, states.starts) if leaving else (states.arriving, states.stops)
        is_there = np.column_stack([share == 0, share == 1])
        return np.ascontiguousarray(np.where(is_there, at_junction[self.graph.ends[link]], on_link[link]).T)

    def snaps(self, xy: Floats) -> Snaps:
        streets, graph, xy = self.streets, self.graph, np.ascontiguousarray(xy, dtype=float)
        found, feet, walk = self._walks(xy)
        segment = streets.snappable[found]
        link, (before, after) = streets.link_of[segment], streets.shares[segment].T
        share = before + (after - before) * streets.segments.share_along(segment, feet)
        # A place at a junction may leave by any of its streets, whichever way the one that it joined runs.
        near = self.terrain.margin / 50 / np.maximum(graph.lengths[link], 1e-300)
        share = np.where(share <= near, 0.0, np.where(share >= 1 - near, 1.0, share))
        first, second = self._states(link, share, leaving=False)
        return Snaps(
            xy, walk * self._walking, walk, np.where(found < 0, -1, link), share, first, second, graph.forward[link],
            graph.backward[link], graph.lengths[link],
        )  # fmt: skip

    def _walks(self, xy: Floats) -> tuple[Ints, Floats, Floats]:
        """Which of the snappable segments each place walks to (-1 if none), the spot on it, and how far that is."""
        segment, feet = self._in_sight(xy)
        walk = np.hypot(*(feet - xy).T)
        for row in np.flatnonzero(segment < 0):
            path = self._walk_round(xy[row])
            (segment[row],), (feet[row],) = self._in_sight(path[-1:])
            walk[row] = shapely.linestrings([*path, feet[row]]).length if segment[row] >= 0 else np.inf
        return segment, feet, walk

    def _in_sight(self, xy: Floats) -> tuple[Ints, Floats]:
        return self.streets.sight.walk(xy, self.streets.nearest(xy))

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

    def _links_for_sites(self, ground: Ground) -> Links:
        """A street in a no-build zone still serves the sites outside it, which walk at least to the zone's edge."""
        streets, graph, own = self.streets, self.graph, self.streets.snappable
        middles = streets.segments.xy[streets.segments.pairs[own]].mean(axis=1)
        least = np.maximum(ground.depth(middles) - streets.segments.lengths[own] / 2, 0)
        walks = np.full(len(graph.ends), np.inf)
        np.minimum.at(walks, streets.link_of[own], least * self._walking)
        # A site right at a junction with restrictions is reached by more ways than one in any of its streets.
        junctions, least = self._restricted, np.full(len(graph.nodes), np.inf)
        np.minimum.at(least, graph.ends, walks[:, None])
        first, second = (np.append(own, graph.states.stops[junctions]) for own in graph.states.arriving.T)
        forward, backward = (np.append(own, np.zeros(len(junctions))) for own in (graph.forward, graph.backward))
        return Links(first, second, forward, backward, np.append(walks, least[junctions]))

    @cached_property
    def _restricted(self) -> Ints:
        """The junctions that have several states."""
        return np.flatnonzero(self.graph.states.starts != self.graph.states.stops)

    def _last_spots(self, ground: Ground) -> Floats:
        if ground.is_everywhere:
            return np.empty((0, 2))
        return ground.crossings(self.streets.segments.lines(self.streets.snappable))

    def _locate(self, links: Ints, shares: Floats) -> Floats:
        junctions, xy = links - len(self.graph.ends), np.empty((len(links), 2))
        xy[junctions >= 0] = self.graph.nodes[self._restricted[junctions[junctions >= 0]]]
        xy[junctions < 0] = self._along(links[junctions < 0], shares[junctions < 0])
        return xy

    def _along(self, links: Ints, shares: Floats) -> Floats:
        streets = self.streets
        segment = np.searchsorted(streets.link_of + streets.shares[:, 1], links + shares)
        segment = segment.clip(streets.firsts[links], streets.firsts[links + 1] - 1)
        (before, after), ends = streets.shares[segment].T, streets.segments.xy[streets.segments.pairs[segment]]
        along = ((shares - before) / np.maximum(after - before, 1e-300)).clip(0, 1)[:, None]
        return ends[:, 0] * (1 - along) + ends[:, 1] * along

    def _line(self, link: int) -> Floats:
        return self.streets.line(link)

    def _stretch(self, link: int, start: float, stop: float) -> Floats:
        shares = np.append(0, self.streets.shares[self.streets.firsts[link] : self.streets.firsts[link + 1], 1])
        low, high = sorted((start, stop))
        spots = np.concatenate([[low], shares[(shares > low) & (shares < high)], [high]])
        line = np.column_stack([np.interp(spots, shares, values) for values in self._line(link).T])
        return line if stop > start else np.flipud(line)
