"""Applying what the visitor drew, moved or deleted.

The map sends every edit that has not been acknowledged, numbered, so none is lost when Streamlit merges two
quick messages, and none is applied twice.
"""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely

from siteline.model import ALL_ROLES, InputError, Layer, Shape, check_number, open_rows
from siteline.scenarios import Scenario, layer_of, prepare
from siteline.studies import with_bridge, with_bridge_toggled, with_lock_toggled
from siteline_ui.dragging import DRAGGED, Dragged, dragged_plan
from siteline_ui.keeping import score_sites
from siteline_ui.tabs import PLAN, REFUSAL
from siteline_ui.workspace import Workspace


def apply_edits(
    space: Workspace, message: dict[str, Any], apply: Callable[[dict[str, Any]], object] | None = None
) -> None:
    """Each edit changes the scenario, unless a page has its own way to `apply` it."""
    mount, edits = message.get("mount", ""), message.get("edits", [])
    tab = space.tabs.acting
    done = tab.acknowledged[1] if tab.acknowledged[0] == mount else 0
    fresh = [edit for edit in edits if edit["number"] > done]
    if not fresh:
        return
    tab.acknowledged = (mount, fresh[-1]["number"])
    # A map that still sends a refused edit has not been drawn anew, so its later edits count the old rows too.
    if any((mount, edit["number"]) == tab.refused_edit for edit in edits):
        tab.refused_edit, tab.was_refused, space.error = tab.acknowledged, True, REFUSAL
        return
    for edit in fresh:
        # Later edits count rows as if the earlier ones had been made.
        if not space.attempt(partial(apply or partial(edit_scenario, space), edit)):
            tab.refused_edit = tab.acknowledged if tab.was_refused else None
            break


def edit_scenario(space: Workspace, edit: dict[str, Any]) -> None:
    role, scenario = edit["role"], space.scenario
    if role == "facility":
        _drag_facility(space, edit)
    elif edit["kind"] == "lock":
        space.change(with_lock_toggled(scenario, edit["row"]))
    elif edit["kind"] == "block":
        space.change(with_bridge_toggled(scenario, _same_bridge(scenario, edit["row"])))
    elif edit["kind"] == "add" and role == "bridges":
        space.change(with_bridge(scenario, _drawn(edit["shape"], scenario.planar)), only_adds=True)
    else:
        layer = edited(layer_of(scenario, role), edit, scenario.planar)
        space.change(scenario.replace(**{role: layer}), only_adds=edit["kind"] == "add")
    starts = len(layer_of(space.scenario, "starts"))
    if role == "starts" and starts > (space.request.k or 0) and not space.request.k_is_the_most:
        space.ask(k=starts)


def _drag_facility(space: Workspace, edit: dict[str, Any]) -> None:
    """The plan is scored again at once. An existing facility moves in the scenario itself."""
    space.tabs.require_seen({PLAN, "existing"})
    solved, site = space.results.get("plan"), edit["row"]
    if solved is None or not 0 <= site < len(solved.value.facilities):
        raise InputError("That facility is no longer there. Try again on the map as it is now.")
    plan, existing = solved.value, open_rows(solved.value)
    if site < len(existing):
        edit_scenario(space, edit | {"role": "existing", "row": existing[site]})
    else:
        so_far = dragged_plan(space) or Dragged(space.scenario, plan, frozenset())
        space.choices[DRAGGED] = replace(so_far, sites=so_far.sites | {site - len(existing)})
    sites, place = list(plan.facilities), _drawn(edit["shape"], space.scenario.planar)
    sites[site] = replace(sites[site], x=place.x, y=place.y)
    score_sites(space, replace(plan, facilities=tuple(sites)), quickly=True)


def _same_bridge(scenario: Scenario, row: int) -> tuple[int, ...]:
    built = prepare(scenario, "euclidean").geography.terrain.bridges
    return next((bridge.rows for bridge in built if row in bridge.rows), ())


def edited(layer: Layer, edit: dict[str, Any], planar: bool) -> Layer:
    if edit["kind"] == "add":
        values = {name: edit[name] for name in ALL_ROLES[layer.role].numbers if name in edit}
        for name, value in values.items():
            check_number(value, f"The {name}", above_zero=name == "width")
        return layer.with_row(_drawn(edit["shape"], planar), **values)
    row = edit["row"]
    if not 0 <= row < len(layer):
        raise InputError("That shape is no longer there. Try again on the map as it is now.")
    if edit["kind"] == "delete":
        return layer.without([row])
    shape, old = _drawn(edit["shape"], planar), layer.geometry[row]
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
