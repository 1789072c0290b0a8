"""Bulk numbers for the map, as base64 typed arrays."""

import base64
import json
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from siteline.model import Ints, Shapes

_MOST_POINTS = 200_000  # of more, every n-th is shown
_STEPS = 2**16 - 1


def shown_rows(count: int) -> Ints:
    return np.arange(0, count, -(-count // _MOST_POINTS) or 1)


def packed(values: ArrayLike, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, dtype="<" + kind).tobytes()).decode()


def as_script_text(content: dict[str, Any]) -> str:
    """For `JSON.parse`. Encoded twice and escaped, users' text means nothing to Jinja, HTML or streamlit-folium."""
    text = json.dumps(json.dumps(content, separators=(",", ":"), allow_nan=False))
    for mark in "{<_":
        text = text.replace(mark, f"\\u{ord(mark):04x}")
    return text


def packed_lines(lines: Shapes) -> dict[str, Any]:
    """Coordinates go as steps across their box, which is to half a metre in a city 30 km wide."""
    xy = shapely.get_coordinates(lines)
    low, size = (xy.min(axis=0), np.maximum(np.ptp(xy, axis=0), 1e-12)) if len(xy) else (np.zeros(2), np.ones(2))
    kind = "u2" if size[0] < 180 or size[1] > 5 else "u4"  # a small area across the 180th meridian has a wide box
    steps = _STEPS if kind == "u2" else 2**32 - 1
    return {
        "low": low.tolist(),
        "step": (size / steps).tolist(),
        "wide": kind == "u4",
        "xy": packed(np.round((xy - low) / size * steps), kind),
        "ends": packed(np.cumsum(shapely.get_num_coordinates(lines)), "i4"),
    }
