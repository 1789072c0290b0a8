"""By car, at a speed that depends on the road."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

from siteline.model.modes.on_streets import ASSUMED_CLASS, STILES, UNPAVED, WALLS, StreetMode, Tags
from siteline.model.units import kmh

if TYPE_CHECKING:
    from siteline.model.travel import Travel

# By `highway`, where no limit is given. docs/travel.md shows this table, and a test keeps the two alike.
CAR_KMH: Mapping[str, float] = {
    "motorway": 90, "motorway_link": 45, "trunk": 85, "trunk_link": 40, "primary": 65, "primary_link": 30,
    "secondary": 55, "secondary_link": 25, "tertiary": 40, "tertiary_link": 20, "unclassified": 25, "residential": 25,
    "road": 25, "living_street": 10, "service": 10,
}  # fmt: skip
_ELSEWHERE_KMH = 10.0  # on another class, which a tag must open to cars
_SHARE_OF_LIMIT = 0.8
_UNPAVED_KMH = 30.0  # at most
_TOO_NARROW = {"bollard", "block", "jersey_barrier", "cycle_barrier", "chain", "bus_trap", "planter", "log", "debris"}


class Drive(StreetMode):
    title, phrase, noun = "Driving", "by car", "drive"
    kmh = 30.0
    takes = ("traffic",)
    usual_radius = 6.0
    access_keys = ("motorcar", "motor_vehicle", "vehicle", "access")
    classes = frozenset(CAR_KMH)
    barriers = WALLS | STILES | _TOO_NARROW
    reads = ("class", "oneway", "limit")
    junction_seconds, signal_seconds = 1.0, 2.0
    assumed_pace = f", at {CAR_KMH[ASSUMED_CLASS]:g} km/h where no limit is given"

    def pace_in_words(self, travel: Travel) -> str:
        traffic = f"with times {travel.traffic:g} times as long" if travel.traffic else "in free traffic"
        return f"below the speed limits, {traffic}"

    def may_use(self, tags: Tags) -> bool:
        barred = tags.get("area") == "yes" or tags.get("highway") == "steps" or tags.get("oneway") == "reversible"
        return not barred and super().may_use(tags)

    def may_use_by_default(self, tags: Tags) -> bool:
        return tags["highway"] in self.classes and tags.get("service") != "emergency_access"

    def speed_on(self, tags: Tags, own_kmh: float, side: str) -> float:
        limit = _limit(tags.get(f"maxspeed:{side}") or tags.get("maxspeed", ""))
        speed = CAR_KMH.get(tags["highway"], _ELSEWHERE_KMH) if math.isnan(limit) else limit * _SHARE_OF_LIMIT
        return min(speed, _UNPAVED_KMH) if tags.get("surface") in UNPAVED else speed


def _limit(text: str) -> float:
    """Beside numbers there are words such as "walk", "DE:zone30" and "FR:urban"."""
    if zone := re.search(r"zone:?(\d+)", text):
        return float(zone[1])
    return {"walk": 7.0, "living_street": 10.0, "urban": 50.0}.get(text.rpartition(":")[2]) or kmh(text)
