"""Distances between given pairs of points."""

import numpy as np

from siteline.distances import distance_named
from siteline.geometry.projection import Projection
from siteline.geometry.terrain import prepare_terrain
from siteline.model.arrays import Floats
from siteline.model.errors import counted, listing
from siteline.scenarios.geography import extras_for
from siteline.scenarios.scenario import Scenario, layer_of, settings_of


def pair_distances(scenario: Scenario, starts: Floats, ends: Floats, distance: str) -> tuple[Floats, list[str]]:
    """Each pair's distance among a scenario's obstacles, and warnings. No point is moved."""
    kind = distance_named(distance)
    if not len(starts):
        return np.empty(0), []
    projection = Projection.around(np.vstack([starts, ends]), planar=scenario.planar)
    starts, ends = projection.to_local(starts), projection.to_local(ends)
    obstacles, bridges = layer_of(scenario, "obstacles"), layer_of(scenario, "bridges")
    both = np.vstack([starts, ends])
    settings = settings_of(scenario)
    terrain = prepare_terrain(obstacles, bridges, projection, points=both, simplify=settings.simplify)
    sites, site_of = np.unique(ends, axis=0, return_inverse=True)
    extras = extras_for(layer_of(scenario, "streets"), settings, projection)
    bound = kind(terrain, starts if kind.smooth else both, projection.scale, extras)  # a mesh must hold both ends
    lengths = bound.trips(sites, site_of, np.arange(len(starts)))[0]

    warnings = [*obstacles.notes, *bridges.notes, *terrain.notes, *(f"{text.rstrip('.')}." for text in bound.notes)]
    if terrain.thinned_to:
        warnings.append(f"Banks were thinned to {terrain.thinned_to:g} m; --simplify 0 turns that off.")
    if (error := projection.worst_error(both)) > 0.01:
        warnings.append(f"The area is so large that the map projection stretches distances by up to {error:.1%}.")
    wet = np.flatnonzero((terrain.drowns(starts) | terrain.drowns(ends)) & kind.avoids_obstacles)
    if len(wet):
        lengths[wet] = np.inf
        warnings.append(
            f"{counted(len(wet), 'pair has', 'pairs have')} an end inside an obstacle, and so no way: "
            f"pair {listing(np.add(wet, 1))}."
        )
    return lengths, warnings
