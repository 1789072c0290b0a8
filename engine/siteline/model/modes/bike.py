"""By bicycle, which is pushed where it may not be ridden."""

from __future__ import annotations

from typing import TYPE_CHECKING

from siteline.model.modes.on_streets import CYCLE_LANES, OPEN_ROADS, STILES, UNPAVED, WALLS, StreetMode, Tags
from siteline.model.modes.walk import Walk

if TYPE_CHECKING:
    from siteline.model.arrays import Floats

_PUSHING_KMH = 4.5
_CARRYING_KMH = 2.0  # on steps
_ON_ROUGH_WAYS = 0.6  # of the cycling speed
_ROUGH = UNPAVED | {"cobblestone", "unhewn_cobblestone", "sett"}
_BY_GRADE = {-0.10: 2.2, -0.05: 1.7, 0.0: 1.0, 0.05: 0.75, 0.10: 0.5, 0.15: 0.3}  # Valhalla's factors on speed


class Bike(StreetMode):
    title, phrase, noun = "Cycling", "by bike", "ride"
    kmh = 15.0
    takes = ("speed",)
    access_keys = ("bicycle", "vehicle", "access")
    classes = OPEN_ROADS | {"path", "cycleway", "track"}
    barriers = WALLS | STILES
    plausible_kmh = (7, 24)
    on_hills = "Cycling speed runs from 220% of that on the flat down a grade of 10% to 30% up one of 15%."

    def way_speeds(self, tags: Tags, own_kmh: float) -> tuple[float, float]:
        if self.may_use(tags) or not Walk().may_use(tags) or tags.get("bicycle") in ("no", "private"):
            return super().way_speeds(tags, own_kmh)
        pushed = min(own_kmh, _CARRYING_KMH if tags["highway"] == "steps" else _PUSHING_KMH)
        return pushed, pushed

    def hill_factors(self, grades: Floats, kmh: Floats) -> Floats:
        import numpy as np  # `--help` reads this module, and must stay quick

        ridden = np.interp(grades, list(_BY_GRADE), list(_BY_GRADE.values()))
        return np.where(kmh > _PUSHING_KMH, ridden, Walk().hill_factors(grades, kmh))  # who pushes does not roll

    def speed_on(self, tags: Tags, own_kmh: float, side: str) -> float:
        if tags["highway"] == "steps":
            return _CARRYING_KMH
        return own_kmh * (_ON_ROUGH_WAYS if tags.get("surface") in _ROUGH else 1.0)

    def one_way(self, tags: Tags) -> str:
        if "oneway:bicycle" in tags:
            return tags["oneway:bicycle"]
        one_way = super().one_way(tags)
        contraflow = ("no", "yes" if one_way == "-1" else "-1")  # a lane's direction is relative to the line
        for lane in CYCLE_LANES:
            if tags.get(lane, "").startswith("opposite") or tags.get(f"{lane}:oneway") in contraflow:
                return "no"
        return one_way
