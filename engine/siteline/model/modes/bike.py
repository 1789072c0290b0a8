"""By bicycle, which is pushed where it may not be ridden."""

from siteline.model.modes.on_streets import CYCLE_LANES, OPEN_ROADS, STILES, UNPAVED, WALLS, StreetMode, Tags
from siteline.model.modes.walk import Walk

_PUSHING_KMH = 4.5
_CARRYING_KMH = 2.0  # on steps
_ON_ROUGH_WAYS = 0.6  # of the cycling speed
_ROUGH = UNPAVED | {"cobblestone", "unhewn_cobblestone", "sett"}


class Bike(StreetMode):
    title, phrase, noun = "Cycling", "by bike", "ride"
    kmh = 15.0
    takes = ("speed",)
    access_keys = ("bicycle", "vehicle", "access")
    classes = OPEN_ROADS | {"path", "cycleway", "track"}
    barriers = WALLS | STILES
    plausible_kmh = (7, 24)

    def way_speeds(self, tags: Tags, own_kmh: float) -> tuple[float, float]:
        if self.may_use(tags) or not Walk().may_use(tags) or tags.get("bicycle") in ("no", "private"):
            return super().way_speeds(tags, own_kmh)
        pushed = min(own_kmh, _CARRYING_KMH if tags["highway"] == "steps" else _PUSHING_KMH)
        return pushed, pushed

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
