"""How little total travel any plan can have, wherever its sites are."""

from collections.abc import Iterator

import numpy as np

from siteline.distances import AlongStreets
from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.scenarios.problem import Problem
from siteline.solvers.bounds.cells import Cells
from siteline.solvers.bounds.junctions import Junctions
from siteline.solvers.bounds.multipliers import Places, climbed

_MOST_TRIPS = 1.2e8  # that are held at once
_MOST_POINTS = 20_000
_ACTIVE_TRIPS = 1.2e6  # of the places that the prices are fitted to


def can_bound(problem: Problem, points: int) -> bool:
    distance = problem.distance
    if isinstance(distance, AlongStreets):
        return points * (len(distance.graph.nodes) + 2 * points) <= _MOST_TRIPS
    return points <= _MOST_POINTS and distance.smooth and (distance.is_straight or distance.takes_shortest_way)


def rising_bounds(problem: Problem, rows: Ints, trips: Floats, count: int, control: Control) -> Iterator[float]:
    """Ever higher bounds on weight x trip over these points. `trips` are a plan's, with `count` new sites."""
    weights, distance = problem.weights[rows], problem.distance
    today = distance.nearest(problem.existing, rows)[1]
    value = float(weights @ trips)
    try:
        places = Junctions(distance, rows, control) if isinstance(distance, AlongStreets) else Cells(problem, rows)
    except TimeoutError:
        return
    typical = value / weights.sum()
    reach, stride = np.minimum(trips + 0.3 * typical, today), np.full(len(rows), 0.3 * typical)
    best, idle, heading = 0.0, 0, np.zeros(len(rows))

    gains = places.gains(weights, reach)
    while idle < 25 and not control.stop_reason and len(places) * len(rows) < 4 * _MOST_TRIPS:
        gap = max(value - best, 1e-4 * value) / max(count, 1)
        if isinstance(places, Cells):
            for _ in range(3):
                if control.stop_reason:
                    return
                doubtful = np.argsort(-gains)[: max(200, 12 * count)]
                places.refine(doubtful[gains[doubtful] > gains.max() - 2 * gap])
                gains = places.gains(weights, reach)
        if (found := float(weights @ reach) - count * gains.max()) > best + 0.005 * (value - best):
            idle = 0
        if found > best:
            best = found
            yield best
        idle += 1

        limits = np.maximum(reach - stride, 0), np.minimum(reach + stride, today)
        active = _spread_among(gains, int(np.clip(_ACTIVE_TRIPS / len(rows), 300, 3_000)))
        fitted = climbed(
            Places.of(places.trips(active), limits[1]),
            weights,
            reach,
            limits,
            count,
            min(gap, 0.03 * value / max(count, 1)) / 25,
            60,
        )
        # A reach that runs into its limit twice the same way gets more room, and any other less.
        step = fitted - reach
        onward = (np.abs(step) > 0.9 * stride) & (step * heading >= 0)
        stride, heading = np.maximum(stride * np.where(onward, 1.3, 0.8), 0.004 * typical), step
        reach = fitted
        gains = places.gains(weights, reach)


def _spread_among(gains: Floats, most: int) -> Ints:
    """The places that gain most, and a sample of the rest, which could overtake them."""
    order = np.argsort(-gains, kind="stable")
    rest = order[most // 2 :]
    return np.append(
        order[: most // 2],
        rest[np.unique((np.linspace(0, 1, most // 2, endpoint=False) ** 2 * len(rest)).astype(int))]
        if len(rest)
        else rest,
    )
