"""By car, at a speed that depends on the road."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from siteline.model.modes.on_streets import ASSUMED_CLASS, PATHS, ROADS, UNPAVED, StreetMode, Tags
from siteline.model.modes.speed_limits import limit_kmh

if TYPE_CHECKING:
    from siteline.model.shown_units import Units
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
# Mappers have many words for what stops a car, so it is those that do not which are listed.
_PASSABLE = {
    "gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "bump_gate", "hampshire_gate", "sally_port",
    "entrance", "arch", "height_restrictor", "cattle_grid", "toll_booth", "border_control", "checkpoint", "kerb",
    "spikes",
}  # fmt: skip


class Drive(StreetMode):
    title, phrase, noun = "Driving", "by car", "drive"
    kmh = 30.0
    takes = ("traffic",)
    usual_radius = 6.0
    access_keys = ("motorcar", "motor_vehicle", "vehicle", "access")
    classes = frozenset(CAR_KMH)
    reads = ("class", "oneway", "limit")
    junction_seconds, signal_seconds = 1.0, 2.0

    def assumed_pace(self, units: Units) -> str:
        return f", at {units.text(CAR_KMH[ASSUMED_CLASS], 'km/h')} where no limit is given"

    def pace_in_words(self, travel: Travel, units: Units) -> str:
        traffic = f"with times {travel.traffic:g} times as long" if travel.traffic else "in free traffic"
        return f"below the speed limits, {traffic}"

    def may_use(self, tags: Tags) -> bool:
        barred = tags.get("area") == "yes" or tags.get("highway") == "steps" or tags.get("oneway") == "reversible"
        return not barred and super().may_use(tags)

    def may_board(self, tags: Tags) -> bool:
        """Tags that name walkers or cyclists, and say nothing of cars, describe a passenger ferry."""
        key, allowed = self._access(tags)
        if key not in ("", "access") or tags.get("ferry") in ROADS:
            return allowed
        for_passengers = tags.get("ferry") in PATHS or any(tags.get(own, "no") != "no" for own in ("foot", "bicycle"))
        return allowed and not for_passengers

    def may_use_by_default(self, tags: Tags) -> bool:
        return tags["highway"] in self.classes and tags.get("service") != "emergency_access"

    def speed_on(self, tags: Tags, own_kmh: float, side: str) -> float:
        limit = limit_kmh(tags.get(f"maxspeed:{side}") or tags.get("maxspeed", ""))
        speed = CAR_KMH.get(tags["highway"], _ELSEWHERE_KMH) if math.isnan(limit) else limit * _SHARE_OF_LIMIT
        return min(speed, _UNPAVED_KMH) if tags.get("surface") in UNPAVED else speed

    def is_barrier(self, kind: str) -> bool:
        return not _PASSABLE.issuperset(kind.split(";"))
