"""The search towards some sites, for every departure at once.

As in RAPTOR (Delling, Pajor and Werneck, 2012), round r finds the trips of up to r + 1 rides. But it labels calls, not
stops: with the soonest arrival at the site for someone who is aboard as the vehicle leaves. That holds whenever they
left home, so one search serves the whole window. Its steps are the same for every site, so `LANES` sites go through
them side by side, as the last axis of each array.

Trips *from* the sites are found by the same search on the mirrored schedule. Only reading off the result differs.
"""

from typing import NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.runtime.compiled import kernel, leaf, unsigned, whole
from siteline.runtime.vectors import LANES, least
from siteline.transit.schedule import Calls
from siteline.transit.transfers import NEVER, Transfers, Walks

LONGEST = NEVER // 2  # any time from here on is NEVER, with some walk or wait added or taken off


class Boardings(NamedTuple):
    """People may board at stop `s` at the calls `calls[firsts[s]:firsts[s + 1]]`, which are in order of time."""

    firsts: Ints
    calls: Ints
    times: Ints

    @classmethod
    def of(cls, calls: Calls, stops: int) -> "Boardings":
        own = np.flatnonzero(calls.may_board)
        own = own[np.lexsort((calls.departures[own], calls.stops[own]))]
        return cls(np.searchsorted(calls.stops[own], np.arange(stops + 1)), own, calls.departures[own])


@leaf
def _first_from(times: Ints, low: int, high: int, ready: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        if times[unsigned(middle)] < ready:
            low = middle + 1
        else:
            high = middle
    return low


@leaf
def _median(times: Ints) -> tuple[int, int]:
    """The ceil(n/2)-th smallest, and the first place that has it. Halving the range beats sorting so few."""
    low, high, rank = times[0], times[0], (len(times) + 1) // 2
    for minute in range(len(times)):
        low, high = min(low, times[minute]), max(high, times[minute])
    while low < high:
        middle, count = np.int32((low + high) >> 1), np.int32(0)
        for minute in range(len(times)):
            count = np.int32(count + (times[minute] <= middle))
        if count >= rank:
            high = middle
        else:
            low = np.int32(middle + 1)
    minute = 0
    while times[minute] != low:
        minute += 1
    return low, minute


@kernel
def ride(calls: Calls, transfers: Transfers, last_walks: Ints, before: Ints, aboard: Ints) -> None:
    """One round, towards sites that are `last_walks[stop, site]` seconds from the stops.

    `aboard[call, site]` gets the soonest arrival of someone who leaves with the call's vehicle. `before` is the same
    from the last round, or empty in the first.
    """
    vehicles, stops, arrivals, may_alight = calls.firsts, calls.stops, calls.arrivals, calls.may_alight
    firsts, targets = transfers.firsts, transfers.targets
    for vehicle in range(len(vehicles) - 2, -1, -1):
        aboard[vehicles[vehicle + 1] - 1] = NEVER
        for call in range(vehicles[vehicle + 1] - 1, vehicles[vehicle], -1):
            least(
                aboard, call - 1, aboard, call, last_walks, stops[call], arrivals[call] if may_alight[call] else NEVER
            )
            for transfer in range(firsts[call], firsts[call + 1] if len(before) else 0):
                least(aboard, call - 1, aboard, call - 1, before, targets[unsigned(transfer)], 0)


@kernel
def wait(boardings: Boardings, aboard: Ints, waiting: Ints) -> None:
    """`waiting[boarding, site]` gets the soonest arrival of someone who is in time for it, or waits for a later one."""
    firsts, calls = boardings.firsts, boardings.calls
    for stop in range(len(firsts) - 1):
        last = firsts[stop + 1] - 1
        if last >= firsts[stop]:
            least(waiting, last, aboard, calls[last], aboard, calls[last], 0)
        for boarding in range(last - 1, firsts[stop] - 1, -1):
            least(waiting, boarding, waiting, boarding + 1, aboard, calls[boarding], 0)


@kernel
def medians_to(
    boardings: Boardings, waiting: Ints, walks: Walks, rows: Ints, slack: int, window: int, seconds: Ints, minutes: Ints
) -> None:
    """For each site and row: the median trip's `seconds`, and the minute of the window that it leaves at."""
    firsts, times = boardings.firsts, boardings.times
    arrivals, trips = np.empty((window, LANES), np.int32), np.empty(window, np.int32)
    for column, row in enumerate(rows):
        arrivals[:] = NEVER  # by the last minute at which one can leave home for them
        for walk in range(walks.firsts[row], walks.firsts[row + 1]):
            stop, ready, done = walks.stops[walk], walks.seconds[walk] + slack, -1
            for boarding in range(_first_from(times, firsts[stop], firsts[stop + 1], ready), firsts[stop + 1]):
                minute = min((times[unsigned(boarding)] - ready) // 60, window - 1)
                if minute > done:
                    least(arrivals, minute, arrivals, minute, waiting, boarding, 0)
                    done = minute
                    if minute == window - 1:
                        break
        for minute in range(window - 2, -1, -1):
            least(arrivals, minute, arrivals, minute, arrivals, minute + 1, 0)
        for site in range(len(seconds)):
            for minute in range(window):
                trips[minute] = arrivals[minute, site] - 60 * minute
            seconds[site, column], minutes[site, column] = _median(trips)


@kernel
def medians_from(
    boardings: Boardings, waiting: Ints, walks: Walks, rows: Ints, slack: int, window: int, seconds: Ints, minutes: Ints
) -> None:
    """As `medians_to`, but mirrored: a boarding is an arrival, and its label the last time to leave the site."""
    firsts, times = boardings.firsts, boardings.times
    to_stops, trips = np.empty((len(firsts) - 1, window), np.int32), np.empty(window, np.int32)
    for site in range(len(seconds)):
        to_stops[:] = NEVER
        for stop in range(len(firsts) - 1):
            minute = 0
            for boarding in range(firsts[stop + 1] - 1, firsts[stop] - 1, -1):
                while minute < window and 60 * minute <= -waiting[boarding, site]:
                    to_stops[stop, minute] = -times[boarding] - 60 * minute
                    minute += 1
                if minute == window:
                    break
        for column, row in enumerate(rows):
            trips[:] = NEVER
            for walk in range(walks.firsts[row], walks.firsts[row + 1]):
                stop, on_foot = unsigned(walks.stops[walk]), np.int32(walks.seconds[walk] + slack)
                for minute in range(window):
                    trips[minute] = min(trips[minute], np.int32(to_stops[stop, minute] + on_foot))
            seconds[site, column], minutes[site, column] = _median(trips)


@kernel
def trace(
    calls: Calls, transfers: Transfers, boardings: Boardings, change_metres: Floats, last_walks: Ints, aboard: Ints,
    waiting: Ints, walks: Walks, asked: Ints, rides: Ints,
) -> None:  # fmt: skip
    """Find trips that are known to exist, with the fewest rides and then with short walks.

    `asked` has rows of a site, a place, when it is left (plus any slack) and when the site is reached.
    `rides[trip]` gets a row for each ride: the walk to it, which for all but the first is a change, and the calls at
    which it begins and ends.
    """
    firsts, times = boardings.firsts, boardings.times
    for trip in range(len(asked)):
        site, row, leaves, arrives = asked[trip, 0], asked[trip, 1], asked[trip, 2], asked[trip, 3]
        changes, boards, way = len(aboard), -1, -1
        for walk in range(walks.firsts[row], walks.firsts[row + 1]):
            stop = walks.stops[walk]
            boarding = _first_from(times, firsts[stop], firsts[stop + 1], leaves + walks.seconds[walk])
            while boarding < firsts[stop + 1] and waiting[boarding, site] <= arrives:
                while changes and aboard[changes - 1, boardings.calls[boarding], site] <= arrives:
                    changes, boards, way = changes - 1, boardings.calls[boarding], walk
                boarding += 1
            if not changes:
                break
        for number in range(changes + 1):
            left, call, shortest = changes - number, boards, np.inf
            rides[trip, number, 0], rides[trip, number, 1] = way, boards
            while aboard[left, call, site] <= arrives:
                call += 1
                on_foot = last_walks[calls.stops[call], site]
                if (
                    not left
                    and calls.may_alight[call]
                    and calls.arrivals[call] + on_foot <= arrives
                    and on_foot < shortest
                ):
                    rides[trip, number, 2], shortest = call, on_foot
                for transfer in range(transfers.firsts[call], transfers.firsts[call + 1] if left else 0):
                    target, walk = transfers.targets[transfer], transfers.walks[transfer]
                    if change_metres[walk] < shortest and aboard[left - 1, target, site] <= arrives:
                        rides[trip, number, 2], shortest = call, change_metres[walk]
                        boards, way = whole(target), whole(walk)
