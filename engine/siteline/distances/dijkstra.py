"""Dijkstra's search on arrays, for corners, streets and meshes."""

import numpy as np

from siteline.compiled import kernel, leaf, whole
from siteline.model.arrays import Floats, Ints

Links = tuple[Ints, Ints, Floats]  # compressed rows: offsets, the nodes linked to, and the lengths


@leaf
def _rise(heap: Ints, place: Ints, reach: Floats, slot: int, node: int) -> None:
    """Put a node into the heap at `slot` or above."""
    while slot > 0 and reach[heap[(slot - 1) >> 1]] > reach[node]:
        heap[slot] = heap[(slot - 1) >> 1]
        place[heap[slot]] = slot
        slot = (slot - 1) >> 1
    heap[slot] = node
    place[node] = slot


@kernel
def spread(graph: Links, reach: Floats, limit: float) -> Ints:
    """Lower `reach`, which is infinite but at the starts, to each node's distance. Returns the node before each.

    Nodes farther than `limit` are not reached.
    """
    offsets, neighbours, lengths = graph
    count, size = len(reach), whole(0)
    parent, heap, place = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.int32)
    for node in range(count):
        parent[node] = -1
        if reach[node] < np.inf:
            _rise(heap, place, reach, size, whole(node))
            size += 1
    while size:
        node = heap[0]
        size -= 1
        slot = 0
        while 2 * slot + 1 < size:  # the hole sinks to a leaf, where the last node rises from
            child = 2 * slot + 1
            if child + 1 < size and reach[heap[child + 1]] < reach[heap[child]]:
                child += 1
            heap[slot] = heap[child]
            place[heap[slot]] = slot
            slot = child
        if size:
            _rise(heap, place, reach, slot, whole(heap[size]))
        for link in range(offsets[node], offsets[node + 1]):
            other, through = whole(neighbours[link]), reach[node] + lengths[link]
            if through < reach[other] and through <= limit:
                slot = whole(place[other])
                if reach[other] == np.inf:
                    slot = size
                    size += 1
                reach[other], parent[other] = through, node
                _rise(heap, place, reach, slot, other)
    return parent
