"""Compiled steps of the distances that run along a network.

A place joins the network by a "door": a row (link, node a, node b, way to a, way to b, walk to the link, x, y).
"""

import numpy as np

from siteline.compiled import kernel, leaf, whole
from siteline.distances.box_tree import Tree, blocker
from siteline.distances.dijkstra import Links, spread
from siteline.model.arrays import Floats, Ints

LINK, A, B, TO_A, TO_B, WALK, X, Y = range(8)


@leaf
def _offset(segments: Floats, segment: int, x: float, y: float) -> tuple[float, float]:
    """From a place to the nearest point of a segment."""
    ax, ay = segments[segment, 0] - x, segments[segment, 1] - y
    dx, dy = segments[segment, 2] - segments[segment, 0], segments[segment, 3] - segments[segment, 1]
    share = min(max(-(ax * dx + ay * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
    return ax + share * dx, ay + share * dy


@kernel
def in_sight(tree: Tree, segments: Floats, xy: Floats, nearest: Ints, epsilon: float, feet: Floats) -> None:
    """Change `nearest` to the nearest segment that each place can walk straight to, or -1; `feet` is where."""
    for place in range(len(xy)):
        x, y = xy[place, 0], xy[place, 1]
        dx, dy = _offset(segments, nearest[place], x, y)
        feet[place, 0], feet[place, 1] = x + dx, y + dy
        suspect = blocker(tree, x, y, dx, dy, epsilon, whole(0))
        if suspect < 0:
            continue
        nearest[place], least = -1, np.inf
        for segment in range(len(segments)):
            dx, dy = _offset(segments, segment, x, y)
            if dx * dx + dy * dy < least:
                edge = blocker(tree, x, y, dx, dy, epsilon, suspect)
                if edge < 0:
                    nearest[place], least = segment, dx * dx + dy * dy
                    feet[place, 0], feet[place, 1] = x + dx, y + dy
                else:
                    suspect = edge


@kernel
def search(graph: Links, door: Floats) -> tuple[Floats, Ints]:
    reach = np.empty(len(graph[0]) - 1)
    for node in range(len(reach)):
        reach[node] = np.inf
    if door[LINK] >= 0:
        reach[whole(door[A])] = door[TO_A]
        reach[whole(door[B])] = min(reach[whole(door[B])], door[TO_B])
    return reach, spread(graph, reach, np.inf)


@leaf
def _trip(reach: Floats, origins: Floats, origin: int, goals: Floats, goal: int) -> tuple[float, int]:
    """The length, and the goal's node that the route passes (-1 if it passes none). `reach` is from the origin."""
    if abs(goals[goal, X] - origins[origin, X]) + abs(goals[goal, Y] - origins[origin, Y]) < 1e-6:
        return 0.0, -1
    a, b = int(goals[goal, A]), int(goals[goal, B])
    by_a, by_b = reach[a] + goals[goal, TO_A], reach[b] + goals[goal, TO_B]
    length, node = (by_a, a) if by_a < by_b else (by_b, b)
    if goals[goal, LINK] == origins[origin, LINK] and abs(goals[goal, TO_A] - origins[origin, TO_A]) <= length:
        length, node = abs(goals[goal, TO_A] - origins[origin, TO_A]), -1
    return length + goals[goal, WALK] + origins[origin, WALK], node


@leaf
def _anchor(reach: Floats, parent: Ints, node: int, share: float) -> int:
    """The node at this share of a route. A third of the way from the site, it shows where the route is heading."""
    at = share * reach[node]
    while parent[node] >= 0 and reach[node] > at:
        node = parent[node]
    return node


@kernel
def measure(
    graph: Links, nodes: Floats, doors: Floats, known: tuple[Floats, Ints], sites: Floats, spans: Ints, rows: Ints,
    lengths: Floats, anchors: Floats,
) -> None:  # fmt: skip
    """See `Distance._run`. `doors` are the demand's and `sites` the sites'. `known` may hold each point's search."""
    reach, parent = np.empty(0), np.empty(0, np.int32)
    for site in range(len(sites)):
        if not len(known[0]):
            reach, parent = search(graph, sites[site])
        for slot in range(spans[site, 0], spans[site, 1]):
            row, out = rows[slot], spans[site, 2] + slot - spans[site, 0]
            if len(known[0]):
                reach, parent = known[0][row], known[1][row]
                lengths[out], node = _trip(reach, doors, row, sites, site)
            else:
                lengths[out], node = _trip(reach, sites, site, doors, row)
            if len(anchors) and node >= 0:
                node = _anchor(reach, parent, node, 2 / 3 if len(known[0]) else 1 / 3)
                anchors[out, 0], anchors[out, 1] = nodes[node, 0], nodes[node, 1]
