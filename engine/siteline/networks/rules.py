"""OpenStreetMap's rules, after its wiki: which ways and nodes each mode may pass, which way, and how fast."""

import math
import re
from collections.abc import Mapping

from siteline.model.units import kmh
from siteline.networks import speeds

Tags = Mapping[str, str]

# The most specific key first.
_ACCESS_KEYS = {
    "walk": ("foot", "access"),
    "bike": ("bicycle", "vehicle", "access"),
    "drive": ("motorcar", "motor_vehicle", "vehicle", "access"),
}
_ALLOWED = {"yes", "designated", "permissive", "destination", "customers", "official", "public"}
_REFUSED = {
    "no", "private", "agricultural", "forestry", "delivery", "emergency", "military", "psv", "bus", "permit",
    "use_sidepath", "dismount",
}  # fmt: skip
MOTORWAYS = frozenset({"motorway", "motorway_link"})
ROADS = frozenset({*speeds.CAR_KMH, "busway"})
PATHS = frozenset({"footway", "path", "cycleway", "pedestrian", "steps", "bridleway", "track", "platform", "corridor"})
_OPEN_ROADS = speeds.CAR_KMH.keys() - MOTORWAYS
_DEFAULT_CLASSES = {
    "walk": _OPEN_ROADS | (PATHS - {"bridleway", "cycleway"}),
    "bike": _OPEN_ROADS | {"path", "cycleway", "track"},
    "drive": set(speeds.CAR_KMH),
}
_GONE = {"collapsed", "destroyed", "abandoned", "razed", "demolished", "proposed", "construction"}
_UNPAVED = {"unpaved", "gravel", "dirt", "earth", "ground", "grass", "mud", "sand", "pebblestone"}
_COBBLES = {"cobblestone", "unhewn_cobblestone", "sett"}
_WALLS = {"wall", "fence", "hedge", "retaining_wall", "city_wall", "ditch"}
_STOPS_BIKES = {"stile", "turnstile", "full-height_turnstile", "kissing_gate"}
_STOPS_CARS = {"bollard", "block", "jersey_barrier", "cycle_barrier", "chain", "bus_trap", "planter", "log", "debris"}
_BARRIERS = {"walk": _WALLS, "bike": _WALLS | _STOPS_BIKES, "drive": _WALLS | _STOPS_BIKES | _STOPS_CARS}
_FORWARD, _BACKWARD, _BOTH = {"yes", "true", "1"}, {"-1", "reverse"}, {"no", "false", "0", "alternating"}

# All that the rules read of a way.
WAY_KEYS = (
    "highway", "oneway", "junction", "maxspeed", "maxspeed:forward", "maxspeed:backward", "access", "foot", "bicycle",
    "vehicle", "motor_vehicle", "motorcar", "motorroad", "oneway:bicycle", "oneway:foot", "cycleway", "cycleway:left",
    "cycleway:right", "cycleway:left:oneway", "bridge", "tunnel", "area", "surface", "service",
)  # fmt: skip


def may_use(tags: Tags, mode: str) -> bool:
    """Whether the mode may use a way; for a bicycle, whether it may be ridden."""
    highway = tags.get("highway", "")
    if highway not in ROADS | PATHS or tags.get("bridge") in _GONE or tags.get("tunnel") in _GONE:
        return False
    if mode == "drive" and (tags.get("area") == "yes" or highway == "steps" or tags.get("oneway") == "reversible"):
        return False
    key, allowed = _access(tags, mode)
    if not allowed or key not in ("", "access", "vehicle"):  # a general "yes" opens no footway to cars
        return allowed
    if mode == "drive":
        return highway in _DEFAULT_CLASSES[mode] and tags.get("service") != "emergency_access"
    return highway in _DEFAULT_CLASSES[mode] and tags.get("motorroad") != "yes"


def way_speeds(tags: Tags, mode: str, own_kmh: float) -> tuple[float, float]:
    """km/h along the way and against it; 0 where that is not allowed. `own_kmh` is a walker's or a cyclist's."""
    steps = tags.get("highway") == "steps"
    if not may_use(tags, mode):
        pushed = mode == "bike" and may_use(tags, "walk") and tags.get("bicycle") not in ("no", "private")
        speed = min(own_kmh, speeds.CARRYING_KMH if steps else speeds.PUSHING_KMH) if pushed else 0.0
        return speed, speed
    if mode == "walk":
        along = against = own_kmh * (speeds.STEPS_ON_FOOT if steps else 1.0)
    elif mode == "bike":
        rough = tags.get("surface") in _UNPAVED | _COBBLES
        along = against = speeds.CARRYING_KMH if steps else own_kmh * (speeds.ROUGH_BY_BIKE if rough else 1.0)
    else:
        along, against = _car_speed(tags, "forward"), _car_speed(tags, "backward")
    one_way = _one_way(tags, mode)
    return 0.0 if one_way in _BACKWARD else along, 0.0 if one_way in _FORWARD else against


def stops(tags: Tags, mode: str) -> bool:
    """Whether a node's barrier stops the mode. A gate is open unless a tag says otherwise."""
    if tags.get("barrier", "no") == "no":
        return False
    key, allowed = _access(tags, mode)
    if key:
        return not allowed and tags[key] != "dismount"
    return tags.get("locked") == "yes" or (tags["barrier"] in _BARRIERS[mode] and tags.get("bollard") != "rising")


def _access(tags: Tags, mode: str) -> tuple[str, bool]:
    """The most specific key that says anything, and what it says."""
    for key in _ACCESS_KEYS[mode]:
        values = set(tags.get(key, "").split(";"))
        if values & _ALLOWED or values & _REFUSED:
            return key, bool(values & _ALLOWED)
    return "", True


def _one_way(tags: Tags, mode: str) -> str:
    if mode == "walk":
        return tags.get("oneway:foot", "no")
    if mode == "bike":
        if "oneway:bicycle" in tags:
            return tags["oneway:bicycle"]
        lanes = (tags.get(key, "") for key in ("cycleway", "cycleway:left", "cycleway:right"))
        if any(lane.startswith("opposite") for lane in lanes) or tags.get("cycleway:left:oneway") in ("-1", "no"):
            return "no"
    if tags.get("oneway") in _FORWARD | _BACKWARD | _BOTH:
        return tags["oneway"]
    return "yes" if tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway" else "no"


def _car_speed(tags: Tags, side: str) -> float:
    limit = _limit(tags.get(f"maxspeed:{side}") or tags.get("maxspeed", ""))
    speed = speeds.CAR_KMH.get(tags["highway"], speeds.CAR_ELSEWHERE_KMH)
    if not math.isnan(limit):
        speed = limit * speeds.SHARE_OF_LIMIT
    return min(speed, speeds.UNPAVED_KMH) if tags.get("surface") in _UNPAVED else speed


def _limit(text: str) -> float:
    """Beside numbers there are words such as "walk", "DE:zone30" and "FR:urban"."""
    if zone := re.search(r"zone:?(\d+)", text):
        return float(zone[1])
    return {"walk": 7.0, "living_street": 10.0, "urban": 50.0}.get(text.rpartition(":")[2]) or kmh(text)
