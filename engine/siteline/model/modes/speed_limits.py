"""What OpenStreetMap's `maxspeed` means where it is no number."""

import re
from collections.abc import Mapping

from siteline.model.units import KMH_PER_MPH, kmh

_NO_LIMIT_KMH = 140.0  # what OSRM takes for a German motorway
_USUAL_KMH = {
    "walk": 7.0, "living_street": 10.0, "bicycle_road": 30.0, "urban": 50.0, "rural": 90.0, "trunk": 110.0,
    "motorway": 130.0, "none": _NO_LIMIT_KMH,
    "nsl_restricted": 30 * KMH_PER_MPH, "nsl_single": 60 * KMH_PER_MPH, "nsl_dual": 70 * KMH_PER_MPH,
}  # fmt: skip
# The countries whose law differs from the usual, as OSRM's and SUMO's importers list them.
_NATIONAL_KMH: Mapping[str, Mapping[str, float]] = {
    "urban": {"by": 60, "ph": 40, "ru": 60, "uz": 70, "za": 60},
    "rural": dict.fromkeys(("ch", "dk", "fr", "nl", "no", "ph", "rs"), 80)
    | dict.fromkeys(("at", "de", "uz", "za"), 100),
    "trunk": dict.fromkeys(("at", "ch", "nl", "pt", "ro", "rs"), 100) | {"es": 90, "pl": 120},
    "motorway": dict.fromkeys(("by", "no", "ru", "uz"), 110)
    | dict.fromkeys(("gb", "uk"), 70 * KMH_PER_MPH)
    | {"ch": 120, "de": _NO_LIMIT_KMH, "ph": 100, "pl": 140, "pt": 120},
    "living_street": {"ru": 20},
}


def limit_kmh(text: str) -> float:
    """Of "50", "30 mph", "walk", "DE:zone30" or "FR:urban". NaN where the text gives no limit."""
    country, _, road = text.lower().rpartition(":")
    if zone := re.search(r"zone:?(\d+)", text):
        return float(zone[1]) * (KMH_PER_MPH if country.startswith(("gb", "uk")) else 1.0)
    return _NATIONAL_KMH.get(road, {}).get(country) or _USUAL_KMH.get(road) or kmh(text)
