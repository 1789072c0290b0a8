"""Proving a choice best: the bound rules out most candidates and trips, and HiGHS solves the rest.

The model is ReVelle and Swain's (1970), with opening costs and fallbacks. y_c opens candidate c, x_ic sends point i to
it, and z_i sends i to its fallback:

    minimise    sum_ic cost_ic x_ic + sum_i fallback_i z_i + sum_c opening_c y_c
    subject to  sum_c x_ic + z_i = 1,   x_ic <= y_c,   sum_c y_c = k,   y whole

In full it has a variable for every pair, which is too many. Reduced-cost fixing (as in Beasley, 1993) drops each
candidate and each pair whose use would lift the Lagrangian bound to the best known value, and probing drops more.
"""

import numpy as np

from siteline.model.arrays import Mask
from siteline.model.limits import check_limit
from siteline.solvers.discrete.lagrangian import LagrangianRelaxation
from siteline.solvers.discrete.milp import Model
from siteline.solvers.discrete.table import Table
from siteline.solvers.discrete.task import Effort, Run

# `auto` must answer soon, so it tries a proof only if this few pairs are left, and then for 20 nodes.
_CHEAP_ENTRIES = 4_000
# Nor does it probe if more candidates than this are left, or for longer than the work below.
_CHEAP_CANDIDATES = 150
_CHEAP_PROBING = 2e7
_MOST_PROBING = 4e9  # the work that `exact` may spend on probing


def prove(
    relaxation: LagrangianRelaxation, best: Mask, value: float, cutoff: float, run: Run
) -> tuple[Mask | None, float]:
    """A better choice, if one turns up, and a bound. Only plans worth less than `cutoff` are looked for."""
    thorough, k = run.effort == Effort.PROVE, relaxation.k
    table = relaxation.table
    bounds = relaxation.if_opened()
    possible = bounds < cutoff
    # Sending a point to a candidate adds to the bound whatever that costs beyond the point's multiplier.
    excess = np.maximum(table.costs - relaxation.multipliers[table.points], 0)
    table = table.keeping(bounds[table.sites] + excess < cutoff)
    table, possible = _probe(table, possible, relaxation, value, cutoff, run)
    if possible.sum() < (k or 1):
        return None, value if k else relaxation.bound
    if run.control.stop_reason or not (thorough or len(table.sites) <= _CHEAP_ENTRIES * run.proof_size):
        return None, relaxation.bound
    check_limit("exact_trips", len(table.sites), "The exact model")

    model, points, count = Model(), table.points, len(table.fallback)
    opened = model.variables(table.opening, whole=True, most=possible)
    trips = model.variables(table.costs, whole=False)
    fall_back = model.variables(
        np.where(table.fallback <= value, table.fallback, 0), whole=False, most=table.fallback <= value
    )
    model.require(count, (points, trips, 1), (np.arange(count), fall_back, 1), least=1, most=1)
    entries = np.arange(len(trips))
    model.require(len(trips), (entries, trips, 1), (entries, opened[table.sites], -1), most=0)
    if k is not None:
        model.require(1, (0, opened, 1), least=k, most=k)
    run.control.report(f"Looking for a better plan among {possible.sum():,} candidates.")
    outcome = model.solve(
        run.control, nodes=None if thorough else 20, start=opened[best] if possible[best].all() else None, known=value
    )
    # The model holds only the plans that could beat `value`. Its bound is for those, and `value` for all the others.
    return None if outcome.values is None else outcome.values[opened] > 0.5, min(outcome.bound, value)


def _probe(
    table: Table, possible: Mask, root: LagrangianRelaxation, value: float, cutoff: float, run: Run
) -> tuple[Table, Mask]:
    """Force each doubtful candidate open in turn, and drop it if the bound then rules out any gain."""
    budget, k = _MOST_PROBING if run.effort == Effort.PROVE else _CHEAP_PROBING, root.k
    if run.effort < Effort.PROVE and possible.sum() > _CHEAP_CANDIDATES:
        return table, possible
    # More than any plan is worth. Taken off a candidate's opening cost it forces it open; as the cost, it bars it.
    big_m = 4 * value + 1
    while True:
        before = possible.sum()
        for site in np.argsort(-root.reduced):
            if budget < 0 or possible.sum() < (k or 1) or run.control.stop_reason:
                return table.keeping(possible[table.sites]), possible
            if possible[site]:
                opening = np.where(possible, table.opening, big_m)
                opening[site] -= big_m
                probe = LagrangianRelaxation(table._replace(opening=opening), k, root.multipliers, patience=8)
                probe.ascend(value - big_m + 0.5 * (value - root.bound), 40, cutoff - big_m)
                budget -= probe.work
                possible[site] = probe.bound + big_m < cutoff
        table = table.keeping(possible[table.sites])
        # Another pass pays only if this one dropped a tenth of the candidates.
        if possible.sum() > 0.9 * before or not possible.any():
            return table, possible
