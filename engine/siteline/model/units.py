"""Lengths, times and speeds as maps and people write them: a number, and perhaps a unit."""

import math
import re
from collections.abc import Mapping

KM_PER_MILE = KMH_PER_MPH = 1.609344
METRES_PER_FOOT = 0.3048
_METRES = {"": 1.0, "m": 1.0, "meter": 1.0, "metre": 1.0, "km": 1000.0, "cm": 0.01, "mi": 1609.344, "yd": 0.9144}
_METRES |= {"ft": 0.3048, "feet": 0.3048, "foot": 0.3048, "'": 0.3048, "mile": 1609.344}
_MINUTES = {
    "min": 1.0,
    "minute": 1.0,
    "h": 60.0,
    "hr": 60.0,
    "hour": 60.0,
    "s": 1 / 60,
    "sec": 1 / 60,
    "second": 1 / 60,
}
_KMH = {"km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": KMH_PER_MPH, "knot": 1.852}
# A comma before three digits could mark decimals or thousands.
_QUANTITY = re.compile(r"(\d+(?:\.\d*)?|\.\d+|\d+,\d{1,2})\s*([a-z/']*)")
_FEET_AND_INCHES = re.compile(r"(\d+)'\s*(\d+)\"")


def metres(text: str) -> float:
    """NaN where the text is not one clear length."""
    if found := _FEET_AND_INCHES.fullmatch(text.strip()):
        return float(found[1]) * 0.3048 + float(found[2]) * 0.0254
    return _quantity(text, _METRES)


def minutes(text: str) -> float:
    """NaN where the text is not one clear time."""
    return _quantity(text, _MINUTES)


def kmh(text: str, bare: float = 1.0) -> float:
    """NaN where the text is no speed. Of several, as in "30;50", the lowest. `bare` is the unit where none is given."""
    speeds = [_quantity(part, {**_KMH, "": bare}) for part in re.split(r"[;|]", text)]
    return min((speed for speed in speeds if speed > 0), default=math.nan)


def _quantity(text: str, units: Mapping[str, float]) -> float:
    found = _QUANTITY.fullmatch(text.strip().lower())
    if not found:
        return math.nan
    return float(found[1].replace(",", ".")) * units.get(found[2], units.get(found[2].removesuffix("s"), math.nan))
