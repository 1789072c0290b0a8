"""The bridges and ferries that could be lost, and the same problem on a day without one of them."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from siteline.geometry.bridges import REACH
from siteline.model.arrays import Floats, Ints, Mask, Shape
from siteline.model.layer import Layer
from siteline.model.travel import DEFAULT_DISTANCE, STREETS
from siteline.networks.ferries import ferries_of
from siteline.runtime.caches import sized_cache
from siteline.scenarios.detours import detours
from siteline.scenarios.geography import Geography
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario, layer_of, with_layers

MOST_ROUTES = 5_000  # with more, drawing them all costs more than blocking every bridge


@dataclass(frozen=True)
class Crossing:
    name: str
    role: str  # of the layer that has it: the bridges, or for a ferry the streets
    rows: tuple[int, ...]
    shape: Shape  # local


def open_crossings(problem: Problem) -> list[Crossing]:
    """Those that lead from land to land, and are not blocked already."""
    geography = problem.geography
    found = [Crossing(own.name, "bridges", own.rows, own.deck) for own in geography.terrain.bridges if own.carries]
    if problem.travel.distance != STREETS or not (problem.travel.mode and problem.travel.ferries):
        return found
    streets = layer_of(problem.scenario, "streets")
    for ferry in ferries_of(streets):
        if not ferry.blocked:
            lines = geography.projection.shapes_to_local(streets.geometry[list(ferry.rows)])
            found.append(Crossing(ferry.name, "streets", ferry.rows, shapely.union_all(lines)))
    return found


def route_margin(problem: Problem) -> float:
    """A route that passes this near a crossing may use it. A street's line often runs beside the deck."""
    return 2 * REACH if problem.travel.distance == STREETS else 2 * problem.geography.terrain.margin


class Routes:
    """The routes of one plan, by which most crossings are seen to be of no use to it."""

    def __init__(self, problem: Problem, crossings: list[Crossing], sites: Floats, assignment: Ints) -> None:
        self._problem, self._sites = problem, sites
        self._lines = np.full(len(problem.points), None, dtype=object)
        for number, site in enumerate(sites):
            rows = np.flatnonzero((assignment == number) & (problem.weights > 0))
            self._lines[rows] = problem.distance.routes(site, rows)
        shapes, margin = [own.shape for own in crossings], route_margin(problem)
        self._passing = shapely.STRtree(self._lines).query(shapes, "dwithin", margin)
        standing = shapely.STRtree(shapely.points(np.vstack([sites, problem.points]))).query(shapes, "dwithin", margin)
        self.in_use: Mask = np.isin(np.arange(len(crossings)), np.append(self._passing[0], standing[0]))

    @staticmethod
    def suit(problem: Problem) -> bool:
        return problem.distance.takes_shortest_way and int((problem.weights > 0).sum()) <= MOST_ROUTES

    def trips_without(self, number: int, trips: Floats) -> Floats | None:
        """Every trip once this bridge is blocked, from the map around it alone. None if that will not do."""
        problem, rows = self._problem, self._passing[1, self._passing[0] == number]
        if problem.travel.distance != DEFAULT_DISTANCE or not len(rows):
            return None
        bridge = [own for own in problem.geography.terrain.bridges if own.carries][number]
        if (found := detours(problem, self._sites, bridge, rows, self._lines[rows])) is None:
            return None
        longer = trips.copy()
        longer[rows] = found
        return longer


def with_crossing_blocked(scenario: Scenario, crossing: Crossing) -> Scenario:
    layer = layer_of(scenario, crossing.role)
    return with_layers(scenario, layer.with_blocked(layer.blocked.union(crossing.rows)))


def without_crossing(problem: Problem, crossing: Crossing) -> Problem:
    """Whoever stands on the bridge goes ashore, as in a what-if. The weights and the sites on offer stay."""
    scenario = with_crossing_blocked(problem.scenario, crossing)
    bridges, closures, streets = (layer_of(scenario, role) for role in ("bridges", "closures", "streets"))
    geography = _blocking(problem.geography, bridges.blocked, closures or None, streets.blocked)
    existing, wet = problem.existing.copy(), geography.terrain.in_obstacle(problem.existing)
    if wet.any():
        existing[wet] = geography.terrain.dry.nearest(existing[wet], geography.main_pieces)
    return replace(problem, geography=geography, distance=geography.distance(problem.travel)[0], existing=existing)


@sized_cache(64)  # a search, the scorer and each drag of a site ask for the same days
def _blocking(
    geography: Geography, bridges: frozenset[int], closures: Layer | None, ferries: frozenset[int]
) -> Geography:
    return geography.blocking(bridges, closures or Layer.of_shapes("closures"), ferries)
