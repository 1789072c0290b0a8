"""`siteline.solve_matrix`: the same search, on the user's own travel matrix."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from siteline.model.arrays import Floats, Ints
from siteline.model.capacities import Capacities
from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.plan import UNSERVED
from siteline.model.request import Request
from siteline.model.soundness import UNSOUND_BOUND, is_sound
from siteline.solvers.capacitated.choosing import choose_capacitated
from siteline.solvers.capacitated.task import Limits
from siteline.solvers.discrete.choosing import choose
from siteline.solvers.discrete.task import Choice, Effort, Run, Task
from siteline.solvers.site_sums import fits

_EFFORTS = {"auto": Effort.BOUND, "exact": Effort.PROVE}
_SPECK = 1e-14  # of the largest weight or load: above 0, and too small to sway a choice


@dataclass(frozen=True, eq=False, kw_only=True)
class MatrixResult:
    sites: Ints  # column numbers, rising
    assignment: Ints  # a column number for each row, or -1 where it is unserved
    cost: float  # weight x cost over the served rows, plus the fixed costs of the sites
    lower_bound: float | None
    optimal: bool


def solve_matrix(
    costs: ArrayLike,
    k: int | None,
    *,
    weights: ArrayLike | None = None,
    loads: ArrayLike | None = None,
    capacities: ArrayLike | None = None,
    fixed_costs: ArrayLike | None = None,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
) -> MatrixResult:
    """Choose `k` columns of `costs` (rows are demand, columns candidates) for the least weighted cost.

    An infinite cost means that there is no way. `loads` (default: the weights) use up `capacities`, and no row
    is split. `capacities` and `fixed_costs` are one number, or one for each column. With `k=None` the fixed
    costs decide how many columns are chosen. Serving more always comes before a lower cost.
    """
    Request(k=k, seed=seed, time_limit=time_limit)
    if solver not in _EFFORTS:
        raise InputError(f"A matrix has no coordinates, so its solver must be 'auto' or 'exact', not '{solver}'.")
    trips = _numbers(costs, "costs", None, infinite=True)
    if trips.ndim != 2 or not trips.size:
        raise InputError(f"costs must be a table with a row for each demand point, not of shape {trips.shape}.")
    rows, columns = trips.shape
    if k is not None and not 1 <= k <= columns:
        raise InputError(f"k is {k}, but it must be from 1 to the number of columns, {columns}.")
    if k is None and fixed_costs is None:
        raise InputError("Give k, or give fixed_costs so that the number of sites can be chosen.")
    weight = _numbers(1 if weights is None else weights, "weights", rows)
    opening = _numbers(0 if fixed_costs is None else fixed_costs, "fixed_costs", columns)
    if not weight.any():
        raise InputError("Every weight is 0. Give at least one row a weight above 0.")
    run = Run(_EFFORTS[solver], np.random.default_rng(seed), Control(time_limit=time_limit))

    load = weight if loads is None else _numbers(loads, "loads", rows)
    sizes = (
        np.full(columns, np.inf) if capacities is None else _numbers(capacities, "capacities", columns, infinite=True)
    )
    limited = bool(np.isfinite(sizes).any() and load.any())
    counted = (weight > 0) | (limited & (load > 0))
    # A row may have a weight and no load, or the reverse; the searches divide by both.
    speck = [np.maximum(values[counted], _SPECK * values.max()) for values in (weight, load)]
    task = Task(trips=trips[counted].T, weights=speck[0], today=np.full(counted.sum(), np.inf), opening=opening, k=k)
    start = np.empty(0, dtype=np.int64)
    choice = choose(task, start, run)
    if limited and not _fits(task, speck[1], sizes, choice.sites):
        limits = Limits(speck[1], Capacities(np.empty(0), None, sizes), np.empty((0, counted.sum())))
        choice = choose_capacitated(task, limits, choice.sites, run)[0]
    sites = np.sort(choice.sites)
    offered = np.column_stack([np.full(rows, np.inf), trips[:, sites]])
    assignment = np.append(UNSERVED, sites)[offered.argmin(axis=1)]
    if choice.assignment is not None:
        assignment[counted] = np.append(choice.sites, UNSERVED)[choice.assignment]

    served = np.flatnonzero(assignment != UNSERVED)
    cost = float((weight[served] * trips[served, assignment[served]]).sum() + opening[sites].sum())
    # The specks of weight are in the search's value, and not in the cost.
    bound, optimal = _claim(choice, cost, slack=float(_SPECK * weight.max() * trips[served, assignment[served]].sum()))
    return MatrixResult(sites=sites, assignment=assignment, cost=cost, lower_bound=bound, optimal=optimal)


def _claim(choice: Choice, cost: float, slack: float) -> tuple[float | None, bool]:
    """The lower bound, and whether it proves the cost least."""
    if choice.bound is None:
        return None, False
    if not is_sound(choice.bound, cost, proved=choice.proved, slack=slack):
        warnings.warn(str(UNSOUND_BOUND), RuntimeWarning, stacklevel=3)
        return None, False
    return cost if choice.proved else min(choice.bound, cost), choice.proved  # what is left between them is rounding


def _fits(task: Task, loads: Floats, sizes: Floats, sites: Ints) -> bool:
    offered = np.vstack([np.full(len(loads), np.inf), task.trips[sites]])
    return fits(offered.argmin(axis=0) - 1, loads, sizes[sites])


def _numbers(values: ArrayLike, name: str, count: int | None, *, infinite: bool = False) -> Floats:
    try:
        numbers = np.asarray(values, dtype=float)
        numbers = numbers if count is None else np.broadcast_to(numbers, count).copy()
    except (TypeError, ValueError):
        wanted = "a table of numbers" if count is None else f"one number, or {count} of them"
        raise InputError(f"{name} must be {wanted}.") from None
    wrong = np.argwhere(~(numbers >= 0) | (np.isinf(numbers) & (not infinite)))
    if len(wrong):
        raise InputError(f"{name}{wrong[0].tolist()} is {numbers[tuple(wrong[0])]}, but must be a number of 0 or more.")
    return numbers
