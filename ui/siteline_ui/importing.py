"""Putting an uploaded layer into the visitor's scenario."""

from dataclasses import asdict
from typing import Any

import shapely

from siteline.examples import load_example
from siteline.files.crs import PLANAR
from siteline.model.errors import InputError
from siteline.model.layer import ROLES, Layer
from siteline.scenario import Scenario, layer_of, settings_of
from siteline_ui.workspace import View, Workspace


def take_layer(space: Workspace, layer: Layer) -> None:
    """Replace the layer of that role. An example's own layers go too, if the upload is somewhere else."""
    planar = layer.read_in == PLANAR
    layers = {role: layer_of(space.scenario, role) for role in ROLES}
    elsewhere = planar != space.scenario.planar or not any(_overlap(layer, old) for old in layers.values())
    if space.example and elsewhere:
        example = load_example(space.example)
        layers = {role: old for role, old in layers.items() if old is not layer_of(example, role)}
    kept = {role: old for role, old in layers.items() if len(old) and role != layer.role}
    if kept and planar != space.scenario.planar:
        raise InputError(
            "Plain x and y cannot be mixed with longitude and latitude. Give this file the same kind of "
            "coordinates as the others, or start from an empty map."
        )
    given: dict[str, Any] = {**kept, layer.role: layer}
    scenario = Scenario(**given, crs=PLANAR if planar else None, **asdict(settings_of(space.scenario)))
    if elsewhere and (space.example or not kept):
        space.start_afresh(scenario, space.request, View())
    else:
        space.change(scenario, View() if layer.role == "demand" else None)
        space.example = None if layer.role == "demand" else space.example


def _overlap(first: Layer, second: Layer) -> bool:
    if not len(first) or not len(second):
        return False
    boxes = [shapely.box(*shapely.total_bounds(layer.geometry)) for layer in (first, second)]
    return bool(boxes[0].distance(boxes[1]) <= max(box.length for box in boxes) / 8)
