"""Compiled shortest paths over the tangent visibility graph.

A "node" is a row (x, y, ax, ay, bx, by): a place, and for a corner the vectors to its two neighbours.
"""

import math

import numpy as np

from siteline.geometry.visibility.box_tree import Tree, blocker
from siteline.geometry.visibility.sight import fan, sees
from siteline.model.arrays import Floats, Ints
from siteline.networks.dijkstra import Links, dijkstra
from siteline.runtime.compiled import kernel, leaf, unsigned, whole


@leaf
def _tangent(nodes: Floats, node: int, dx: float, dy: float, epsilon: float) -> bool:
    """Whether a line leaves both of a corner's neighbours on one side. A free point has none."""
    first = dx * nodes[node, 3] - dy * nodes[node, 2]
    second = dx * nodes[node, 5] - dy * nodes[node, 4]
    slack = 2 * epsilon * (abs(dx) + abs(dy))
    return (min(first, second) >= -slack) | (max(first, second) <= slack)


@leaf
def _in_view(tree: Tree, origins: Floats, origin: int, targets: Floats, first: int, epsilon: float, found: Ints) -> int:
    """Put into `found` the targets, from `first` on, that a taut path can run to directly; count them."""
    x, y = origins[origin, 0], origins[origin, 1]
    tangent = 0
    for target in range(unsigned(first), unsigned(len(targets))):
        dx, dy = targets[target, 0] - x, targets[target, 1] - y
        found[unsigned(tangent)] = target
        tangent += _tangent(origins, origin, dx, dy, epsilon) & _tangent(targets, target, dx, dy, epsilon)
    count = suspect = whole(0)
    for target in found[:tangent]:
        edge = blocker(tree, x, y, targets[target, 0] - x, targets[target, 1] - y, epsilon, suspect)
        if edge < 0:
            found[count] = target
            count += 1
        else:
            suspect = edge
    return count


@kernel
def sightlines(tree: Tree, origins: Floats, targets: Floats, skip: Ints, epsilon: float) -> tuple[Ints, Ints]:
    """How many targets, from number `skip[origin]` on, each origin has in view; and all of those in a row."""
    counts = np.empty(len(origins), np.int64)
    found = np.empty(2 * len(targets) + 1, np.int32)
    size = 0
    for origin in range(len(origins)):
        if size + len(targets) > len(found):
            larger = np.empty(2 * len(found), np.int32)
            for slot in range(size):
                larger[slot] = found[slot]
            found = larger
        counts[origin] = _in_view(tree, origins, origin, targets, skip[origin], epsilon, found[size:])
        size += counts[origin]
    return counts, found[:size].copy()


@kernel
def search(
    tree: Tree, corners: Floats, graph: Links, x: float, y: float, epsilon: float, limit: float
) -> tuple[Floats, Ints]:
    """Each corner's distance from a site, up to `limit`, and the corner before it (-1 for the site)."""
    reach, suspect = np.empty(len(corners)), whole(0)
    for corner in range(len(corners)):
        reach[corner] = np.inf
        dx, dy = corners[corner, 0] - x, corners[corner, 1] - y
        if dx * dx + dy * dy <= limit * limit and _tangent(corners, corner, dx, dy, epsilon):
            edge = blocker(tree, x, y, dx, dy, epsilon, suspect)
            if edge < 0:
                reach[corner] = math.sqrt(dx * dx + dy * dy)
            else:
                suspect = edge
    return reach, dijkstra(graph, reach, limit)


@leaf
def _best_in_view(
    tree: Tree, corners: Floats, reach: Floats, reached: Ints, x: float, y: float, epsilon: float
) -> tuple[float, int]:
    """For a place whose view is not stored: its shortest trip by one of the `reached` corners, and that corner."""
    best, last, suspect = np.inf, whole(-1), whole(0)
    for corner in reached:
        dx, dy = corners[corner, 0] - x, corners[corner, 1] - y
        if reach[corner] < best and _tangent(corners, corner, dx, dy, epsilon):
            length = reach[corner] + math.sqrt(dx * dx + dy * dy)
            if length < best:
                edge = blocker(tree, x, y, dx, dy, epsilon, suspect)
                if edge < 0:
                    best, last = length, corner
                else:
                    suspect = edge
    return best, last


@kernel
def measure(
    edges: Floats,
    tree: Tree,
    corners: Floats,
    graph: Links,
    points: Floats,
    views: Links,
    view_of: Ints,
    sites: Floats,
    spans: Ints,
    rows: Ints,
    epsilon: float,
    width: float,
    lengths: Floats,
    anchors: Floats,
) -> None:
    """Fill `lengths`, and `anchors` unless it is empty, for a batch of trips: see `Distance._run`.

    A site whose trips are all short beside the demand's `width` searches only its own neighbourhood.
    """
    offsets, seen, gaps = views
    reached = np.empty(len(corners), np.int64)
    for site in range(len(sites)):
        x, y = sites[site, 0], sites[site, 1]
        count = 0
        reach, parent, searched, limit = np.empty(0), np.empty(0, np.int32), False, 0.0
        for slot in range(spans[site, 0], spans[site, 1]):
            limit = max(limit, 1.3 * math.hypot(points[rows[slot], 0] - x, points[rows[slot], 1] - y))
            if limit > width / 2:
                limit = np.inf
                break
        many = 4 * (spans[site, 1] - spans[site, 0]) > len(edges)
        starts, members = fan(edges if many else edges[:0], x, y, epsilon, whole(0))
        for slot in range(spans[site, 0], spans[site, 1]):
            row, out = rows[slot], spans[site, 2] + slot - spans[site, 0]
            dx, dy = points[row, 0] - x, points[row, 1] - y
            if many:
                clear = sees(edges, starts, members, x, y, dx, dy, epsilon)
            else:
                clear = blocker(tree, x, y, dx, dy, epsilon, whole(0)) < 0
            if clear:
                lengths[out] = math.sqrt(dx * dx + dy * dy)
                continue
            while True:
                if not searched:  # a site that sees all its points needs no search
                    (reach, parent), searched = search(tree, corners, graph, x, y, epsilon, limit), True
                    count = 0
                    for corner in range(len(corners)):
                        reached[count] = corner
                        count += reach[corner] <= min(limit, 1e300)
                best, last, own = np.inf, whole(-1), view_of[row]
                if own < 0:
                    best, last = _best_in_view(
                        tree, corners, reach, reached[:count], points[row, 0], points[row, 1], epsilon
                    )
                else:
                    for view in range(unsigned(offsets[own]), unsigned(offsets[own + 1])):
                        best = min(best, reach[seen[view]] + gaps[view])
                if best <= limit:
                    break
                searched, limit = False, best * 1.2 if best < width / 2 else np.inf
            lengths[out] = best
            if len(anchors) and best < np.inf:
                corner = last
                if own >= 0:
                    link = offsets[own]
                    while reach[seen[link]] + gaps[link] > best:
                        link += 1
                    corner = whole(seen[link])
                while parent[corner] >= 0:
                    corner = whole(parent[corner])
                anchors[out, 0], anchors[out, 1] = corners[corner, 0], corners[corner, 1]
