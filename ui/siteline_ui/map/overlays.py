"""What pages lay over a map: catchments, lines, labels, coloured points, and the key to them."""

import secrets
from typing import Any

import numpy as np
import shapely

from siteline.geometry import centroids_outside
from siteline.model import STREETS, TRANSIT, Floats, Plan, Shape, travel_of
from siteline.reports import plan_catchments
from siteline.runtime import sized_cache
from siteline.scenarios import Scenario, layer_of, prepare
from siteline_ui.map.content import geojson
from siteline_ui.map.packing import packed_lines
from siteline_ui.map.plan_cache import MOST_PLANS, plan_cache
from siteline_ui.map.schemes import CATCHMENT, packed_changes


def line(shape: Shape, shade: str, width: float = 3, dash: tuple[float, ...] = ()) -> list[dict[str, Any]]:
    parts = shapely.get_parts(shape)
    return [
        {"xy": shapely.get_coordinates(p).ravel().tolist(), "colour": shade, "width": width, "dash": dash}
        for p in parts
    ]


def label(shape: Shape, text: str) -> dict[str, Any]:
    return {"xy": shapely.get_coordinates(shape.centroid)[0].tolist(), "text": text}


@plan_cache
def catchment_areas(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    return {"id": secrets.token_hex(6), "shapes": geojson(plan_catchments(prepare(scenario, travel_of(plan)), plan))[0]}


@plan_cache
def _stray_centroids(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    """From each centroid that lies outside its region to the point that stood for the region."""
    demand = layer_of(scenario, "demand")
    rows = np.flatnonzero(centroids_outside(demand.geometry))[:500]
    if not len(rows):
        return {}
    problem = prepare(scenario, travel_of(plan))
    ends = [
        shapely.get_coordinates(shapely.centroid(demand.geometry[rows])),
        problem.geography.projection.to_user(problem.points[rows]),
    ]
    return {
        "lines": line(shapely.multilinestrings(np.stack(ends, axis=1)), "#b3261e", 1.5, (3, 3)),
        "rings": ends[0].ravel().tolist(),
        "key": [("#b3261e", "Centroid outside its region", "line")],
        "scheme": CATCHMENT,  # among gains and losses its red would mislead
    }


def plan_overlay(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    return {} if plan.distance in (STREETS, TRANSIT) or plan.leeway else _stray_centroids(scenario, plan)


@sized_cache(MOST_PLANS)
def leeway_content(plan: Plan) -> dict[str, Any] | None:
    if not plan.leeway:
        return None
    parts = []
    for own in plan.leeway:
        shapes = shapely.get_parts(shapely.from_wkt(own.wkt))
        areas, lines, points = (shapes[shapely.get_dimensions(shapes) == dimension] for dimension in (2, 1, 0))
        outlines = packed_lines(np.append(shapely.get_rings(areas), lines))
        parts.append(
            outlines
            | {
                "site": own.facility,
                "filled": bool(len(areas)),
                "points": shapely.get_coordinates(points).ravel().tolist(),
            }
        )
    return {"id": secrets.token_hex(6), "parts": parts, "title": f"Leeway: at most {plan.leeway[0].percent:g}% worse"}


def gains_and_losses(changes: Floats) -> dict[str, Any]:
    """For a map with no plan."""
    return {"changeOf": packed_changes(changes)}
