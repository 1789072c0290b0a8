"""Successive linearisation, for an objective whose costs depend on the plan itself.

Kolm and Pollak's measure is a plain sum once its parameter is held fixed (see `objectives/fair.py`). So: solve, tune
the costs to that plan, and repeat until the tuning settles. That need not end at the best plan, so among candidates a
last search uses the objective's own value.
"""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np

from siteline.model.arrays import Ints
from siteline.model.control import Control
from siteline.model.plan import Bound, Solution
from siteline.model.request import DEFAULT_OBJECTIVE, Request
from siteline.objectives import objective_of
from siteline.scenarios.problem import Problem
from siteline.solvers.allocation import as_given
from siteline.solvers.base import Solve
from siteline.solvers.ranking import Ranks, new_candidates, rank_of_solution, trips_made
from siteline.solvers.recorder import show_solution

_MOST_ROUNDS, _DEAR_ROUNDS = 5, 3  # each is a whole solve, which is dearest with free placement under capacities
_SETTLED = 0.03  # a relative change in the tuning that is not worth another round
_MOST_TRIED = 2e7  # trips, over all the choices of candidates that are valued as they are


def in_rounds(problem: Problem, request: Request, control: Control, *, solve: Solve) -> Solution:
    objective = objective_of(request)
    if not objective.in_rounds:
        return solve(problem, request, control)
    found = [solve(problem, replace(request, objective=DEFAULT_OBJECTIVE, fixed_cost=None), control)]
    best, tried = found[0], list[float]()
    most = _DEAR_ROUNDS if problem.candidates is None and problem.capacities(request).bind else _MOST_ROUNDS
    while len(found) < most and not control.stop_reason:
        tuning = objective.tuning_for(*trips_made(problem, found[-1]))
        if not tuning or any(math.isclose(tuning, earlier, rel_tol=_SETTLED) for earlier in tried):
            break
        tried.append(tuning)
        found.append(solve(problem, replace(request, tuning=tuning), control.showing(None)))
        if rank_of_solution(problem, request, found[-1]) < rank_of_solution(problem, request, best):
            best = found[-1]
            show_solution(problem, best, control, "Long trips count for more, and the facilities move towards them.")
    # A round's bound is for its own tuning, and says nothing of the objective itself.
    best = replace(best, bound=None, stop_reason=control.stop_reason or "no_gain")
    if problem.candidates is None or problem.capacities(request).bind or control.stop_reason:
        return best
    return _by_its_own_value(problem, request, control, best)


def _by_its_own_value(problem: Problem, request: Request, control: Control, best: Solution) -> Solution:
    """Among few candidates, try every choice; among more, every swap of one."""
    assert problem.candidates is not None
    objective, rows = objective_of(request), np.flatnonzero(problem.weights > 0)
    chosen, count = new_candidates(problem, best), len(problem.candidates)
    if len(chosen) * count * len(rows) > _MOST_TRIED:
        return best
    trips, today = (
        problem.distance.matrix(problem.candidates, rows),
        problem.distance.nearest(problem.existing, rows)[1],
    )

    def best_of(choices: Ints) -> Ints:
        blocks = np.array_split(choices, choices.size * len(rows) // 1_000_000 + 1)  # a million trips at a time
        own = (Ranks.of(objective, np.minimum(trips[one].min(axis=1), today), problem.weights[rows]) for one in blocks)
        return choices[Ranks(*np.hstack(list(own))).best()]

    start, every = chosen, math.comb(count, len(chosen)) * len(chosen) * len(rows) <= _MOST_TRIED
    if every:
        chosen = best_of(np.array(list(combinations(range(count), len(chosen)))))
    for _ in range(0 if every or len(chosen) ** 2 * count * len(rows) > 5 * _MOST_TRIED else 10):
        others = np.setdiff1d(np.arange(count), chosen)
        swaps = [np.where(chosen == going, coming, chosen) for going in chosen for coming in others]
        before, chosen = chosen, best_of(np.array([chosen, *swaps]))
        if np.array_equal(before, chosen) or control.stop_reason:
            break
    if set(chosen) != set(start):
        sites = np.vstack([problem.existing, problem.candidates[chosen]])
        best = replace(as_given(problem, request, sites, chosen), stop_reason=best.stop_reason)
    if not every:
        return best
    least = rank_of_solution(problem, request, best).value  # every choice was tried, which is the proof
    return replace(best, stop_reason="proved", bound=Bound(least, count, proved=True))
