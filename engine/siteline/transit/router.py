"""Trips by vehicle between many places and some sites, given the walks between those and the stops."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.timetable import NO_CHANGE
from siteline.model.travel import Travel
from siteline.networks.nearby import Nearby
from siteline.runtime.compiled import THREADS, in_chunks
from siteline.runtime.vectors import LANES, aligned_rows
from siteline.transit import search
from siteline.transit.schedule import Schedule
from siteline.transit.search import Boardings
from siteline.transit.transfers import NEVER, Walks, useful_transfers

SLACK = 60  # seconds that one must be at a stop before boarding, as in R5
_MOST_BYTES = 500e6  # for the labels of all threads


class Labels(NamedTuple):
    """A search's result. `search.ride` and `search.wait` describe the arrays."""

    sites: range
    last_walks: Ints
    last_metres: Floats
    aboard: Ints
    waiting: Ints


def in_seconds(minutes: Floats) -> Ints:
    return np.rint(60 * minutes).astype(np.int32)


class Router:
    """All its arrays lead from the places to the sites.

    For trips the other way it mirrors the schedule, and the walks that it is given must be on the reversed streets.
    """

    def __init__(self, schedule: Schedule, stops: Floats, between_stops: Nearby, travel: Travel) -> None:
        self.is_mirrored, self._window, self._rides = travel.direction == "from", travel.window, travel.max_rides
        self.calls = schedule.calls.mirrored() if self.is_mirrored else schedule.calls
        self._stops = stops
        self._slack, self._site_slack = (0, SLACK) if self.is_mirrored else (SLACK, 0)
        rules = schedule.changes[:, [1, 0, 2]] if self.is_mirrored else schedule.changes
        self.changes = _changes(stops, between_stops, rules)
        self._transfers = useful_transfers(self.calls, self.changes)
        self._boardings = Boardings.of(self.calls, len(stops))
        self._metres = np.append(0, np.hypot(*np.diff(stops[self.calls.stops], axis=0).T).cumsum())

    @property
    def steps(self) -> int:
        """Of one search."""
        return self._rides * (len(self.calls.stops) + len(self._transfers.targets))

    def search(self, to_sites: Nearby, count: int, use: Callable[[Labels], None], *, traced: bool = False) -> None:
        """Search towards `count` sites on all threads, and hand each batch's labels to `use`, which must not keep them.

        Only labels that are `traced` can give `rides`, as the others keep no more than the last two rounds.
        """
        rounds = self._rides if traced else min(self._rides, 2)
        batches = [range(first, min(first + LANES, count)) for first in range(0, count, LANES)]
        bytes_each = 4 * LANES * (rounds * len(self.calls.stops) + len(self._boardings.calls))
        threads = int(np.clip(_MOST_BYTES // bytes_each, 1, min(THREADS, len(batches))))

        def work(thread: int, last: int) -> None:
            # Fresh memory is slow to touch, so a thread's batches share theirs.
            aboard, waiting = aligned_rows(rounds, len(self.calls.stops)), aligned_rows(len(self._boardings.calls))
            for sites in (batch for own in range(thread, last) for batch in batches[own::threads]):
                labels, before = Labels(sites, *self._last_walks(to_sites, sites), aboard, waiting), aboard[0, :0]
                for ride in range(self._rides):
                    search.ride(self.calls, self._transfers, labels.last_walks, before, aboard[ride % rounds])
                    before = aboard[ride % rounds]
                search.wait(self._boardings, before, waiting)
                use(labels)

        in_chunks(work, threads, self.steps)

    def _last_walks(self, to_sites: Nearby, sites: range) -> tuple[Ints, Any]:
        own = slice(*np.searchsorted(to_sites.goals, [sites.start, sites.stop]))
        shape, cells = (len(self._stops), LANES), (to_sites.places[own], to_sites.goals[own] - sites.start)
        seconds, metres = np.full(shape, NEVER, np.int32), np.zeros(shape, np.float32)
        seconds[cells], metres[cells] = in_seconds(to_sites.costs[own]) + self._site_slack, to_sites.lengths[own]
        return seconds, metres

    def medians(self, labels: Labels, walks: Walks, rows: Ints) -> tuple[Floats, Ints]:
        """For each site and row: the median trip's minutes (infinite if none), and the minute that it leaves at."""
        seconds, leaves = (np.empty((len(labels.sites), len(rows)), np.int32) for _ in range(2))
        read_off = search.medians_from if self.is_mirrored else search.medians_to
        read_off(self._boardings, labels.waiting, walks, rows, self._slack, self._window, seconds, leaves)
        return np.where(seconds < search.LONGEST, seconds / 60, np.inf), leaves

    def rides(self, labels: Labels, walks: Walks, sites: Ints, rows: Ints, minutes: Floats, leaves: Ints) -> Ints:
        """The rides of trips that `medians` found, as `search.trace` gives them. Those that are not needed are -1."""
        begins, ends = 60 * leaves, 60 * leaves + in_seconds(minutes)
        begins, ends = (-ends, -begins) if self.is_mirrored else (begins, ends)
        asked = np.column_stack([sites, rows, begins + self._slack, ends]).astype(np.int64)
        rides = np.full((len(rows), self._rides, 3), -1, np.int32)
        search.trace(
            self.calls, self._transfers, self._boardings, self.changes.metres, labels.last_walks, labels.aboard,
            labels.waiting, walks, asked, rides,
        )  # fmt: skip
        return rides

    def metres(self, labels: Labels, walks: Walks, sites: Ints, rides: Ints) -> Floats:
        """On foot, and in straight lines from stop to stop."""
        way, boards, alights = np.moveaxis(rides, 2, 0)
        is_ridden = boards >= 0
        aboard = np.where(is_ridden, self._metres[alights] - self._metres[boards], 0).sum(axis=1)
        changing = np.where(is_ridden[:, 1:], np.append(self.changes.metres, 0)[way[:, 1:]], 0).sum(axis=1)
        last_stops = self.calls.stops[alights[np.arange(len(rides)), is_ridden.sum(axis=1) - 1]]
        return walks.metres[way[:, 0]] + aboard + changing + labels.last_metres[last_stops, sites]


def _changes(stops: Floats, walks: Nearby, rules: Ints) -> Walks:
    """A feed's rule for two stops takes the place of both the walk and the slack."""
    every, apart = np.arange(len(stops)), walks.places != walks.goals
    starts, ends = np.append(every, walks.places[apart]), np.append(every, walks.goals[apart])
    seconds = np.append(np.zeros_like(every), in_seconds(walks.costs[apart])) + SLACK
    metres = np.append(np.zeros(len(stops)), walks.lengths[apart])
    free = ~np.isin(starts * len(stops) + ends, rules[:, 0] * len(stops) + rules[:, 1])
    start, end, least = rules[rules[:, 2] != NO_CHANGE].T
    stated = start, end, least, np.hypot(*(stops[start] - stops[end]).T)
    columns = (np.append(own[free], more) for own, more in zip((starts, ends, seconds, metres), stated, strict=True))
    return Walks.of(len(stops), *columns)
