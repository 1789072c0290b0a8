"""How little total travel any plan can have, wherever its sites are. `multipliers.py` has the formula.

Each round finds the greatest gain over all places, which gives a true bound, and then fits the multipliers to the
places that gain most. Fitted to some places only, they would overshoot at others, so each stays in a box about its last
value (the boxstep method of Marsten, Hogan and Blankenship, 1975).
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from siteline.distances import AlongStreets, Distance
from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.scenarios.problem import Problem
from siteline.solvers.bounds.cells import Cells
from siteline.solvers.bounds.multipliers import Places, maximise_dual
from siteline.solvers.continuous.alternating import has_true_anchors
from siteline.solvers.junctions import FEW_TRIPS, Junctions, trip_count

# The most trips that are held at once for streets: 480 MB in single precision.
_MOST_TRIPS = 1.2e8
# Every round measures each point against each triangle, so with more points a useful bound comes too late.
_MOST_POINTS = 20_000
# The size of the active set, in trips. A larger one makes each round slower, and its multipliers better.
_ACTIVE_TRIPS = 1.2e6
_PASSES = 3  # of cutting triangles, in each round
_FEWEST_ROUNDS = 5  # with fewer, the bound on open land stays over a tenth below the plan


class _Round(NamedTuple):
    """How much one round takes on. Early ones are small, as their multipliers are still far from the best."""

    cut: int  # triangles in each pass
    active: int  # places that the multipliers are fitted to
    steps: int  # of fitting them
    sharpness: float  # how little the maximum over the places is smoothed

    @classmethod
    def numbered(cls, number: int, points: int, count: int) -> "_Round":
        growth = min(number / 40, 1) ** 2
        active = np.clip(_ACTIVE_TRIPS / points, 300, 400 + 2_600 * growth)
        # With few points the fitting is cheap beside the cutting, so more and smaller rounds pay.
        cut = max(min(70 + points / 2, 160) + 80 * growth, 24 * count)
        return cls(int(cut), int(active), int(15 + 45 * growth), 9 + 16 * growth)

    def work(self, distance: Distance, points: int, places: int) -> float:
        """In trips, without the measuring itself. The divisors are how many of a step take as long as one, as timed."""
        fitting = self.steps * (2_500 + self.active * points / 50)
        if isinstance(distance, AlongStreets):
            return fitting / 3 + places * points / 100
        return fitting + places * points / 25


def is_worth_starting(problem: Problem, points: int, count: int, work: float) -> bool:
    """Whether so much work, in trips measured, can give a bound of any use."""
    distance = problem.distance
    if isinstance(distance, AlongStreets):
        return _setting_up(distance, points) < work
    triangles = len(problem.geography.terrain.outlines.edges)
    first = _Round.numbered(0, points, count)
    # Only the trips that may gain are measured, which is about half the work of measuring all.
    measuring = 0 if distance.is_straight else _PASSES * first.cut * distance.site_work(points) / 2
    return _FEWEST_ROUNDS * (first.work(distance, points, triangles) + measuring) <= work


def _setting_up(distance: Distance, points: int) -> float:
    """A small table of junctions is the search's own, and is not counted again."""
    trips = trip_count(distance, points) if isinstance(distance, AlongStreets) else 0
    return trips / 3 if trips > FEW_TRIPS else 0


def can_bound(problem: Problem, points: int) -> bool:
    distance = problem.distance
    if isinstance(distance, AlongStreets):
        return trip_count(distance, points) <= _MOST_TRIPS
    return points <= _MOST_POINTS and has_true_anchors(distance)


def rising_bounds(
    problem: Problem, rows: Ints, trips: Floats, count: int, control: Control, work: float = np.inf
) -> Iterator[float]:
    """Ever higher bounds on weight x trip over these points. `trips` are a plan's, with `count` new sites.

    They end after about so much `work`, in trips measured, so that the last one does not depend on the clock.
    """
    weights, distance = problem.weights[rows], problem.distance
    today = distance.nearest(problem.existing, rows)[1]
    value = float(weights @ trips)
    try:
        places = Junctions(distance, rows, control) if isinstance(distance, AlongStreets) else Cells(problem, rows)
    except TimeoutError:
        return
    # Multipliers start a little above the plan's trips, as a good one is mostly between the nearest and
    # second-nearest site. The other figures in this function set only how fast the bound rises, never whether it holds.
    typical = value / weights.sum()
    multipliers, box_widths = np.minimum(trips + 0.3 * typical, today), np.full(len(rows), 0.3 * typical)
    best, iterations_without_gain, last_step = 0.0, 0, np.zeros(len(rows))

    gains = places.gains(weights, multipliers)
    work -= _setting_up(distance, len(rows))
    for number in itertools.count():
        if iterations_without_gain >= 25 or control.stop_reason or len(places) * len(rows) >= 4 * _MOST_TRIPS:
            return
        size = _Round.numbered(number, len(rows), count)
        gap = max(value - best, 1e-4 * value) / max(count, 1)
        if isinstance(places, Cells):
            for _ in range(_PASSES):
                if control.stop_reason:
                    return
                # A triangle's gain is overstated by its size, so those near the maximum are cut smaller.
                doubtful = np.argsort(-gains)[: size.cut]
                doubtful = doubtful[gains[doubtful] > gains.max() - 4 * gap]
                work -= places.refine(doubtful, multipliers + box_widths)
                halves = np.append(doubtful, np.arange(len(gains), len(places)))
                gains = np.append(gains, np.empty(len(doubtful)))
                gains[halves] = places.gains(weights, multipliers, halves)
        if (found := float(weights @ multipliers) - count * gains.max()) > best + 0.005 * (value - best):
            iterations_without_gain = 0
        if found > best:
            best = found
            yield best
        iterations_without_gain += 1
        work -= size.work(distance, len(rows), len(places))
        if work <= 0:
            return

        limits = np.maximum(multipliers - box_widths, 0), np.minimum(multipliers + box_widths, today)
        active = _active_set(gains, size.active)
        fitted = maximise_dual(
            Places.of(places.trips(active), limits[1]),
            weights,
            multipliers,
            limits,
            count,
            min(gap, 0.08 * value / max(count, 1)) / size.sharpness,
            size.steps,
        )
        # A multiplier that runs into its box twice the same way gets a wider box, and any other a narrower one.
        step = fitted - multipliers
        onward = (np.abs(step) > 0.9 * box_widths) & (step * last_step >= 0)
        box_widths, last_step = np.maximum(box_widths * np.where(onward, 1.3, 0.8), 0.004 * typical), step
        multipliers = fitted
        gains = places.gains(weights, multipliers)


def _active_set(gains: Floats, most: int) -> Ints:
    """The places that gain most, and a sample of the rest, which could overtake them."""
    order = np.argsort(-gains, kind="stable")
    rest = order[most // 2 :]
    return np.append(
        order[: most // 2],
        rest[np.unique((np.linspace(0, 1, most // 2, endpoint=False) ** 2 * len(rest)).astype(int))]
        if len(rest)
        else rest,
    )
