"""On which days and at which hours a timetable runs."""

from collections import Counter
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from siteline.model.arrays import Ints, Mask
from siteline.model.timetable import DAY, Feed, Timetable
from siteline.model.travel import Travel

USUAL_TIME = time(8)
_TUESDAY = 1
_MOST_DAYS = 40_000  # some calendars end in the year 9999
_NEARLY_ALL = 0.9  # of the busiest day's trips. A day with more than the usual number is as odd as one with fewer


def service_days(timetable: Timetable) -> dict[date, int]:
    """The days on which anything runs, in order, each with its number of trips."""
    total: Counter[int] = Counter()
    for feed in timetable:
        total.update(_trips_by_day(feed))
    return {date.fromordinal(day): total[day] for day in sorted(total)}


def service_hours(timetable: Timetable, day: date) -> list[int]:
    """For each hour of a day on the clock, from 0 to 23, how many vehicles are under way in it."""
    counts = [0] * 24
    for feed in timetable:
        midnight = moment(timetable, datetime.combine(day, time()))
        trips, starts = trips_between(feed, midnight, DAY + 3600)
        ends = starts + durations(feed)[feed.trip_patterns[trips]]
        for hour in range(24):
            begins = moment(timetable, datetime.combine(day, time(hour))) - midnight
            counts[hour] += int(((starts < begins + 3600) & (ends > begins)).sum())
    return counts


def usual_departure(timetable: Timetable) -> datetime | None:
    """08:00 on the first ordinary Tuesday, among the days on which most feeds run. None if nothing ever runs."""
    days = service_days(timetable)
    feeds = Counter(day for feed in timetable for day in _trips_by_day(feed))
    if not days:
        return None
    merits = {day: (feeds[day.toordinal()], day.weekday() == _TUESDAY) for day in days}
    best = max(merits.values())
    days = {day: count for day, count in days.items() if merits[day] == best}
    most = max(days.values())
    usual = Counter(count for count in days.values() if count >= _NEARLY_ALL * most).most_common(1)[0][0]
    return datetime.combine(next(day for day, count in days.items() if count == usual), USUAL_TIME)


def departure_of(timetable: Timetable, travel: Travel) -> datetime:
    """When the window opens, for trips that have been measured."""
    leaves = datetime.fromisoformat(travel.depart) if travel.depart else usual_departure(timetable)
    assert leaves is not None
    return leaves


def days_in_words(timetable: Timetable) -> str:
    """'from 2019-01-01 to 2019-06-30', and on which weekdays if not on all."""
    days = list(service_days(timetable))
    if len(days) < 2:
        return f"on {days[0]} only" if days else "on no day"
    weekdays = {day.weekday(): f"{day:%A}s" for day in days}
    only = f", on {', '.join(weekdays[own] for own in sorted(weekdays))}" if len(weekdays) < 7 else ""
    return f"from {days[0]} to {days[-1]}{only}"


def moment(timetable: Timetable, clock: datetime) -> int:
    """A time on the first feed's clock, in seconds since 1970."""
    return int(clock.replace(tzinfo=ZoneInfo(timetable[0].timezone)).timestamp())


def durations(feed: Feed) -> Ints:
    """For each pattern, the seconds from its trips' start to their last call."""
    return feed.call_arrivals[feed.pattern_firsts[1:] - 1]


def runs_on(feed: Feed, day: date) -> Mask:
    """Which trips belong to a day's service."""
    service, first, last, weekdays = feed.weeks.T
    number = day.toordinal()
    weekly = service[(first <= number) & (number <= last) & (weekdays >> day.weekday() & 1 > 0)]
    service, _, runs = feed.exceptions[feed.exceptions[:, 1] == number].T
    return np.isin(feed.trip_services, np.union1d(np.setdiff1d(weekly, service), service[runs > 0]))


def trips_between(feed: Feed, begin: int, seconds: int) -> tuple[Ints, Ints]:
    """The trips of any day that are under way within so many seconds from a moment, and their starts after it."""
    zone, ends = ZoneInfo(feed.timezone), feed.trip_starts + durations(feed)[feed.trip_patterns]
    today = datetime.fromtimestamp(begin, zone).date()
    trips, starts = [], []
    for days in range(-int(ends.max(initial=0)) // DAY - 1, seconds // DAY + 3):
        day = today + timedelta(days)
        # Noon less 12 hours is midnight, except on the days on which the clocks change.
        offset = int(datetime.combine(day, time(12), zone).timestamp()) - DAY // 2 - begin
        own = np.flatnonzero(runs_on(feed, day) & (ends + offset >= 0) & (feed.trip_starts + offset <= seconds))
        trips.append(own)
        starts.append(feed.trip_starts[own] + offset)
    return np.concatenate(trips), np.concatenate(starts)


def _trips_by_day(feed: Feed) -> dict[int, int]:
    dated = np.append(feed.weeks[:, 1], feed.exceptions[:, 1])
    if not len(dated):
        return {}
    days = np.arange(dated.min(), min(dated.max() + _MOST_DAYS, max(dated.max(), feed.weeks[:, 2].max(initial=0))) + 1)
    services = 1 + max(own.max(initial=0) for own in (feed.trip_services, feed.weeks[:, 0], feed.exceptions[:, 0]))
    sizes, weeks = np.bincount(feed.trip_services, minlength=services), np.zeros((services, 3), dtype=np.int64)
    weeks[feed.weeks[:, 0]] = feed.weeks[:, 1:]
    counts, weekday = np.zeros(len(days), dtype=np.int64), (days - 1) % 7
    for service, first, last, weekdays in feed.weeks.tolist():
        span = slice(first - days[0], max(last + 1 - days[0], 0))
        counts[span] += sizes[service] * (weekdays >> weekday[span] & 1)
    service, day, runs = feed.exceptions.T
    first, last, weekdays = weeks[service].T
    anyway = (first <= day) & (day <= last) & (weekdays >> (day - 1) % 7 & 1 > 0)
    np.add.at(counts, day - days[0], sizes[service] * (runs - anyway))
    return dict(zip(days[counts > 0].tolist(), counts[counts > 0].tolist(), strict=True))
