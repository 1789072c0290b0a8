"""The quickest ways to some goals, by Dijkstra's search with buckets in place of a heap.

Nodes of one bucket are taken in any order, and one that improves is taken again, so the result is exact. On streets
that costs few extra steps, and is several times quicker than keeping a heap in order.
"""

from typing import NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.networks.graph import Arcs
from siteline.networks.snapping import Snaps
from siteline.runtime.compiled import kernel, leaf, unsigned, whole

_BUCKETS = 4096  # in a ring, which must span the dearest step
_WIDTH = 0.08  # of a typical arc's cost


class Search(NamedTuple):
    """A search's result, and the room that it works in. One serves any number of searches in turn."""

    costs: Floats  # from each node to the nearest goal
    arcs: Ints  # the first arc of that way; or -1 - the goal's number, where the way leaves the node for the goal
    wanted: Mask  # nodes that must be reached before the search may stop
    bucket: Ints  # the last that each node was put in
    heads: Ints  # each bucket is a linked list of entries
    nodes: Ints
    following: Ints

    @classmethod
    def on(cls, arcs: Arcs, goals: int = 1) -> "Search":
        count = len(arcs.offsets) - 1
        entries = 2 * len(arcs.costs) + 2 * goals + 1  # an arc puts its node in two buckets at most
        return cls(
            np.empty(count), np.empty(count, np.int32), np.zeros(count, np.bool_), np.empty(count, np.int64),
            np.empty(_BUCKETS, np.int32), np.empty(entries, np.uint32), np.empty(entries, np.int32),
        )  # fmt: skip


@leaf
def part_of(cost: float, share: float) -> float:
    """No distance along a one-way street costs nothing, even against it."""
    return cost * share if share > 0 else 0.0


@kernel
def dijkstra(arcs: Arcs, goals: Snaps, first: int, last: int, wanted: int, limit: float, search: Search) -> None:
    """Search from the goals `first:last`, until the `wanted` marked nodes are settled or costs pass `limit`.

    With `wanted` below 0 it goes on to the end. The marks are cleared as their nodes are reached.
    """
    search.costs[:] = np.inf
    lower(arcs, goals, first, last, wanted, limit, search)


@kernel
def lower(arcs: Arcs, goals: Snaps, first: int, last: int, wanted: int, limit: float, search: Search) -> None:
    """As `dijkstra`, but on top of a search that ran to its end. It visits only the nodes that these goals win."""
    costs, via, marks, bucket_of, heads, nodes, following = search
    offsets, sources, steps = arcs.offsets, arcs.sources, arcs.costs
    heads[:] = -1
    dearest = arcs.dearest
    for goal in range(first, last):
        if goals.link[goal] >= 0:
            dearest = max(dearest, arcs.dearest + goals.walk[goal])
    per_cost = 1 / max(_WIDTH * arcs.typical, dearest / (_BUCKETS - 3), 1e-300)
    used = 0
    for goal in range(first, last):
        for side in range(2 if goals.link[goal] >= 0 else 0):
            start = goals.second[goal] if side else goals.first[goal]
            on_link = part_of(goals.forward[goal], goals.share[goal])
            if side:
                on_link = part_of(goals.backward[goal], 1 - goals.share[goal])
            if on_link + goals.walk[goal] < costs[start]:
                costs[start], via[start] = on_link + goals.walk[goal], -1 - goal
                bucket_of[start] = whole(costs[start] * per_cost)
                nodes[used], following[used] = start, heads[bucket_of[start]]
                heads[bucket_of[start]] = used
                used += 1
    waiting, free, now = used, -1, 0
    while waiting and wanted != 0 and now <= limit * per_cost:
        slot = unsigned(now & (_BUCKETS - 1))
        while heads[slot] >= 0:
            entry = unsigned(heads[slot])
            node = nodes[entry]
            heads[slot], following[entry], free = following[entry], free, whole(entry)
            waiting -= 1
            if bucket_of[node] != now:  # it has moved to an earlier bucket since
                continue
            bucket_of[node] = -1
            if marks[node]:
                marks[node] = False
                wanted -= 1
            here = costs[node]
            for arc in range(offsets[node], offsets[node + 1]):
                other, through = sources[arc], here + steps[arc]
                if through < costs[other]:
                    bucket = whole(through * per_cost)
                    if costs[other] == np.inf or bucket_of[other] != bucket:
                        if free >= 0:
                            entry, free = unsigned(free), following[free]
                        else:
                            entry, used = unsigned(used), used + 1
                        ring = unsigned(bucket & (_BUCKETS - 1))
                        nodes[entry], following[entry], heads[ring] = other, heads[ring], entry
                        bucket_of[other] = bucket
                        waiting += 1
                    costs[other], via[other] = through, arc
        now += 1
