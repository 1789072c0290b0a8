"""The report's maps, as the parts of an SVG picture."""

from typing import Any

import numpy as np
import shapely

from siteline.geometry.grid import round_size
from siteline.geometry.rings import joined_lines, parts_of
from siteline.model.arrays import Floats, Ints
from siteline.model.plan import Plan, changes_between, changes_from_today, request_of, shares_of
from siteline.model.travel import STREETS
from siteline.planning.worst_case import on_worst_day
from siteline.reports.basemap import STREET_RANKS, street_labels, street_ranks
from siteline.reports.catchments import plan_catchments
from siteline.reports.routes import local_routes
from siteline.scenarios.crossings import open_crossings
from siteline.scenarios.preparing import local_sites, prepare
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import layer_of

Name = tuple[str, float, float, float | None]  # the text, its place, and a street's angle

_WIDTH = 960
_HEIGHTS = (460, 700)
_MOST_POINTS, _MOST_ROUTES, _MOST_LINES, _MOST_NAMES = 4_000, 600, 30_000, 40
_LETTER = 5.6  # the width of one in a street's name


class _Page:
    """From local coordinates to the picture's."""

    def __init__(self, places: Floats) -> None:
        width, height = np.ptp(places, axis=0)
        self.height = int(np.clip(_WIDTH * height / (width or 1), *_HEIGHTS))
        self.pixel = float(max(width / _WIDTH, height / self.height)) * 1.12 or 1.0
        self._middle = (places.min(axis=0) + places.max(axis=0)) / 2
        half = self.pixel * np.array([_WIDTH + 20, self.height + 20]) / 2
        self._box = (*(self._middle - half), *(self._middle + half))

    def at(self, xy: Floats) -> Floats:
        return ((xy - self._middle) / self.pixel * (1, -1) + (_WIDTH / 2, self.height / 2)).round(1)

    def path(self, shapes: Any) -> str:
        lines = np.concatenate([shapely.get_rings(parts_of(shapes)), parts_of(shapes, 1)])
        lines = lines[shapely.intersects(shapely.envelope(lines), shapely.box(*self._box))]
        lines = shapely.simplify(lines[np.argsort(-shapely.length(lines))[:_MOST_LINES]], self.pixel / 3)
        xy, line = shapely.get_coordinates(lines, return_index=True)
        moves = np.where(np.diff(line, prepend=-1), "M", "L")
        return "".join(f"{move}{x:g} {y:g}" for move, (x, y) in zip(moves, self.at(xy).tolist(), strict=True))


def plan_drawing(problem: Problem, plan: Plan) -> dict[str, Any]:
    geography, sites = problem.geography, local_sites(problem, plan)
    terrain, local = geography.terrain, geography.projection.shapes_to_local
    closed = problem.existing[[site.row for site in plan.closed]]
    rivals = problem.competitors.xy[: None if plan.captured_weight is not None else 0]
    page = _Page(np.vstack([problem.points, sites, closed]))
    streets = layer_of(problem.scenario, "streets")
    lines, ranks = local(streets.geometry), street_ranks(streets)
    rows = np.arange(0, len(problem.points), len(problem.points) // _MOST_POINTS + 1)
    flows = shares_of(plan, problem.weights)
    count = 0 if len(streets) and plan.distance == STREETS else len(flows.rows)  # routes would hide the streets
    routed, goals = (values[: count : count // _MOST_ROUTES + 1] for values in (flows.rows, flows.sites))
    routes = local_routes(problem, plan, routed, goals)
    radii = min(5, 90 / np.sqrt(len(rows))) * (0.35 + 0.65 * np.sqrt(problem.weights[rows] / problem.weights.max()))
    bar, changes = round_size(100 * page.pixel), changes_from_today(plan)
    leeways = local(shapely.from_wkt([own.wkt for own in plan.leeway]))
    return {
        "height": page.height,
        "areas": list(map(page.path, local(plan_catchments(problem, plan)))),
        "water": page.path(terrain.uncut),
        "streets": [page.path(joined_lines(lines[ranks == rank])) for rank in STREET_RANKS],
        "names": _names(problem, page, np.vstack([sites, closed])),
        "bridges": [(page.path(bridge.deck), bridge.blocked) for bridge in terrain.bridges if bridge.joins],
        "routes": [page.path(routes[goals == site]) for site in range(len(sites))],
        "leeway": [
            (
                own.facility,
                page.path(shape),
                shapely.get_dimensions(shape),
                page.at(shapely.get_coordinates(parts_of(shape, 0))),
            )
            for own, shape in zip(plan.leeway, leeways, strict=True)
        ],
        "points": list(zip(page.at(problem.points[rows]), radii.round(1), plan.assignment[rows], strict=True)),
        "changes": None if changes is None else np.sign(changes[rows]).astype(int).tolist(),
        "worst": _worst_day(problem, plan, page, rows) if plan.worst_case else None,
        "sites": page.at(sites),
        "competitors": page.at(rivals),
        "closed": page.at(closed),
        "bar": (round(bar / page.pixel), f"{bar:g} units" if problem.scenario.planar else f"{bar / 1000:g} km"),
        "routes_are": "" if not count else "a sample of the routes" if len(routed) < count else "the routes",
    }


def _worst_day(problem: Problem, plan: Plan, page: _Page, rows: Ints) -> dict[str, Any]:
    """What is lost, which of the points in `rows` then travel further or are cut off, and their new routes."""
    assert plan.worst_case is not None and plan.worst_case.lost is not None
    scenario, day = on_worst_day(problem.scenario, plan)
    extra, lost = changes_between(plan.distances, day.distances)[rows], plan.worst_case.lost
    longer = rows[np.isfinite(extra) & (extra > 0)]
    routes = local_routes(prepare(scenario, problem.travel), day, longer[:: len(longer) // _MOST_ROUTES + 1])
    if request_of(plan).survive == "bridge":
        place = shapely.get_coordinates(shapely.point_on_surface(open_crossings(problem)[lost].shape))
    else:
        place = local_sites(problem, plan)[[lost]]
    return {"lost": page.at(place)[0], "routes": page.path(routes), "longer": extra > 0, "cut_off": np.isposinf(extra)}


def _names(problem: Problem, page: _Page, marks: Floats) -> list[Name]:
    """Places, and then streets with their angles. A name that would touch another, or a facility, is left out."""
    to_local, places = problem.geography.projection.to_local, layer_of(problem.scenario, "places")
    labels = street_labels(layer_of(problem.scenario, "streets"))
    ends = page.at(to_local(labels.chords.reshape(-1, 2))).reshape(-1, 3, 2)
    spots = page.at(to_local(shapely.get_coordinates(shapely.centroid(places.geometry))))
    angles = (np.degrees(np.arctan2(*(ends[:, 2] - ends[:, 0]).T[::-1])) + 90) % 180 - 90
    stretch = 1 / page.pixel if problem.scenario.planar else 100_000 / page.pixel
    wanted: list[Name] = [
        (name, x, y, None) for name, (x, y) in zip(places.labels(), spots - np.array([0, 22]), strict=True)
    ]
    wanted += [
        (name, x, y, round(angle))
        for name, (x, y), angle, span in zip(labels.names, ends[:, 1], angles, labels.spans, strict=True)
        if span * stretch >= _LETTER * len(name)
    ]
    taken, found = shapely.multipoints(page.at(marks)).buffer(8), dict[str, Name]()
    frame = shapely.box(0, 0, _WIDTH, page.height - 30)
    for name, x, y, angle in wanted:
        half = (_LETTER if angle is not None else 8) * len(name) / 2
        line = shapely.affinity.rotate(shapely.LineString([(x - half, y), (x + half, y)]), angle or 0)
        if name not in found and len(found) < _MOST_NAMES and frame.contains(line) and taken.distance(line) > 12:
            found[name], taken = (name, x, y, angle), taken.union(line.buffer(5))
    return list(found.values())
