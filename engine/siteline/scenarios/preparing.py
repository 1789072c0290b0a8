"""From a scenario to a problem: its places in local metres, checked, with a distance bound to the demand."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from siteline.distances import bind_distance, distance_named
from siteline.files.tables.registers import marked_as_existing
from siteline.geometry.land import WATER, Ground
from siteline.geometry.misplaced import far_apart, far_rows
from siteline.geometry.regions import centres
from siteline.geometry.terrain import local_shapes
from siteline.model.arrays import Floats, Ints
from siteline.model.errors import InputError, counted, listing
from siteline.model.layer import OSM, Layer
from siteline.model.modes.transit import TRANSIT
from siteline.model.notices import Notice, note, warning
from siteline.model.plan import Facility, Plan, travel_of
from siteline.model.roles import GIVEN_ROLES, MATRIX_ROLES, ROLES, SITE_ROLES
from siteline.model.travel import MATRIX, STREETS, Travel
from siteline.networks.ferries import ferries_of
from siteline.runtime.collector import collector_paused
from siteline.scenarios.capacity_doubts import capacity_doubts
from siteline.scenarios.geography import Geography, Places, cached_blocking, cached_geography
from siteline.scenarios.heights import elevation_notes
from siteline.scenarios.no_coordinates import check_measured_by_matrix, off_the_map, stand_ins, without_coordinates
from siteline.scenarios.own_trips import own_trips
from siteline.scenarios.problem import Competitors, Problem
from siteline.scenarios.scenario import (
    Scenario,
    elevation_of,
    layer_of,
    matrix_of,
    settings_of,
    timetable_of,
    true_travel,
    with_layers,
)
from siteline.scenarios.street_checks import sites_off_the_streets, unless_ferried


@collector_paused()
def prepare(scenario: Scenario, travel: Travel | str, *, cached: bool = True) -> Problem:
    """`travel` may be just a distance's name."""
    travel = Travel(travel) if isinstance(travel, str) else travel
    distance_named(travel.distance)
    matrix = matrix_of(scenario) if travel.distance == MATRIX else None
    if not len(layer_of(scenario, "demand")):
        raise InputError("There is no demand yet. Give a demand file, or draw points on the map.")
    if matrix is not None:
        demand, open_now, offered, others = (layer_of(scenario, role) for role in MATRIX_ROLES)
        own = own_trips(matrix, demand, open_now, offered, others, travel.direction, scenario.planar)
        scenario, trips = with_layers(scenario, own.candidates), own.trips
    check_measured_by_matrix(scenario, by_matrix=matrix is not None)
    has_map = not without_coordinates(scenario)
    scenario, notes = (scenario, []) if has_map else off_the_map(scenario)
    layers = {role: layer_of(scenario, role) for role in ROLES}
    if not layers["demand"].numbers("weight").any():
        raise InputError("Every demand weight is 0. Give at least one point a weight above 0.")
    if has_map:
        geography, given = _on_the_map(scenario, travel, notes, cached=cached)
    else:
        geography, given = stand_ins(layers["demand"], {role: layers[role] for role in SITE_ROLES}, trips)
    terrain = geography.terrain

    existing = _on_dry_land(layers["existing"], "existing site", given["existing"], geography, notes)
    rivals = _on_dry_land(layers["competitors"], "competitor", given["competitors"], geography, notes)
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
            *sites_off_the_streets(bound, layers["existing"], existing, np.arange(len(existing))),
            *sites_off_the_streets(bound, layers["candidates"], candidates, usable),
            *sites_off_the_streets(bound, layers["competitors"], rivals, np.arange(len(rivals))),
        ]
    else:
        sites = _kept_apart(np.vstack([existing, candidates, rivals]), terrain.margin / 20)
        unusable = np.setdiff1d(np.arange(len(given["candidates"])), usable)
        known = sites, np.delete(trips, len(existing) + unusable, axis=0)
        bound = bind_distance(terrain, geography.points, replace(geography.extras, travel=travel, known=known))
        (existing, candidates, rivals), seconds = np.split(sites, [len(existing), len(existing) + len(usable)]), 0.0
        notes += own.notes
    if travel.mode and scenario.planar:
        notes.append(note("planar_as_metres", "To give minutes, plain x and y were taken as metres."))
    file_notes = [notice for layer in layers.values() for notice in layer.notes]
    file_notes += [notice for feed in timetable_of(scenario) for notice in feed.notes if travel.mode == TRANSIT]
    file_notes += [
        notice for layer in layers.values() for notice in far_apart(layers["demand"], layer, scenario.planar)
    ]
    for layer in (layers[role] for role in GIVEN_ROLES if layers[role].origin != OSM):
        file_notes += [far.notice for far in far_rows(layers["demand"], layer, scenario.planar)]
    file_notes += elevation_notes(scenario, travel)
    file_notes += capacity_doubts(layers["demand"], layers["existing"], layers["candidates"])
    file_notes += [] if len(layers["existing"]) else marked_as_existing(layers["candidates"])
    return Problem(
        scenario=scenario,
        geography=geography,
        travel=travel,
        distance=bound,
        ground=ground,
        zones=zones,
        existing=existing,
        existing_rows=np.arange(len(existing)),
        existing_sizes=layers["existing"].numbers("capacity"),
        existing_attraction=np.nan_to_num(layers["existing"].numbers("attraction"), nan=1.0),
        competitors=Competitors(rivals, np.nan_to_num(layers["competitors"].numbers("attraction"), nan=1.0)),
        closable=~(layers["existing"].numbers("locked") > 0),
        starts=given["starts"],
        candidates=candidates if len(layers["candidates"]) else None,
        candidate_rows=usable,
        notes=tuple(dict.fromkeys([*file_notes, *unless_ferried(geography.notes, bound), *notes])),
        prepare_seconds=geography.seconds + seconds,
    )


def _on_dry_land(layer: Layer, noun: str, given: Floats, geography: Geography, notes: list[Notice]) -> Floats:
    """Facilities that are there already cannot be left out, so one that is drawn in an obstacle moves to its bank."""
    sites, wet = given.copy(), geography.terrain.in_obstacle(given)
    if wet.any():
        sites[wet] = geography.terrain.dry.nearest(sites[wet], geography.main_pieces)
        notes.append(geography.moved_note(layer, noun, given, sites, wet))
    return sites


def _on_the_map(
    scenario: Scenario, travel: Travel, notes: list[Notice], *, cached: bool
) -> tuple[Geography, dict[str, Floats]]:
    """The demand on its terrain, and the sites' local places by role."""
    layers = {role: layer_of(scenario, role) for role in ROLES}
    bridges, streets = layers["bridges"], layers["streets"]
    key = (
        layers["demand"], layers["obstacles"], bridges.unblocked, streets.unblocked, scenario.planar,
        settings_of(scenario), elevation_of(scenario),
    )  # fmt: skip
    geography_of = cached_geography if cached else Geography
    geography = geography_of(*key, (), timetable_of(scenario))
    given = {role: centres(local_shapes(layers[role], geography.projection, notes)) for role in (*SITE_ROLES, "starts")}
    if at_risk := _near_a_thinned_bank(geography, np.vstack([given[role] for role in SITE_ROLES])):
        geography = geography_of(*key, at_risk, timetable_of(scenario))
    if bridges.blocked or streets.blocked or len(layers["closures"]):
        geography = cached_blocking(geography, bridges.blocked, layers["closures"], streets.blocked)
        blocked = [bridge.name for bridge in geography.terrain.bridges if bridge.blocked]
        blocked += [ferry.name for ferry in ferries_of(streets) if ferry.blocked]
        notes += closure_notes(blocked, layers["closures"], travel)
    return geography, given


def closure_notes(blocked: list[str], closures: Layer, travel: Travel) -> list[Notice]:
    notes = [note("blocked", f"Blocked: {listing(blocked)}.")] if blocked else []
    if travel.distance == TRANSIT:
        said = (
            "What is blocked stops only those on foot. Vehicles keep to their timetable, also across it. To divert or "
            "cut a line, give a feed that does so."
        )
        notes += [warning("vehicles_not_blocked", said)] if blocked or len(closures) else []
    elif len(closures) and travel.distance != STREETS:
        notes.append(
            warning(
                "closures_ignored",
                "Closures block streets and crossings. This distance leaves the streets, so trips may pass through.",
            )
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


def _usable_candidates(layer: Layer, xy: Floats, ground: Ground, geography: Geography, notes: list[Notice]) -> Ints:
    allowed = ~ground.is_unbuildable(xy) & (geography.terrain.land.piece_of(xy) != WATER)
    if len(layer) and not allowed.any():
        raise InputError(
            "Every candidate site is in an obstacle, on a bridge or in a no-build zone. Move the candidates, "
            "or remove them to leave the placement free."
        )
    if not allowed.all():
        tell = warning if geography.terrain.in_obstacle(xy).any() else note  # zones are drawn to rule sites out
        notes.append(
            layer.concerning(
                np.flatnonzero(~allowed),
                tell(
                    "candidates_left_out",
                    f"Left out {counted(int((~allowed).sum()), 'candidate site')} in an obstacle, on a bridge or in a "
                    f"no-build zone: {listing(layer.labels(np.flatnonzero(~allowed)))}.",
                ),
            )
        )
    return np.flatnonzero(allowed)


def problem_of(scenario: Scenario, plan: Plan) -> Problem:
    """The problem that a plan's sites belong to: without the facilities that it closes."""
    return prepare(scenario, travel_of(plan)).closing(site.row for site in plan.closed)


def local_sites(problem: Problem, plan: Plan) -> Floats:
    existing = problem.closing(site.row for site in plan.closed).existing  # exactly: one may stand right on a bank
    new = plan.facilities[len(existing) :]
    if go_by_name(problem, new):
        return np.vstack([existing, problem.candidates_named([site.name for site in new])])
    return np.vstack([existing, problem.geography.projection.to_local(places_of(new))])


def go_by_name(problem: Problem, sites: Sequence[Facility]) -> bool:
    return not problem.has_map or any(site.x is None for site in sites)


def places_of(sites: Sequence[Facility]) -> Floats:
    return np.array([(site.x, site.y) for site in sites], dtype=float).reshape(-1, 2)
