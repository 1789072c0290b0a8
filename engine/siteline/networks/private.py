"""Private ways, and the streets behind private gates. Trips may begin or end there, but never pass through.

No search needs to know this, because the graph has no way through: each spot on private ground is joined to its nearest
entrance only, and a street is cut where the ground of one entrance meets that of the next.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from siteline.model.arrays import Floats, Ints, Mask
from siteline.networks.segments import Segments

_THROUGH_A_GATE = 1e-6  # a length, since a sparse graph has no edge of length 0
_LEAST_SHARE = 0.01  # of a segment, on each side of a cut


def without_short_cuts(segments: Segments, private: Mask, gates: Ints, public: Ints, undivided: Ints) -> Segments:
    """Join the `private` segments to the network of the vertices `public`, so that they shorten no trip on it.

    `segments` are cut at the gates, and `gates` pairs each loose end with its gate's vertex. `undivided` gives each
    vertex one that stands for it: a whole district that is to keep its streets has a single one, and so one entrance.
    """
    edges = undivided[np.vstack([segments.pairs[private], gates])]
    lengths = np.append(segments.lengths[private], np.full(len(gates), _THROUGH_A_GATE))
    far, entrance = (values[undivided] for values in _nearest_entrances(edges, lengths, public, len(segments.xy)))

    opened = gates[entrance[gates[:, 0]] == entrance[gates[:, 1]]]
    vertex = np.arange(len(segments.xy))
    vertex[opened[:, 0]] = opened[:, 1]

    start, end = segments.pairs.T
    between = np.flatnonzero(private & (entrance[start] != entrance[end]))
    start, end = start[between], end[between]
    share = (0.5 + (far[end] - far[start]) / (2 * segments.lengths[between])).clip(_LEAST_SHARE, 1 - _LEAST_SHARE)
    joined, cuts = replace(segments, pairs=vertex[segments.pairs]).with_vertices(
        segments.xy[start] + share[:, None] * (segments.xy[end] - segments.xy[start])
    )
    return joined.through(between, cuts).cut_at(cuts)


def _nearest_entrances(edges: Ints, lengths: Floats, public: Ints, vertices: int) -> tuple[Floats, Ints]:
    """How far each vertex is from the nearest of `public`, and which that is."""
    order = np.argsort(lengths, kind="stable")
    shortest = order[np.unique(edges[order] @ [vertices, 1], return_index=True)[1]]  # or parallel ones would be summed
    graph = csr_array((lengths[shortest], edges[shortest].T.astype(np.int32)), shape=(vertices, vertices))
    far, _, entrance = dijkstra(graph, directed=False, indices=public, min_only=True, return_predecessors=True)
    return far, entrance
