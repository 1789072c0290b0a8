"""All short trips between two sets of places, such as the walks from homes to stops."""

from functools import partial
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
    arcs, found = graph.arcs, [_room(0)]

    def work(done: int, first: int, last: int) -> list[Nearby]:
        search, room, own = Search.on(arcs), _room(len(places.link)), []
        for goal in range(done + first, done + last):
            count = _within(arcs, graph.lengths, places, goals, goal, limit, search, room)
            own.append(Nearby(*(values[:count].copy() for values in room)))
        return own

    for done in range(0, len(goals.link), _GOALS_AT_ONCE):
        for chunk in in_chunks(partial(work, done), min(_GOALS_AT_ONCE, len(goals.link) - done), len(places.link)):
            found += chunk
        check_limit("walks", sum(len(own.places) for own in found), "Demand times the stops near it")
    return Nearby(*map(np.concatenate, zip(*found, strict=True)))


def _room(count: int) -> Nearby:
    """In single precision, since a city's homes have millions of walks."""
    return Nearby(*(np.empty(count, kind) for kind in ("int32", "int32", "float32", "float32")))


@kernel
def _within(
    arcs: Arcs, link_lengths: Floats, places: Snaps, goals: Snaps, goal: int, limit: float, search: Search, room: Nearby
) -> int:
    """Put the trips to one goal into `room`, and return how many they are."""
    dijkstra(arcs, goals, goal, goal + 1, whole(-1), limit, search)
    count, reached = 0, search.costs
    for row in range(len(places.link)):
        cost, node = trip_to(reached, places, row, goals, goal)
        if cost <= limit:
            room.places[count], room.goals[count], room.costs[count] = row, goal, cost
            room.lengths[count] = length_of(arcs, link_lengths, places, row, goals, goal, search.arcs, cost, node)
            count += 1
    return count
