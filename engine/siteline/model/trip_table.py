"""Trips from the user's own transport model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from siteline.model.arrays import Floats, Ints
from siteline.model.notices import Notice


class Unit(NamedTuple):
    title: str
    kind: str | None
    reported: str
    size: float  # in the reported unit


NO_UNIT = "units"
UNITS: Mapping[str, Unit] = {
    "min": Unit("minutes", "time", "min", 1.0),
    "s": Unit("seconds", "time", "min", 1 / 60),
    "h": Unit("hours", "time", "min", 60.0),
    "km": Unit("km", "length", "km", 1.0),
    "m": Unit("metres", "length", "km", 0.001),
    "mi": Unit("miles", "length", "km", 1.609344),
    "ft": Unit("feet", "length", "km", 0.0003048),
    NO_UNIT: Unit("no known unit", None, NO_UNIT, 1.0),
}


@dataclass(frozen=True)
class Naming:
    """How one end of a matrix calls its places."""

    column: str = ""  # empty for the header of a wide matrix
    others: dict[str, tuple[str, ...]] = field(default_factory=dict)  # more names for the same places, by column


@dataclass(frozen=True, eq=False)
class TripTable:
    """Trip `i` leads from `demand_names[demand[i]]` to `site_names[sites[i]]`. A pair that is not listed has no way.

    As it is read, the origins stand as the demand. Only a scenario can tell whether the table must be `turned`.
    """

    demand_names: tuple[str, ...]
    site_names: tuple[str, ...]
    demand: Ints
    sites: Ints
    costs: Floats
    unit: str
    source: str
    notes: tuple[Notice, ...] = ()
    demand_naming: Naming = field(default_factory=Naming)
    site_naming: Naming = field(default_factory=Naming)
    no_way: int = 0  # how many pairs the file lists as having no way
    choices: dict[str, str] = field(default_factory=dict)  # what the user said of how to read it

    def __len__(self) -> int:
        return len(self.costs)

    def turned(self) -> TripTable:
        return replace(
            self, demand_names=self.site_names, site_names=self.demand_names, demand=self.sites, sites=self.demand,
            demand_naming=self.site_naming, site_naming=self.demand_naming,
        )  # fmt: skip
