"""Branch and bound on the worst day: a candidate is opened or barred, until one site is left to choose.

A branch is dropped if opening all its candidates at once would not beat the best plan, or if the Lagrangian bound
says so. That bound also bars single candidates. Plans that tie on the worst day are kept, for their ordinary day.
"""

import math
from typing import NamedTuple

import numpy as np

from siteline.model.arrays import Ints
from siteline.solvers.discrete.task import Run
from siteline.solvers.survival.lagrangian import Multipliers, WorstDayRelaxation
from siteline.solvers.survival.local_search import Best
from siteline.solvers.survival.table import CALL_WORK, DayTable

_ROOT_STEPS, _STEPS = 400, 25  # of the subgradient method; a branch begins at its parent's multipliers
_FEW = 12  # ways to choose all sites but the last: trying them costs less than a bound
_MARGIN = 1e-9  # a bound must pass the best plan by this share, which is more than its rounding


class _Branch(NamedTuple):
    opened: Ints
    free: Ints
    bound: float
    multipliers: Multipliers | None


def work_to_try_all(table: DayTable, k: int) -> int:
    """About, with no help from a bound."""
    return math.comb(len(table), k - 1) * (10 * CALL_WORK + 3 * len(table) * len(table.weights))


def branch_and_bound(table: DayTable, best: Best, run: Run, work: float) -> tuple[Best, float | None]:
    """The best plan found, and a bound on its worst day's value that holds for the whole ranking."""
    k, last = len(best.sites), table.work + work
    relaxation = _relaxation(table, best)
    if relaxation is None and work_to_try_all(table, k) > 20 * work:
        return best, None
    branches = [_Branch(best.sites[:0], np.arange(len(table)), -np.inf, None)]
    while branches and table.work < last and not run.control.stop_reason:
        opened, free, bound, multipliers = branches.pop()
        left, free = k - len(opened), free[table.addable(opened)[free]]
        if len(free) < left:
            continue
        if left == 1:
            if found := table.best_addition(opened, free, best.standing):
                before, best = best, Best(np.append(opened, found[0]), found[1])
                run.show(best.sites, "A plan with a better worst day.")
                if best.standing.worst_unserved < before.standing.worst_unserved:  # other days decide from now on
                    return branch_and_bound(table, best, run, last - table.work)
            continue
        if table.at_best(opened, free)[:4] >= best.standing[:4]:  # shorter trips alone are not worth a proof
            continue
        if relaxation and math.comb(len(free), left - 1) > _FEW:
            cutoff = best.standing.worst_value * (1 + _MARGIN) + _MARGIN * table.weights.min()
            steps = _STEPS if multipliers else _ROOT_STEPS
            # Steps shrink as the bound nears its target, so it would never pass a target that is the cutoff itself.
            relaxed = relaxation.ascend(
                opened, free, multipliers or relaxation.start(best.sites), cutoff * 1.002, steps, run.control
            )
            order, bound, multipliers = np.argsort(relaxed.reduced), max(bound, relaxed.bound), relaxed.multipliers
            if_opened = relaxed.bound + np.maximum(relaxed.reduced[order] - relaxed.reduced[order[left - 1]], 0)
            free = free[order[if_opened <= cutoff]]
            if len(free) < left:
                continue
        # Blanks are all alike, so a branch that bars one bars them all.
        others = free[~table.is_blank(free)] if table.is_blank(free)[0] else free[1:]
        branches.append(_Branch(opened, others, bound, multipliers))
        branches.append(_Branch(np.append(opened, free[0]), free[1:], bound, multipliers))
    bound = min([best.standing.worst_value, *(own.bound for own in branches)])
    return best, bound if bound > -np.inf else None


def _relaxation(table: DayTable, best: Best) -> WorstDayRelaxation | None:
    days = table.deciding(best.sites, best.standing.worst_unserved) if table.is_sum and len(best.sites) > 1 else []
    return WorstDayRelaxation(table, days, len(best.sites)) if days else None
