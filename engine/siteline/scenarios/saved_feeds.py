"""Checks of a timetable from a saved file. Compiled code trusts its numbers, so a damaged one must not get that far."""

from datetime import date
from zoneinfo import ZoneInfo

import numpy as np

from siteline.model.arrays import Ints
from siteline.model.timetable import DAY, NO_CHANGE, Feed
from siteline.scenarios.saved_layers import require

_LATEST = 100 * DAY  # more than any time that the reader takes


def checked_feed(feed: Feed) -> Feed:
    stops, calls, trips = len(feed.stop_names), len(feed.call_stops), len(feed.trip_starts)
    firsts, days = feed.pattern_firsts, date.max.toordinal() + 1
    ZoneInfo(feed.timezone)
    fits = (
        feed.stop_places.shape == (stops, 2)
        and (np.abs(feed.stop_places) <= (180, 90)).all()
        and _within(firsts, (len(firsts),), calls + 1)
        and (firsts[0], firsts[-1]) == (0, calls)
        and (np.diff(firsts) >= 2).all()
        and _within(feed.call_stops, (calls,), stops)
        and _within(feed.call_rules, (calls,), 4)
        and all(_within(times + _LATEST, (calls,), 2 * _LATEST) for times in (feed.call_arrivals, feed.call_departures))
        and _within(feed.trip_patterns, (trips,), len(firsts) - 1)
        and _within(feed.trip_starts, (trips,), _LATEST)
        and _within(feed.trip_lines, (trips,), len(feed.lines))
        and _within(feed.trip_services, (trips,), 10**7)
        and _within(feed.weeks, (len(feed.weeks), 4), (10**7, days, days, 128))
        and _within(feed.exceptions, (len(feed.exceptions), 3), (10**7, days, 2))
        and _within(feed.changes - (0, 0, NO_CHANGE), (len(feed.changes), 3), (stops, stops, _LATEST))
    )
    require(fits, "a timetable does not fit")
    return feed


def _within(numbers: Ints, shape: tuple[int, ...], ends: int | tuple[int, ...]) -> bool:
    return numbers.dtype.kind == "i" and numbers.shape == shape and bool(((numbers >= 0) & (numbers < ends)).all())
