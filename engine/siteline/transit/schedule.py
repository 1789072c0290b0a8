"""The vehicles that a trip may use, from all feeds, in seconds after the window of departures opens."""

from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.model.errors import InputError, listing
from siteline.model.limits import check_limit
from siteline.model.modes.transit import GTFS
from siteline.model.notices import Notice, Remedy, note, warning
from siteline.model.timetable import NO_ALIGHTING, NO_BOARDING, Feed, Line, Timetable
from siteline.model.travel import Travel
from siteline.transit import calendar

HORIZON = 6 * 3600  # seconds after the window closes. Vehicles that set out later are not waited for
_SOON = 3600  # seconds after the window closes. If nothing sets out by then, the hour is probably a mistake


class Calls(NamedTuple):
    """Vehicle `v` makes the calls `firsts[v]:firsts[v + 1]`."""

    firsts: Ints
    stops: Ints
    arrivals: Ints
    departures: Ints
    may_board: Mask
    may_alight: Mask

    def mirrored(self) -> "Calls":
        """With time running backwards, so that a search towards a place finds the trips from it."""
        return Calls(
            self.firsts[-1] - self.firsts[::-1], self.stops[::-1].copy(), -self.departures[::-1], -self.arrivals[::-1],
            self.may_alight[::-1].copy(), self.may_board[::-1].copy(),
        )  # fmt: skip


@dataclass(frozen=True, eq=False)
class Schedule:
    opens: int  # the window, in seconds since 1970
    timezone: str
    stop_names: list[str]
    stop_places: Floats
    calls: Calls
    lines: list[Line]  # of each vehicle
    changes: Ints  # as a feed's
    notes: tuple[Notice, ...]


def schedule(timetable: Timetable, travel: Travel) -> Schedule:
    """Only the stops at which a vehicle calls are kept."""
    usual = None if travel.depart else calendar.usual_departure(timetable)
    leaves = datetime.fromisoformat(travel.depart) if travel.depart else usual
    if leaves is None:
        raise InputError(
            f"Nothing runs on any day in {_named(timetable)}. Give another feed (--gtfs).", code="no_service"
        )
    opens, window = calendar.moment(timetable, leaves), 60 * travel.window
    running = [calendar.trips_between(feed, opens, window + HORIZON) for feed in timetable]
    notes = _doubts(timetable, leaves, [starts for _, starts in running], window)
    if not travel.ferries:
        running = [_without_ferries(feed, *own) for feed, own in zip(timetable, running, strict=True)]
    if usual:
        said = f"No time was given, so people leave from {leaves:%A %Y-%m-%d %H:%M}, a day with the usual service."
        notes.insert(0, note("departure_assumed", said, Remedy("depart")))
    sizes = [
        np.diff(feed.pattern_firsts)[feed.trip_patterns[own[0]]] for feed, own in zip(timetable, running, strict=True)
    ]
    check_limit("running_calls", sum(int(own.sum()) for own in sizes), "The timetable")

    columns, lines, changes, stops_before = [], [], [], 0
    for feed, (trips, starts), size in zip(timetable, running, sizes, strict=True):
        calls = spans(feed.pattern_firsts[feed.trip_patterns[trips]], size)
        times = (own[calls] + np.repeat(starts, size) for own in (feed.call_arrivals, feed.call_departures))
        columns.append((feed.call_stops[calls] + stops_before, *times, feed.call_rules[calls]))
        lines += [feed.lines[line] for line in feed.trip_lines[trips]]
        changes.append(feed.changes + np.array([stops_before, stops_before, 0]))
        stops_before += len(feed.stop_names)
    stops, arrivals, departures, rules = (np.concatenate(own).astype(np.int32) for own in zip(*columns, strict=True))
    used, numbers = np.unique(stops, return_inverse=True)
    rules_of_change = np.vstack(changes)
    rules_of_change = rules_of_change[np.isin(rules_of_change[:, :2], used).all(axis=1)]
    rules_of_change[:, :2] = np.searchsorted(used, rules_of_change[:, :2])
    names = [name for feed in timetable for name in feed.stop_names]
    firsts = np.concatenate([[0], *sizes]).cumsum()
    may_board, may_alight = (
        (rules & NO_BOARDING == 0) & (departures >= 0),
        (rules & NO_ALIGHTING == 0) & (arrivals >= 0),
    )
    may_board[firsts[1:] - 1] = may_alight[firsts[:-1]] = False
    return Schedule(
        opens,
        timetable[0].timezone,
        [names[stop] for stop in used],
        np.vstack([feed.stop_places for feed in timetable])[used],
        Calls(firsts, numbers.astype(np.int32), arrivals, departures, may_board, may_alight),
        lines,
        rules_of_change,
        tuple(notice.for_role(GTFS) for notice in notes),
    )


def _without_ferries(feed: Feed, trips: Ints, starts: Ints) -> tuple[Ints, Ints]:
    kept = np.array([line.vehicle != "ferry" for line in feed.lines])[feed.trip_lines[trips]]
    return trips[kept], starts[kept]


def spans(firsts: Ints, sizes: Ints) -> Ints:
    """The numbers `firsts[i]:firsts[i] + sizes[i]` for each `i` in turn."""
    return np.arange(sizes.sum()) + np.repeat(firsts - (np.cumsum(sizes) - sizes), sizes)


def in_convoys(calls: Calls) -> list[list[int]]:
    """The vehicles in groups that make the same calls one behind the other: none overtakes another of its group."""
    groups: dict[bytes, list[int]] = {}
    kinds = calls.stops * 4 + calls.may_board * 2 + calls.may_alight
    own = [slice(*ends) for ends in pairwise(calls.firsts.tolist())]
    for vehicle in np.argsort(calls.departures[calls.firsts[:-1]], kind="stable").tolist():
        groups.setdefault(kinds[own[vehicle]].tobytes(), []).append(vehicle)
    times, convoys = np.column_stack([calls.arrivals, calls.departures]), []
    for group in groups.values():
        found: list[list[int]] = []
        for vehicle in group:
            behind = next((one for one in found if (times[own[one[-1]]] <= times[own[vehicle]]).all()), None)
            if behind is None:
                found.append([vehicle])
            else:
                behind.append(vehicle)
        convoys += found
    return convoys


def _doubts(timetable: Timetable, leaves: datetime, starts: list[Ints], window: int) -> list[Notice]:
    """Refuses a day on which nothing runs. `starts` are those of each feed's vehicles that could be used."""
    day, when = leaves.date(), f"{leaves:%A %Y-%m-%d}"
    soon = [bool((own <= window + _SOON).any()) for own in starts]
    idle = [
        feed for feed, runs in zip(timetable, soon, strict=True) if not runs and not calendar.runs_on(feed, day).any()
    ]
    if len(idle) == len(timetable):
        usual = calendar.usual_departure(timetable)
        other_day = Remedy("depart", f"{usual:%Y-%m-%d} {leaves:%H:%M}" if usual else None, "Take an ordinary day")
        raise InputError(f"Nothing runs on {when}. {_covered(idle)} Choose such a day.", other_day, code="no_service")
    notes = []
    if idle:
        said = f"Nothing in {_named(tuple(idle))} runs on {when}. {_covered(idle)} Choose a day that all feeds cover."
        notes.append(warning("feed_idle", said, Remedy("depart")))
    for feed, runs in zip(timetable, soon, strict=True):
        if not runs and feed not in idle:
            hours = np.flatnonzero(calendar.service_hours((feed,), day))
            then = f" That day it runs between {hours[0]:02}:00 and {hours[-1] + 1:02}:00." if len(hours) else ""
            said = (
                f"Nothing in {feed.source} runs from {leaves:%H:%M} on {when} until an hour after the window closes, "
                f"so people walk or wait long.{then} Choose another time."
            )
            notes.append(warning("no_vehicles", said, Remedy("depart")))
    return notes


def _named(timetable: Timetable) -> str:
    return listing(feed.source for feed in timetable)


def _covered(feeds: list[Feed]) -> str:
    return " ".join(f"{feed.source} runs {calendar.days_in_words((feed,))}." for feed in feeds)
