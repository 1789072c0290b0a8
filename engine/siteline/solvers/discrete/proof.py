"""Proving a choice best: the bound rules out most candidates and trips, and HiGHS settles the rest.

minimise    sum_ic cost_ic x_ic + sum_i fallback_i z_i + sum_c opening_c y_c
subject to  sum_c x_ic + z_i = 1,   x_ic <= y_c,   sum_c y_c = k,   y whole
"""

import numpy as np

from siteline.model.arrays import Mask
from siteline.model.limits import check_limit
from siteline.solvers.discrete.lagrangian import Relaxation
from siteline.solvers.discrete.milp import Model
from siteline.solvers.discrete.table import Table
from siteline.solvers.discrete.task import Effort, Run

_CHEAP_ENTRIES = 4_000  # `auto` tries a proof only on a model this small
_CHEAP_CANDIDATES = 150
_CHEAP_PROBING = 2e7
_MOST_PROBING = 4e9


def prove(relaxation: Relaxation, best: Mask, value: float, enough: float, run: Run) -> tuple[Mask | None, float]:
    """A better choice, if one turns up, and a bound. Only plans worth less than `enough` are looked for."""
    thorough, k = run.effort == Effort.PROVE, relaxation.k
    table = relaxation.table
    bounds = relaxation.if_opened()
    alive = bounds < enough
    excess = np.maximum(table.costs - relaxation.prices[table.points], 0)
    table = table.keeping(bounds[table.sites] + excess < enough)
    table, alive = _probed(table, alive, relaxation, value, enough, run)
    if alive.sum() < (k or 1):
        return None, value if k else relaxation.bound
    if run.control.stop_reason or not (thorough or len(table.sites) <= _CHEAP_ENTRIES * run.proof_size):
        return None, relaxation.bound
    check_limit("exact_trips", len(table.sites), "The exact model")

    model, points, count = Model(), table.points, len(table.fallback)
    opened = model.variables(table.opening, whole=True, most=alive)
    trips = model.variables(table.costs, whole=False)
    fall_back = model.variables(
        np.where(table.fallback <= value, table.fallback, 0), whole=False, most=table.fallback <= value
    )
    model.require(count, (points, trips, 1), (np.arange(count), fall_back, 1), least=1, most=1)
    entries = np.arange(len(trips))
    model.require(len(trips), (entries, trips, 1), (entries, opened[table.sites], -1), most=0)
    if k is not None:
        model.require(1, (0, opened, 1), least=k, most=k)
    run.control.report(f"Proving, with {alive.sum():,} candidates left.")
    outcome = model.solve(
        run.control, nodes=None if thorough else 20, start=opened[best] if alive[best].all() else None, known=value
    )
    return None if outcome.values is None else outcome.values[opened] > 0.5, min(outcome.bound, value)


def _probed(table: Table, alive: Mask, root: Relaxation, value: float, enough: float, run: Run) -> tuple[Table, Mask]:
    """Force each doubtful candidate open in turn, and drop it if the bound then rules out any gain."""
    budget, k = _MOST_PROBING if run.effort == Effort.PROVE else _CHEAP_PROBING, root.k
    if run.effort < Effort.PROVE and alive.sum() > _CHEAP_CANDIDATES:
        return table, alive
    bonus = 4 * value + 1
    while True:
        before = alive.sum()
        for site in np.argsort(-root.reduced):
            if budget < 0 or alive.sum() < (k or 1) or run.control.stop_reason:
                return table.keeping(alive[table.sites]), alive
            if alive[site]:
                opening = np.where(alive, table.opening, bonus)
                opening[site] -= bonus
                probe = Relaxation(table._replace(opening=opening), k, root.prices, patience=8)
                probe.climb(value - bonus + 0.5 * (value - root.bound), 40, enough - bonus)
                budget -= probe.work
                alive[site] = probe.bound + bonus < enough
        table = table.keeping(alive[table.sites])
        if alive.sum() > 0.9 * before or not alive.any():
            return table, alive
