"""Changing the goal: its own settings come and go with it, and what it needs is filled in."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import shapely

from siteline.model import MODES, OPTIONS, Mode, Request, Units
from siteline.objectives import objective_named, objective_of
from siteline.planning import TypedUnit, typed_unit
from siteline.scenarios import Scenario, layer_of, matrix_of
from siteline_ui.panels.common.form_memory import put_away, settle, typed_for
from siteline_ui.workspace import Workspace

_KM_PER_DEGREE = 111


def set_goal(space: Workspace, name: str) -> None:
    """So that the button works at once."""
    before, old, new = space.request, objective_of(space.request), objective_named(name)
    put_away(space, ("goal", before.objective), old.settings)
    put_away(space, _radius_choice(before.objective), ["radius"])
    changes = typed_for(space, ("goal", name)) | typed_for(space, _radius_choice(name))
    if new.uses_radius:
        changes["radius"] = before.radius or changes.get("radius") or usual_radius(space.scenario, before, space.units)
    if new.counts_facilities and not old.counts_facilities:
        put_away(space, "before the fewest", ["k"])
    elif old.counts_facilities and not new.counts_facilities and not before.k:
        changes["k"] = before.close or typed_for(space, "before the fewest").get("k") or 3
    space.ask(objective=name, **changes)
    settle(space)


def set_decay(space: Workspace, decay: str) -> None:
    """A power and a rate are not alike, so each decay keeps its own beta."""
    objective = objective_of(space.request)
    put_away(space, ("decay", objective.decay), ["beta"])
    beta = typed_for(space, ("decay", decay)).get("beta") if "beta" in objective.settings else None
    if beta is None and "beta" in objective.settings and decay == "exponential":  # which has no usual rate
        rate = np.log(4) / usual_radius(space.scenario, space.request, space.units)  # a quarter is left at the radius
        beta = round_in(
            rate, typed_unit(OPTIONS["beta"], space.scenario, replace(space.request, decay=decay), space.units)
        )
    space.ask(decay=decay, beta=beta)


def _radius_choice(name: str) -> Hashable:
    """Goals that need a radius share it. For any other it means something else: for market share, a limit."""
    return "radius", None if objective_named(name).uses_radius else name


def usual_radius(scenario: Scenario, request: Request, units: Units) -> float:
    unit = typed_unit(OPTIONS["radius"], scenario, request, units)
    if unit.label == "min":
        return (MODES[request.mode] if request.mode else Mode).usual_radius
    if layer_of(scenario, "demand").lacks_coordinates and (matrix := matrix_of(scenario)) is not None:
        # Half the usual trip is about as far as a quarter of the area's height.
        return round_in(float(np.median(matrix.costs[np.isfinite(matrix.costs)])) / 2, unit)
    return round_in(height_of(scenario) / 4, unit)


def height_of(scenario: Scenario) -> float:
    """Of the demand, from south to north, in km or the planar unit; NaN with no coordinates."""
    demand = layer_of(scenario, "demand")
    if not len(demand):
        return np.nan
    _, south, _, north = shapely.total_bounds(demand.geometry)
    return float(north - south) * (1 if scenario.planar else _KM_PER_DEGREE)


def round_in(value: float, unit: TypedUnit) -> float:
    """To one significant digit of the unit that it is shown in; 1 if there is nothing to go by."""
    return unit.kept(float(f"{unit.shown(value):.1g}") if value > 0 else 1.0)
