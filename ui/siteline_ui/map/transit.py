"""Public transport on the map: the lines and stops, and the trip of the home that was clicked."""

import secrets
from typing import Any

import numpy as np
import shapely

from siteline.model import TRANSIT, Leg, Line, Plan, Shapes, Timetable, listing, travel_of, trip
from siteline.reports import line_shapes, stops_of, trip_legs
from siteline.runtime import sized_cache
from siteline.scenarios import Scenario, layer_of, prepare
from siteline_ui.map.packing import packed, packed_lines, shown_rows

_NO_WALK = 0.05  # minutes: the place is at the stop
_MOST_LINES = 8  # that are named at a stop


@sized_cache(6)
def timetable_content(timetable: Timetable) -> dict[str, Any]:
    stops = stops_of(timetable)
    return {
        "id": secrets.token_hex(6),
        "lines": packed_lines(_stretches(timetable)),
        "stops": packed([(stop.x, stop.y) for stop in stops], "f8"),
        "names": [f"{stop.name}\n{listing(dict.fromkeys(map(_named, stop.lines)), _MOST_LINES)}" for stop in stops],
    }


def _stretches(timetable: Timetable) -> Shapes:
    """Each once, since one that many lines share would be drawn darker than the plan."""
    parts = shapely.get_parts([shape for _, shape in line_shapes(timetable)])
    xy, part = shapely.get_coordinates(parts, return_index=True)
    hops = shapely.normalize(shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1)[np.diff(part) == 0]))
    once = np.unique(shapely.get_coordinates(hops).reshape(-1, 2, 2), axis=0)
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(once)))


@sized_cache(12)
def trip_content(scenario: Scenario, plan: Plan, shown: int | None) -> dict[str, Any] | None:
    """`shown` counts the points on the map, which may be a sample. None unless the plan is by public transport."""
    if plan.mode != TRANSIT or plan.distance != TRANSIT:
        return None
    rows = shown_rows(len(plan.assignment))
    if shown is None or not 0 <= shown < len(rows):
        return {}
    row = int(rows[shown])
    (home,), legs = layer_of(scenario, "demand").labels([row]), trip_legs(prepare(scenario, travel_of(plan)), plan, row)
    if not legs:
        return {"row": shown, "title": f"{home} is unserved", "legs": [], "note": plan.unserved_reasons.get(row, "")}
    ends = [home, plan.facilities[plan.assignment[row]].name]
    start, end = ends if plan.direction == "to" else ends[::-1]
    return {
        "row": shown,
        "title": f"{start} to {end}: {trip(sum(leg.minutes for leg in legs), plan)}",
        "legs": [
            {"clock": leg.clock, "kind": leg.kind, "text": leg_in_words(leg, end)}
            | {"xy": shapely.get_coordinates(leg.shape).ravel().tolist()}
            for leg in legs
            if leg.kind != "walk" or leg.minutes >= _NO_WALK or len(legs) == 1
        ],
        "note": "This is the median trip; at other minutes the waits differ."
        if len(legs) > 1
        else "Walking is as quick as riding, at least half of the time.",
    }


def leg_in_words(leg: Leg, goal: str) -> str:
    minutes = f"{leg.minutes:.0f} min" if leg.minutes >= 1 else "under 1 min"
    if leg.line:
        line = _named(leg.line)
        return f"Wait {minutes} for {line}" if leg.kind == "wait" else f"Ride {line} for {minutes} to {leg.end}"
    if leg.kind == "change":
        return f"Change at {leg.end}" if leg.start == leg.end else f"Change: walk {minutes} to {leg.end}"
    return f"Walk {minutes} to {f'the stop {leg.end}' if leg.end else goal}"


def _named(line: Line) -> str:
    return f"{line.vehicle} {line.name}".strip()
