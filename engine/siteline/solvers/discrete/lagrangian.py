"""The Lagrangian bound for the p-median and uncapacitated location problems (Cornuéjols, Fisher and Nemhauser, 1977).

The constraint that point i is served exactly once moves into the objective, with a multiplier u_i. What is left falls
apart by candidate:

    reduced_c = opening_c + sum_i min(0, cost_ic - u_i)
    bound(u)  = sum_i u_i + the sum of the k least reduced_c     (with no k, of all that are negative)

Any multipliers up to the fallbacks give a true bound, so stopping early is safe. The best of them give the bound of the
linear relaxation, without its one variable for each pair of point and candidate.
"""

from abc import ABC, abstractmethod

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.solvers.discrete import swap_kernels
from siteline.solvers.discrete.table import Table


class SubgradientMethod(ABC):
    """Raises a Lagrangian bound by subgradient steps (Held, Wolfe and Crowder, 1974).

        step length = factor x (a known plan's value - the bound at these multipliers) / |subgradient|^2

    As is usual, the factor starts at 2 and is halved after `patience` iterations without gain. Multipliers stay between
    0 and their upper limits. Below 0 they gain nothing, and overshooting steps would keep growing.
    """

    def __init__(self, multipliers: Floats, upper_limits: Floats, patience: int = 25) -> None:
        self.bound = -np.inf
        self.multipliers, self.reduced = multipliers, np.empty(0)  # those of the best bound
        self.chosen = np.empty(0, dtype=bool)  # at the latest multipliers
        self._current, self._direction, self._upper_limits = multipliers, np.zeros(len(multipliers)), upper_limits
        self._step_factor, self._patience, self._iterations_without_gain = 2.0, patience, 0

    @abstractmethod
    def _solve(self, multipliers: Floats) -> tuple[Floats, Mask, Floats]:
        """The relaxed problem: each site's reduced cost, the sites that open, and the subgradient.

        A point's subgradient is 1 less the number of times that it is served.
        """

    @property
    def has_converged(self) -> bool:
        """After ten halvings the steps are too short to matter."""
        return self._step_factor < 2e-3

    def ascend(self, target: float, steps: int, cutoff: float | None = None) -> None:
        """Step towards `target`, a known plan's value, and stop early at a bound of `cutoff`."""
        for _ in range(steps):
            reduced, self.chosen, subgradient = self._solve(self._current)
            value = float(self._current.sum() + reduced[self.chosen].sum())
            self._iterations_without_gain = (
                0 if value > self.bound + 1e-3 * (target - value) else self._iterations_without_gain + 1
            )
            if value > self.bound:
                self.bound, self.multipliers, self.reduced = value, self._current, reduced
            if self._iterations_without_gain >= self._patience:
                self._step_factor, self._iterations_without_gain = self._step_factor / 2, 0
            # A multiplier at its limit cannot rise: that point takes its fallback.
            subgradient[(self._current >= self._upper_limits) & (subgradient > 0)] = 0
            if not subgradient.any():
                self._step_factor = 0.0
            if self.has_converged or self.bound >= (target if cutoff is None else cutoff):
                return
            # Plain subgradients zigzag, so the last direction is mixed in (after Camerini, Fratta and Maffioli, 1975).
            self._direction = 0.3 * subgradient + 0.7 * self._direction
            step_length = (
                self._step_factor
                * (target - value)
                / float(max(np.square(subgradient).sum(), np.square(self._direction).sum()))
            )
            self._current = np.clip(self._current + step_length * self._direction, 0, self._upper_limits)


class LagrangianRelaxation(SubgradientMethod):
    """The relaxation of a `Table`."""

    def __init__(
        self, table: Table, k: int | None, multipliers: Floats, *, patience: int = 25, known: float = np.inf
    ) -> None:
        """`known` is the value of some plan."""
        super().__init__(multipliers, table.fallback, patience)
        self._required_sets = [] if k is None else _required_sets(table, known)
        self.table, self.k = table, k
        self.reduced, self.chosen = table.opening, np.zeros(len(table.opening), dtype=bool)
        self.work = 0
        self._ends = np.empty(len(multipliers), dtype=np.uint32)

    def if_opened(self) -> Floats:
        """For each candidate, a bound on all plans that use it: it must take the place of one that was chosen."""
        last = np.zeros(len(self.reduced))  # the dearest chosen candidate that each could replace
        if self.k is not None:
            chosen, needed = (
                self._cheapest(self.reduced),
                [own[self.reduced[own].argmin()] for own in self._required_sets],
            )
            chosen[needed] = False
            last[:] = self.reduced[chosen].max(initial=self.reduced.min())
            for own, one in zip(self._required_sets, needed, strict=True):
                last[own] = np.maximum(last[own], self.reduced[one])
        return self.bound + np.maximum(self.reduced - last, 0)

    def _solve(self, multipliers: Floats) -> tuple[Floats, Mask, Floats]:
        reduced = np.empty(len(self.table.opening))
        self.work += swap_kernels.reduced_costs(self.table[:], multipliers, reduced, self._ends) + 5000
        chosen, subgradient = self._cheapest(reduced), np.empty(len(multipliers))
        swap_kernels.subgradient(self.table.offsets, self.table.sites, self._ends, chosen, subgradient)
        return reduced, chosen, subgradient

    def _cheapest(self, reduced: Floats) -> Mask:
        if self.k is None:
            return reduced < 0
        chosen = np.zeros(len(reduced), dtype=bool)
        if self._required_sets:
            reduced = reduced.copy()
            reduced[[own[reduced[own].argmin()] for own in self._required_sets]] = -np.inf
        chosen[np.argpartition(reduced, self.k - 1)[: self.k]] = True
        return chosen


def _required_sets(table: Table, known: float) -> list[Ints]:
    """Small, disjoint sets of candidates, each of which has one open in any plan as good as the known one.

    A point whose fallback alone costs more than the known plan must be served by one of its own candidates, as on an
    island. Multipliers would take thousands of steps to rise that far, so the relaxation is told outright.
    """
    sizes, taken, found = np.diff(table.offsets), np.zeros(len(table.opening), dtype=bool), []
    needy = np.flatnonzero((table.fallback > known) & (sizes > 0) & (sizes < len(taken) / 4))
    for point in needy[np.argsort(sizes[needy], kind="stable")]:
        own = table.sites[table.offsets[point] : table.offsets[point + 1]]
        if not taken[own].any():
            taken[own] = True
            found.append(own)
    return found
