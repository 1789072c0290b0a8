"""A bound on the worst day of an objective that is a sum.

The worst day is no better than any weighted mean of the days, and a mean of sums is a p-median problem. So the usual
relaxation (`discrete/lagrangian.py`) is made for each day, and the days' weights are raised along with its multipliers:

    bound = sum_d mix_d (sum_i w_i u_di + sum_{c chosen} reduced_dc),    reduced_dc = sum_i w_i min(0, cost_dci - u_di)

Which new facility is out depends on the plan, so those k days enter as their mean. In it a point has its nearest site
on k - 1 days and its second nearest on one. It then has a multiplier for each, and no site may be both.
"""

from typing import NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.solvers.survival.table import ANY_LOST, CALL_WORK, DayTable, Deciding, blocks

_PATIENCE = 8  # iterations without gain, after which the steps are halved
_SHORTEST = 0.01  # step factor: shorter steps no longer matter
_MIXING = 0.1  # how fast weight moves to the days that are worst
_LEAST_MIX = 1e-3  # so that a day which has lost its weight can regain it


class Multipliers(NamedTuple):
    mix: Floats  # a weight for each day
    points: list[Floats]  # for each day, a row for each site that a point needs


class Relaxed(NamedTuple):
    bound: float
    multipliers: Multipliers
    reduced: Floats  # of the free candidates


class WorstDayRelaxation:
    def __init__(self, table: DayTable, days: list[Deciding], k: int) -> None:
        self._table, self._days, self._k = table, days, k
        self._weights = [table.weights * own.reached for own in days]
        self._parts = [np.array([1 - 1 / k, 1 / k] if own.lost == ANY_LOST else [1.0])[:, None] for own in days]
        self._most = [
            np.where(own.reached, parts * own.day.held, 0) for own, parts in zip(days, self._parts, strict=True)
        ]

    def start(self, sites: Ints) -> Multipliers:
        """From what each point costs with these sites."""
        points = []
        for own, parts, most in zip(self._days, self._parts, self._most, strict=True):
            nearest = np.sort(own.day.costs[sites], axis=0)[: len(parts)]
            points.append(np.nan_to_num(np.minimum(parts * nearest, most), posinf=0))
        return Multipliers(np.full(len(points), 1 / len(points)), points)

    def ascend(
        self, opened: Ints, free: Ints, start: Multipliers, target: float, steps: int, control: Control
    ) -> Relaxed:
        """For plans that add free candidates to those opened. It ends early at a bound above `target`."""
        sites, left = np.append(opened, free), self._k - len(opened)
        costs = [own.day.costs[sites] for own in self._days]
        for own, rows in zip(self._days, costs, strict=True):
            rows[sites == own.lost] = np.inf
        (mix, points), factor, idle = start, 1.0, 0
        best, directions = Relaxed(-np.inf, start, np.zeros(len(free))), [np.zeros_like(own) for own in points]
        for _ in range(steps):
            by_day = np.array([self._reduced(day, costs[day], points[day]) for day in range(len(mix))])
            reduced = mix @ by_day + self._table.opening[sites]
            chosen = np.append(np.arange(len(opened)), len(opened) + np.argsort(reduced[len(opened) :])[:left])
            values = by_day[:, chosen].sum(axis=1) + self._table.opening[sites[chosen]].sum()
            values += [(own @ weights).sum() for own, weights in zip(points, self._weights, strict=True)]
            bound = float(mix @ values)
            idle = 0 if bound > best.bound + 1e-3 * (target - bound) else idle + 1
            if bound > best.bound:
                best = Relaxed(bound, Multipliers(mix, points), reduced[len(opened) :])
            if idle >= _PATIENCE:
                factor, idle = factor / 2, 0
            if bound >= target or factor < _SHORTEST or control.stop_reason:
                break
            slopes = [self._subgradient(day, costs[day][chosen], points[day]) for day in range(len(mix))]
            # Plain subgradients zigzag, so the last direction is mixed in.
            directions = [0.3 * new + 0.7 * old for new, old in zip(slopes, directions, strict=True)]
            length = max(self._squared(mix, slopes), self._squared(mix, directions))
            step = factor * (target - bound) / length if length else 0.0
            points = [
                np.clip(own + step * way, 0, most)
                for own, way, most in zip(points, directions, self._most, strict=True)
            ]
            mix = mix * np.exp(_MIXING * factor * np.clip((values - bound) / (target - bound), -5, 5))
            mix = np.maximum(mix / mix.sum(), _LEAST_MIX)
            mix /= mix.sum()
        return best

    def _gains(self, day: int, costs: Floats, points: Floats) -> list[Floats]:
        if len(points) == 1:
            return [costs - points[0]]
        return [part * costs - own for part, own in zip(self._parts[day], points, strict=True)]

    def _reduced(self, day: int, costs: Floats, points: Floats) -> Floats:
        reduced = np.empty(len(costs))
        for some in blocks(*costs.shape):
            least, *others = self._gains(day, costs[some], points)
            for other in others:
                np.minimum(least, other, out=least)
            reduced[some] = np.minimum(least, 0, out=least) @ self._weights[day]
        self._table.work += costs.size * (3 * len(points) - 1) + 2 * CALL_WORK
        return reduced

    def _subgradient(self, day: int, costs: Floats, points: Floats) -> Floats:
        """1 less the number of chosen sites that fill each of a point's needs."""
        gains = self._gains(day, costs, points)
        fills = [own < 0 for own in gains]
        if len(gains) == 2:
            as_nearest = gains[0] <= gains[1]
            fills = [fills[0] & as_nearest, fills[1] & ~as_nearest]
        slope = 1.0 - np.array([own.sum(axis=0) for own in fills])
        return np.where((points >= self._most[day]) & (slope > 0), 0, slope)  # such a point uses an existing facility

    def _squared(self, mix: Floats, slopes: list[Floats]) -> float:
        return float(mix @ [(own**2 @ weights).sum() for own, weights in zip(slopes, self._weights, strict=True)])
