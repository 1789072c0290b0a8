"""A public transport timetable as it is kept, and one trip by it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from siteline.model.arrays import Floats, Ints, Shape
from siteline.model.notices import Notice

NO_BOARDING, NO_ALIGHTING = 1, 2  # the bits of a call's rule
NO_CHANGE = -1  # in place of the seconds that a change takes
DAY = 86_400  # seconds


@dataclass(frozen=True)
class Line:
    name: str
    vehicle: str  # "bus", "tram", "train"...
    colour: str  # "#rrggbb", or empty if the feed gives none


@dataclass(frozen=True, eq=False, kw_only=True)
class Feed:
    """One GTFS feed, with all its days. A *call* is one halt of a vehicle at a stop.

    Trips that make the same calls at the same pace share a *pattern*. Pattern `p` has the calls
    `pattern_firsts[p]:pattern_firsts[p + 1]`, whose times are seconds after the trip's start. A start is in seconds
    after noon less 12 hours. Days are numbered as by `date.toordinal`.
    """

    source: str
    agencies: tuple[str, ...]
    timezone: str
    stop_names: tuple[str, ...]
    stop_places: Floats  # longitude and latitude
    lines: tuple[Line, ...]

    pattern_firsts: Ints
    call_stops: Ints
    call_arrivals: Ints
    call_departures: Ints
    call_rules: Ints

    trip_patterns: Ints
    trip_starts: Ints
    trip_lines: Ints
    trip_services: Ints

    weeks: Ints  # rows of a service, its first and last day, and a bit for each weekday on which it runs, from Monday
    exceptions: Ints  # rows of a service, a day, and 1 if it runs then or 0 if not
    changes: Ints  # rows of two stops, and the least seconds to change from one to the other
    area: tuple[float, float, float, float] | None = None  # west, south, east and north, if stops beyond were cut off
    notes: tuple[Notice, ...] = ()

    def is_a_copy_of(self, other: Feed) -> bool:
        """Older or newer. The file's name alone does not tell, as many agencies call theirs gtfs.zip."""
        return (self.source, self.agencies) == (other.source, other.agencies)


Timetable: TypeAlias = tuple[Feed, ...]


@dataclass(frozen=True, kw_only=True)
class Leg:
    """A part of a trip. A "change" is the way from one vehicle's stop to the next one's."""

    kind: Literal["walk", "wait", "ride", "change"]
    clock: str  # when it begins: "13:05"
    minutes: float
    km: float = 0.0
    start: str = ""  # a stop's name; empty at the home and at the facility
    end: str = ""
    line: Line | None = None  # that is ridden, or waited for
    shape: Shape | None = None  # in the user's coordinates; None for a wait
