"""What lies under each of the report's maps: water, streets, bridges, public transport, and the names of places."""

from dataclasses import dataclass

import numpy as np
import shapely

from siteline.geometry.rings import joined_lines, parts_of
from siteline.model.arrays import Floats, Shapes
from siteline.model.modes.transit import TRANSIT
from siteline.networks.ferries import ferry_rows
from siteline.reports.basemap import STREET_RANKS, street_ranks
from siteline.reports.map_names import Lettering
from siteline.reports.transit import line_shapes, stops_of
from siteline.reports.viewport import Viewport
from siteline.scenarios.addresses import is_a_name
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import layer_of, timetable_of

_MOST_PLACES = 14
_STREETS_IN_A_CLOSE_UP = 300  # a city's blocks are then still long enough to hold their names


@dataclass(frozen=True, eq=False)
class BackdropPaths:
    water: str
    streets: list[str]  # by rank
    bridges: list[tuple[str, bool]]  # and whether each is blocked
    lines: str
    stops: Floats


class Backdrop:
    """Put in local coordinates once, for all the maps."""

    def __init__(self, problem: Problem) -> None:
        self._problem, projection = problem, problem.geography.projection
        streets = layer_of(problem.scenario, "streets")
        self._streets, self._ranks = projection.shapes_to_local(streets.geometry), street_ranks(streets)
        self._tree = shapely.STRtree(self._streets)
        self._names = streets.fields["name"].to_numpy(dtype=object)
        self._is_named = np.array(list(map(is_a_name, self._names)), dtype=bool) & ~ferry_rows(streets)
        timetable = timetable_of(problem.scenario) if problem.travel.mode == TRANSIT else ()
        lines = projection.shapes_to_local(np.array([shape for _, shape in line_shapes(timetable)], dtype=object))
        self._lines = _each_stretch_once(lines)
        self._stops = projection.to_local(np.array([(stop.x, stop.y) for stop in stops_of(timetable)]).reshape(-1, 2))

    def legible_reach(self, place: Floats) -> float:
        """How far around a place a close-up may look, and still have room for street names."""
        if not self._is_named.any() or len(self._streets) <= _STREETS_IN_A_CLOSE_UP:
            return np.inf
        gaps = np.hypot(*(shapely.bounds(self._streets).reshape(-1, 2, 2).mean(axis=1) - place).T)
        return float(np.sort(gaps)[_STREETS_IN_A_CLOSE_UP])

    def paths(self, view: Viewport) -> BackdropPaths:
        terrain, near = self._problem.geography.terrain, self._tree.query(view.box)
        streets, ranks = self._streets[near], self._ranks[near]
        decks = [(view.path(bridge.deck), bridge.blocked) for bridge in terrain.bridges if bridge.joins]
        return BackdropPaths(
            view.path(terrain.uncut),
            [view.path(joined_lines(streets[ranks == rank])) for rank in STREET_RANKS],
            [deck for deck in decks if deck[0]],
            view.path(self._lines),
            view.at(self._stops[view.shows(self._stops)]),
        )

    def add_names(self, view: Viewport, lettering: Lettering, dots: Floats) -> None:
        """Of places and streets. Where there is neither, the largest points of demand are named, clear of `dots`."""
        problem, places = self._problem, layer_of(self._problem.scenario, "places")
        near = self._tree.query(view.box)
        near = near[self._is_named[near]]
        spots = problem.geography.projection.to_local(shapely.get_coordinates(shapely.centroid(places.geometry)))
        rows = np.flatnonzero(view.shows(spots))
        if not len(near) and not len(rows):
            places, spots, rows = problem.geography.demand, problem.points, np.flatnonzero(view.shows(problem.points))
            rows = rows[np.argsort(-problem.weights[rows], kind="stable")]
            lettering.keep_clear(shapely.buffer(shapely.points(dots[:, :2]), dots[:, 2], quad_segs=2))
        rows = rows[:_MOST_PLACES]
        for name, spot in zip(places.fields["name"].iloc[rows], view.at(spots[rows]), strict=True):
            if is_a_name(name):
                lettering.beside(name, "place", spot, 6)
        lettering.along(self._streets[near], self._names[near], self._ranks[near])


def _each_stretch_once(lines: Shapes) -> Shapes:
    """Dashes that are drawn over each other would merge into a full line."""
    xy, line = shapely.get_coordinates(parts_of(lines, 1), return_index=True)
    ends = np.column_stack([xy[:-1] @ (1, 1j), xy[1:] @ (1, 1j)])[line[:-1] == line[1:]]
    hops = np.unique(np.sort(ends, axis=1), axis=0)
    return joined_lines(shapely.linestrings(np.stack([hops.real, hops.imag], axis=2))) if len(hops) else lines
