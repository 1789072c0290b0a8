"""`--gtfs`: from a feed's files to a checked `Feed`."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise, product
from typing import Any, TypeAlias
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from siteline.files.extracts import window_around
from siteline.files.gtfs.calls import A_TIME, Calls, read_calls, timed
from siteline.files.gtfs.tables import FeedFiles, Table, fault_in_words, numbers, opened_feed, seconds
from siteline.files.source import Input
from siteline.model.arrays import Floats, Ints
from siteline.model.errors import InputError, counted
from siteline.model.layer import Layer
from siteline.model.limits import check_limit
from siteline.model.modes.transit import GTFS
from siteline.model.notices import Notice, note, warning
from siteline.model.timetable import NO_CHANGE, Feed, Line, Timetable

Feeds: TypeAlias = "Input | Feed | Sequence[Input | Feed]"
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# By route_type; and for the extended types, by their hundreds.
_VEHICLES = {0: "tram", 1: "metro", 2: "train", 3: "bus", 4: "ferry", 5: "tram", 6: "cable car", 7: "funicular"}
_VEHICLES |= {11: "trolleybus", 12: "monorail", 100: "train", 200: "coach", 300: "train", 400: "metro", 500: "metro"}
_VEHICLES |= {600: "metro", 700: "bus", 800: "trolleybus", 900: "tram", 1000: "ferry", 1100: "plane", 1200: "ferry"}
_VEHICLES |= {1300: "cable car", 1400: "funicular", 1500: "taxi"}
_FEW_UNDATED = 0.1  # of the trips. With more, the calendar is another feed's or is cut short
_LEAST_TIME, _FORBIDDEN = 2, 3  # values of transfer_type


def read_timetable(sources: "Feeds | None", around: Iterable[Layer] = (), *, strict: bool = False) -> Timetable:
    """One feed or several, each cut to the layers `around` with a margin. All are read before a fault is raised."""
    given = sources if isinstance(sources, list | tuple) else [] if sources is None else [sources]
    layers = [layer for layer in around if len(layer) and not layer.lacks_coordinates]
    feeds: list[Feed] = []
    faults: list[Notice] = []
    for source in given:
        try:
            if isinstance(source, Feed):
                feeds.append(source)
                continue
            with opened_feed(source) as files:
                feeds.append(_feed(files, layers, strict=strict))
        except InputError as error:
            faults += [notice.for_role(GTFS) for notice in error.notices]
    if faults:
        raise InputError.of(faults)
    return tuple(feeds)


def _feed(files: FeedFiles, around: list[Layer], *, strict: bool) -> Feed:
    agencies = files.table("agency.txt", ["agency_timezone"], ["agency_name"])
    timezone = _timezone(agencies)
    stops, stop_ids = files.table(
        "stops.txt", ["stop_id", "stop_lon", "stop_lat"], ["stop_name", "parent_station"]
    ).keyed("stop_id")
    routes, route_ids = files.table(
        "routes.txt", ["route_id"], ["route_short_name", "route_long_name", "route_type", "route_color"]
    ).keyed("route_id")
    trips, trip_ids = files.table("trips.txt", ["trip_id", "route_id", "service_id"]).keyed("trip_id")
    trip_lines = trips.positions("route_id", route_ids)
    trips.refuse(trip_lines < 0, "route_id", "is not in routes.txt")
    service_ids, weeks, exceptions = _calendar(files)
    trip_services = _services(files, trips, service_ids, strict=strict)

    places, (area, margin) = _places(stops, stop_ids), window_around(around)
    inside: Any = (
        ((places >= area[:2]) & (places <= area[2:])).all(axis=1) if area else np.ones(len(places), dtype=bool)
    )
    calls = timed(files, read_calls(files, trip_ids, stop_ids, places, inside), places, strict=strict)
    first_departures = np.zeros(len(trip_ids), dtype=np.int64)
    first_departures[calls.trips[calls.is_first]] = calls.departures[calls.is_first]
    calls = calls.only(inside[calls.stops] & (trip_services[calls.trips] >= 0))
    calls = calls.only(~(calls.is_first & calls.is_last))
    was_cut = not inside[~np.isnan(places[:, 0])].all()
    if not len(calls.rows):
        none, mend = f"{files.name} has no trip between two stops", "Check that it is this area's feed"
        raise InputError(
            lambda units: f"{none} within {units.text(margin)} of the study area. {mend}." if was_cut else f"{none}.",
            code="no_trips",
        )
    if was_cut:
        said = f"{files.name} was cut to the study area, with a margin of"
        files.notes.append(note("timetable_cut", lambda units: f"{said} {units.text(margin)}."))

    used_stops, call_stops = np.unique(calls.stops, return_inverse=True)
    pattern_of, patterns = _patterns(replace(calls, stops=call_stops), first_departures)
    trip, starts = _departures(files, trip_ids, pattern_of >= 0, first_departures)
    used_lines, lines = np.unique(trip_lines[trip], return_inverse=True)
    changes = _changes(files, stops, stop_ids, used_stops)
    names = stops.texts("stop_name")
    return Feed(
        source=files.name,
        agencies=tuple(dict.fromkeys(filter(None, agencies.texts("agency_name")))),
        timezone=timezone,
        stop_names=tuple(str(names[stop] or stop_ids[stop]) for stop in used_stops),
        stop_places=places[used_stops],
        lines=_lines(routes.only(np.isin(np.arange(len(routes)), used_lines))),
        **patterns,
        trip_patterns=pattern_of[trip].astype(np.int32),
        trip_starts=starts.astype(np.int32),
        trip_lines=lines.astype(np.int32),
        trip_services=trip_services[trip].astype(np.int32),
        weeks=weeks[np.isin(weeks[:, 0], trip_services[trip])],
        exceptions=exceptions[np.isin(exceptions[:, 0], trip_services[trip])],
        changes=changes,
        area=area if was_cut else None,
        notes=tuple(notice.for_role(GTFS) for notice in dict.fromkeys(files.notes)),
    )


def _timezone(agencies: Table) -> str:
    """The reference asks that a feed's agencies share one."""
    names = agencies.texts("agency_timezone")
    if not len(names):
        raise InputError(f"{agencies.title} has no rows. Give the whole feed.", code="broken_feed")
    name = str(Counter(names).most_common(1)[0][0])
    try:
        ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        agencies.refuse(names == name, "agency_timezone", "is not a time zone such as Europe/Rome")
    return name


def _places(stops: Table, ids: pd.Index) -> Floats:
    """NaN for a stop that has none, as a node inside a station may. A platform with none has its station's."""
    places = np.column_stack([stops.values(name, numbers, "a number") for name in ("stop_lon", "stop_lat")])
    stops.refuse(np.abs(places[:, 0]) > 180, "stop_lon", "is not a longitude")
    stops.refuse(np.abs(places[:, 1]) > 90, "stop_lat", "is not a latitude")
    places[np.isnan(places).any(axis=1)] = np.nan
    parents = stops.positions("parent_station", ids)
    lacking = np.isnan(places[:, 0]) & (parents >= 0)
    places[lacking] = places[parents[lacking]]
    return places


def _lines(routes: Table) -> tuple[Line, ...]:
    kinds = np.nan_to_num(routes.parsed("route_type", numbers), nan=-1).astype(np.int64).tolist()
    columns = map(routes.texts, ("route_short_name", "route_long_name", "route_id", "route_color"))
    return tuple(
        Line(
            short or long or key,
            _VEHICLES.get(kind if kind < 100 else kind // 100 * 100, "line"),
            f"#{colour.lower()}" if re.fullmatch("[0-9A-Fa-f]{6}", colour) else "",
        )
        for kind, short, long, key, colour in zip(kinds, *columns, strict=True)
    )


def _days(table: Table, column: str) -> Ints:
    def day(text: str) -> float:
        try:
            return date.fromisoformat(text).toordinal()
        except ValueError:
            return np.nan

    return table.values(column, lambda texts: list(map(day, texts)), "a date such as 20250304", needed=True)


def _calendar(files: FeedFiles) -> tuple[pd.Index, Ints, Ints]:
    """The services' ids, and a feed's `weeks` and `exceptions`."""
    weekly = files.table("calendar.txt", ["service_id", *_WEEKDAYS, "start_date", "end_date"], optional=True)
    dated = files.table("calendar_dates.txt", ["service_id", "date", "exception_type"], optional=True)
    if not len(weekly) and not len(dated):
        raise InputError(
            f"{files.name} has no rows in calendar.txt or calendar_dates.txt, so nothing says on which days it runs. "
            "Give the whole feed.",
            code="broken_feed",
        )
    weekly = weekly.keyed("service_id")[0]
    ids = pd.Index(np.append(weekly.texts("service_id"), dated.texts("service_id")), dtype=str).unique()
    weekdays = sum(weekly.codes(name, range(2), needed=True) << bit for bit, name in enumerate(_WEEKDAYS))
    weeks = [weekly.positions("service_id", ids), _days(weekly, "start_date"), _days(weekly, "end_date"), weekdays]
    runs = dated.codes("exception_type", range(1, 3), needed=True) == 1
    exceptions = pd.DataFrame(np.column_stack([dated.positions("service_id", ids), _days(dated, "date"), runs]))
    exceptions = exceptions.drop_duplicates([0, 1], keep="last")
    return ids, np.column_stack(weeks).astype(np.int32), np.ascontiguousarray(exceptions, dtype=np.int32)


def _services(files: FeedFiles, trips: Table, ids: pd.Index, *, strict: bool) -> Ints:
    """Each trip's; -1 for one that no calendar has, as when a publisher has pruned the days gone by."""
    services, fault = trips.positions("service_id", ids), "is in neither calendar.txt nor calendar_dates.txt"
    unknown = services < 0
    if strict or unknown.sum() >= _FEW_UNDATED * len(trips):
        trips.refuse(unknown, "service_id", fault)
    elif unknown.any():
        said = fault_in_words(trips.title, trips.rows[unknown], f"the service_id {fault}")
        files.notes.append(warning("trips_left_out", f"{said} Left out {counted(int(unknown.sum()), 'trip')}."))
    return services


def _patterns(calls: Calls, first_departures: Ints) -> tuple[Ints, dict[str, Any]]:
    """Each trip's pattern (-1 if it has no calls), and the fields of `Feed` that describe the patterns."""
    starts = first_departures[calls.trips]
    table = np.column_stack([calls.stops, calls.arrivals - starts, calls.departures - starts, calls.rules])
    table, pattern_of = table.astype(np.int32), np.full(len(first_departures), -1)
    known: dict[bytes, int] = {}
    for first, last in pairwise([*np.flatnonzero(calls.is_first).tolist(), len(table)]):
        pattern_of[calls.trips[first]] = known.setdefault(table[first:last].tobytes(), len(known))
    stops, arrivals, departures, rules = np.frombuffer(b"".join(known), np.int32).reshape(-1, 4).T.copy()
    return pattern_of, {
        "pattern_firsts": np.cumsum([0, *(len(own) // table[0].nbytes for own in known)]),
        "call_stops": stops, "call_arrivals": arrivals, "call_departures": departures,
        "call_rules": rules.astype(np.int16),
    }  # fmt: skip


def _departures(files: FeedFiles, ids: pd.Index, is_used: Any, first_departures: Ints) -> tuple[Ints, Ints]:
    """Each vehicle's trip and start. A trip in frequencies.txt is only a template for those of its periods."""
    needed = ["trip_id", "start_time", "end_time", "headway_secs"]
    table = files.table("frequencies.txt", needed, ["exact_times"], optional=True)
    trips = table.positions("trip_id", ids)
    table.refuse(trips < 0, "trip_id", "is not in trips.txt")
    table, trips = table.only(is_used[trips]), trips[is_used[trips]]
    start, end = (table.values(name, seconds, A_TIME, needed=True) for name in ("start_time", "end_time"))
    headway = table.values("headway_secs", numbers, "a number", needed=True)
    table.refuse(headway < 1, "headway_secs", "is not above 0")
    table.refuse(end < start, "end_time", "is before start_time")
    counts = np.ceil((end - start) / headway).astype(np.int64)
    check_limit("calls", int(counts.sum()), table.title)
    if promised := len(np.unique(trips[table.codes("exact_times", range(2)) == 0])):
        said = (
            f"{files.name} gives {counted(promised, 'trip')} a headway and no times. Vehicles were laid out evenly "
            "from the start of each period."
        )
        files.notes.append(note("headways", said))
    row = np.repeat(np.arange(len(trips)), counts)
    laid_out = start[row] + headway[row] * (np.arange(len(row)) - (np.cumsum(counts) - counts)[row])
    plain = np.setdiff1d(np.flatnonzero(is_used), trips)
    return np.append(plain, trips[row]), np.append(first_departures[plain], laid_out)


def _changes(files: FeedFiles, stops: Table, ids: pd.Index, used: Ints) -> Ints:
    """A feed's `changes`, among the stops that are `used`. A station's rule holds for platforms that have none."""
    narrowing = ["from_route_id", "to_route_id", "from_trip_id", "to_trip_id"]
    others = ["from_stop_id", "to_stop_id", "min_transfer_time", *narrowing]
    table = files.table("transfers.txt", ["transfer_type"], others, optional=True)
    kinds, least = table.codes("transfer_type", range(6)), table.values("min_transfer_time", numbers, "a number")
    table.refuse((least < 0) | (least > 1e6), "min_transfer_time", "is not a number of seconds")
    binds = (kinds == _FORBIDDEN) | ((kinds == _LEAST_TIME) & ~np.isnan(least))
    is_narrow = np.any([table.texts(name) != "" for name in narrowing], axis=0)
    if count := int((is_narrow & (binds | (kinds == 4))).sum()):
        said = f"{table.title} has {counted(count, 'rule')} for single lines or trips. Only those for stops are used."
        files.notes.append(note("transfers_unused", said))
    times = np.where(kinds == _FORBIDDEN, NO_CHANGE, least)[binds & ~is_narrow]
    table = table.only(binds & ~is_narrow)
    starts, ends = (table.positions(name, ids) for name in others[:2])
    table.refuse(starts < 0, "from_stop_id", "is not in stops.txt")
    table.refuse(ends < 0, "to_stop_id", "is not in stops.txt")

    platforms: dict[int, list[int]] = {}
    for number, (stop, parent) in enumerate(zip(used, stops.positions("parent_station", ids)[used], strict=True)):
        platforms.setdefault(stop, []).append(number)
        platforms.setdefault(parent, []).append(number)
    rules = {}
    for row in np.argsort(np.isin(starts, used).astype(int) + np.isin(ends, used), kind="stable"):
        for pair in product(platforms.get(starts[row], ()), platforms.get(ends[row], ())):
            rules[pair] = times[row]
    return np.array([(*pair, time) for pair, time in rules.items()], dtype=np.int32).reshape(-1, 3)
