"""The nodes, ways and relations of an extract that Siteline has a use for, whichever format they came in."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.model.limits import check_limit

Tags = Mapping[str, str]
Window = tuple[float, float, float, float]  # west, south, east, north
NODE_KEYS = ("place", "barrier", "highway")
WAY_KEYS = ("highway", "natural", "waterway", "landuse", "railway", "man_made", "route")
_BETWEEN_REPORTS = 5_000  # features: a small part of a second


@dataclass(frozen=True, eq=False)
class Way:
    tags: Tags
    nodes: Ints
    xy: Floats  # NaN for a node that the extract lacks
    is_whole: bool = False  # whether it is known to lack none

    def runs(self) -> list[slice]:
        """The stretches of two or more nodes that the extract has."""
        if self.is_whole or not math.isnan(self.xy.sum()):
            return [slice(None)] if len(self.xy) > 1 else []
        missing = np.isnan(self.xy[:, 0])
        cuts = [-1, *np.flatnonzero(missing).tolist(), len(missing)]
        return [slice(cuts[at] + 1, cuts[at + 1]) for at in range(len(cuts) - 1) if cuts[at + 1] - cuts[at] > 2]


class Member(NamedTuple):
    kind: str  # "node", "way" or "relation"
    number: int
    role: str


class Relation(NamedTuple):
    tags: Tags
    members: list[Member]


@dataclass
class Elements:
    source: str
    window: Window | None = None  # streets wholly outside it are not kept
    bounds: Window | None = None  # what the file says that it covers
    nodes: dict[int, tuple[Tags, float, float]] = field(default_factory=dict)  # those with one of `NODE_KEYS`
    ways: dict[int, Way] = field(default_factory=dict)
    waters: dict[int, tuple[Tags, list[int]]] = field(default_factory=dict)  # relations, with their member ways
    ferry_routes: dict[int, tuple[Tags, list[int]]] = field(default_factory=dict)  # likewise
    restrictions: dict[int, Relation] = field(default_factory=dict)
    streets_outside: int = 0
    control: Control = field(default_factory=Control)
    _vertices: int = 0
    _seen: int = 0

    def count_one(self) -> None:
        """Of all that a reader comes by, kept or not. Now and then this tells of progress, and may be cancelled."""
        self._seen += 1
        if not self._seen % _BETWEEN_REPORTS:
            self.control.stage(f"Reading {self.source}: {self._seen:,} map features so far.")

    def add_way(self, number: int, way: Way) -> None:
        self._vertices += len(way.nodes)
        check_limit("vertices", self._vertices, self.source)
        self.ways[number] = way

    def add_relation(self, number: int, tags: Tags, members: list[Member]) -> None:
        """One that `is_wanted_relation`."""
        ways = [member for member in members if member.kind == "way"]
        if is_water_area(tags):
            self.waters[number] = tags, [way.number for way in ways]
        elif is_ferry(tags):
            self.ferry_routes[number] = (
                tags,
                [way.number for way in ways if not way.role.startswith(("platform", "stop"))],
            )
        else:
            self.restrictions[number] = Relation(tags, members)

    def members(self) -> set[int]:
        """The ways that are needed whatever their own tags."""
        return {member for _, members in (*self.waters.values(), *self.ferry_routes.values()) for member in members}

    def is_outside(self, x: float, y: float) -> bool:
        """Never true of a place that is not known."""
        if self.window is None:
            return False
        west, south, east, north = self.window
        return x < west or x > east or y < south or y > north

    def misses(self, xy: Floats) -> bool:
        """Whether a line's box lies outside the window."""
        if self.window is None or not len(xy) or not self.is_outside(*xy[0].tolist()):
            return False
        low, high = np.fmin.reduce(xy, initial=np.inf), np.fmax.reduce(xy, initial=-np.inf)
        return bool(np.isfinite(low[0]) and ((high < self.window[:2]).any() or (low > self.window[2:]).any()))


def is_water_area(tags: Tags) -> bool:
    wet = tags.get("natural") == "water" or tags.get("waterway") in ("riverbank", "dock")
    small = tags.get("water") in ("stream", "ditch", "drain")
    return (wet or tags.get("landuse") == "reservoir") and not small and not _is_covered(tags)


def is_water_line(tags: Tags) -> bool:
    return tags.get("waterway") in ("river", "canal") and not _is_covered(tags)


def is_coast(tags: Tags) -> bool:
    return tags.get("natural") == "coastline"


def is_rail_bridge(tags: Tags) -> bool:
    rails = ("rail", "light_rail", "subway", "tram", "narrow_gauge", "monorail")
    return tags.get("railway") in rails and tags.get("bridge", "no") not in ("no", "collapsed")


def is_ferry(tags: Tags) -> bool:
    return tags.get("route") == "ferry" and "yes" not in (tags.get("disused"), tags.get("abandoned"))


def highway_of(tags: Tags) -> str | None:
    """Piers and platforms are walked on, though they are no highways."""
    walked = tags.get("man_made") == "pier" or tags.get("railway") == "platform"
    return tags.get("highway") or ("platform" if walked else None)


def is_wanted(tags: Tags) -> bool:
    kinds = (highway_of, is_water_area, is_water_line, is_coast, is_rail_bridge, is_ferry)
    return any(is_one(tags) for is_one in kinds)


def is_wanted_relation(tags: Tags) -> bool:
    return is_water_area(tags) or is_ferry(tags) or tags.get("type", "").partition(":")[0] == "restriction"


def _is_covered(tags: Tags) -> bool:
    return tags.get("tunnel", "no") != "no" or tags.get("covered") == "yes"
