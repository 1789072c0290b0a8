"""A scenario made ready for solvers, in local metres, with a distance bound to its demand."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from siteline.distances import Distance, bind_distance, distance_named
from siteline.geometry.land import WATER, Ground
from siteline.geometry.misplaced import far_apart, far_rows
from siteline.geometry.regions import centres, main_pieces
from siteline.geometry.terrain import local_shapes
from siteline.model.arrays import Floats, Ints, Mask, Shape
from siteline.model.capacities import Capacities
from siteline.model.errors import InputError, counted, listing
from siteline.model.layer import GIVEN_ROLES, OSM, ROLES, Layer
from siteline.model.request import Request
from siteline.model.travel import MATRIX, STREETS, Travel
from siteline.scenarios.geography import Geography, Places, cached_closing, cached_geography
from siteline.scenarios.own_trips import sites_at_demand, trips_to
from siteline.scenarios.scenario import Scenario, layer_of, matrix_of, settings_of, true_travel, unit_of, with_layers


@dataclass(frozen=True, eq=False)
class Problem:
    """All that a solver may know. Coordinates are local; `distance` gives the reported unit."""

    scenario: Scenario
    geography: Geography
    travel: Travel
    distance: Distance
    ground: Ground  # where a new facility may stand
    zones: Shape | None  # the no-build zones, as one
    existing: Floats
    starts: Floats
    candidates: Floats | None  # None leaves the placement free
    candidate_rows: Ints  # their rows in the user's file
    notes: tuple[str, ...]
    prepare_seconds: float
    ignored: Mask | None = None  # demand that is to have no say in where facilities go

    @property
    def unit(self) -> str:
        return unit_of(self.scenario, self.travel)

    @property
    def points(self) -> Floats:
        return self.geography.points

    @cached_property
    def weights(self) -> Floats:
        return self.geography.weights if self.ignored is None else np.where(self.ignored, 0.0, self.geography.weights)

    @cached_property
    def cut_off(self) -> Mask:
        """Demand that can reach no existing facility, and no main part of the rest."""
        regions, region = np.unique(self.distance.regions, return_inverse=True)
        main = np.isin(region, main_pieces(region, self.geography.weights))
        return ~main & ~np.isin(regions, self.distance.region_of(self.existing))[region]

    @cached_property
    def distinct_points(self) -> int:
        return len(np.unique(self.points[:, 0] + 1j * self.points[:, 1]))

    @cached_property
    def _candidate_regions(self) -> Ints:
        return self.distance.region_of(self.existing[:0] if self.candidates is None else self.candidates)

    def site_values(self, name: str, default: float | None, count: int) -> Floats:
        """A field for each of the user's candidates, or for `count` free sites; else `default`, or NaN."""
        values = np.full(count, np.nan)
        if self.candidates is not None:
            values = layer_of(self.scenario, "candidates").numbers(name)[self.candidate_rows]
        return np.where(np.isnan(values), np.nan if default is None else default, values)

    def capacities(self, request: Request) -> Capacities:
        """A site's own column comes first. One number is for all the rest, and a list for the new facilities."""
        existing = layer_of(self.scenario, "existing").numbers("capacity")
        listed = request.capacity if isinstance(request.capacity, tuple) else None
        each = np.inf if isinstance(request.capacity, tuple) or request.capacity is None else request.capacity
        sizes, defaults = None, np.full(len(existing), each)
        if listed is not None:  # a longer list starts with the existing facilities
            extra = len(listed) - (request.k or 0)
            defaults[:extra], sizes = listed[:extra], np.array(listed[extra:])
        return Capacities(
            np.where(np.isnan(existing), defaults, existing),
            sizes,
            self.site_values("capacity", each, 1),
            float(self.weights.sum()),
        )

    def candidates_at(self, new: Floats) -> Ints:
        """Which candidate each site is, none twice (-1 if there is none); with free placement, just its number."""
        if self.candidates is None:
            return np.arange(len(new))
        chosen: list[int] = []
        for site in new.tolist():
            chosen.append(next((one for one in self._by_place.get(tuple(site), ()) if one not in chosen), -1))
        return np.array(chosen, dtype=np.int64)

    @cached_property
    def _by_place(self) -> dict[tuple[float, ...], list[int]]:
        found: dict[tuple[float, ...], list[int]] = {}
        for number, place in enumerate([] if self.candidates is None else self.candidates.tolist()):
            found.setdefault(tuple(place), []).append(number)
        return found

    def place(self, wanted: Floats, rows: Ints) -> Floats:
        """For each wanted spot, the nearest allowed site that the demand point in `rows` can reach.

        No candidate is given out twice. A site is NaN where there is no such place.
        """
        if self.candidates is not None:
            return self._nearest_candidates(self.candidates, wanted, rows)
        if self.distance.smooth or not self.distance.avoids_obstacles:
            return self._on_ground(wanted, rows)
        own = self.points[rows]
        sites = self._on_ground(wanted, rows)
        roaming = np.flatnonzero((wanted != own).any(axis=1) & ~np.isnan(sites[:, 0]))
        sites[roaming] = self._on_ground(self.distance.snapped(sites[roaming]), rows[roaming])
        found = np.flatnonzero(~np.isnan(sites[:, 0]))
        astray = found[self.distance.region_of(sites[found]) != self.distance.regions[rows[found]]]
        sites[astray] = self._on_ground(own[astray], rows[astray])
        return sites

    def _on_ground(self, wanted: Floats, rows: Ints) -> Floats:
        if self.ground.is_everywhere:
            return wanted.copy()
        sites = np.empty_like(wanted)
        for piece in np.unique(self.geography.pieces[rows]):
            here = self.geography.pieces[rows] == piece
            if self.distance.avoids_obstacles:
                sites[here] = self.ground.nearest(wanted[here], [piece])
            else:
                sites[here] = self.ground.nearest(wanted[here], {piece, *self.geography.main_pieces})
        return sites

    def _nearest_candidates(self, candidates: Floats, wanted: Floats, rows: Ints) -> Floats:
        sites = np.full_like(wanted, np.nan)
        free = np.ones(len(candidates), dtype=bool)
        for site, (spot, region) in enumerate(zip(wanted, self.distance.regions[rows], strict=True)):
            open_to = np.flatnonzero(free & (self._candidate_regions == region))
            if len(open_to):
                chosen = open_to[np.hypot(*(candidates[open_to] - spot).T).argmin()]
                sites[site], free[chosen] = candidates[chosen], False
        return sites


def prepare(scenario: Scenario, travel: Travel | str, *, cached: bool = True) -> Problem:
    """`travel` may be just a distance's name."""
    travel = Travel(travel) if isinstance(travel, str) else travel
    distance_named(travel.distance)
    matrix = matrix_of(scenario) if travel.distance == MATRIX else None
    if matrix is not None and not len(layer_of(scenario, "candidates")):
        offered = sites_at_demand(matrix, layer_of(scenario, "demand"), layer_of(scenario, "existing"))
        scenario = with_layers(scenario, offered)
    layers = {role: layer_of(scenario, role) for role in ROLES}
    if not len(layers["demand"]):
        raise InputError("There is no demand yet. Give a demand file, or draw points on the map.")
    if not layers["demand"].numbers("weight").any():
        raise InputError("Every demand weight is 0. Give at least one point a weight above 0.")
    bridges = layers["bridges"]
    key = (
        layers["demand"], layers["obstacles"], bridges.all_open, layers["streets"], scenario.planar,
        settings_of(scenario),
    )  # fmt: skip
    geography_of = cached_geography if cached else Geography
    geography = geography_of(*key, ())
    notes: list[str] = []
    given = {
        role: centres(local_shapes(layers[role], geography.projection, notes))
        for role in ("existing", "candidates", "starts")
    }
    if at_risk := _near_a_thinned_bank(geography, np.vstack([given["existing"], given["candidates"]])):
        geography = geography_of(*key, at_risk)
    if bridges.closed or len(layers["closures"]):
        geography = cached_closing(geography, bridges.closed, layers["closures"])
        shut = [bridge.name for bridge in geography.terrain.bridges if bridge.closed]
        notes += closure_notes(shut, layers["closures"], travel)
    terrain = geography.terrain

    existing, wet = given["existing"].copy(), terrain.drowns(given["existing"])
    if wet.any():
        existing[wet] = terrain.dry.nearest(existing[wet], geography.main_pieces)
        notes.append(geography.moved_note(layers["existing"], "existing site", given["existing"], existing, wet))
    ground, zones = terrain.dry, None
    if len(layers["no_build"]):
        zones = shapely.union_all(local_shapes(layers["no_build"], geography.projection, notes))
        ground = Ground(terrain.land, shapely.union_all([terrain.wet, zones]), terrain.margin)
    usable = _usable_candidates(layers["candidates"], given["candidates"], ground, geography, notes)

    candidates, ruler = given["candidates"][usable], true_travel(scenario, travel)
    if matrix is None:
        bound, seconds = geography.distance(travel)
        notes += [
            *geography.distance_notes(travel),
            *(geography.distance_notes(ruler) if len(layers["streets"]) else ()),
        ]
    else:
        trips, told = trips_to(matrix, layers["demand"], layers["existing"], layers["candidates"])
        sites = _kept_apart(np.vstack([existing, candidates]), terrain.margin / 20)
        known = sites, trips[np.append(np.arange(len(existing)), len(existing) + usable)]
        bound = bind_distance(terrain, geography.points, replace(geography.extras, travel=travel, known=known))
        (existing, candidates), seconds = np.split(sites, [len(existing)]), 0.0
        notes += told
    if travel.mode and scenario.planar:
        notes.append("To give minutes, plain x and y were taken as metres.")
    file_notes = [note for layer in layers.values() for note in layer.notes]
    file_notes += [note for layer in layers.values() for note in far_apart(layers["demand"], layer, scenario.planar)]
    for layer in (layers[role] for role in GIVEN_ROLES if layers[role].origin != OSM):
        file_notes += [far.sentence for far in far_rows(layers["demand"], layer, scenario.planar)]
    return Problem(
        scenario=scenario,
        geography=geography,
        travel=travel,
        distance=bound,
        ground=ground,
        zones=zones,
        existing=existing,
        starts=given["starts"],
        candidates=candidates if len(layers["candidates"]) else None,
        candidate_rows=usable,
        notes=tuple(dict.fromkeys([*file_notes, *geography.notes, *notes])),
        prepare_seconds=geography.seconds + seconds,
    )


def closure_notes(shut: list[str], closures: Layer, travel: Travel) -> list[str]:
    notes = [f"Closed: {listing(shut)}."] if shut else []
    if len(closures) and travel.distance != STREETS:
        notes.append(
            "Closures shut streets and crossings. This distance leaves the streets, so trips may pass through."
        )
    return notes


def _kept_apart(xy: Floats, step: float) -> Floats:
    """A matrix's sites are known by their places, so any that share one are moved a hair apart."""
    repeat = pd.DataFrame(xy).groupby([0, 1]).cumcount().to_numpy()
    return xy + np.column_stack([step * repeat, np.zeros(len(xy))])


def _near_a_thinned_bank(geography: Geography, xy: Floats) -> Places:
    terrain = geography.terrain
    if not terrain.thinned_to or not len(xy):
        return ()
    near = shapely.dwithin(terrain.true_water, shapely.points(xy), 2 * terrain.thinned_to)
    return tuple(map(tuple, xy[near & ~shapely.contains_xy(terrain.true_water, *xy.T)].tolist()))


def _usable_candidates(layer: Layer, xy: Floats, ground: Ground, geography: Geography, notes: list[str]) -> Ints:
    allowed = ~ground.buries(xy) & (geography.terrain.land.piece_of(xy) != WATER)
    if len(layer) and not allowed.any():
        raise InputError(
            "Every candidate site is in an obstacle, on a bridge or in a no-build zone. Move the candidates, "
            "or remove them to leave the placement free."
        )
    if not allowed.all():
        notes.append(
            f"Left out {counted(int((~allowed).sum()), 'candidate site')} in an obstacle, on a bridge or in a "
            f"no-build zone: {listing(layer.labels(np.flatnonzero(~allowed)))}."
        )
    return np.flatnonzero(allowed)
