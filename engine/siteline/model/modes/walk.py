"""On foot."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from siteline.model.modes.base import WALKING_KMH
from siteline.model.modes.on_streets import OPEN_ROADS, PATHS, StreetMode, Tags

if TYPE_CHECKING:
    from siteline.model.arrays import Floats
    from siteline.model.travel import Travel

_ON_STEPS = 0.8  # of the walking speed


class Walk(StreetMode):
    title, phrase, noun = "Walking", "on foot", "walk"
    kmh = WALKING_KMH
    takes = ("speed",)
    access_keys = ("foot", "access")
    classes = OPEN_ROADS | (PATHS - {"bridleway", "cycleway"})
    has_wheels = obeys_turns = False
    reads = ("class",)
    plausible_kmh = (0, 7)
    on_hills = "Walking speed follows Tobler's curve: 70% of that on the flat up a grade of 10%, and 119% down 5%."

    def walking_kmh(self, travel: Travel) -> float:
        return travel.kmh

    def hill_factors(self, grades: Floats, kmh: Floats) -> Floats:
        """Tobler's hiking function (1993), scaled to 1 on the flat. It is quickest 5% downhill."""
        return math.e ** (-3.5 * (abs(grades + 0.05) - 0.05))

    def speed_on(self, tags: Tags, own_kmh: float, side: str) -> float:
        return own_kmh * (_ON_STEPS if tags["highway"] == "steps" else 1.0)

    def one_way(self, tags: Tags) -> str:
        return tags.get("oneway:foot", "no")
