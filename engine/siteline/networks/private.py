"""Private ways, and the streets behind private gates. Trips may begin or end there, but never pass through.

No search needs to know this, because the graph has no way through: each spot on private ground is joined to its nearest
entrance only, and a street is cut where the ground of one entrance meets that of the next.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Ints, Mask, sums
from siteline.model.notices import Notice, note, warning
from siteline.networks.parts import main_parts, strong_parts
from siteline.networks.segments import Segments

_THROUGH_A_GATE = 1e-6  # a length, since a sparse graph has no edge of length 0
_LEAST_SHARE = 0.01  # of a segment, on each side of a cut
_DISTRICT = 1 / 3  # of the main network: a gated part as long as this has too many trips of its own to be divided
_NOTABLE = 0.05  # of all streets


def usable_network(
    whole: Segments, private_rows: Mask, ferries: Mask, gates: Ints, speeds: tuple[Floats, Floats], terrain: Terrain,
    notes: list[Notice],
) -> tuple[Segments, Floats]:  # fmt: skip
    """The main parts with the private ground that they lead to, and the lengths of the stray parts.

    A segment on private ground gets its row's second number, which is `len(private_rows)` higher.
    """
    segments, is_public = whole.cut_at(gates), ~private_rows[whole.rows]
    if not is_public.any():  # a campus, say
        is_public[:] = True
    public = segments.only(is_public)
    part, kept = strong_parts(public, *speeds), is_public.copy()
    kept[is_public], stray = main_parts(public, part, terrain, ferries)
    if not kept.any() or (is_public.all() and not len(gates)):
        return segments.only(kept), stray

    # The parts that there would be, were every gate and private way open. The longest public part of each is its main.
    open_part, at_end = strong_parts(whole, *speeds)[whole.pairs].T
    reached = (open_part == at_end) & np.isin(open_part, open_part[kept])
    own_part = part[segments.pairs[:, 0]]
    length = sums(own_part[kept], (segments.lengths * ~ferries[segments.rows])[kept], len(part))[own_part]
    by_length = np.flatnonzero(kept)[np.argsort(-length[kept], kind="stable")]
    main = kept & np.isin(own_part, own_part[by_length[np.unique(open_part[by_length], return_index=True)[1]]])
    district = kept & ~main & (length >= _DISTRICT * length.max())
    private = reached & ~main & ~district
    if (reached & ~main).any():
        notes.append(_notice(segments.lengths[kept & ~main].sum() / segments.lengths[kept].sum()))

    undivided, inside = np.arange(len(part)), np.unique(segments.pairs[district])
    _, first, which = np.unique(part[inside], return_index=True, return_inverse=True)
    undivided[inside] = inside[first][which]
    loose = (segments.pairs != whole.pairs) & reached[:, None]
    at_gates = np.column_stack([segments.pairs[loose], whole.pairs[loose]])
    renumbered = replace(segments, rows=segments.rows + private * len(private_rows)).only(reached)
    joined = _without_short_cuts(renumbered, private[reached], at_gates, np.unique(segments.pairs[main]), undivided)
    left = is_public & ~reached & (own_part == part[segments.pairs[:, 1]])
    stray = sums(own_part[left], segments.lengths[left], len(part))
    return joined, stray[stray > 0]


def _notice(gated_share: float) -> Notice:
    rule = "Private ways and gates are used by trips that begin or end behind them, and never as a short cut."
    if gated_share < _NOTABLE:
        return note("private_ways", rule)
    return warning(
        "behind_a_gate",
        f"{gated_share:.0%} of the streets can be reached only through a private gate or way. {rule} Check that it "
        "will be open to them.",
    )


def _without_short_cuts(segments: Segments, private: Mask, gates: Ints, public: Ints, undivided: Ints) -> Segments:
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
