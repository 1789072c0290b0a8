"""The Lagrangian bound: "every point is served once" is dropped, and each point offers a price instead.

    bound(prices) = sum_i price_i + the k least of  opening_c + sum_i min(0, cost_ic - price_i)

Any prices up to the fallbacks give a true bound. Subgradient steps with momentum raise it.
"""

from abc import ABC, abstractmethod

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.solvers.discrete import swap_kernels
from siteline.solvers.discrete.table import Table


class Ascent(ABC):
    """The steps that raise a Lagrangian bound.

    Prices stay between 0 and their ceilings. Below 0 they gain nothing, and overshooting steps would keep growing.
    """

    def __init__(self, prices: Floats, ceilings: Floats, patience: int = 25) -> None:
        self.bound = -np.inf
        self.prices, self.reduced = prices, np.empty(0)  # those of the best bound
        self.chosen = np.empty(0, dtype=bool)  # at the last prices
        self._now, self._heading, self._ceilings = prices, np.zeros(len(prices)), ceilings
        self._step, self._patience, self._idle = 2.0, patience, 0

    @abstractmethod
    def _solve(self, prices: Floats) -> tuple[Floats, Mask, Floats]:
        """What opening each site adds at these prices, the sites that open, and how far each point is short of one."""

    @property
    def settled(self) -> bool:
        return self._step < 2e-3

    def climb(self, target: float, steps: int, enough: float | None = None) -> None:
        """Step towards `target`, a known plan's value, and stop early at a bound of `enough`."""
        for _ in range(steps):
            reduced, self.chosen, slope = self._solve(self._now)
            value = float(self._now.sum() + reduced[self.chosen].sum())
            self._idle = 0 if value > self.bound + 1e-3 * (target - value) else self._idle + 1
            if value > self.bound:
                self.bound, self.prices, self.reduced = value, self._now, reduced
            if self._idle >= self._patience:
                self._step, self._idle = self._step / 2, 0
            slope[(self._now >= self._ceilings) & (slope > 0)] = 0
            if not slope.any():
                self._step = 0.0
            if self.settled or self.bound >= (target if enough is None else enough):
                return
            self._heading = 0.3 * slope + 0.7 * self._heading
            stride = self._step * (target - value) / float(max(np.square(slope).sum(), np.square(self._heading).sum()))
            self._now = np.clip(self._now + stride * self._heading, 0, self._ceilings)


class Relaxation(Ascent):
    def __init__(
        self, table: Table, k: int | None, prices: Floats, *, patience: int = 25, known: float = np.inf
    ) -> None:
        """`known` is the value of some plan."""
        super().__init__(prices, table.fallback, patience)
        self._islands = [] if k is None else _islands(table, known)
        self.table, self.k = table, k
        self.reduced, self.chosen = table.opening, np.zeros(len(table.opening), dtype=bool)
        self.work = 0
        self._reach = np.empty(len(prices), dtype=np.uint32)

    def if_opened(self) -> Floats:
        """For each candidate, a bound on all plans that use it."""
        last = np.zeros(len(self.reduced))  # the dearest chosen candidate that each could replace
        if self.k is not None:
            chosen, needed = self._cheapest(self.reduced), [own[self.reduced[own].argmin()] for own in self._islands]
            chosen[needed] = False
            last[:] = self.reduced[chosen].max(initial=self.reduced.min())
            for own, one in zip(self._islands, needed, strict=True):
                last[own] = np.maximum(last[own], self.reduced[one])
        return self.bound + np.maximum(self.reduced - last, 0)

    def _solve(self, prices: Floats) -> tuple[Floats, Mask, Floats]:
        reduced = np.empty(len(self.table.opening))
        self.work += swap_kernels.relax(self.table[:], prices, reduced, self._reach) + 5000
        chosen, slope = self._cheapest(reduced), np.empty(len(prices))
        swap_kernels.shortfall(self.table.offsets, self.table.sites, self._reach, chosen, slope)
        return reduced, chosen, slope

    def _cheapest(self, reduced: Floats) -> Mask:
        if self.k is None:
            return reduced < 0
        chosen = np.zeros(len(reduced), dtype=bool)
        if self._islands:
            reduced = reduced.copy()
            reduced[[own[reduced[own].argmin()] for own in self._islands]] = -np.inf
        chosen[np.argpartition(reduced, self.k - 1)[: self.k]] = True
        return chosen


def _islands(table: Table, known: float) -> list[Ints]:
    """Small, separate sets of candidates, each of which has one open in any plan as good as the known one.

    Prices alone would take thousands of steps to learn that an island needs a facility of its own.
    """
    sizes, taken, found = np.diff(table.offsets), np.zeros(len(table.opening), dtype=bool), []
    needy = np.flatnonzero((table.fallback > known) & (sizes > 0) & (sizes < len(taken) / 4))
    for point in needy[np.argsort(sizes[needy], kind="stable")]:
        own = table.sites[table.offsets[point] : table.offsets[point + 1]]
        if not taken[own].any():
            taken[own] = True
            found.append(own)
    return found
