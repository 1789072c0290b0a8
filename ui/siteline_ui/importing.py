"""Putting an uploaded layer into the visitor's scenario."""

from collections.abc import Collection
from dataclasses import asdict, replace
from itertools import product, starmap
from typing import Any

import numpy as np
import pandas as pd
import shapely

from siteline.files import BRIDGE_LAYERS, PLANAR, Choices, Upload, interpret, read_osm
from siteline.model import ROLES, InputError, Layer, Request
from siteline.scenarios import Scenario, layer_of, load_example, settings_of
from siteline_ui.workspace import View, Workspace


def take_layers(space: Workspace, *new: Layer) -> None:
    """Replace the layers of those roles. An example's own layers go too, if the upload is somewhere else."""
    planar, given = any(layer.read_in == PLANAR for layer in new), {layer.role: layer for layer in new}
    layers = {role: layer_of(space.scenario, role) for role in ROLES}
    elsewhere = planar != space.scenario.planar or not any(starmap(overlap, product(new, layers.values())))
    if space.example and elsewhere:
        example = load_example(space.example)
        layers = {role: old for role, old in layers.items() if old.all_open is not layer_of(example, role)}
    kept = {role: old for role, old in layers.items() if len(old) and role not in given}
    if kept and planar != space.scenario.planar:
        raise InputError(
            "Plain x and y cannot be mixed with longitude and latitude. Give this file the same kind of "
            "coordinates as the others, or start from an empty map."
        )
    arguments: dict[str, Any] = kept | given | asdict(settings_of(space.scenario))
    scenario = Scenario(**arguments, crs=PLANAR if planar else None)
    if elsewhere and (space.example or not kept):
        # An example's capacities, goal and distance were chosen for its own data.
        request = Request(k=space.request.k or 3, solver=space.request.solver) if space.example else space.request
        space.start_afresh(scenario, request, View())
    else:
        space.change(scenario, View() if "demand" in given else None)
        space.example = None if "demand" in given else space.example


def osm_layers(file: Upload, kinds: Collection[str], streets: bool) -> list[Layer]:
    """Water, these kinds of bridge, and perhaps streets. What the extract lacks leaves the scenario's own alone."""
    sheets = read_osm(file)
    own = [sheets[kind] for kind in kinds or BRIDGE_LAYERS[:1]]
    table = pd.concat([sheet.table for sheet in own], ignore_index=True)
    bridges = replace(
        own[0], source=f"{file.name} ({', '.join(kinds)})", table=table, places=np.arange(1, len(table) + 1),
        geometry=np.array([shape for sheet in own if sheet.geometry is not None for shape in sheet.geometry], object),
    )  # fmt: skip
    chosen = {
        "obstacles": (sheets["water"], True),
        "bridges": (bridges, kinds),
        "streets": (sheets["streets"], streets),
    }
    layers = [
        interpret(sheet, role, Choices()) for role, (sheet, wanted) in chosen.items() if wanted and len(sheet.table)
    ]
    if not layers:
        raise InputError(f"{file.name} has no water, bridges or streets for this area. Check where the demand lies.")
    return layers


def take_osm(space: Workspace, layers: list[Layer]) -> None:
    take_layers(space, *layers)
    found = ", ".join(f"{layer.role}: {len(layer):,}" for layer in layers)
    space.notice = f"Taken from OpenStreetMap ({found}). © OpenStreetMap contributors, ODbL."


def overlap(first: Layer, second: Layer) -> bool:
    if not len(first) or not len(second):
        return False
    boxes = [shapely.box(*layer.bounds) for layer in (first, second)]
    return bool(boxes[0].distance(boxes[1]) <= max(box.length for box in boxes) / 8)
