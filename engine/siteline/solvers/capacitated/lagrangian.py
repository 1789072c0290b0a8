"""A Lagrangian bound that knows of capacities.

As in `discrete/lagrangian.py`, "point i is served once" moves into the objective with a multiplier u_i. Each site then
solves a knapsack of its own (the relaxation that Cornuéjols, Sridharan and Thizy, 1991, compare with others):

    reduced_s = opening_s + min sum_i (cost_si - u_i) x_i   subject to  sum_i load_i x_i <= capacity_s
    bound(u)  = sum_i u_i + the sum of reduced_s over the existing sites and the cheapest candidates

Where the knapsack is small, x is whole and found by dynamic programming. Otherwise x is a share, and points are taken
in order of gain for each unit of load (Dantzig's rule), which can only lower the bound.
"""

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.model.control import Control
from siteline.runtime.compiled import kernel
from siteline.solvers.capacitated.task import Limits, Packed
from siteline.solvers.discrete.lagrangian import SubgradientMethod
from siteline.solvers.site_sums import SLACK

# The most costs looked at, over all steps.
_WORK = 4e8
# If the work allows fewer steps than the first number, none is taken: the bound would still be too weak to use.
_FEWEST_STEPS, _MOST_STEPS = 150, 1_500
# `shares` is an average over about this many steps, so that the poor early ones fade.
_MEMORY = 100
# The largest capacity for dynamic programming, whose work grows with it.
_SMALL_ROOM = 250


def capacitated_bound(
    costs: Floats, opening: Floats, limits: Limits, k: int | None, plan: Packed, control: Control
) -> float:
    """On all plans that serve everyone, as `plan` does. `costs` has the existing facilities' rows, then candidates'."""
    return max(float(solve_dual(costs, opening, limits, k, plan, control).bound), 0.0)


def solve_dual(
    costs: Floats, opening: Floats, limits: Limits, k: int | None, plan: Packed, control: Control
) -> "KnapsackRelaxation":
    """The relaxation after its steps. It takes none if the task is too large for enough of them."""
    fixed = len(limits.existing_trips)
    own = np.append(np.arange(fixed), fixed + plan.sites)
    paid = costs[own[plan.assignment], np.arange(costs.shape[1])]
    relaxation = KnapsackRelaxation(costs, opening, limits, k, paid)
    steps = int(min(_MOST_STEPS, _WORK / (len(relaxation.rows) * costs.shape[1])))
    for _ in range(steps // 10 if steps >= _FEWEST_STEPS else 0):
        if control.stop_reason or relaxation.has_converged or relaxation.bound >= plan.cost:
            break
        relaxation.ascend(plan.cost, 10)
    return relaxation


class KnapsackRelaxation(SubgradientMethod):
    """A knapsack for each existing facility, and one for each candidate at each size that it could have."""

    def __init__(self, costs: Floats, opening: Floats, limits: Limits, k: int | None, multipliers: Floats) -> None:
        super().__init__(multipliers, np.full(len(multipliers), np.inf))
        self._costs, self._loads = np.ascontiguousarray(costs), limits.loads
        capacities, candidates = limits.capacities, np.arange(len(opening))
        self._fixed = fixed = len(capacities.existing)
        self._wanted: list[int | None] = [k]  # of each size
        rooms = capacities.of(candidates)[fixed:]
        if capacities.sizes is not None:
            sizes, counts = np.unique(capacities.sizes, return_counts=True)
            self._wanted, rooms = counts.tolist(), np.repeat(sizes, len(opening))
        self.rows = np.append(np.arange(fixed), np.tile(fixed + candidates, len(self._wanted)))
        self.shares = np.zeros(len(self.rows))  # of the latest steps in which each was open
        self._steps = 0
        self._opening = np.append(np.zeros(fixed), np.tile(opening, len(self._wanted)))
        self._rooms = np.append(capacities.existing, rooms) * SLACK
        held = self._rooms[:fixed].sum() + np.append(0, np.cumsum(np.sort(self._rooms[fixed:])[::-1]))
        self._fewest = int(np.searchsorted(held, limits.loads.sum()))  # new facilities that could hold everyone
        self._whole = not limits.split and bool((limits.loads == np.round(limits.loads)).all())

    def _solve(self, multipliers: Floats) -> tuple[Floats, Mask, Floats]:
        served, reduced = np.zeros(len(multipliers)), self._opening.copy()
        solve_knapsacks(self._costs, multipliers, self._loads, self.rows, self._rooms, self._whole, reduced, served)
        chosen = np.arange(len(reduced)) < self._fixed
        for wanted, own in zip(self._wanted, np.split(np.flatnonzero(~chosen), len(self._wanted)), strict=True):
            count = max(self._fewest, int((reduced[own] < 0).sum())) if wanted is None else wanted
            chosen[own[np.argsort(reduced[own])[:count]]] = True
        self._steps += 1
        self.shares += (chosen - self.shares) / min(self._steps, _MEMORY)
        served[:] = 0
        rows, rooms = self.rows[chosen], self._rooms[chosen]
        solve_knapsacks(self._costs, multipliers, self._loads, rows, rooms, self._whole, np.zeros(len(rows)), served)
        return reduced, chosen, 1 - served


@kernel
def solve_knapsacks(
    costs: Floats,
    multipliers: Floats,
    loads: Floats,
    rows: Ints,
    rooms: Floats,
    whole: bool,
    values: Floats,
    served: Floats,
) -> None:
    """Add each knapsack's least cost to `values`, and the shares that it takes to `served`."""
    points, losses = np.empty(len(multipliers), np.int64), np.empty(len(multipliers))
    least, taken = np.empty(_SMALL_ROOM + 1), np.empty((len(multipliers), _SMALL_ROOM + 1), np.bool_)
    for at in range(len(rows)):
        own, room, count, asked = costs[rows[at]], rooms[at], 0, 0.0
        for point in range(len(multipliers)):
            if own[point] < multipliers[point]:
                points[count], losses[count] = point, (own[point] - multipliers[point]) / loads[point]
                count, asked = count + 1, asked + loads[point]
        if asked <= room:
            for point in points[:count]:
                values[at] += own[point] - multipliers[point]
                served[point] += 1
        elif whole and room < _SMALL_ROOM + 1:
            most = int(room)
            for left in range(most + 1):
                least[left] = 0.0
            for item in range(count):
                size, loss = int(loads[points[item]]), own[points[item]] - multipliers[points[item]]
                for left in range(most, size - 1, -1):
                    taken[item, left] = least[left - size] + loss < least[left]
                    least[left] = min(least[left], least[left - size] + loss)
            values[at] += least[most]
            for item in range(count - 1, -1, -1):
                if loads[points[item]] <= most and taken[item, most]:
                    served[points[item]] += 1
                    most -= int(loads[points[item]])
        else:
            for item in np.argsort(losses[:count]):
                amount = min(loads[points[item]], room)
                values[at] += amount * losses[item]
                served[points[item]] += amount / loads[points[item]]
                room -= amount
