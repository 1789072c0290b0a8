"""Compiled shortest paths over the tangent visibility graph.

A "node" is a row (x, y, ax, ay, bx, by): a place, and for a corner the vectors to its two neighbours.
"""

import math

import numpy as np

from siteline.compiled import kernel
from siteline.distances.sight import fan, sees
from siteline.model.arrays import Floats, Ints


@kernel
def _tangent(nodes: Floats, node: int, dx: float, dy: float, epsilon: float) -> bool:
    """Whether a line leaves both of a corner's neighbours on one side. A free point has none."""
    first = dx * nodes[node, 3] - dy * nodes[node, 2]
    second = dx * nodes[node, 5] - dy * nodes[node, 4]
    return first * second >= 0 or min(abs(first), abs(second)) <= 2 * epsilon * (abs(dx) + abs(dy))


@kernel
def sightlines(
    edges: Floats, origins: Floats, targets: Floats, skip: Ints, epsilon: float
) -> tuple[Ints, Ints]:
    """For each origin, the targets from number `skip[origin]` on that a taut path can run to directly."""
    counts = np.zeros(len(origins), np.int64)
    found = np.empty(2 * len(targets) + 1, np.int32)
    size = 0
    for origin in range(len(origins)):
        if size + len(targets) > len(found):
            larger = np.empty(2 * len(found), np.int32)
            for slot in range(size):
                larger[slot] = found[slot]
            found = larger
        x, y = origins[origin, 0], origins[origin, 1]
        starts, members = fan(edges, x, y, epsilon)
        for target in range(skip[origin], len(targets)):
            dx, dy = targets[target, 0] - x, targets[target, 1] - y
            if (
                _tangent(origins, origin, dx, dy, epsilon)
                and _tangent(targets, target, dx, dy, epsilon)
                and sees(edges, starts, members, x, y, dx, dy, epsilon)
            ):
                found[size] = target
                size += 1
                counts[origin] += 1
    return counts, found[:size].copy()


@kernel
def _rise(heap: Ints, place: Ints, reach: Floats, slot: int, node: int) -> None:
    """Put a node into the heap at `slot` or above."""
    while slot > 0 and reach[heap[(slot - 1) >> 1]] > reach[node]:
        heap[slot] = heap[(slot - 1) >> 1]
        place[heap[slot]] = slot
        slot = (slot - 1) >> 1
    heap[slot] = node
    place[node] = slot


@kernel
def search(
    edges: Floats,
    corners: Floats,
    graph: tuple[Ints, Ints, Floats],
    x: float,
    y: float,
    epsilon: float,
) -> tuple[Ints, Ints, Floats, Ints]:
    """Dijkstra from a site. Returns the site's fan, and each corner's distance and parent (or -1)."""
    offsets, neighbours, lengths = graph
    starts, members = fan(edges, x, y, epsilon)
    count = len(corners)
    reach = np.empty(count)
    parent, heap, place = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.int32)
    size = np.int64(0)
    for corner in range(count):
        reach[corner], parent[corner] = np.inf, -1
        dx, dy = corners[corner, 0] - x, corners[corner, 1] - y
        if _tangent(corners, corner, dx, dy, epsilon) and sees(edges, starts, members, x, y, dx, dy, epsilon):
            reach[corner] = math.sqrt(dx * dx + dy * dy)
            _rise(heap, place, reach, size, corner)
            size += 1
    while size:
        corner = heap[0]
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
            _rise(heap, place, reach, slot, np.int64(heap[size]))
        for link in range(offsets[corner], offsets[corner + 1]):
            other, through = np.int64(neighbours[link]), reach[corner] + lengths[link]
            if through < reach[other]:
                slot = np.int64(place[other])
                if reach[other] == np.inf:
                    slot = size
                    size += 1
                reach[other], parent[other] = through, corner
                _rise(heap, place, reach, slot, other)
    return starts, members, reach, parent


@kernel
def measure(
    edges: Floats,
    corners: Floats,
    graph: tuple[Ints, Ints, Floats],
    points: Floats,
    views: tuple[Ints, Ints, Floats],
    sites: Floats,
    spans: Ints,
    rows: Ints,
    epsilon: float,
    lengths: Floats,
    anchors: Floats,
) -> None:
    """Fill `lengths`, and `anchors` unless it is empty, for a batch of trips: see `Distance._measure`."""
    offsets, seen, gaps = views
    for site in range(len(sites)):
        x, y = sites[site, 0], sites[site, 1]
        starts, members, reach, parent = search(edges, corners, graph, x, y, epsilon)
        for slot in range(spans[site, 0], spans[site, 1]):
            row, out = rows[slot], spans[site, 2] + slot - spans[site, 0]
            dx, dy = points[row, 0] - x, points[row, 1] - y
            if sees(edges, starts, members, x, y, dx, dy, epsilon):
                lengths[out] = math.sqrt(dx * dx + dy * dy)
                continue
            best = np.inf
            for link in range(offsets[row], offsets[row + 1]):
                best = min(best, reach[seen[link]] + gaps[link])
            lengths[out] = best
            if len(anchors) and best < np.inf:
                link = offsets[row]
                while reach[seen[link]] + gaps[link] > best:
                    link += 1
                corner = seen[link]
                while parent[corner] >= 0:
                    corner = parent[corner]
                anchors[out, 0], anchors[out, 1] = corners[corner, 0], corners[corner, 1]
