"""From a file's lines to a street network: joined where they share a vertex, and nowhere else."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from siteline.geometry.bridges import REACH
from siteline.geometry.merging import groups
from siteline.geometry.rings import joined_lines, parts_of
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Ints, Mask, Shapes, sums
from siteline.model.errors import InputError

_STRAY = 0.1  # a part shorter than this share of the longest is stray, unless it is all that its land has


@dataclass(frozen=True)
class Streets:
    chains: Shapes  # each runs from a junction or a dead end to the next
    nodes: Floats
    ends: Ints
    stray_parts: int
    stray_length: float


def join_streets(lines: Shapes, terrain: Terrain) -> Streets:
    xy, line = shapely.get_coordinates(parts_of(lines, 1), return_index=True)
    label = groups(len(xy), *KDTree(xy).query_pairs(terrain.margin / 50, output_type="ndarray").T)
    vertices = xy[np.unique(label, return_index=True)[1]]
    pairs = np.column_stack([label[:-1], label[1:]])[(line[:-1] == line[1:]) & (label[:-1] != label[1:])]
    if not len(pairs):
        raise InputError("The streets distance needs streets. Give a file of lines (--streets).")
    pairs = np.unique(np.sort(pairs, axis=1), axis=0)

    part = groups(len(vertices), *pairs.T)[pairs[:, 0]]
    lengths = sums(part, np.hypot(*(vertices[pairs[:, 0]] - vertices[pairs[:, 1]]).T))
    kept = lengths >= _STRAY * lengths.max()
    pieces = terrain.land.piece_of(vertices[pairs[:, 0]])
    for piece in np.unique(pieces[pieces >= 0]):
        there = part[pieces == piece]
        kept[there[lengths[there].argmax()]] = True
    segments = shapely.linestrings(vertices[pairs[kept[part]]])
    segments = segments[~_on_closed_bridges(segments, terrain)]
    if not len(segments):
        raise InputError("Every street is on a closed bridge. Open one, or give more streets (--streets).")
    chains = joined_lines(segments)
    tips = np.stack([shapely.get_coordinates(shapely.get_point(chains, end)) for end in (0, -1)], axis=1)
    nodes, ends = np.unique(tips.reshape(-1, 2), axis=0, return_inverse=True)
    return Streets(chains, nodes, ends.reshape(-1, 2), int((lengths[~kept] > 0).sum()), float(lengths[~kept].sum()))


def _on_closed_bridges(segments: Shapes, terrain: Terrain) -> Mask:
    """Those over water that pass mid-river nearer to a closed bridge than to any other.

    A second carriageway often runs beside the deck, and a quay road under its end; this takes the one only.
    """
    shut, tree = np.zeros(len(segments), dtype=bool), shapely.STRtree(segments)
    others = shapely.union_all(terrain.decks)
    for bridge in (bridge for bridge in terrain.bridges if bridge.closed and bridge.joins):
        for span in parts_of(bridge.deck.intersection(terrain.true_water)):
            middle, half = span.point_on_surface(), span.area / span.length
            near = tree.query(middle, predicate="dwithin", distance=half + min(REACH, span.length / 4))
            passing = shapely.get_point(shapely.shortest_line(middle, segments[near]), 1)
            ours = ~(shapely.distance(passing, others) < shapely.distance(passing, bridge.deck))
            shut[near[ours & shapely.contains(terrain.true_water, passing)]] = True
    return shut
