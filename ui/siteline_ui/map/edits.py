"""Applying what the visitor drew, moved or deleted.

The map sends every edit that has not been acknowledged, numbered, so none is lost when Streamlit merges two
quick messages, and none is applied twice.
"""

import json
from functools import partial
from typing import Any

import numpy as np
import shapely

from siteline.model.arrays import Shape
from siteline.model.errors import InputError
from siteline.model.layer import ROLES, Layer
from siteline.model.request import check_number
from siteline.scenario import Scenario, layer_of
from siteline_ui.workspace import Workspace


def apply_edits(space: Workspace, message: dict[str, Any]) -> None:
    mount, edits = message.get("mount", ""), message.get("edits", [])
    done = space.acknowledged[1] if space.acknowledged[0] == mount else 0
    fresh = [edit for edit in edits if edit["number"] > done]
    if fresh:
        space.acknowledged = (mount, fresh[-1]["number"])
    for edit in fresh:
        # Later edits count rows as if the earlier ones had been made.
        if not space.attempt(partial(_apply, space, edit)):
            break


def _apply(space: Workspace, edit: dict[str, Any]) -> None:
    role = edit["role"]
    space.change(space.scenario.replace(**{role: edited(space.scenario, edit)}))
    starts = len(layer_of(space.scenario, "starts"))
    if role == "starts" and starts > (space.request.k or 0):
        space.ask(k=starts)


def edited(scenario: Scenario, edit: dict[str, Any]) -> Layer:
    layer = layer_of(scenario, edit["role"])
    if edit["kind"] == "add":
        values = {name: edit[name] for name in ROLES[layer.role].numbers if name in edit}
        for name, value in values.items():
            check_number(value, f"The {name}", above_zero=name == "width")
        return layer.with_row(_drawn(edit["shape"], scenario.planar), **values)
    row = edit["row"]
    if not 0 <= row < len(layer):
        raise InputError("That shape is no longer there. Try again on the map as it is now.")
    if edit["kind"] == "delete":
        return layer.without([row])
    shape, old = _drawn(edit["shape"], scenario.planar), layer.geometry[row]
    if shape.geom_type == "Point" and old.geom_type != "Point":  # a region is dragged by its centre
        shape = shapely.affinity.translate(old, shape.x - old.centroid.x, shape.y - old.centroid.y)
    return layer.with_shape(row, shape)


def _drawn(geometry: dict[str, Any], planar: bool) -> Shape:
    shape = shapely.from_geojson(json.dumps(geometry), on_invalid="ignore")
    if shape is None or shape.is_empty or (shape.geom_type != "Point" and shape.length == 0):
        raise InputError("That drawing has no size. Click at least two different places, then the last one again.")
    if planar:
        return shape
    turns = np.round(shape.centroid.x / 360)  # Leaflet repeats the world to the east and west
    return shapely.affinity.translate(shape, -360 * turns)
