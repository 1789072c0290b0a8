"""Bringing scenarios from older saved files up to date."""

import re
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np
import shapely

from siteline.model.layer import OSM, Layer
from siteline.model.notices import Notice, Remedy, note, warning
from siteline.runtime.caches import sized_cache
from siteline.scenarios.scenario import Scenario, layer_of, with_layers

# Versions 1 and 2 kept sentences alone. These are the ones that are acted on, by words that those releases wrote.
_KNOWN_SENTENCES = {
    "Cut-off demand takes": ("cut_off_served", Remedy("cut_off", "leave", "Leave them unserved")),
    "Capacity is short": ("whole_points", Remedy("split", True, "Share points")),
    "The leeway is": ("leeway_estimated", None),
    "The leeway was": ("leeway_cancelled", None),
}


def with_notices(document: bytes) -> bytes:
    """A document of version 1 or 2, with a notice for each sentence of its layers, matrices and plans."""
    file = msgspec.json.decode(document, type=dict[str, Any])
    for record in (*file["layers"], *file.get("matrices", ())):
        record["notes"] = _notices(record["notes"])
    _convert_plans([file.get(key) for key in ("current", "solved", "kept", "studies")])
    return msgspec.json.encode(file)


def _convert_plans(value: Any) -> None:
    if isinstance(value, dict) and {"facilities", "warnings"} <= value.keys():
        value["notices"] = _notices(value.pop("warnings"))
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _convert_plans(item)


def _notices(sentences: Any) -> list[Notice]:
    return list(map(_notice, msgspec.convert(sentences, list[str])))


def _notice(sentence: str) -> Notice:
    """Each was shown as a warning, and stays one: nothing says which could safely be folded away."""
    for start, (code, remedy) in _KNOWN_SENTENCES.items():
        if sentence.startswith(start):
            return (
                warning(code, sentence.replace(f" ({remedy.flag})", ""), remedy) if remedy else warning(code, sentence)
            )
    return warning("far_rows" if re.search(r"rows? lies? .* from the rest: ", sentence) else "saved", sentence)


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


def with_old_streets_noted(scenario: Scenario) -> Scenario:
    """Versions 1 and 2 kept only an extract's streets, so what today's rules need besides cannot be made up for."""
    streets = layer_of(scenario, "streets")
    return with_layers(scenario, _noted(streets)) if streets.origin == OSM and len(streets) else scenario


@sized_cache(8)  # so that scenarios which shared a layer still do
def _noted(streets: Layer) -> Layer:
    said = (
        "These streets were saved by an earlier Siteline, which kept no turn restrictions or ferries. "
        "Give the OpenStreetMap extract again to gain them."
    )
    return replace(streets, notes=(*streets.notes, note("old_streets", said, Remedy("osm")).for_role("streets")))
