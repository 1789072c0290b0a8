"""Bringing scenarios from older saved files up to date."""

from dataclasses import replace

import numpy as np
import shapely

from siteline.model.layer import OSM, Layer
from siteline.runtime.caches import sized_cache
from siteline.scenarios.scenario import Scenario, layer_of, with_layers


def from_version_1(scenario: Scenario) -> Scenario:
    """Version 1 kept a drawn bridge's street as a row of the streets, and did not say where those came from."""
    return with_layers(scenario, *_bridges_and_streets(layer_of(scenario, "bridges"), layer_of(scenario, "streets")))


@sized_cache(8)  # so that scenarios which shared a layer still do
def _bridges_and_streets(bridges: Layer, streets: Layer) -> tuple[Layer, Layer]:
    if not len(streets):
        return bridges, streets
    added = np.flatnonzero(streets.table.isna().all(axis=1)).tolist()
    rows = {shapely.get_coordinates(shape).tobytes(): row for row, shape in enumerate(bridges.geometry)}
    spans = {street: shapely.get_coordinates(streets.geometry[street])[1:-1].tobytes() for street in added}
    if drawn := {street: rows[span] for street, span in spans.items() if span in rows}:
        bridges = replace(bridges.unblocked, drawn=frozenset(drawn.values())).with_blocked(bridges.blocked)
        streets = streets.without(list(drawn))
    from_an_extract = "osm_id" in streets.table and streets.source.endswith("(streets)")
    return bridges, replace(streets, origin=OSM) if from_an_extract else streets
