"""Compiled steps of the distances that run along a network."""

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.networks.access import Access
from siteline.networks.dijkstra import Links, spread
from siteline.runtime.compiled import kernel, leaf, whole


@kernel
def search(graph: Links, access: Access, place: int) -> tuple[Floats, Ints]:
    costs = np.empty(len(graph[0]) - 1)
    for node in range(len(costs)):
        costs[node] = np.inf
    if access.link[place] >= 0:
        costs[access.first[place]] = access.to_first[place]
        costs[access.second[place]] = min(costs[access.second[place]], access.to_second[place])
    return costs, spread(graph, costs, np.inf)


@leaf
def _trip(costs: Floats, origins: Access, origin: int, goals: Access, goal: int) -> tuple[float, int]:
    """The length, and the goal's node that the route passes (-1 if it passes none). `costs` is from the origin."""
    if abs(goals.xy[goal, 0] - origins.xy[origin, 0]) + abs(goals.xy[goal, 1] - origins.xy[origin, 1]) < 1e-6:
        return 0.0, -1
    a, b = goals.first[goal], goals.second[goal]
    by_a, by_b = costs[a] + goals.to_first[goal], costs[b] + goals.to_second[goal]
    length, node = (by_a, a) if by_a < by_b else (by_b, b)
    if goals.link[goal] == origins.link[origin] and abs(goals.to_first[goal] - origins.to_first[origin]) <= length:
        length, node = abs(goals.to_first[goal] - origins.to_first[origin]), -1
    return length + goals.walk[goal] + origins.walk[origin], node


@leaf
def _anchor(costs: Floats, parent: Ints, node: int, share: float) -> int:
    """The node at this share of a route. A third of the way from the site, it shows where the route is heading."""
    at = share * costs[node]
    while parent[node] >= 0 and costs[node] > at:
        node = parent[node]
    return node


@kernel
def measure(
    graph: Links, nodes: Floats, demand: Access, known: tuple[Floats, Ints], sites: Access, spans: Ints, rows: Ints,
    lengths: Floats, anchors: Floats,
) -> None:  # fmt: skip
    """See `Distance._run`. `known` may hold each point's search."""
    costs, parent = np.empty(0), np.empty(0, np.int32)
    for site in range(len(spans)):
        if not len(known[0]):
            costs, parent = search(graph, sites, whole(site))
        for slot in range(spans[site, 0], spans[site, 1]):
            row, out = rows[slot], spans[site, 2] + slot - spans[site, 0]
            if len(known[0]):
                costs, parent = known[0][row], known[1][row]
                lengths[out], node = _trip(costs, demand, row, sites, site)
            else:
                lengths[out], node = _trip(costs, sites, site, demand, row)
            if len(anchors) and node >= 0:
                node = _anchor(costs, parent, node, 2 / 3 if len(known[0]) else 1 / 3)
                anchors[out, 0], anchors[out, 1] = nodes[node, 0], nodes[node, 1]
