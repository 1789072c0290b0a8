"""Modes on the street graph, by OpenStreetMap's rules after its wiki: where they may pass, which way, and how fast."""

from __future__ import annotations

import math
from collections.abc import Mapping, Set
from typing import TYPE_CHECKING, ClassVar

from siteline.model.modes.base import WALKING_KMH, Mode

if TYPE_CHECKING:
    from siteline.model.arrays import Floats
    from siteline.model.shown_units import Units
    from siteline.model.travel import Travel

Tags = Mapping[str, str]

STREETS = "streets"  # the distance
MOTORWAYS = frozenset({"motorway", "motorway_link"})
OPEN_ROADS = frozenset({
    "trunk", "trunk_link", "primary", "primary_link", "secondary", "secondary_link", "tertiary", "tertiary_link",
    "unclassified", "residential", "road", "living_street", "service",
})  # fmt: skip
ROADS = MOTORWAYS | OPEN_ROADS | {"busway"}
PATHS = frozenset({"footway", "path", "cycleway", "pedestrian", "steps", "bridleway", "track", "platform", "corridor"})
UNPAVED = frozenset({"unpaved", "gravel", "dirt", "earth", "ground", "grass", "mud", "sand", "pebblestone"})
WALLS = frozenset({"wall", "fence", "hedge", "retaining_wall", "city_wall", "ditch"})
STILES = frozenset({"stile", "turnstile", "full-height_turnstile", "kissing_gate"})
FERRY = "ferry"  # the class that a ferry's line is given among the streets
ASSUMED_CLASS = "residential"  # of a street whose file names none

_ACCESS_KEYS = ("access", "foot", "bicycle", "vehicle", "motor_vehicle", "motorcar")
_SIDES = ("forward", "backward")
CYCLE_LANES = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")

# All that any mode's rules read of a way.
WAY_KEYS = (
    "highway", "oneway", "junction", "maxspeed", "maxspeed:forward", "maxspeed:backward", "motorroad", "expressway",
    "bridge", "tunnel", "area", "surface", "smoothness", "impassable", "service", "ferry", *_ACCESS_KEYS,
    *CYCLE_LANES,
    *(f"{key}:{side}" for key in _ACCESS_KEYS for side in _SIDES), *(f"oneway:{key}" for key in _ACCESS_KEYS[1:]),
    *(f"{lane}:oneway" for lane in CYCLE_LANES[1:]),
)  # fmt: skip

_ALLOWED = {"yes", "designated", "permissive", "destination", "customers", "official", "public"}
_PRIVATE = {"private", "permit", "residents"}  # open to those who live or work there
_REFUSED = _PRIVATE | {
    "no", "agricultural", "forestry", "delivery", "emergency", "military", "psv", "bus", "taxi", "minibus",
    "share_taxi", "hgv", "goods", "restricted", "use_sidepath", "dismount",
}  # fmt: skip
_GONE = {"collapsed", "destroyed", "abandoned", "razed", "demolished", "proposed", "construction"}
_FORWARD, _BACKWARD, _BOTH = {"yes", "true", "1"}, {"-1", "reverse"}, {"no", "false", "0", "alternating"}


def for_residents(tags: Tags) -> Tags:
    """The tags of a way or a gate as they apply to those who have the right to use it."""
    opened = {key: "yes" for key in _ACCESS_KEYS if _PRIVATE.intersection(tags.get(key, "").split(";"))}
    return {**tags, **opened}


def is_expressway(tags: Tags) -> bool:
    """Whether a road is fenced off from the plots beside it."""
    return tags.get("highway") in MOTORWAYS or "yes" in (tags.get("motorroad"), tags.get("expressway"))


class StreetMode(Mode):
    """As it stands here, it keeps to one-way streets and goes at one even speed."""

    explanation = "The quickest route along the streets, plus the walk to them."
    distance = STREETS
    needs = ("streets",)

    access_keys: ClassVar[tuple[str, ...]]  # the most specific first
    classes: ClassVar[Set[str]]  # of `highway`, that it may use unless a tag says otherwise
    barriers: ClassVar[Set[str]] = WALLS  # that stop it, likewise
    has_wheels: ClassVar[bool] = True
    obeys_turns: ClassVar[bool] = True
    reads: ClassVar[tuple[str, ...]] = ("class", "oneway")  # the columns of a plain file that matter to it
    plausible_kmh: ClassVar[tuple[float, float]] = (0, math.inf)  # a column of speeds with its median here is for it
    junction_seconds: ClassVar[float] = 0.0  # but not on a motorway
    signal_seconds: ClassVar[float] = 0.0

    def in_words(self, travel: Travel, units: Units) -> str:
        return f"{self.pace_in_words(travel, units)}: the quickest route, plus the walk to the street at each end."

    def pace_in_words(self, travel: Travel, units: Units) -> str:
        return f"at {units.typed(travel.kmh, 'km/h')}"

    def assumed_pace(self, units: Units) -> str:
        """What to tell the user of its speed on streets of no known class."""
        return ""

    def walking_kmh(self, travel: Travel) -> float:
        """On the way to the street."""
        return WALKING_KMH

    def hill_factors(self, grades: Floats, kmh: Floats) -> Floats | float:
        """What these speeds on the flat are multiplied by, at these rises over the run."""
        return 1.0

    def may_use(self, tags: Tags) -> bool:
        if tags.get("highway") == FERRY:
            return self.may_board(tags)
        if tags.get("highway") not in ROADS | PATHS or tags.get("bridge") in _GONE or tags.get("tunnel") in _GONE:
            return False
        if tags.get("impassable") == "yes" or (self.has_wheels and tags.get("smoothness") == "impassable"):
            return False
        key, allowed = self._access(tags)
        if not allowed or key not in ("", "access", "vehicle"):  # a general "yes" opens no footway to cars
            return allowed
        return self.may_use_by_default(tags)

    def may_board(self, tags: Tags) -> bool:
        """A ferry carries whomever its tags do not turn away."""
        return self._access(tags)[1]

    def may_use_by_default(self, tags: Tags) -> bool:
        return tags["highway"] in self.classes and tags.get("motorroad") != "yes"

    def way_speeds(self, tags: Tags, own_kmh: float) -> tuple[float, float]:
        """km/h along the way and against it; 0 where that is not allowed. `own_kmh` is the user's, or `kmh`."""
        if not self.may_use(tags):
            return 0.0, 0.0
        one_way = self.one_way(tags)
        along, against = (
            self.speed_on(tags, own_kmh, side) if one_way not in other_way and self._access(tags, side)[1] else 0.0
            for side, other_way in zip(_SIDES, (_BACKWARD, _FORWARD), strict=True)
        )
        return along, against

    def speed_on(self, tags: Tags, own_kmh: float, side: str) -> float:
        return own_kmh

    def one_way(self, tags: Tags) -> str:
        """As a value of the `oneway` tag."""
        for key in (*(f"oneway:{key}" for key in self.access_keys), "oneway"):
            if tags.get(key) in _FORWARD | _BACKWARD | _BOTH:
                return tags[key]
        implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
        return "yes" if implied else "no"

    def is_stopped_by(self, tags: Tags) -> bool:
        """By a node's barrier. A gate is open unless a tag says otherwise."""
        if tags.get("barrier", "no") == "no":
            return False
        key, allowed = self._access(tags)
        if key:
            return not allowed and tags[key] != "dismount"
        return tags.get("locked") == "yes" or (self.is_barrier(tags["barrier"]) and tags.get("bollard") != "rising")

    def is_barrier(self, kind: str) -> bool:
        return kind in self.barriers

    def _access(self, tags: Tags, side: str = "") -> tuple[str, bool]:
        """The most specific key that says anything, for one side if that is given, and what it says."""
        for key in self.access_keys:
            values = set(tags.get(f"{key}:{side}", tags.get(key, "")).split(";"))
            if values & _ALLOWED or values & _REFUSED:
                return key, bool(values & _ALLOWED)
        return "", True
