"""All short trips between two sets of places, such as the walks from homes to stops."""

from typing import NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.limits import check_limit
from siteline.networks.dial import Search, dijkstra
from siteline.networks.graph import Arcs, Graph
from siteline.networks.kernels import length_of, trip_to
from siteline.networks.snapping import Snaps
from siteline.runtime.compiled import in_chunks, kernel, whole

_GOALS_AT_ONCE = 512  # between two looks at how many trips there are


class Nearby(NamedTuple):
    """Trip `i` leads from `places[i]` to `goals[i]`. They are in the order of the goals."""

    places: Ints
    goals: Ints
    costs: Floats
    lengths: Floats  # in local units


def nearby(graph: Graph, places: Snaps, goals: Snaps, limit: float) -> Nearby:
    """The trips that cost at most `limit`."""
    arcs, found = graph.arcs, []

    def work(first: int, last: int) -> list[Nearby]:
        search, room = (
            Search.on(arcs),
            [np.empty(len(places.link), kind) for kind in (np.int32, np.float32, np.float32)],
        )
        own = []
        for goal in range(done + first, done + last):
            count = _within(arcs, graph.lengths, places, goals, goal, limit, search, *room)
            rows, costs, lengths = (values[:count].copy() for values in room)
            own.append(Nearby(rows, np.full(count, goal, np.int32), costs, lengths))
        return own

    found.append(Nearby(*(np.empty(0, kind) for kind in (np.int32, np.int32, np.float32, np.float32))))
    for done in range(0, len(goals.link), _GOALS_AT_ONCE):
        for chunk in in_chunks(work, min(_GOALS_AT_ONCE, len(goals.link) - done), len(places.link)):
            found += chunk
        check_limit("walks", sum(len(own.places) for own in found), "Demand times the stops near it")
    return Nearby(*map(np.concatenate, zip(*found, strict=True)))


@kernel
def _within(
    arcs: Arcs, link_lengths: Floats, places: Snaps, goals: Snaps, goal: int, limit: float, search: Search, rows: Ints,
    costs: Floats, lengths: Floats,
) -> int:  # fmt: skip
    """Fill the last three for one goal, and return how many places have a trip to it."""
    dijkstra(arcs, goals, goal, goal + 1, whole(-1), limit, search)
    count, reached = 0, search.costs
    for row in range(len(places.link)):
        cost, node = trip_to(reached, places, row, goals, goal)
        if cost <= limit:
            rows[count], costs[count] = row, cost
            lengths[count] = length_of(arcs, link_lengths, places, row, goals, goal, search.arcs, cost, node)
            count += 1
    return count
