"""The shortest ways round one blocked bridge, found on the part of the map that they need.

With open land outside a box no trip is longer than it really is. So routes that stay inside are the true ones.
"""

from dataclasses import replace

import numpy as np
import shapely

from siteline.distances import bind_distance
from siteline.geometry.bridges import Bridge
from siteline.model.arrays import Floats, Ints, Shapes
from siteline.scenarios.problem import Problem

_TRIES = 4


def detours(problem: Problem, sites: Floats, bridge: Bridge, rows: Ints, routes: Shapes) -> Floats | None:
    """The new trips of these points, whose `routes` pass the bridge. None if it takes the whole map after all."""
    geography, points = problem.geography, problem.points[rows]
    if shapely.intersects_xy(bridge.deck, *np.vstack([problem.points, sites]).T).any():  # they would have to move
        return None
    box = np.array(shapely.total_bounds([bridge.deck, *routes]))
    for _ in range(_TRIES):
        room = 0.1 * (box[2:] - box[:2]).max() + 5 * np.sqrt(bridge.deck.area)
        box = box + np.repeat([-room, room], 2)
        terrain = geography.terrain.within(box).blocking(frozenset(bridge.rows), np.empty(0, dtype=object))
        distance = bind_distance(terrain, points, replace(geography.extras, travel=problem.travel))
        nearest, trips = distance.nearest(sites)
        lines = [
            line
            for site in np.unique(nearest[nearest >= 0])
            for line in distance.routes(sites[site], np.flatnonzero(nearest == site))
        ]
        needed = shapely.total_bounds([bridge.deck, *lines])
        if (needed[:2] > box[:2] + room / 100).all() and (needed[2:] < box[2:] - room / 100).all():
            return trips
        box = np.append(np.minimum(box[:2], needed[:2]), np.maximum(box[2:], needed[2:]))
    return None
