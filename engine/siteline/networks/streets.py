"""The street graph of one way to travel: what it may use, both to and from a network that is worth the name."""

from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from siteline.geometry.ordering import curve_ranks
from siteline.geometry.projection import Projection
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Ints, Mask, sums
from siteline.model.errors import InputError, amount, counted
from siteline.model.layer import OSM, Layer
from siteline.model.modes import street_modes
from siteline.model.notices import Notice, note, warning
from siteline.model.travel import MODES, Travel
from siteline.networks.attributes import passage, stated_km
from siteline.networks.changes import on_blocked_bridges, outside_closures, with_drawn_bridges
from siteline.networks.graph import Graph
from siteline.networks.noding import Streets, node_streets
from siteline.networks.private import without_short_cuts
from siteline.networks.segments import Segments
from siteline.networks.snapping import Sight

_STRAY = 0.1  # a part shorter than this share of the longest is stray, unless it is all that its land has
_NEARER_IF_PRIVATE = 0.5  # so that a house beside a factory's yard still uses its own street
_BUILT: WeakKeyDictionary[Terrain, dict[tuple[Layer, Travel], "StreetGraph"]] = WeakKeyDictionary()
_KEPT_FOR_A_TERRAIN = 6


@dataclass(frozen=True, eq=False)
class StreetGraph:
    """Link `i` is made of the segments `firsts[i]:firsts[i + 1]`."""

    graph: Graph
    segments: Segments
    firsts: Ints
    snappable: Ints  # the segments that a place may join
    private: Mask  # which of those are on private ground
    parts: Ints  # of the nodes: the same for those that can reach each other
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


def street_graph(layer: Layer, projection: Projection, terrain: Terrain, travel: Travel) -> StreetGraph:
    """Built once for each terrain, whichever the direction."""
    built, key = (
        _BUILT.setdefault(terrain, {}),
        (layer, Travel(mode=travel.mode, speed=travel.speed, traffic=travel.traffic)),
    )
    if (found := built.get(key)) is None:
        if len(built) >= _KEPT_FOR_A_TERRAIN:
            built.clear()
        found = built[key] = _build(node_streets(layer, projection), projection, terrain, travel)
    return found


def _build(streets: Streets, projection: Projection, terrain: Terrain, travel: Travel) -> StreetGraph:
    layer, segments = streets.layer, streets.segments
    drawn_km = sums(segments.rows, segments.lengths, len(layer)) / 1000
    km = stated_km(layer, drawn_km)
    ways = passage(layer, travel, km)
    # One more row stands for the bridges that were drawn. Each row then comes again, for its stretches on private
    # ground. Those run both ways, as their people come and go by one entrance.
    own, count = travel.kmh if travel.mode else 1.0, len(layer) + 1
    along, against = np.append(ways.along, own), np.append(ways.against, own)
    along, against = (np.append(speeds, np.maximum(along, against)) for speeds in (along, against))
    may_snap = np.tile(np.append(ways.snappable, travel.mode is None), 2)
    delayed = np.tile(np.append(ways.delayed, False), 2)
    stretch = np.tile(np.append(km / np.maximum(drawn_km, 1e-300), 1.0), 2)

    segments, gates = segments.only((along + against)[segments.rows] > 0), np.empty(0, dtype=np.int64)
    if travel.mode and layer.origin == OSM:
        segments = segments.cut_at(streets.marked(f"closed_to_{travel.mode}"))
        gates = streets.marked(f"private_to_{travel.mode}")
    notes = [*streets.notes, *ways.notes]
    segments, stray = _network(segments, ways.private, gates, (along, against), terrain, notes)
    if len(stray):
        unit = "units" if projection.planar else "km"
        why = (
            f"with no way both to and from the network {MODES[travel.mode].phrase}"
            if travel.mode
            else "joining nothing"
        )
        notes.append(
            note(
                "stray_streets",
                f"Left out {counted(len(stray), 'stray piece')} of street, {amount(stray.sum() * projection.scale)} "
                f"{unit} in all, {why}.",
            )
        )
    if len(segments):
        if not may_snap[segments.rows].any():
            may_snap[:] = True
        landings = segments.pairs[may_snap[segments.rows] & (segments.rows < count)]
        segments = with_drawn_bridges(segments, terrain, np.unique(landings), len(layer))
        segments = outside_closures(segments.only(~on_blocked_bridges(segments, terrain)), terrain)
    part = _parts(segments, along, against)
    segments = segments.only(part[segments.pairs[:, 0]] == part[segments.pairs[:, 1]])
    if not len(segments):
        raise InputError(
            "No street is left that leads both there and back: all are closed, or one-way to a dead end. Open a "
            "bridge, make the closures smaller, or give more streets (--streets)."
        )

    firsts, ends, nodes = _links(segments)
    rows = segments.rows[firsts[:-1]]
    lengths = np.add.reduceat(segments.lengths, firsts[:-1]) * stretch[rows]
    costs = [lengths * projection.scale] * 2
    if travel.mode:
        mode = street_modes()[travel.mode]
        waits = np.where(segments.only(segments.rows < count).branches >= 3, mode.junction_seconds, 0.0)
        if layer.origin == OSM:
            waits[streets.marked("signals")] += mode.signal_seconds
        waiting = np.add.reduceat(waits[segments.pairs].mean(axis=1), firsts[:-1]) / 60 * (travel.traffic or 1.0)
        costs = [_minutes(lengths, speed[rows]) + np.where(delayed[rows], waiting, 0) for speed in (along, against)]
    snappable = np.flatnonzero(may_snap[segments.rows]) if may_snap[segments.rows].any() else np.arange(len(segments))
    sight = Sight(terrain, segments.xy[segments.pairs[snappable]].reshape(-1, 4))
    graph = Graph(segments.xy[nodes], ends, lengths, *costs)
    private, segments = segments.rows[snappable] >= count, replace(segments, rows=segments.rows % count)
    return StreetGraph(graph, segments, firsts, snappable, private, part[nodes].astype(np.int64), sight, tuple(notes))


def _network(
    whole: Segments, private_rows: Mask, gates: Ints, speeds: tuple[Floats, Floats], terrain: Terrain,
    notes: list[Notice],
) -> tuple[Segments, Floats]:  # fmt: skip
    """The main parts with the private ground that they lead to, whose rows are the second set; the strays' lengths."""
    segments, is_public = whole.cut_at(gates), ~private_rows[whole.rows]
    if not is_public.any():  # a campus, say
        is_public[:] = True
    public = segments.only(is_public)
    part, kept = _parts(public, *speeds), is_public.copy()
    kept[is_public], stray = _main_parts(public, part, terrain)
    if not kept.any() or (is_public.all() and not len(gates)):
        return segments.only(kept), stray

    estate, other = _parts(whole, *speeds)[whole.pairs].T  # the parts, were every gate and private way open
    reached = (estate == other) & np.isin(estate, estate[kept])
    own_part = part[segments.pairs[:, 0]]
    lengths = sums(own_part[kept], segments.lengths[kept], len(part))
    longest = np.zeros(len(part))
    np.maximum.at(longest, estate[kept], lengths[own_part[kept]])
    order = np.flatnonzero(kept & (lengths[own_part] == longest[estate]))
    main = kept & np.isin(own_part, own_part[order[np.unique(estate[order], return_index=True)[1]]])
    undivided, gated = np.arange(len(part)), np.unique(segments.pairs[kept & ~main])
    undivided[gated] = gated[np.unique(part[gated], return_index=True)[1]][
        np.unique(part[gated], return_inverse=True)[1]
    ]
    private = reached & ~kept
    if private.any() or len(gated):
        notes.append(_private_notice(segments.lengths[kept & ~main].sum() / lengths.sum()))
    loose = (segments.pairs != whole.pairs) & reached[:, None]
    ends = np.column_stack([segments.pairs[loose], whole.pairs[loose]])
    left = is_public & ~reached & (own_part == part[segments.pairs[:, 1]])
    stray = sums(own_part[left], segments.lengths[left], len(part))
    segments = replace(segments, rows=segments.rows + private * (len(private_rows) + 1))
    joined = without_short_cuts(
        segments.only(reached), private[reached], ends, np.unique(segments.pairs[main]), undivided
    )
    return joined, stray[stray > 0]


def _private_notice(gated_share: float) -> Notice:
    rule = "Private ways and gates are used by trips that begin or end behind them, and never as a short cut."
    if gated_share < _STRAY / 2:
        return note("private_ways", rule)
    return warning(
        "behind_a_gate",
        f"{gated_share:.0%} of the streets can be reached only through a private gate or way. {rule} Check that it "
        "will be open to them.",
    )


def _minutes(metres: Floats, kmh: Floats) -> Floats:
    return np.divide(metres * 0.06, kmh, out=np.full(len(kmh), np.inf), where=kmh > 0)


def _parts(segments: Segments, along: Floats, against: Floats) -> Ints:
    """A label for each vertex, the same for those that can reach each other both ways."""
    forward, backward = segments.pairs[along[segments.rows] > 0], segments.pairs[against[segments.rows] > 0]
    arcs = np.append(forward[:, 0], backward[:, 1]), np.append(forward[:, 1], backward[:, 0])
    links = coo_array((np.ones(len(arcs[0])), arcs), shape=(len(segments.xy),) * 2)
    return connected_components(links, connection="strong")[1]


def _main_parts(segments: Segments, part_of_vertex: Ints, terrain: Terrain) -> tuple[Mask, Floats]:
    """Which segments are kept, and the lengths of the stray parts."""
    part, other = part_of_vertex[segments.pairs].T
    inner = np.flatnonzero(part == other)
    lengths = sums(part[inner], segments.lengths[inner], len(part_of_vertex))
    kept = lengths >= _STRAY * lengths.max()
    if len(terrain.land.pieces) > 1 and (lengths[~kept] > 0).any():
        pieces = terrain.land.piece_of(segments.xy[segments.pairs[inner, 0]])
        for piece in np.unique(pieces[pieces >= 0]):
            there = part[inner[pieces == piece]]
            kept[there[lengths[there].argmax()]] = True
    return (part == other) & kept[part], lengths[~kept & (lengths > 0)]


def _links(segments: Segments) -> tuple[Ints, Ints, Ints]:
    """Runs of one street's segments between junctions: their firsts, their two nodes, and each node's vertex."""
    start, end = segments.pairs.T
    goes_on = (start[1:] == end[:-1]) & (segments.rows[1:] == segments.rows[:-1]) & (segments.degrees[start[1:]] == 2)
    firsts = np.flatnonzero(np.concatenate([[True], ~goes_on, [True]]))
    vertices, ends = np.unique(np.column_stack([start[firsts[:-1]], end[firsts[1:] - 1]]), return_inverse=True)
    order = np.argsort(curve_ranks(segments.xy[vertices]), kind="stable")  # neighbours then lie together in memory
    return firsts, np.argsort(order)[ends.reshape(-1, 2)], vertices[order]
