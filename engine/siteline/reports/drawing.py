"""The report's maps, as the parts of SVG pictures. Each has one scheme of colours, and shapes that say the same."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from siteline.geometry.grid import round_size
from siteline.geometry.rings import parts_of
from siteline.model.arrays import Floats, Shape, sums
from siteline.model.modes.transit import TRANSIT
from siteline.model.palette import GAIN, LOSS, colour
from siteline.model.plan import Plan, changes_between, request_of, units_of
from siteline.model.travel import STREETS
from siteline.planning.changes import Changes, site_numbers
from siteline.planning.worst_case import on_worst_day
from siteline.reports.backdrop import Backdrop, BackdropPaths
from siteline.reports.catchments import plan_catchments
from siteline.reports.effects import Effect, Effects
from siteline.reports.gains import MOST_NAMED_SITES, marker_of
from siteline.reports.map_names import Lettering, Name
from siteline.reports.neighbours import catchment_neighbours, shades_apart
from siteline.reports.routes import local_routes
from siteline.reports.viewport import Viewport
from siteline.reports.wording import has_own_name
from siteline.scenarios.crossings import open_crossings
from siteline.scenarios.preparing import local_sites, prepare
from siteline.scenarios.problem import Problem

# In pixels, each of which prints at about a quarter of a millimetre.
_WIDTH, _HEIGHTS, _CLOSE_UP = 720, (520, 650), (400, 280)
_BLEED = 1.45  # the first page gives the overview whatever room is left, so its frame may be taller or wider
_MOST_DOTS, _MOST_ROUTES = 2_500, 300  # of one kind on the overview; a close-up has a fifth


class Dots(NamedTuple):
    kind: str  # "same", "served", "gain", "loss" or "unserved"
    colour: str
    places: list[tuple[float, float, float]]  # x, y and the radius


class Sign(NamedTuple):
    kind: str  # "stays", "facility" where nothing changes, "rival", "closes", "opens" or "lost"
    x: float
    y: float
    scale: float


@dataclass(eq=False)
class Map:
    view: Viewport
    backdrop: BackdropPaths
    bar: tuple[int, str]  # its length in pixels, and its label
    dots: list[Dots]
    areas: list[tuple[str, str]] = field(default_factory=list)  # each with its colour, as are the routes
    routes: list[tuple[str, str]] = field(default_factory=list)
    leeway: list[tuple[str, bool, Floats]] = field(default_factory=list)  # an outline, whether it is filled, and sites
    arrows: list[tuple[float, float, float, float]] = field(default_factory=list)  # a start, an angle and a length
    signs: list[Sign] = field(default_factory=list)
    names: list[Name] = field(default_factory=list)

    @property
    def kinds(self) -> set[str]:
        """All that it shows, for its key."""
        others = {"moves": self.arrows, "leeway": self.leeway, "line": self.backdrop.lines, "area": self.areas}
        others |= {"stop": len(self.backdrop.stops), "route": any(path for path, _ in self.routes)}
        others |= {"blocked" if is_blocked else "bridge": True for _, is_blocked in self.backdrop.bridges}
        drawn = {own.kind for own in self.dots} | {own.kind for own in self.signs}
        return drawn | {kind for kind, some in others.items() if some}


class Drawing:
    """The maps of one plan. `moves` pairs each closed site that moves with the new one that takes its place."""

    def __init__(self, problem: Problem, plan: Plan, effects: Effects, moves: list[tuple[Effect, Effect]]) -> None:
        self._problem, self._plan, self._effects, self._moves = problem, plan, effects, moves
        self._backdrop, self._sites = Backdrop(problem), local_sites(problem, plan)
        places = np.vstack([problem.points[problem.weights > 0], self._sites, problem.existing])
        self._whole = Viewport.around(places, _WIDTH, _HEIGHTS, _BLEED)
        self._is_a_change = bool(len(problem.existing) and effects.each)

    @cached_property
    def _colours(self) -> list[str]:
        """Of the catchments."""
        return list(map(colour, shades_apart(len(self._sites), catchment_neighbours(self._problem, self._plan))))

    def overview(self) -> Map:
        """Gain and loss if the plan changes today's facilities, and otherwise catchments."""
        problem, view, everyone = self._problem, self._whole, self._effects.everyone
        if self._is_a_change:
            found = self._map(view, self._by_change(view, everyone))
            found.routes = [self._routes(view, everyone.of(everyone.extra < 0), GAIN)]
            found.routes.append(self._routes(view, everyone.of(everyone.extra > 0), LOSS))
            return self._with_sites(found)
        served = [everyone.of(everyone.new_sites == number) for number in range(len(self._sites))]
        kinds = [("served", shade, own) for shade, own in zip(self._colours, served, strict=True)]
        found = self._map(view, self._dots(view, [*kinds, ("unserved", "", everyone.of(everyone.new_sites < 0))]))
        areas = problem.geography.projection.shapes_to_local(plan_catchments(problem, self._plan))
        areas = shapely.simplify(areas, 4 * view.pixel)  # their edges are sampled, and would look frayed
        found.areas = list(zip(map(view.path, areas), self._colours, strict=True))
        most = _MOST_ROUTES // len(served) + 1
        found.routes = [self._routes(view, own, shade, most) for _, shade, own in kinds]
        return self._with_sites(found)

    def close_up(self, effect: Effect) -> Map:
        """Only those whose trip this site changes are in colour."""
        view, own, everyone = self._around(effect), effect.people, self._effects.everyone
        others = everyone.of(~np.isin(everyone.rows, own.rows))
        if self._is_a_change:
            kinds = [("gain", GAIN, own.of(own.extra < 0)), *self._losers(own)]
        else:
            kinds = [("served", self._colours[effect.number], own)]
        found = self._map(view, self._dots(view, [("same", "", others), *kinds]))
        found.routes = [self._routes(view, some, shade, _MOST_ROUTES // 10) for _, shade, some in kinds if shade]
        return self._with_sites(found, effect)

    def worst_day(self) -> Map:
        """What is lost, who then travels further or is cut off, and their new routes."""
        problem, plan, view = self._problem, self._plan, self._whole
        assert plan.worst_case is not None and plan.worst_case.lost is not None
        scenario, day = on_worst_day(problem.scenario, plan)
        extra, rows = changes_between(plan.distances, day.distances), np.arange(len(problem.points))
        moved = Changes(rows, problem.weights, extra, plan.assignment, day.assignment, plan.distances, day.distances)
        moved = moved.of(moved.weights > 0)
        found = self._map(view, self._dots(view, [("same", "", moved.of(moved.extra <= 0)), *self._losers(moved)]))
        longer = rows[np.isfinite(extra) & (extra > 0)]
        routes = local_routes(prepare(scenario, problem.travel), day, longer[:: len(longer) // _MOST_ROUTES + 1])
        found.routes = [(view.path(routes), LOSS)]
        if request_of(plan).survive == "bridge":
            crossing = open_crossings(problem)[plan.worst_case.lost]
            place = shapely.get_coordinates(shapely.point_on_surface(crossing.shape))[0]
        else:
            place = self._sites[plan.worst_case.lost]
        x, y = view.at(place)
        found.signs = [Sign("lost", x, y, 1.0)]
        return self._with_sites(found)

    def _around(self, effect: Effect) -> Viewport:
        """Wide enough for nine in ten of those whom it affects, unless street names would then find no room."""
        points, own = self._problem.points, effect.people
        gaps = np.hypot(*(points - effect.place).T)
        reach = np.sort(gaps)[:3].max()  # a few neighbours at least, to say where it is
        if len(own.rows):
            reach = max(reach, np.quantile(gaps[own.rows], 0.9, weights=own.weights, method="inverted_cdf"))
        legible = self._backdrop.legible_reach(effect.place)
        reach = np.clip(reach, legible / 2, legible) if np.isfinite(legible) else 1.0 * reach
        return Viewport(effect.place, 2 * float(reach) / _CLOSE_UP[1] or self._whole.pixel, _CLOSE_UP)

    def _map(self, view: Viewport, dots: list[Dots]) -> Map:
        return Map(view, self._backdrop.paths(view), self._scale_bar(view), dots)

    def _scale_bar(self, view: Viewport) -> tuple[int, str]:
        units, length = units_of(self._plan), 50 * view.pixel
        unit, metres = ("km", 1000.0) if length > 250 * units.size("km") else ("m", 1.0)
        if self._problem.scenario.planar:
            unit, metres = "units", 1.0
        shown = round_size(units.number(length / metres, unit))
        return round(shown * units.size(unit) * metres / view.pixel), f"{shown:,.10g} {units.label(unit)}"

    def _by_change(self, view: Viewport, everyone: Changes) -> list[Dots]:
        same = everyone.of((everyone.extra == 0) & (everyone.new_sites >= 0))
        kinds = [("same", "", same), ("gain", GAIN, everyone.of(everyone.extra < 0)), *self._losers(everyone)]
        return self._dots(view, kinds)

    @staticmethod
    def _losers(own: Changes) -> list[tuple[str, str, Changes]]:
        is_served = own.new_sites >= 0
        return [("loss", LOSS, own.of(is_served & (own.extra > 0))), ("unserved", "", own.of(~is_served))]

    def _dots(self, view: Viewport, kinds: list[tuple[str, str, Changes]]) -> list[Dots]:
        """Where points are too many, neighbours of one kind are merged. A sample could miss the few who lose."""
        points, most = self._problem.points, _MOST_DOTS // (1 if view is self._whole else 5)
        shown = [own.of(view.shows(points[own.rows])) for _, _, own in kinds]
        spots, cell = [view.at(points[own.rows]) for own in shown], 1.0
        while len(np.unique(np.vstack(spots) // cell @ (1, 1j))) > most:
            cell *= 1.4
        merged = [_merged(xy, own.weights, cell) for xy, own in zip(spots, shown, strict=True)]
        weights = np.concatenate([weights for _, weights in merged])
        if not len(weights):
            return []
        largest = min(7.0, 0.2 * np.sqrt(view.width * view.height / len(weights)))  # so that few dots touch
        heavy, found = np.quantile(weights, 0.98), []
        for (kind, shade, _), (xy, own) in zip(kinds, merged, strict=True):
            radii = largest * (0.45 + 0.55 * np.sqrt(np.minimum(own / heavy, 1)))
            radii = radii if kind in ("same", "served") else np.maximum(radii, 2.6)  # or its shape would not show
            if len(xy):
                found.append(Dots(kind, shade, list(map(tuple, np.column_stack([xy, radii]).round(1).tolist()))))
        return found

    def _routes(self, view: Viewport, own: Changes, shade: str, most: int = _MOST_ROUTES) -> tuple[str, str]:
        """None where they would only hide the streets or the lines that they follow."""
        if self._plan.distance in (STREETS, TRANSIT):
            return "", shade
        served = np.flatnonzero(own.new_sites >= 0)
        some = served[:: len(served) // most + 1]
        sites = np.searchsorted(site_numbers(self._plan), own.new_sites[some])
        return view.path(local_routes(self._problem, self._plan, own.rows[some], sites)), shade

    def _with_sites(self, found: Map, subject: Effect | None = None) -> Map:
        """Facilities, moves, leeway and names. On a close-up, only its `subject` stands out."""
        problem, plan, view = self._problem, self._plan, found.view
        changed = [own for own in self._effects.each if view.shows(own.place[None])[0]]
        changed.sort(key=lambda own: own is not subject)
        are_few = len(changed) <= MOST_NAMED_SITES
        large = [subject] if subject else changed if are_few else []
        staying = np.flatnonzero(view.shows(self._sites) & [site.existing for site in plan.facilities])
        rivals = problem.competitors.xy[: None if plan.captured_weight is not None else 0]
        size = 1.5 if len(staying) <= MOST_NAMED_SITES else 1.15
        found.signs[:0] = [
            *(
                Sign("stays" if self._effects.each else "facility", x, y, size)
                for x, y in view.at(self._sites[staying])
            ),
            *(Sign("rival", x, y, 1.0) for x, y in view.at(rivals[view.shows(rivals)])),
            *(_sign(own, view, is_large=own in large) for own in reversed(changed)),
        ]
        moves = [view.at(np.array([own.place for own in move])) for move in self._moves if subject in (None, *move)]
        found.arrows = [arrow for arrow in map(_arrow, moves) if arrow[3] > 0]
        found.leeway = self._leeway(view)

        lettering = Lettering(view, _taken(found, moves))
        # "Facility 1" says nothing to someone who has only seen the overview. A close-up's text explains it.
        arrivals = {new: f"Moves here: {old.site.name}" for old, new in self._moves if not has_own_name(new.site)}
        for own in changed:
            name = own.site.name if subject else arrivals.get(own, own.site.name)
            text = name if are_few or own is subject else marker_of(problem, own)
            is_main, gap = subject in (None, own), 13 if own in large else 8
            lettering.beside(text, "site" if is_main else "facility", view.at(own.place), gap, always=is_main)
        for number in staying if len(staying) <= MOST_NAMED_SITES else ():
            lettering.beside(plan.facilities[number].name, "facility", view.at(self._sites[number]), 6)
        coloured = [place for own in found.dots if own.kind != "same" for place in own.places]
        self._backdrop.add_names(view, lettering, np.array(coloured).reshape(-1, 3))
        found.names = lettering.names
        return found

    def _leeway(self, view: Viewport) -> list[tuple[str, bool, Floats]]:
        shapes = shapely.from_wkt([own.wkt for own in self._plan.leeway])
        found = []
        for shape in self._problem.geography.projection.shapes_to_local(shapes):
            sites = shapely.get_coordinates(parts_of(shape, 0))
            found.append((view.path(shape), shapely.get_dimensions(shape) == 2, view.at(sites[view.shows(sites)])))
        return [own for own in found if own[0] or len(own[2])]


def _merged(xy: Floats, weights: Floats, cell: float) -> tuple[Floats, Floats]:
    """The points in each square as one, at their centre of weight."""
    square = np.unique(xy // cell @ (1, 1j), return_inverse=True)[1]
    totals = sums(square, weights)
    return np.column_stack([sums(square, weights * axis) for axis in xy.T]) / totals[:, None], totals


def _sign(effect: Effect, view: Viewport, *, is_large: bool) -> Sign:
    x, y = view.at(effect.place)
    return Sign("closes" if effect.closes else "opens", x, y, 1.0 if is_large else 0.65)


def _arrow(ends: Floats) -> tuple[float, float, float, float]:
    """It stops short of the star that it points at."""
    (x, y), (across, down) = ends[0], ends[1] - ends[0]
    return x, y, round(np.degrees(np.arctan2(down, across)), 2), round(np.hypot(across, down) - 15, 1)


def _taken(found: Map, moves: list[Floats]) -> list[Shape]:
    """What no name may hide: the scale bar, the signs and the arrows."""
    height = found.view.height
    return [
        shapely.box(8, height - 36, 24 + max(found.bar[0], 70), height),
        *(
            shapely.Point(x, y).buffer((3 if kind in ("stays", "facility") else 11) * scale)
            for kind, x, y, scale in found.signs
        ),
        *(shapely.LineString(ends).buffer(2) for ends in moves),
    ]
