"""What the map is sent: a scenario's layers, and a plan. Bulk numbers go as base64 typed arrays."""

import json
import secrets
from dataclasses import asdict
from typing import Any

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from siteline.geometry import DEFAULT_WIDTH
from siteline.model import (
    ALL_ROLES,
    ROLES,
    TRANSIT,
    Frame,
    Layer,
    Plan,
    Shapes,
    Shares,
    amount,
    cost_unit,
    open_rows,
    shares_of,
    travel_of,
    trip_unit,
    units_of,
)
from siteline.reports import flow_routes, markers, neighbouring_pairs, shades_apart
from siteline.runtime import sized_cache
from siteline.scenarios import OSM_CREDIT, Scenario, credit_of, layer_of, prepare, timetable_of
from siteline_ui.map.facilities import facilities_content
from siteline_ui.map.packing import packed, packed_lines, shown_rows
from siteline_ui.map.plan_cache import plan_cache
from siteline_ui.map.schemes import schemes_content, schemes_like
from siteline_ui.map.streets import street_content
from siteline_ui.map.transit import timetable_content

_LEFT_OUT = {
    "key": "Left out: point at it to see why",
    "level": 2,
    "colour": "alert",
    "width": 1,
    "fill": "faint",
    "opacity": 0.45,
}
_MOST_VERTICES = 40_000  # of a layer; more are thinned for show, and can then not be reshaped
_MOST_NAMES = 20_000
_MOST_ROUTES = 1_500


def looks() -> dict[str, dict[str, Any]]:
    """How each layer is drawn, in the order of the map's key."""
    found = {name: asdict(role.look) | {"places": role.is_places} for name, role in ALL_ROLES.items() if role.look}
    return found | {"left_out": _LEFT_OUT}


def scenario_content(scenario: Scenario, mode: str | None = None) -> dict[str, Any]:
    """The timetable is shown only for the `mode` that uses it."""
    layers = [layer_of(scenario, role) for role in ROLES]
    content: dict[str, Any] = {
        "planar": scenario.planar,
        "layers": {layer.role: layer_content(layer) for layer in layers},
    }
    content["layers"]["left_out"] = _left_out(layer_of(scenario, "demand"))
    if mode == TRANSIT and (timetable := timetable_of(scenario)):
        content["transit"] = timetable_content(timetable)
    return content | {"credit": credit_of(scenario).replace(OSM_CREDIT, "© OpenStreetMap contributors, ODbL")}


@plan_cache
def plan_content(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    problem = prepare(scenario, travel_of(plan))
    shown = shown_rows(len(plan.assignment))
    flows = shares_of(plan, problem.weights)
    sample = np.random.default_rng(0).permutation(len(flows.rows))[:_MOST_ROUTES]
    routed = Shares(*(values[sample] for values in flows))
    lines, line_of = shapely.get_parts(flow_routes(problem, plan, routed), return_index=True)
    demand = layer_content(layer_of(scenario, "demand"))["id"]
    reasons, why = sorted(set(plan.unserved_reasons.values())), np.zeros(len(plan.assignment), dtype=np.int8)
    why[list(plan.unserved_reasons)] = list(map(reasons.index, plan.unserved_reasons.values()))
    return {
        "id": f"{demand} {hash((plan.facilities, plan.seconds))}",  # a guarantee that comes later does not replay it
        "demand": demand,
        "points": packed(problem.geography.projection.to_user(problem.points[shown]), "f8"),
        "trips": packed(plan.distances[shown], "f4"),
        "unit": trip_unit(plan),
        "unitSize": units_of(plan).size(plan.unit),  # trips and costs go as they are, and the map divides by this
        "costUnit": cost_unit(plan),
        **facilities_content(scenario, plan),
        **schemes_content(scenario, plan),
        "noun": "people" if plan.counts_people else "weight",
        "unserved": amount(plan.unserved_weight) if plan.unserved_weight else "",
        "reasons": reasons,
        "why": packed(why[shown], "i1"),
        "frames": list(map(frame_content, _replay(plan))),
        "routes": packed_lines(lines)
        | {"row": packed(np.searchsorted(shown, routed.rows[line_of]), "i4")}
        | {"site": packed(routed.sites[line_of], "i2")},
        "routesNote": f"Routes: a sample of {len(sample):,}." if len(sample) < len(flows.rows) else "",
    }


def frame_content(frame: Frame) -> dict[str, Any]:
    assignment = packed(frame.assignment[shown_rows(len(frame.assignment))], "i2")
    return {"sites": packed(frame.sites, "f8"), "assignment": assignment, "cost": frame.cost, "note": frame.note}


def _replay(plan: Plan) -> list[Frame]:
    """A plan lists candidates in their file's order, so the frames before it are numbered to lead there."""
    sites, fixed = np.array([(site.x, site.y) for site in plan.facilities]), len(open_rows(plan))
    frames = [Frame(sites, plan.assignment, plan.cost, plan.seconds, plan.frames[-1].note if plan.frames else "")]
    earlier = plan.frames[:-1]
    if not earlier or np.array_equal(earlier[-1].lined_up(sites, fixed).sites, earlier[-1].sites):
        return [*earlier, *frames]
    for frame in reversed(earlier):
        frames.insert(0, frame.lined_up(frames[0].sites, fixed))
    return frames


def still_content(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    """The plan as it ended, with no playback."""
    content = plan_content(scenario, plan)
    return content | {"frames": content["frames"][-1:]}


def matched(content: dict[str, Any], plan: Plan, model: Plan) -> dict[str, Any]:
    """A plan's content for a map beside that of `model`: on its scale, with its facilities' colours and numbers."""
    content = content | schemes_like(plan, model)
    mine, theirs = (np.array([(site.x, site.y) for site in one.facilities]) for one in (plan, model))
    twins, labels = np.full(len(mine), -1), markers(model)
    if len(mine) * len(theirs) > 250_000:
        return content
    own, other = linear_sum_assignment(cdist(mine, theirs, "sqeuclidean"))
    twins[own] = other
    twins[twins < 0] = len(theirs) + np.arange((twins < 0).sum())
    facilities = content["facilities"]
    if labels == markers(plan) and all(not site.existing or twins[n] == n for n, site in enumerate(plan.facilities)):
        facilities = [site | {"marker": labels[twin]} for site, twin in zip(facilities, twins, strict=True)]
    # Both plans wish for the colours of the model's sites, and give way only where their own catchments touch.
    wishes = shades_apart(max(len(mine), len(theirs)), neighbouring_pairs(theirs, np.arange(len(theirs))))
    return content | {
        "id": f"{content['id']} {hash((model.facilities, model.seconds))}",
        "shades": shades_apart(len(mine), np.array(content["neighbours"]), [wishes[twin] for twin in twins]),
        "facilities": facilities,
    }


def geojson(shapes: Shapes) -> tuple[list[Any], bool]:
    """Shapes for show, and whether they are exact."""
    total = int(shapely.get_num_coordinates(shapes).sum())
    if total > _MOST_VERTICES:
        shapes = shapely.simplify(shapes, float(np.median(_edge_lengths(shapes))) * total / _MOST_VERTICES / 10)
    return [json.loads(text) for text in shapely.to_geojson(shapes)], total <= _MOST_VERTICES


def _edge_lengths(shapes: Shapes) -> Any:
    return np.hypot(*np.diff(shapely.get_coordinates(shapes), axis=0).T)


@sized_cache(12)
def _left_out(demand: Layer) -> dict[str, Any]:
    """The demand's rows that have a shape but are not used, such as those that a table did not match."""
    gone = demand.left_out
    rows = np.flatnonzero(~shapely.is_missing(gone.geometry))[:_MOST_NAMES]
    if not len(rows):
        return {"id": "empty"}
    names = [f"{gone.names[row]}\nLeft out. {gone.reasons[row]}" for row in rows]
    return {"id": secrets.token_hex(6), "names": names, "shapes": geojson(gone.geometry[rows])[0]}


def layer_content(layer: Layer) -> dict[str, Any]:
    return _filled_layer(layer) if len(layer) else {"id": "empty", "noun": ALL_ROLES[layer.role].noun}


@sized_cache(48)
def _filled_layer(layer: Layer) -> dict[str, Any]:
    content: dict[str, Any] = {"id": secrets.token_hex(6), "noun": ALL_ROLES[layer.role].noun}
    if layer.role == "streets":
        return content | street_content(layer) | {"box": layer.bounds.tolist()}
    content["blocked"] = sorted(layer.blocked)
    if "locked" in layer.fields:
        content["locked"] = np.flatnonzero(layer.numbers("locked") > 0).tolist()
    if len(layer) <= _MOST_NAMES:
        content["names"] = layer.labels()
    if ALL_ROLES[layer.role].is_places:
        shown = shown_rows(len(layer))
        content["xy"] = packed(shapely.get_coordinates(shapely.centroid(layer.geometry[shown])), "f8")
        content["sampled"] = len(shown) < len(layer)
    if layer.role == "demand":
        content["weights"] = packed(layer.numbers("weight")[shown], "f8")
    regions = layer.role == "demand" and len(layer) <= _MOST_NAMES and layer.has_areas
    if regions or not ALL_ROLES[layer.role].is_places:
        content["shapes"], content["exact"] = geojson(layer.geometry)
    if "width" in layer.fields:
        content["widths"] = np.nan_to_num(layer.numbers("width"), nan=DEFAULT_WIDTH).tolist()
    return content
