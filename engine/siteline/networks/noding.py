"""Noding: where a layer's lines join. This is the same for every mode.

An extract's ways join at the nodes that they share, and a graph's edges at their ends. In a plain file, lines join at
a shared vertex and where an end touches another line. Lines that merely cross are an overpass, unless the file is one
that marks hardly any of its crossings. Where the file gives each end a level, lines join on the same level only.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from siteline.geometry.merging import groups
from siteline.geometry.projection import Projection
from siteline.model.arrays import Floats, Ints, Mask
from siteline.model.errors import InputError, counted
from siteline.model.layer import GRAPH, Layer
from siteline.model.notices import Notice, warning
from siteline.networks.columns import end_levels, off_the_ground, text_of
from siteline.networks.segments import Segments
from siteline.runtime.caches import sized_cache

_SAME_M = 0.01
_TOUCHING_M = 0.5
_SAMPLE = 2_000  # segments that show whether a file marks its crossings


@dataclass(frozen=True, eq=False)
class Streets:
    layer: Layer
    segments: Segments
    vertices: Ints  # the number of each of the layer's coordinates
    firsts: Ints  # where each row's coordinates begin among those
    notes: tuple[Notice, ...]

    def marked(self, column: str) -> Ints:
        """The vertices that a column lists for each row, by their positions in its line."""
        cells = text_of(self.layer, column)
        listed = [(row, int(at)) for row, cell in cells[cells != ""].items() for at in cell.split() if at.isdecimal()]
        places = np.array([self.firsts[row] + at for row, at in listed], dtype=np.int64)
        return self.vertices[places[places < len(self.vertices)]]


@sized_cache(4)
def node_streets(layer: Layer, projection: Projection) -> Streets:
    given, line, row_of_line = _coordinates(layer)
    if not len(given):
        raise InputError("Travel along streets needs streets. Give an extract (--osm) or a file of lines (--streets).")
    is_first = np.append(True, line[1:] != line[:-1])
    is_end = is_first | np.roll(is_first, -1)
    _, distinct, label = np.unique(given[:, 0] + 1j * given[:, 1], return_index=True, return_inverse=True)
    xy = projection.to_local(given[distinct])
    extent = float(np.ptp(xy, axis=0).max())
    if layer.origin == GRAPH:
        bends = np.flatnonzero(~is_end)
        xy, label[bends] = np.vstack([xy, xy[label[bends]]]), len(xy) + np.arange(len(bends))
    elif not layer.origin:
        same = 2e-10 * extent if projection.planar else _SAME_M
        group = groups(len(xy), *KDTree(xy).query_pairs(same, output_type="ndarray").T)
        xy, label = xy[np.unique(group, return_index=True)[1]], group[label].astype(np.int64)
    level = np.zeros(len(xy), dtype=np.int64)
    if (levels := end_levels(layer)).any():
        own = _coordinate_levels(row_of_line[line], levels)
        kinds, label = np.unique(label * (own.max() + 1) + own, return_inverse=True)
        xy, level = xy[kinds // (own.max() + 1)], kinds % (own.max() + 1)
    inner = ~is_first[1:] & (label[:-1] != label[1:])
    if not inner.any():
        raise InputError(
            f"The lines of {layer.source or 'the streets'} have no length. Give other streets (--streets)."
        )
    segments = Segments(xy, np.column_stack([label[:-1], label[1:]])[inner], row_of_line[line[1:][inner]])
    notes: list[Notice] = []
    if not layer.origin:
        ends = np.column_stack([label, row_of_line[line]])[is_end]
        reach = min(_TOUCHING_M, extent / 100) if projection.planar else _TOUCHING_M
        segments = _noded(segments, ends, reach, off_the_ground(layer), level, notes)
    firsts = np.searchsorted(row_of_line[line], np.arange(len(layer)))
    return Streets(layer, segments, label, firsts, tuple(notes))


def _coordinates(layer: Layer) -> tuple[Floats, Ints, Ints]:
    """Every coordinate, its line, and each line's row."""
    lines, rows = layer.geometry, np.arange(len(layer))
    while (shapely.get_type_id(lines) > 3).any():
        lines, part_of = shapely.get_parts(lines, return_index=True)
        rows = rows[part_of]
    is_line = shapely.get_dimensions(lines) == 1
    xy, line = shapely.get_coordinates(lines[is_line], return_index=True)
    return xy, line, rows[is_line]


def _coordinate_levels(rows: Ints, levels: Ints) -> Ints:
    """A row's first and last coordinates are on its two levels. The bends of a ramp count as on the ground."""
    is_first = np.append(True, rows[1:] != rows[:-1])
    start, end = levels[rows].T
    return np.select([is_first, np.roll(is_first, -1), start == end], [start, end, start], 0)


def _noded(segments: Segments, ends: Ints, reach: float, raised: Mask, level: Ints, notes: list[Notice]) -> Segments:
    """`ends` holds the vertex and the row of each line's two ends, and `level` is each vertex's."""
    tree = shapely.STRtree(segments.lines())
    segment, vertex = _touching(segments, tree, ends, reach, raised, level)
    aloft = raised[segments.rows] | level[segments.pairs].any(axis=1)
    junctions = int((segments.degrees >= 3).sum()) + len(vertex)
    step = len(segments) // _SAMPLE + 1
    unmarked = len(_crossing(segments, tree, np.arange(0, len(segments), step), aloft)[0]) * step / 2
    lines_meet = len(vertex) or len(np.unique(ends[:, 0])) < len(ends)
    if unmarked > max(4 * (segments.degrees >= 4).sum(), junctions / 4, 2 if lines_meet else 0):
        first, second = _crossing(segments, tree, np.arange(len(segments)), aloft)
        first, second = first[first < second], second[first < second]
        spots = shapely.get_coordinates(shapely.centroid(shapely.intersection(*tree.geometries[[first, second]])))
        spots, spot = np.unique(spots, axis=0, return_inverse=True)
        segments, added = segments.with_vertices(spots)
        segment, vertex = np.concatenate([segment, first, second]), np.concatenate([vertex, added[spot], added[spot]])
        notes.append(
            warning(
                "joined_at_crossings",
                f"Hardly any streets share a vertex where they cross, so they were joined at all "
                f"{counted(len(spots), 'crossing')}. An overpass is then a junction, unless a 'bridge' column marks "
                "it.",
            )
        )
    return segments.through(segment, vertex)


def _touching(
    segments: Segments, tree: shapely.STRtree, ends: Ints, reach: float, raised: Mask, level: Ints
) -> tuple[Ints, Ints]:
    """Segments, and the end of another line that lies within reach of each."""
    tips = np.unique(ends[:, 0])
    tip, segment = tree.query(shapely.box(*(segments.xy[tips] - reach).T, *(segments.xy[tips] + reach).T))
    vertex, rows = tips[tip], len(raised)
    own = (segments.pairs[segment] == vertex[:, None]).any(axis=1)
    joined = vertex[own] * rows + segments.rows[segment[own]]
    vertex, segment = vertex[~own], segment[~own]
    key = vertex * rows + segments.rows[segment]
    start, end = segments.xy[segments.pairs[segment]].transpose(1, 0, 2)
    share = segments.share_along(segment, segments.xy[vertex])
    gaps = np.hypot(*(start + share[:, None] * (end - start) - segments.xy[vertex]).T)
    # A street that ends below a bridge does not join it, and neither does one that passes between two of its spans.
    on_a_bridge = np.isin(vertex, ends[raised[ends[:, 1]], 0]) & ~np.isin(vertex, ends[~raised[ends[:, 1]], 0])
    mid_air = on_a_bridge & (segments.degrees[vertex] > 1)
    nearer = segments.pairs[segment, (share > 0.5).astype(np.int64)]
    at_its_end = np.minimum(share, 1 - share) * segments.lengths[segment] <= reach
    at_its_end &= np.isin(nearer * rows + segments.rows[segment], ends @ [rows, 1])  # and not at a bend
    meets = np.where(raised[segments.rows[segment]], on_a_bridge | at_its_end, ~mid_air)
    near = np.flatnonzero((gaps <= reach) & meets & (level[vertex] == level[nearer]) & ~np.isin(key, joined))
    near = near[np.argsort(gaps[near], kind="stable")]
    nearest = near[np.unique(key[near], return_index=True)[1]]
    return segment[nearest], vertex[nearest]


def _crossing(segments: Segments, tree: shapely.STRtree, some: Ints, aloft: Mask) -> tuple[Ints, Ints]:
    """Pairs of segments on the ground that meet at no shared vertex; the first of each is among `some`."""
    first, second = tree.query(tree.geometries[some], predicate="intersects")
    first = some[first]
    shared = (segments.pairs[first, :, None] == segments.pairs[second, None, :]).any(axis=(1, 2))
    dead_end = (segments.degrees[segments.pairs] == 1).any(axis=1)
    touches = (dead_end[first] | dead_end[second]) & shapely.touches(*tree.geometries[[first, second]])
    kept = ~shared & ~touches & ~aloft[first] & ~aloft[second]
    return first[kept], second[kept]
