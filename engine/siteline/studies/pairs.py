"""Distances between given pairs of points."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from siteline.distances import AlongStreets, ByTransit, bind_distance, distance_named
from siteline.distances.base import Extras, PoorAccess
from siteline.geometry.projection import Projection
from siteline.geometry.terrain import local_shapes, prepare_terrain
from siteline.model.arrays import Floats, Ints
from siteline.model.errors import counted, listing
from siteline.model.notices import Notice, Remedy, note, texts, warning
from siteline.model.rounding import percent
from siteline.model.shown_units import Units
from siteline.model.travel import Travel
from siteline.scenarios.heights import elevation_notes
from siteline.scenarios.preparing import closure_notes
from siteline.scenarios.scenario import Scenario, elevation_of, layer_of, settings_of, timetable_of


class Pairs(NamedTuple):
    distances: Floats
    km: Floats | None  # with a mode, each route's length
    notices: list[Notice]

    @property
    def warnings(self) -> list[str]:
        return texts(self.notices)


def pair_distances(scenario: Scenario, starts: Floats, ends: Floats, travel: Travel | str) -> Pairs:
    """From each start to its end, among a scenario's obstacles. No point is moved."""
    travel = Travel(travel) if isinstance(travel, str) else travel
    kind = distance_named(travel.distance)
    if not len(starts):
        return Pairs(np.empty(0), np.empty(0) if travel.mode else None, [])
    (origins, origin_of), (sites, site_of) = _distinct(starts), _distinct(ends)
    projection = Projection.around(np.vstack([origins, sites]), planar=scenario.planar)
    origins, sites = projection.to_local(origins), projection.to_local(sites)
    both, settings = np.vstack([origins, sites]), settings_of(scenario)
    obstacles, bridges, streets, closures = (
        layer_of(scenario, r) for r in ("obstacles", "bridges", "streets", "closures")
    )
    terrain = prepare_terrain(obstacles, bridges, projection, points=both, simplify=settings.simplify)
    notices = [*obstacles.notes, *bridges.notes, *streets.notes, *terrain.notes, *elevation_notes(scenario, travel)]
    if len(closures):
        terrain = terrain.blocking(frozenset(), local_shapes(closures, projection, notices))
        notices += closure_notes([bridge.name for bridge in terrain.bridges if bridge.blocked], closures, travel)
    extras = Extras(
        travel, projection, streets, settings.cell_size, settings.power, timetable=timetable_of(scenario),
        elevation=elevation_of(scenario),
    )  # fmt: skip
    bound = bind_distance(terrain, origins if kind.smooth else both, extras)  # a mesh must hold both ends
    km: Floats | None
    if isinstance(bound, ByTransit):  # one search gives both
        journeys = bound.journeys(sites, site_of, origin_of)
        lengths, km = journeys.minutes, journeys.metres / 1000
        notices += [notice for feed in extras.timetable for notice in feed.notes]
    else:
        lengths = bound.trips(sites, site_of, origin_of)[0]
        km = bound.route_lengths(sites, site_of, origin_of) / 1000 if travel.mode else None

    for poor in bound.poor_access:
        pairs = np.flatnonzero(np.isin(origin_of, poor.rows) | np.isin(site_of + len(origins), poor.rows))
        notices.append(_access_warning(poor, pairs))
    notices += bound.notes
    if terrain.thinned_to:
        notices.append(
            note(
                "banks_thinned",
                lambda units: f"Banks were thinned to {units.typed(terrain.thinned_to, 'm')}. That can be turned off.",
                Remedy("simplify", 0),
            )
        )
    if (error := projection.worst_error(both)) > 0.01:
        notices.append(
            warning(
                "projection_stretch",
                f"The area is so large that the map projection stretches distances by up to {percent(error)}.",
            )
        )
    in_water = terrain.in_obstacle(both) & kind.avoids_obstacles
    if isinstance(walk := bound.walk if isinstance(bound, ByTransit) else bound, AlongStreets):  # a pier is no water
        in_water &= walk.demand_snaps.walk_length > 2 * terrain.margin
    wet = np.flatnonzero(in_water[origin_of] | in_water[len(origins) + site_of])
    if len(wet):
        lengths[wet] = np.inf
        notices.append(
            warning(
                "in_obstacle",
                f"{counted(len(wet), 'pair has', 'pairs have')} an end inside an obstacle, and so no way: "
                f"pair {listing(np.add(wet, 1))}.",
            ).about(wet, "pairs")
        )
    return Pairs(lengths, None if km is None else np.where(np.isinf(lengths), np.inf, km), notices)


def _distinct(xy: Floats) -> tuple[Floats, Ints]:
    number, places = pd.factorize(xy[:, 0] + 1j * xy[:, 1])
    return np.column_stack([places.real, places.imag]), number


def _access_warning(poor: PoorAccess, pairs: Ints) -> Notice:
    def said(units: Units) -> str:
        return f"{poor.words('A place', 'has no way to the rest', units)}: pair {listing(pairs + 1)}."

    return warning(poor.code, said).about(pairs, "pairs")
