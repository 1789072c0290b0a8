"""Choosing k of very many candidates, by a search among the few that the Lagrangian bound favours.

Those with the least reduced costs are the core (as in Avella, Sassano and Vasil'ev, 2007). Swaps over the whole table
come before and after, and the bound says whether any candidate outside the core could be in a better plan.
"""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Ints
from siteline.solvers.discrete.iterated_local_search import IteratedLocalSearch
from siteline.solvers.discrete.lagrangian import LagrangianRelaxation
from siteline.solvers.discrete.table import Table
from siteline.solvers.discrete.task import Choice, Run

# The core's size. On Porto Alegre's streets, a third of this left plans up to 1% worse.
_FOR_EACH_FACILITY, _LEAST = 25, 300
_BOUND_WORK = 2.5e8  # in entries read. Stopping early leaves a bound that is true, but weaker
_CORE_WORK = 0.15  # of a usual search, as the core is small and the start is good


def choose_by_core(table: Table, k: int, start: Ints, run: Run) -> Choice:
    """No fallback may be a penalty. The run's `work_factor` scales the core, and the work on it and on the bound."""
    search = IteratedLocalSearch(table, k, run, start)
    search.first_descent()
    if run.control.stop_reason or not search.value:
        return Choice(np.flatnonzero(search.best), search.value, None if search.value else 0.0)

    relaxation = LagrangianRelaxation(table, k, table.fallback / 2)
    while not (relaxation.has_converged or relaxation.work > _BOUND_WORK * run.work_factor):
        relaxation.ascend(search.value, 10)
        if relaxation.bound >= search.value or run.control.stop_reason:
            break

    in_core, size = search.best.copy(), int(max(_FOR_EACH_FACILITY * k, _LEAST) * run.work_factor)
    in_core[np.argsort(relaxation.reduced, kind="stable")[:size]] = True
    core, part = np.flatnonzero(in_core), table.keeping(in_core[table.sites])
    part = part._replace(sites=(np.cumsum(in_core) - 1).astype(np.uint32)[part.sites], opening=table.opening[core])
    on_core = replace(
        run, show=lambda sites, note: run.show(core[sites], note), work_factor=_CORE_WORK * run.work_factor
    )
    found = IteratedLocalSearch(part, k, on_core, np.flatnonzero(search.best[core])).solve()
    search.local_search(np.isin(np.arange(len(in_core)), core[found.sites]), "A last swap gains a little more.")

    # A plan either keeps to the core, or opens a candidate outside it.
    outside = float(relaxation.if_opened()[~in_core].min(initial=np.inf))
    bound = max(relaxation.bound, min(found.bound or 0.0, outside), 0.0)
    if table.is_whole():
        bound = float(np.ceil(bound - 1e-11 * table.fallback.sum()))
    return Choice(np.flatnonzero(search.best), search.value, bound)
