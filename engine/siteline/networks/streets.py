"""The street graph of one way to travel: what it may use, both to and from a network that is worth the name."""

from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from siteline.geometry.ordering import curve_ranks
from siteline.geometry.projection import Projection
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Ints, Mask, sums
from siteline.model.elevation import Elevation
from siteline.model.errors import InputError, counted
from siteline.model.layer import OSM, Layer
from siteline.model.modes import street_modes
from siteline.model.notices import Notice, note
from siteline.model.shown_units import Units
from siteline.model.travel import MODES, Travel
from siteline.networks.attributes import passage, stated_km
from siteline.networks.changes import on_blocked_bridges, outside_closures, with_drawn_bridges
from siteline.networks.columns import off_the_ground
from siteline.networks.ferries import ferry_rows, on_landing_stages, pace_notes, with_landings
from siteline.networks.graph import Graph
from siteline.networks.hills import grades_of, in_short_pieces, on_decks, twice_counted
from siteline.networks.noding import Streets, node_streets
from siteline.networks.parts import strong_parts
from siteline.networks.private import usable_network
from siteline.networks.restrictions import restrictions_of
from siteline.networks.segments import Segments
from siteline.networks.snapping import Sight
from siteline.networks.turns import legal_parts, with_turns

_NEARER_IF_PRIVATE = 0.5  # so that a house beside a factory's yard still uses its own street
_BUILT: WeakKeyDictionary[Terrain, dict[tuple[Layer, Travel, Elevation | None], "StreetGraph"]] = WeakKeyDictionary()
_KEPT_FOR_A_TERRAIN = 6
_NO_STREET_LEFT = (
    "No street is left that leads both there and back: all are blocked, or one-way to a dead end. Open a bridge, "
    "make the closures smaller, or give more streets (--streets)."
)


@dataclass(frozen=True, eq=False)
class StreetGraph:
    """Link `i` is made of the segments `firsts[i]:firsts[i + 1]`."""

    graph: Graph
    segments: Segments
    firsts: Ints
    snappable: Ints  # the segments that a place may join
    private: Mask  # which of those are on private ground
    parts: Ints  # of the graph's states: the same for those that can reach each other
    ferries: Mask  # which links are
    grades: Floats  # of the segments: 0 where hills do not count, and NaN where a height is lacking
    sight: Sight
    notes: tuple[Notice, ...]

    @cached_property
    def link_of(self) -> Ints:
        return np.repeat(np.arange(len(self.firsts) - 1), np.diff(self.firsts))

    @cached_property
    def shares(self) -> Floats:
        """For each segment, the share of its link that lies before its start and before its end."""
        after = np.cumsum(self.segments.lengths)
        run = np.column_stack([after - self.segments.lengths, after])
        start, end = run[self.firsts[:-1], 0][self.link_of], run[self.firsts[1:] - 1, 1][self.link_of]
        return (run - start[:, None]) / np.maximum(end - start, 1e-300)[:, None]

    @cached_property
    def _trees(self) -> list[tuple[Ints, shapely.STRtree]]:
        """Of the public and of the private streets, if there are any."""
        kinds = (np.flatnonzero(~self.private), np.flatnonzero(self.private))
        return [(own, shapely.STRtree(self.segments.lines(self.snappable[own]))) for own in kinds if len(own)]

    def nearest(self, xy: Floats) -> Ints:
        """Which of the snappable segments each place would join, were no obstacle in the way."""
        places = shapely.points(xy)
        found = [(own, tree, tree.nearest(places)) for own, tree in self._trees]
        if len(found) == 1:
            return found[0][2]
        public, private = (own[at] for own, _, at in found)
        to_public, to_private = (shapely.distance(places, tree.geometries[at]) for _, tree, at in found)
        return np.where(to_private < _NEARER_IF_PRIVATE * to_public, private, public)

    def line(self, link: int) -> Floats:
        pairs = self.segments.pairs[self.firsts[link] : self.firsts[link + 1]]
        return self.segments.xy[np.append(pairs[:, 0], pairs[-1, 1])]


def street_graph(
    layer: Layer, projection: Projection, terrain: Terrain, travel: Travel, elevation: Elevation | None = None
) -> StreetGraph:
    """Built once for each terrain, whichever the direction."""
    pace = Travel(mode=travel.mode, speed=travel.speed, traffic=travel.traffic, ferries=travel.ferries)
    built, key = _BUILT.setdefault(terrain, {}), (layer, pace, elevation)
    if (found := built.get(key)) is None:
        if len(built) >= _KEPT_FOR_A_TERRAIN:
            built.clear()
        found = built[key] = _build(
            node_streets(layer.unblocked, projection), layer.blocked, projection, terrain, travel, elevation
        )
    return found


def _build(
    streets: Streets, blocked: frozenset[int], projection: Projection, terrain: Terrain, travel: Travel,
    elevation: Elevation | None,
) -> StreetGraph:  # fmt: skip
    """`blocked` are the rows of ferries that do not run."""
    layer, segments = streets.layer, streets.segments
    drawn_km = sums(segments.rows, segments.lengths, len(layer)) / 1000
    km = stated_km(layer, drawn_km)
    ways = passage(layer, travel, km)
    # One more row stands for drawn bridges and the ways to ferries. Each row then comes again, for its stretches on
    # private ground. Those run both ways, as their people come and go by one entrance.
    own, count = travel.kmh if travel.mode else 1.0, len(layer) + 1
    along, against = np.append(ways.along, own), np.append(ways.against, own)
    along, against = (np.append(speeds, np.maximum(along, against)) for speeds in (along, against))
    may_snap = np.tile(np.append(ways.snappable, travel.mode is None), 2)
    delayed = np.tile(np.append(ways.delayed, False), 2)
    afloat = np.tile(np.append(ferry_rows(layer), False), 2)
    stretch = np.tile(np.append(km / np.maximum(drawn_km, 1e-300), 1.0), 2)

    segments, gates = segments.only((along + against)[segments.rows] > 0), np.empty(0, dtype=np.int64)
    if travel.mode and layer.origin == OSM:
        segments = segments.cut_at(streets.marked(f"closed_to_{travel.mode}"))
        gates = streets.marked(f"private_to_{travel.mode}")
    notes = [*streets.notes, *ways.notes]
    if afloat[segments.rows].any():
        landings = np.unique(segments.pairs[may_snap[segments.rows] & ~ways.private[segments.rows]])
        segments = with_landings(segments, layer, _loose_ends(streets, segments, afloat), landings, notes)
    private = np.append(ways.private, False)
    segments, stray = usable_network(segments, private, afloat, gates, (along, against), terrain, notes)
    if len(stray):
        why = (
            f"with no way both to and from the network {MODES[travel.mode].phrase}"
            if travel.mode
            else "joining nothing"
        )
        notes.append(
            note(
                "stray_streets",
                lambda units: (
                    f"Left out {counted(len(stray), 'stray piece')} of street, "
                    f"{projection.length_in_words(stray.sum(), units)} in all, {why}."
                ),
            )
        )
    if len(segments):
        if not may_snap[segments.rows].any():
            may_snap = ~afloat
        landings = segments.pairs[may_snap[segments.rows] & (segments.rows < count)]
        segments = with_drawn_bridges(segments, terrain, np.unique(landings), len(layer))
        # Ferries stop only now, so that an island without one is cut off, and does not lose its streets as stray.
        runs = ~np.isin(segments.rows % count, list(blocked)) & travel.ferries
        is_open = np.where(afloat[segments.rows], runs, ~on_blocked_bridges(segments, terrain))
        stages = on_landing_stages(segments, afloat[segments.rows], terrain)
        may_snap[segments.rows[stages]] = False
        segments = outside_closures(segments.only(is_open), terrain)
    if elevation:
        level = np.tile(np.append(off_the_ground(layer), True), 2) | afloat
        segments = in_short_pieces(segments, level)
    part = strong_parts(segments, along, against)
    segments = segments.only(part[segments.pairs[:, 0]] == part[segments.pairs[:, 1]])
    if not len(segments):
        raise InputError(_NO_STREET_LEFT)

    grades = np.zeros(len(segments))
    if elevation:
        # An extract marks its own bridges. Other streets are known for one by the layer of bridges.
        is_level = level[segments.rows] | (layer.origin != OSM and on_decks(segments, terrain.decks))
        grades = grades_of(segments, is_level, elevation, projection)
        notes += twice_counted(ways.notes)
    firsts, ends, nodes = _links(segments, np.nan_to_num(grades))
    rows = segments.rows[firsts[:-1]]
    lengths = np.add.reduceat(segments.lengths, firsts[:-1]) * stretch[rows]
    costs = [lengths * projection.scale] * 2
    if travel.mode:
        mode = street_modes()[travel.mode]
        waits = np.where(segments.only(segments.rows < count).branches >= 3, mode.junction_seconds, 0.0)
        if layer.origin == OSM:
            waits[streets.marked("signals")] += mode.signal_seconds
        waiting = np.add.reduceat(waits[segments.pairs].mean(axis=1), firsts[:-1]) / 60 * (travel.traffic or 1.0)
        grade = np.nan_to_num(grades[firsts[:-1]])
        speeds = (kmh * mode.hill_factors(own, kmh) for kmh, own in ((along[rows], grade), (against[rows], -grade)))
        costs = [_minutes(lengths, kmh) + np.where(delayed[rows], waiting, 0) for kmh in speeds]
    graph, parts = Graph(segments.xy[nodes], ends, lengths, *costs), part[nodes].astype(np.int64)
    usable = ~afloat[rows]
    # A sign that leads where this mode may not go was not put up for it.
    restrictions = [
        own
        for own in (restrictions_of(layer, travel.mode) if travel.mode else ())
        if all((along if leg.start < leg.stop else against)[leg.row] > 0 for leg in own.legs)
    ]
    if restrictions and (graph := with_turns(graph, restrictions, streets, rows % count, nodes)).turns:
        graph, parts, is_legal = legal_parts(graph, parts)
        notes += _turn_notes(len(restrictions), lengths[usable & ~is_legal].sum() * projection.scale)
        usable &= is_legal
    if not usable.any():
        raise InputError(_NO_STREET_LEFT)
    notes += pace_notes(layer, rows[afloat[rows]] % count)
    usable = np.repeat(usable, np.diff(firsts))
    snappable = np.flatnonzero(usable & may_snap[segments.rows] if may_snap[segments.rows[usable]].any() else usable)
    sight = Sight(terrain, segments.xy[segments.pairs[snappable]].reshape(-1, 4))
    private, segments = segments.rows[snappable] >= count, replace(segments, rows=segments.rows % count)
    return StreetGraph(graph, segments, firsts, snappable, private, parts, afloat[rows], grades, sight, tuple(notes))


def _loose_ends(streets: Streets, usable: Segments, afloat: Mask) -> Ints:
    """The ends of the usable ferries that touch no other way at all. One that ends on a footway is not for cars."""
    ashore = streets.segments.pairs[~afloat[streets.segments.rows]]
    rows = np.unique(usable.rows[afloat[usable.rows]])
    ends = np.append(streets.firsts[rows], np.append(streets.firsts[1:], len(streets.vertices))[rows] - 1)
    return np.setdiff1d(streets.vertices[ends], ashore)


def _turn_notes(restrictions: int, barred_km: float) -> list[Notice]:
    def said(units: Units) -> str:
        barred = f" They leave {units.text(barred_km)} of street with no way in or out, which no place joins."
        return f"Routes obey {counted(restrictions, 'turn restriction')}.{barred if barred_km else ''}"

    return [note("turn_restrictions", said)]


def _minutes(metres: Floats, kmh: Floats) -> Floats:
    return np.divide(metres * 0.06, kmh, out=np.full(len(kmh), np.inf), where=kmh > 0)


def _links(segments: Segments, grades: Floats) -> tuple[Ints, Ints, Ints]:
    """Runs of one street and grade between junctions: their first segments, their nodes, and each node's vertex."""
    start, end = segments.pairs.T
    goes_on = (start[1:] == end[:-1]) & (segments.rows[1:] == segments.rows[:-1]) & (segments.degrees[start[1:]] == 2)
    goes_on &= grades[1:] == grades[:-1]
    firsts = np.flatnonzero(np.concatenate([[True], ~goes_on, [True]]))
    vertices, ends = np.unique(np.column_stack([start[firsts[:-1]], end[firsts[1:] - 1]]), return_inverse=True)
    order = np.argsort(curve_ranks(segments.xy[vertices]), kind="stable")  # neighbours then lie together in memory
    return firsts, np.argsort(order)[ends.reshape(-1, 2)], vertices[order]
