"""The changes of vehicle that are worth making, found once for all sites, as in trip-based routing (Witt, 2015).

From each call, people may change to the first vehicle that they can catch of each convoy at each stop nearby. Most such
transfers bring them to no stop sooner than staying aboard, or changing later, would. Those are dropped, which alters no
trip's time.
"""

from typing import NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.runtime.compiled import in_chunks, kernel, unsigned
from siteline.transit.schedule import Calls, in_convoys

NEVER = 2**29  # seconds. Two of them still add up within 32 bits


class Walks(NamedTuple):
    """Place `p` has the walks `firsts[p]:firsts[p + 1]`, each to a stop, the shortest first."""

    firsts: Ints
    stops: Ints
    seconds: Ints
    metres: Floats

    @classmethod
    def of(cls, count: int, places: Ints, stops: Ints, seconds: Ints, metres: Floats) -> "Walks":
        order = np.argsort(places.astype(np.int64) << 24 | seconds, kind="stable")
        firsts = np.append(0, np.bincount(places, minlength=count).cumsum())
        return cls(
            firsts, stops[order].astype(np.int32), seconds[order].astype(np.int32), metres[order].astype(np.float32)
        )


class Transfers(NamedTuple):
    """Who alights at call `c` may board at the calls `targets[firsts[c]:firsts[c + 1]]`, by the changes in `walks`."""

    firsts: Ints
    targets: Ints
    walks: Ints


class _Halts(NamedTuple):
    """A *halt* is one place in a convoy's round. Each vehicle's call there is in `calls[firsts[h]:firsts[h + 1]]`."""

    firsts: Ints
    calls: Ints
    departures: Ints  # of those calls
    ends: Ints  # the last halt of each halt's convoy
    stop_firsts: Ints  # people may board at stop `s` at the halts `at_stops[stop_firsts[s]:stop_firsts[s + 1]]`
    at_stops: Ints


def useful_transfers(calls: Calls, changes: Walks) -> Transfers:
    """The `seconds` of `changes` are all that must lie between an arrival and a departure."""
    halts, counts = _halts(calls, len(changes.firsts) - 1), np.zeros(len(calls.stops), dtype=np.int64)
    parts = in_chunks(lambda first, last: _find(calls, changes, halts, first, last, counts), len(calls.firsts) - 1, 1e4)
    found = np.vstack([part[::-1] for part in parts]).astype(np.uint32)
    return Transfers(np.append(0, counts.cumsum()), found[:, 0].copy(), found[:, 1].copy())


def _halts(calls: Calls, stops: int) -> _Halts:
    convoys = in_convoys(calls)
    lengths = np.diff(calls.firsts)[[convoy[0] for convoy in convoys]]
    by_halt = [
        (np.arange(length)[:, None] + calls.firsts[convoy]).ravel()
        for convoy, length in zip(convoys, lengths, strict=True)
    ]
    own = np.concatenate([np.empty(0, dtype=np.int64), *by_halt])
    firsts = np.append(0, np.repeat(np.array(list(map(len, convoys)), dtype=np.int64), lengths).cumsum())
    leading = own[firsts[:-1]]
    boarded = np.flatnonzero(calls.may_board[leading])
    boarded = boarded[np.argsort(calls.stops[leading[boarded]], kind="stable")]
    stop_firsts = np.searchsorted(calls.stops[leading[boarded]], np.arange(stops + 1))
    return _Halts(firsts, own, calls.departures[own], np.repeat(lengths.cumsum() - 1, lengths), stop_firsts, boarded)


@kernel
def _find(calls: Calls, changes: Walks, halts: _Halts, first: int, last: int, counts: Ints) -> Ints:
    """Rows of a target and a walk, for the vehicles `first:last`, from their last call back. `counts` is by call."""
    stops, arrivals, may_alight = calls.stops, calls.arrivals, calls.may_alight
    halt_firsts, halt_calls, departures, ends, stop_firsts, at_stops = halts
    soonest = np.empty(len(changes.firsts) - 1, np.int32)  # the arrival at each stop, with one change at most
    # For each halt: which of its calls is the earliest that is ridden on from, and when the one before that leaves.
    ridden, earlier = np.empty(len(ends), np.int64), np.empty(len(ends), np.int32)
    last_departures = departures[halt_firsts[1:] - 1]
    targets, walks = [np.int64(0)][:0], [np.int64(0)][:0]
    for vehicle in range(last - 1, first - 1, -1):
        soonest[:] = NEVER
        for halt in range(len(ends)):
            ridden[halt], earlier[halt] = halt_firsts[halt + 1], last_departures[halt]
        for call in range(calls.firsts[vehicle + 1] - 1, calls.firsts[vehicle], -1):
            if not may_alight[call]:
                continue
            stop = stops[call]
            soonest[stop] = min(soonest[stop], arrivals[call])
            for walk in range(changes.firsts[stop], changes.firsts[stop + 1]):
                ready, other = arrivals[call] + changes.seconds[walk], changes.stops[walk]
                for entry in range(stop_firsts[other], stop_firsts[other + 1]):
                    halt = at_stops[unsigned(entry)]
                    if earlier[unsigned(halt)] < ready:
                        continue
                    caught = ridden[halt] - 1
                    while caught > halt_firsts[halt] and departures[caught - 1] >= ready:
                        caught -= 1
                    rank, target, gains = caught - halt_firsts[halt], halt_calls[caught], False
                    for onward in range(halt, ends[halt]):
                        own = halt_firsts[onward] + rank
                        if ridden[onward] <= own:
                            break
                        ridden[onward], earlier[onward] = own, departures[own - 1] if rank else -NEVER
                        reached = target + onward - halt + 1
                        if may_alight[reached] and arrivals[reached] < soonest[stops[reached]]:
                            soonest[stops[reached]], gains = arrivals[reached], True
                    if gains:
                        targets.append(target)
                        walks.append(np.int64(walk))
                        counts[call] += 1
    found = np.empty((len(targets), 2), np.int64)
    for row in range(len(targets)):
        found[row, 0], found[row, 1] = targets[row], walks[row]
    return found
