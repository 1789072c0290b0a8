"""The JSON with which routers answer: OSRM, openrouteservice, Valhalla, GraphHopper and Google's Distance Matrix."""

import re
from typing import Any

import msgspec
import numpy as np
import pandas as pd

from siteline.files.source import Sheet
from siteline.model.errors import InputError

_MARKS = re.compile(
    rb'"(durations|distances|sources|(origin|destination)_addresses)"\s*:\s*\[|"times"\s*:\s*\[\s*\[|"sources_to_targets"'
)

Grids = dict[str, list[list[float | None]] | None]  # by a name with the unit, a row of costs for each origin


def is_router_json(head: bytes) -> bool:
    return head.lstrip().startswith(b"{") and _MARKS.search(head) is not None


def read_router_json(data: bytes, name: str) -> Sheet:
    """A row for each pair. An answer has none of the user's ids, so places are called by their position."""
    try:
        grids = {
            column: np.array(rows, dtype=float) for column, rows in _grids(msgspec.json.decode(data)).items() if rows
        }
        origins, destinations = np.indices(next(iter(grids.values())).shape).reshape(2, -1)
        columns = {"origin": origins, "destination": destinations} | {key: own.ravel() for key, own in grids.items()}
        frame = pd.DataFrame(columns)
    except (msgspec.MsgspecError, ValueError, TypeError, LookupError, AttributeError, StopIteration, RecursionError):
        raise InputError(f"{name} is no whole table of durations or distances. Ask the router for it again.") from None
    return Sheet(name, frame, np.arange(1, len(frame) + 1), unit="pair")


def _grids(answer: dict[str, Any]) -> Grids:
    if "sources_to_targets" in answer:
        return _of_valhalla(answer["sources_to_targets"], answer.get("units", "kilometers"))
    if "rows" in answer:
        return _of_google([row["elements"] for row in answer["rows"]])
    unit = answer.get("metadata", {}).get("query", {}).get("units", "m")  # only openrouteservice has a choice
    return {"duration_s": answer.get("durations") or answer.get("times"), f"distance_{unit}": answer.get("distances")}


def _of_valhalla(trips: Any, unit: str) -> Grids:
    if isinstance(trips, dict):  # the concise form
        return {"duration_s": trips.get("durations"), f"distance_{unit}": trips.get("distances")}
    keys = {"duration_s": "time", f"distance_{unit}": "distance"}
    return {column: [[trip[key] for trip in row] for row in trips] for column, key in keys.items()}


def _of_google(trips: list[list[dict[str, Any]]]) -> Grids:
    keys = {"duration_s": "duration", "traffic_duration_s": "duration_in_traffic", "distance_m": "distance"}
    return {
        column: [[trip.get(key, {}).get("value") for trip in row] for row in trips]
        for column, key in keys.items()
        if any(key in trip for row in trips for trip in row)
    }
