"""When k sites cannot reach everyone: first the most weight that can be served, and only then the objective.

The searches put a penalty on the unserved. That guides them well, but no finite penalty ranks all weights rightly, and
a large one drowns the costs in rounding. So where a search leaves out someone whom another site would reach, the two
questions are asked in turn. Few choices are all tried. Otherwise a maximal covering model lists the sets of points that
tie for the most weight, and each set is an ordinary task in which everyone is served.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import numpy as np

from siteline.model.arrays import Ints, sums
from siteline.solvers.discrete.milp import Model
from siteline.solvers.discrete.task import Choice, Effort, Run, Task
from siteline.solvers.ranking import TIE, Ranks

Search = Callable[[Task, Ints, Run], Choice]

_MOST_TRIED = 2e6  # trips over all choices, up to which each is valued: a few hundredths of a second
_CHEAP_ENTRIES = 6_000  # `auto` tries the covering model only up to this size, and then for 20 nodes
# Sets of served points that are looked at, each for the price of a search. With more ties than this there is no bound.
_MOST_SETS = {Effort.BOUND: 4, Effort.PROVE: 200}
_NEAR_TIE = 1e-6  # HiGHS cannot tell weights apart more finely, so such sets are listed and compared here


def serving_most(task: Task, found: Choice, run: Run, search: Search) -> Choice:
    """`found` is what `search` made of the task. A bound in the answer is for the plans that serve the most."""
    if np.array_equal(task.served_by(found.sites), task.served_by(np.arange(len(task.trips)))):
        return found
    found = replace(found, bound=None)
    if task.k is None or run.effort < Effort.BOUND or run.control.stop_reason:
        return found
    if math.comb(len(task.trips), task.k) * task.k * len(task.weights) <= _MOST_TRIED:
        best = _best_of(task, np.array(list(combinations(range(len(task.trips)), task.k))))
        best = replace(best, bound=best.value)
    else:
        starts, are_all = _starts_that_serve_most(task, found.sites, run)
        if not are_all and len(starts) == 1 and starts[0] is found.sites:
            return found
        quiet = Run(run.effort, run.random, run.control, work_factor=run.work_factor, proof_size=run.proof_size)
        choices = [search(task.for_points(task.served_by(start)), start, quiet) for start in starts]
        bounds = [choice.bound for choice in choices if choice.bound is not None]
        best = _best_of(task, np.array([choice.sites for choice in choices]))
        best = replace(best, bound=min(bounds) if are_all and len(bounds) == len(choices) else None)
    if set(best.sites) != set(found.sites):
        run.show(best.sites, "Of the plans that serve the most people, this one is best.")
    return best


def _best_of(task: Task, choices: Ints) -> Choice:
    """`choices` has the sites of one in each row."""
    trips = np.minimum(task.trips[choices].min(axis=1), task.today)
    ranks = Ranks.of(task.objective, trips, task.weights)
    if task.objective.linear:
        ranks = ranks._replace(values=ranks.values + task.opening[choices].sum(axis=1))
    best = ranks.best(travel=np.where(np.isfinite(trips), trips, 0) @ task.weights)
    return Choice(choices[best], float(ranks.values[best]))


def _starts_that_serve_most(task: Task, known: Ints, run: Run) -> tuple[list[Ints], bool]:
    """A choice for each set of points that ties for the most weight, and whether those are sure to be all.

        minimise  sum_g weight_g z_g   subject to  z_g + sum_{c reaches g} y_c >= 1,   sum_c y_c = k,   y, z whole

    A group g is the points that the same candidates reach, such as an island. Each answer is then barred, by asking
    that one of the groups that it left out be served, until what remains is worse.
    """
    reaches = np.isfinite(task.trips)
    waiting = np.flatnonzero(np.isinf(task.today) & reaches.any(axis=0))
    patterns = np.packbits(reaches[:, waiting], axis=0).T
    _, first, group = np.unique(patterns, axis=0, return_index=True, return_inverse=True)
    reaches, weights = reaches[:, waiting[first]], sums(group.ravel(), task.weights[waiting])
    thorough = run.effort == Effort.PROVE
    if not thorough and reaches.sum() > _CHEAP_ENTRIES * run.proof_size:
        return [known], False

    model, (site, reached) = Model(), np.nonzero(reaches)
    opened, left_out = model.variables(np.zeros(len(reaches)), whole=True), model.variables(weights, whole=True)
    model.require(len(weights), (reached, opened[site], 1), (np.arange(len(weights)), left_out, 1), least=1)
    model.require(1, (0, opened, 1), least=len(known), most=len(known))
    listed: list[tuple[float, Ints]] = []
    sites, are_all = known, False
    for _ in range(_MOST_SETS[run.effort]):
        missed = ~reaches[sites].any(axis=0)
        listed.append((float(weights[missed].sum()), sites))
        if not missed.any():
            are_all = True
            break
        model.require(1, (0, left_out[missed], 1), most=missed.sum() - 1)
        enough = min(unserved for unserved, _ in listed) * (1 + _NEAR_TIE)
        outcome = model.solve(run.control, nodes=None if thorough else 20, known=enough)
        are_all = outcome.bound > enough
        if are_all or outcome.values is None or run.control.stop_reason:
            break
        sites = np.flatnonzero(outcome.values[opened] > 0.5)
    least = min(unserved for unserved, _ in listed)
    return [sites for unserved, sites in listed if unserved <= least * (1 + TIE)], are_all
