"""The parts of a street network within which every place can reach every other, and which of them are stray."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Ints, Mask, sums
from siteline.networks.segments import Segments

STRAY = 0.1  # a part shorter than this share of the longest is stray, unless it is all that its land has


def strong_parts(segments: Segments, along: Floats, against: Floats) -> Ints:
    """A label for each vertex, the same for those that can reach each other both ways."""
    forward, backward = segments.pairs[along[segments.rows] > 0], segments.pairs[against[segments.rows] > 0]
    arcs = np.append(forward[:, 0], backward[:, 1]), np.append(forward[:, 1], backward[:, 0])
    links = coo_array((np.ones(len(arcs[0])), arcs), shape=(len(segments.xy),) * 2)
    return connected_components(links, connection="strong")[1]


def main_parts(segments: Segments, part_of_vertex: Ints, terrain: Terrain, ferries: Mask) -> tuple[Mask, Floats]:
    """Which segments are kept, and the lengths of the stray parts. The rows of `ferries` add no length."""
    part, other = part_of_vertex[segments.pairs].T
    inner = np.flatnonzero(part == other)
    lengths = sums(part[inner], (segments.lengths * ~ferries[segments.rows])[inner], len(part_of_vertex))
    kept = lengths >= STRAY * lengths.max()
    if len(terrain.land.pieces) > 1 and (lengths[~kept] > 0).any():
        pieces = terrain.land.piece_of(segments.xy[segments.pairs[inner, 0]])
        for piece in np.unique(pieces[pieces >= 0]):
            there = part[inner[pieces == piece]]
            kept[there[lengths[there].argmax()]] = True
    return (part == other) & kept[part], lengths[~kept & (lengths > 0)]
