"""Dijkstra's search on arrays, for corners, streets and meshes."""

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.runtime.compiled import kernel, leaf, whole

Links = tuple[Ints, Ints, Floats]  # compressed rows: offsets, the nodes linked to, and the lengths


@leaf
def _rise(heap: Ints, place: Ints, costs: Floats, slot: int, node: int) -> None:
    """Put a node into the heap at `slot` or above."""
    while slot > 0 and costs[heap[(slot - 1) >> 1]] > costs[node]:
        heap[slot] = heap[(slot - 1) >> 1]
        place[heap[slot]] = slot
        slot = (slot - 1) >> 1
    heap[slot] = node
    place[node] = slot


@kernel
def dijkstra(graph: Links, costs: Floats, limit: float) -> Ints:
    """Lower `costs`, which is infinite but at the starts, to each node's distance. Returns the node before each.

    Nodes farther than `limit` are not reached.
    """
    offsets, neighbours, lengths = graph
    count, size = len(costs), whole(0)
    parent, heap, place = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.int32)
    for node in range(count):
        parent[node] = -1
        if costs[node] < np.inf:
            _rise(heap, place, costs, size, whole(node))
            size += 1
    while size:
        node = heap[0]
        size -= 1
        slot = 0
        while 2 * slot + 1 < size:  # the hole sinks to a leaf, where the last node rises from
            child = 2 * slot + 1
            if child + 1 < size and costs[heap[child + 1]] < costs[heap[child]]:
                child += 1
            heap[slot] = heap[child]
            place[heap[slot]] = slot
            slot = child
        if size:
            _rise(heap, place, costs, slot, whole(heap[size]))
        for link in range(offsets[node], offsets[node + 1]):
            other, through = whole(neighbours[link]), costs[node] + lengths[link]
            if through < costs[other] and through <= limit:
                slot = whole(place[other])
                if costs[other] == np.inf:
                    slot = size
                    size += 1
                costs[other], parent[other] = through, node
                _rise(heap, place, costs, slot, other)
    return parent
