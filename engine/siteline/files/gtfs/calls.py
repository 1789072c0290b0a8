"""stop_times.txt: each trip's calls in order, with blank times filled in."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from siteline.files.gtfs.tables import FeedFiles, Table, fault_in_words, numbers, refuse_rows, seconds
from siteline.model.arrays import Floats, Ints, Mask
from siteline.model.errors import counted
from siteline.model.limits import check_limit
from siteline.model.notices import note, warning
from siteline.model.timetable import DAY, NO_ALIGHTING, NO_BOARDING

FILE = "stop_times.txt"
A_TIME = "a time such as 08:05:00"
_FEW_TRIPS = 0.01  # of all. Most large feeds have a few impossible trips, and are of use all the same
_NEEDED = ("trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time")
_ZONES = ("location_id", "location_group_id", "start_pickup_drop_off_window")  # of rides that must be booked


@dataclass(frozen=True, eq=False)
class Calls:
    rows: Ints
    trips: Ints
    stops: Ints
    sequence: Floats
    arrivals: Floats  # NaN where blank
    departures: Floats
    rules: Ints
    along: Floats  # the feed's own measure of the way from the trip's start, or NaN

    def only(self, kept: Mask | Ints) -> "Calls":
        return Calls(*(getattr(self, own.name)[kept] for own in fields(self)))

    @property
    def is_first(self) -> Mask:
        return np.diff(self.trips, prepend=-1) != 0

    @property
    def is_last(self) -> Mask:
        return np.diff(self.trips, append=-1) != 0


def read_calls(files: FeedFiles, trips: pd.Index, stops: pd.Index, places: Floats, inside: Mask) -> Calls:
    """Of the trips that call at a stop `inside` the area: all their calls, since blank times lean on those outside."""
    wanted = np.full(len(trips), inside[~np.isnan(places[:, 0])].all())
    if not wanted.all():
        for part in files.parts(FILE, _NEEDED[:2], _ZONES):
            _, trip, stop = _known(part, trips, stops, places)
            wanted[trip[inside[stop]]] = True
    found, count, booked = [_parsed(Table("", pd.DataFrame()), trips, stops)], 0, 0
    for whole in files.parts(FILE, _NEEDED, ("pickup_type", "drop_off_type", "shape_dist_traveled", *_ZONES)):
        part, trip, _ = _known(whole, trips, stops, places)
        booked += len(whole) - len(part)
        found.append(_parsed(part.only(wanted[trip]), trips, stops))
        check_limit("calls", count := count + len(found[-1].rows), files.title(FILE))
    if booked:
        said = (
            f"{files.name} has {counted(booked, 'row')} for rides that are booked and have no times. They are not used."
        )
        files.notes.append(note("booked_rides", said))
    calls = Calls(*(np.concatenate([getattr(part, own.name) for part in found]) for own in fields(Calls)))
    return calls.only(np.lexsort((calls.sequence, calls.trips)))


def _known(part: Table, trips: pd.Index, stops: pd.Index, places: Floats) -> tuple[Table, Ints, Ints]:
    """The rows that are calls at a stop, with their trips and their stops."""
    part = part.only(np.all([part.parsed(name, lambda texts: texts == "") for name in _ZONES], axis=0))
    trip, stop = part.positions("trip_id", trips), part.positions("stop_id", stops)
    part.refuse(trip < 0, "trip_id", "is not in trips.txt")
    part.refuse(stop < 0, "stop_id", "is not in stops.txt")
    part.refuse(np.isnan(places[stop, 0]), "stop_id", "has no position in stops.txt")
    return part, trip, stop


def _parsed(part: Table, trips: pd.Index, stops: pd.Index) -> Calls:
    arrivals, departures = (part.values(name, seconds, A_TIME) for name in ("arrival_time", "departure_time"))
    # Types 2 and 3 are served on request.
    no_boarding, no_alighting = (part.codes(name, range(4)) == 1 for name in ("pickup_type", "drop_off_type"))
    return Calls(
        part.rows.astype(np.int32),
        part.positions("trip_id", trips).astype(np.int32),
        part.positions("stop_id", stops).astype(np.int32),
        part.values("stop_sequence", numbers, "a number", needed=True),
        np.where(np.isnan(arrivals), departures, arrivals).astype(np.float32),
        np.where(np.isnan(departures), arrivals, departures).astype(np.float32),
        (no_boarding * NO_BOARDING + no_alighting * NO_ALIGHTING).astype(np.int16),
        part.parsed("shape_dist_traveled", numbers).astype(np.float32),
    )


def timed(files: FeedFiles, calls: Calls, places: Floats, *, strict: bool) -> Calls:
    """With a time for every call, and without the trips that no vehicle could make."""
    is_blank = np.isnan(calls.arrivals)
    same_call = ~calls.is_first & (np.diff(calls.sequence, prepend=0) == 0)
    repeats = same_call & (np.diff(calls.stops, prepend=0) == 0)
    repeats &= (np.diff(calls.arrivals, prepend=0) == 0) | (is_blank & np.roll(is_blank, 1))
    calls, clashes = calls.only(~repeats), same_call[~repeats]
    calls = without_trips(files, calls, clashes, "the trip has this stop_sequence twice", strict=strict)
    open_ended = np.isnan(calls.arrivals) & (calls.is_first | calls.is_last)
    calls = without_trips(files, calls, open_ended, "a trip's first and last stop need a time", strict=strict)
    calls = _past_midnight(files, calls)
    backwards = np.zeros(len(calls.rows), dtype=bool)
    backwards[~np.isnan(calls.arrivals)] = (_steps(calls) < 0).any(axis=1)
    calls = without_trips(files, calls, backwards, "the time is earlier than the trip's time before it", strict=strict)
    return _interpolated(files, calls, places)


def without_trips(files: FeedFiles, calls: Calls, wrong: Mask, cause: str, *, strict: bool) -> Calls:
    if not wrong.any():
        return calls
    trips, rows = np.unique(calls.trips[wrong]), np.sort(calls.rows[wrong])
    if strict or len(trips) > _FEW_TRIPS * calls.is_first.sum():
        refuse_rows(files.title(FILE), rows, cause)
    said = f"{fault_in_words(files.title(FILE), rows, cause)} Left out {counted(len(trips), 'trip')}."
    files.notes.append(warning("trips_left_out", said))
    return calls.only(~np.isin(calls.trips, trips))


def _steps(calls: Calls) -> Floats:
    """For each call that has times: the seconds since the last such call of its trip, and those that it halts."""
    given = calls.only(~np.isnan(calls.arrivals))
    riding = np.where(given.is_first, 0, given.arrivals - np.roll(given.departures, 1))
    return np.column_stack([riding, given.departures - given.arrivals])


def _past_midnight(files: FeedFiles, calls: Calls) -> Calls:
    """Some feeds follow 23:58 with 00:03, where the reference asks for 24:03."""
    wraps = np.zeros((len(calls.rows), 2), dtype=np.int32)
    steps = _steps(calls)
    wraps[~np.isnan(calls.arrivals)] = (steps < -0.75 * DAY) & (steps > -DAY)
    if not wraps.any():
        return calls
    days = wraps.ravel().cumsum().reshape(-1, 2)
    days -= np.maximum.accumulate(np.where(calls.is_first, days[:, 0], 0))[:, None]
    count = len(np.unique(calls.trips[wraps.any(axis=1)]))
    said = f"In {files.name}, the clock of {counted(count, 'trip')} starts again at midnight. A day was added."
    files.notes.append(note("past_midnight", said))
    return replace(calls, arrivals=calls.arrivals + DAY * days[:, 0], departures=calls.departures + DAY * days[:, 1])


def _interpolated(files: FeedFiles, calls: Calls, places: Floats) -> Calls:
    """By the feed's own distances where a trip has them all, and else by straight lines from stop to stop."""
    is_blank = np.isnan(calls.arrivals)
    if not is_blank.any():
        return calls
    east, north = np.diff(places[calls.stops], axis=0, prepend=places[calls.stops[:1]]).T
    straight = np.hypot(((east + 180) % 360 - 180) * np.cos(np.radians(places[calls.stops, 1])), north)
    stated = np.where(calls.is_first, 0, np.diff(calls.along.astype(float), prepend=0))
    trip = calls.is_first.cumsum() - 1
    is_stated = (np.bincount(trip, ~(stated >= 0)) == 0) & (np.bincount(trip, stated) > 0)
    lengths = np.where(is_stated[trip], stated, straight)
    # As shares of each trip, since feeds state distances in any unit. The speck spreads calls at one place evenly.
    way = np.cumsum(lengths / np.maximum(np.bincount(trip, lengths), 1e-300)[trip] + 1e-9)
    given, blank = np.flatnonzero(~is_blank), np.flatnonzero(is_blank)
    after = given[at := np.searchsorted(given, blank)]
    before = given[at - 1]
    share = (way[blank] - way[before]) / (way[after] - way[before])
    arrivals, departures = calls.arrivals.copy(), calls.departures.copy()
    arrivals[blank] = departures[blank] = np.rint(departures[before] + share * (arrivals[after] - departures[before]))
    said = f"{files.name} gives no time for {len(blank):,} of its {len(way):,} calls. They were spread by distance."
    files.notes.append(note("times_spread", said))
    return replace(calls, arrivals=arrivals, departures=departures)
