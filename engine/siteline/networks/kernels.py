"""Compiled steps of the distances that run along a network."""

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.networks.dial import Search, dijkstra, lower, part_of
from siteline.networks.graph import Arcs
from siteline.networks.snapping import Snaps
from siteline.runtime.compiled import kernel, leaf, whole


@leaf
def _by_a_node(costs: Floats, demand: Snaps, row: int) -> tuple[float, int]:
    """A point's trip by the better of its link's two nodes, and that node."""
    if demand.link[row] < 0:
        return np.inf, -1
    by_first = costs[demand.first[row]] + part_of(demand.backward[row], demand.share[row])
    by_second = costs[demand.second[row]] + part_of(demand.forward[row], 1 - demand.share[row])
    if by_first <= by_second:
        return by_first + demand.walk[row], demand.first[row]
    return by_second + demand.walk[row], demand.second[row]


@leaf
def _is_at(demand: Snaps, row: int, sites: Snaps, site: int) -> bool:
    return abs(demand.xy[row, 0] - sites.xy[site, 0]) + abs(demand.xy[row, 1] - sites.xy[site, 1]) < 1e-6


@leaf
def _direct(demand: Snaps, row: int, sites: Snaps, site: int) -> float:
    """The trip that passes no node, if there is one: both are at one place, or on one link."""
    if _is_at(demand, row, sites, site):
        return 0.0
    if demand.link[row] != sites.link[site] or demand.link[row] < 0:
        return np.inf
    ahead = sites.share[site] - demand.share[row]
    on_link = part_of(demand.forward[row], ahead) + part_of(demand.backward[row], -ahead)
    return on_link + demand.walk[row] + sites.walk[site]


@leaf
def trip_to(costs: Floats, demand: Snaps, row: int, sites: Snaps, site: int) -> tuple[float, int]:
    """The cost, and the first node that the route passes (-1 if it passes none)."""
    cost, node = _by_a_node(costs, demand, row)
    direct = _direct(demand, row, sites, site)
    return (direct, -1) if direct <= cost else (cost, node)


@kernel
def _search_for(arcs: Arcs, demand: Snaps, rows: Ints, sites: Snaps, site: int, search: Search) -> None:
    """From one site, as far as these points need."""
    wanted = 0
    for row in rows:
        for node in (demand.first[row], demand.second[row]):
            if not search.wanted[node]:
                search.wanted[node] = True
                wanted += 1
    dijkstra(arcs, sites, site, site + 1, wanted, np.inf, search)
    for row in rows:
        search.wanted[demand.first[row]] = search.wanted[demand.second[row]] = False


@kernel
def measure(
    arcs: Arcs, nodes: Floats, demand: Snaps, sites: Snaps, spans: Ints, rows: Ints, search: Search, lengths: Floats,
    anchors: Floats,
) -> None:  # fmt: skip
    """See `Distance._run`. A route's anchor is its node a third of the way from the site: it shows the heading."""
    costs, via = search.costs, search.arcs
    for site in range(len(spans)):
        start, stop, first_out = spans[site, 0], spans[site, 1], spans[site, 2]
        _search_for(arcs, demand, rows[start:stop], sites, whole(site), search)
        for slot in range(start, stop):
            out = first_out + slot - start
            lengths[out], node = trip_to(costs, demand, rows[slot], sites, site)
            if len(anchors) and node >= 0:
                third = costs[node] / 3
                while via[node] >= 0 and costs[node] > third:
                    node = arcs.targets[via[node]]
                anchors[out, 0], anchors[out, 1] = nodes[node, 0], nodes[node, 1]


@kernel
def measure_beside(
    arcs: Arcs, demand: Snaps, rows: Ints, others: Snaps, sites: Snaps, search: Search, lengths: Floats
) -> None:
    """See `Distance.matrix_beside`."""
    dijkstra(arcs, others, whole(0), len(others.link), whole(-1), np.inf, search)
    costs, held = search.costs, search.costs.copy()
    for site in range(len(sites.link)):
        lower(arcs, sites, whole(site), site + 1, whole(-1), np.inf, search)
        for slot in range(len(rows)):
            lengths[site, slot] = trip_to(costs, demand, rows[slot], sites, site)[0]
        for node in range(len(held)):
            costs[node] = held[node]


@kernel
def nearest(
    arcs: Arcs, demand: Snaps, rows: Ints, sites: Snaps, shared: Ints, search: Search, chosen: Ints, lengths: Floats
) -> None:
    """One search from all the sites. `shared` are the positions in `rows` that may have a trip that passes no node."""
    dijkstra(arcs, sites, whole(0), len(sites.link), whole(-1), np.inf, search)
    via = search.arcs
    for slot in range(len(rows)):
        lengths[slot], start = _by_a_node(search.costs, demand, rows[slot])
        chosen[slot] = -1
        if lengths[slot] < np.inf:
            node = start
            while via[node] >= 0:
                node = arcs.targets[via[node]]
            via[start] = via[node]  # so that the next point here need not follow the route again
            chosen[slot] = -1 - via[node]
    for slot in shared:
        for site in range(len(sites.link)):
            direct = _direct(demand, rows[slot], sites, site)
            if direct < lengths[slot]:
                lengths[slot], chosen[slot] = direct, site


@kernel
def trace(
    arcs: Arcs, link_lengths: Floats, demand: Snaps, rows: Ints, sites: Snaps, site: int, search: Search,
    firsts: Ints, lengths: Floats,
) -> None:  # fmt: skip
    """For each point's route to a site: its first node, and its length in local units. `search` holds the rest."""
    _search_for(arcs, demand, rows, sites, site, search)
    for slot, row in enumerate(rows):
        cost, node = trip_to(search.costs, demand, row, sites, site)
        firsts[slot] = node
        lengths[slot] = length_of(arcs, link_lengths, demand, row, sites, site, search.arcs, cost, node)


@leaf
def length_of(
    arcs: Arcs, link_lengths: Floats, demand: Snaps, row: int, sites: Snaps, site: int, via: Ints, cost: float,
    node: int,
) -> float:  # fmt: skip
    """Of the route whose `cost` and first `node` are those of `trip_to`. `via` are its search's arcs."""
    if cost == np.inf or _is_at(demand, row, sites, site):
        return cost
    length = demand.walk_length[row] + sites.walk_length[site]
    if node < 0:
        return length + abs(sites.share[site] - demand.share[row]) * demand.length[row]
    length += demand.length[row] * abs(end_taken(demand, row, node, True) - demand.share[row])
    while via[node] >= 0:
        length += link_lengths[arcs.links[via[node]]]
        node = arcs.targets[via[node]]
    return length + sites.length[site] * abs(end_taken(sites, site, node, False) - sites.share[site])


@kernel
def share_at_end(snaps: Snaps, place: int, node: int, leaving: bool) -> float:
    """`end_taken` for a caller in Python."""
    return end_taken(snaps, place, node, leaving)


@leaf
def end_taken(snaps: Snaps, place: int, node: int, leaving: bool) -> float:
    """0 if a route passes this node as the first of the place's link, and 1 if as its second. A loop has it as both."""
    if snaps.first[place] != snaps.second[place]:
        return 0.0 if node == snaps.first[place] else 1.0
    share, forward, backward = snaps.share[place], snaps.forward[place], snaps.backward[place]
    by_first = part_of(backward if leaving else forward, share)
    return 0.0 if by_first <= part_of(forward if leaving else backward, 1 - share) else 1.0
