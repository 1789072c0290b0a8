"""Distances between given pairs of points."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from siteline.distances import AlongStreets, bind_distance, distance_named
from siteline.distances.base import Extras
from siteline.geometry.projection import Projection
from siteline.geometry.terrain import local_shapes, prepare_terrain
from siteline.model.arrays import Floats, Ints
from siteline.model.errors import counted, listing
from siteline.model.travel import Travel
from siteline.scenarios.preparing import closure_notes
from siteline.scenarios.scenario import Scenario, layer_of, settings_of


class Pairs(NamedTuple):
    distances: Floats
    km: Floats | None  # with a mode, each route's length
    warnings: list[str]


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
    warnings = [*obstacles.notes, *bridges.notes, *streets.notes, *terrain.notes]
    if len(closures):
        terrain = terrain.blocking(frozenset(), local_shapes(closures, projection, warnings))
        warnings += closure_notes([bridge.name for bridge in terrain.bridges if bridge.blocked], closures, travel)
    extras = Extras(travel, projection, streets, settings.cell_size, settings.power)
    bound = bind_distance(terrain, origins if kind.smooth else both, extras)  # a mesh must hold both ends
    lengths = bound.trips(sites, site_of, origin_of)[0]
    km = bound.route_lengths(sites, site_of, origin_of) / 1000 if travel.mode else None

    for text, rows in bound.notes.items():
        pairs = np.flatnonzero(np.isin(origin_of, rows) | np.isin(site_of + len(origins), rows)) if len(rows) else rows
        text = text.replace("Demand", "A place").replace("needs a facility of its own", "has no way to the rest")
        warnings.append(f"{text}: pair {listing(pairs + 1)}." if len(pairs) else text)
    if terrain.thinned_to:
        warnings.append(f"Banks were thinned to {terrain.thinned_to:g} m; --simplify 0 turns that off.")
    if (error := projection.worst_error(both)) > 0.01:
        warnings.append(f"The area is so large that the map projection stretches distances by up to {error:.1%}.")
    in_water = terrain.in_obstacle(both) & kind.avoids_obstacles
    if isinstance(bound, AlongStreets):  # a street on a pier is no water
        in_water &= bound.demand_snaps.walk_length > 2 * terrain.margin
    wet = np.flatnonzero(in_water[origin_of] | in_water[len(origins) + site_of])
    if len(wet):
        lengths[wet] = np.inf
        warnings.append(
            f"{counted(len(wet), 'pair has', 'pairs have')} an end inside an obstacle, and so no way: "
            f"pair {listing(np.add(wet, 1))}."
        )
    return Pairs(lengths, None if km is None else np.where(np.isinf(lengths), np.inf, km), warnings)


def _distinct(xy: Floats) -> tuple[Floats, Ints]:
    number, places = pd.factorize(xy[:, 0] + 1j * xy[:, 1])
    return np.column_stack([places.real, places.imag]), number
