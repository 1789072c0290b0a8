"""Choosing together which facilities close and where new ones open.

Each way to close is an ordinary question. All are solved where they are few. Otherwise the most promising are, and then
the choice of what to close is made again with the new sites held, until it repeats.

Among many facilities that fill up, the screening, which knows no capacities, misleads, and each trial is dear. There
those that are missed least close, one search places the new ones, and those are held while the closing is chosen again.
"""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np

from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.limits import check_limit
from siteline.model.plan import Bound, Solution
from siteline.model.request import Request
from siteline.objectives import Kind, objective_of
from siteline.scenarios.problem import Problem
from siteline.solvers.allocation import as_given
from siteline.solvers.base import Solve
from siteline.solvers.closing.screening import ranked_closings
from siteline.solvers.closing.shrinking import shrink
from siteline.solvers.ranking import Rank, new_candidates, rank_of_solution
from siteline.solvers.recorder import show_solution

_SMALL = 400_000  # ways to close x points x candidates, up to which `auto` too solves every way
_MANY, _FEW_OF_THEM = 20, 0.15  # facilities, and the share that closes, with which most of the map stays as it is
_FEW_POINTS = 200  # with no more, a trial is cheap enough to make four


def close_and_open(
    problem: Problem, request: Request, control: Control, *, solve: Solve, sketch: Solve, every: bool
) -> Solution:
    """With `every`, all ways to close are solved, however long that takes. `sketch` solves without a bound."""
    if not request.close:
        return solve(problem, request, control)
    problem, request = problem.with_sizes_settled(request)
    if request.k == 0:
        return shrink(problem, request, control, solve)
    rows = problem.existing_rows[problem.closable].tolist()
    count, binds = math.comb(len(rows), request.close), problem.capacities(request).bind
    if every:
        check_limit("closings", count, f"Closing {request.close} of {len(rows)} facilities")
    elif problem.candidates is not None:  # however small a trial is, it has a cost of setting up
        every = count * max(len(problem.points) * len(problem.candidates), 6_000 if binds else 2_000) <= _SMALL
    if binds and not every and _changes_little(problem, request):
        return _close_then_open(problem, request, control, solve, sketch)
    closings = [tuple(problem.existing_rows[list(own)].tolist()) for own in ranked_closings(problem, request, control)]
    if every:
        closings = list(dict.fromkeys([*closings, *combinations(rows, request.close)]))
    else:
        is_small, is_exact = len(problem.points) <= _FEW_POINTS, objective_of(request).linear and not binds
        # The screening is surest for plain sums, and each trial is dearest with capacities.
        closings = closings[: 4 if is_small and not binds else 1 if is_exact else 2]
    trials = _Trials(problem, request, control, solve)
    for closing in closings:
        trials.solve(closing)
    for _ in range(0 if every or objective_of(request).counts_facilities else 3):
        if control.stop_reason or (closing := trials.best_closing_for_these_sites(request, sketch)) in trials.tried:
            break
        trials.solve(closing)
    best = trials.best()
    bound = trials.bound() if len(trials.tried) == count else None  # a way that was not tried could be better
    reason = "proved" if bound and bound.proved else control.stop_reason or "no_gain"
    return replace(best, bound=bound, stop_reason=reason)


def _changes_little(problem: Problem, request: Request) -> bool:
    count, objective = len(problem.existing), objective_of(request)
    has_room = problem.existing_sizes.sum() >= problem.weights.sum()
    is_a_plain_sum = objective.kind is Kind.SUM and not objective.within_radius
    is_large = len(problem.points) > _FEW_POINTS and count >= _MANY
    return bool(is_a_plain_sum and has_room and is_large and request.close <= _FEW_OF_THEM * count)


def _close_then_open(problem: Problem, request: Request, control: Control, solve: Solve, sketch: Solve) -> Solution:
    shared = replace(request, split=True)  # enough for choosing what to close, and quicker
    trials = _Trials(problem, request, control, solve)
    trials.solve(shrink(problem, shared, control.showing(None), sketch).closed)
    if not control.stop_reason:
        closing = trials.best_closing_for_these_sites(shared, sketch)
        if closing not in trials.tried and not control.stop_reason:
            trials.hold_the_sites(closing)
    return replace(trials.best(), bound=None, stop_reason=control.stop_reason or "no_gain")


class _Trials:
    def __init__(self, problem: Problem, request: Request, control: Control, solve: Solve) -> None:
        self._problem, self._request, self._control, self._solve = problem, request, control, solve
        self.tried: set[tuple[int, ...]] = set()
        self._found: list[tuple[Rank, Solution]] = []
        self._refusal: InputError | None = None

    def solve(self, closing: tuple[int, ...]) -> None:
        if self._found and self._control.stop_reason:
            return
        left, asked = self._problem.closing(closing), replace(self._request, close=0)
        self.tried.add(closing)
        is_first = not self._found
        try:
            solution = self._solve(left, asked, self._control if is_first else self._control.showing(None))
        except InputError as error:  # such as a radius that cannot be kept without these
            self._refusal = error
        else:
            self._keep(left, asked, replace(solution, closed=closing))

    def hold_the_sites(self, closing: tuple[int, ...]) -> None:
        """Try the best plan's new sites with this closing."""
        best, left, asked = self.best(), self._problem.closing(closing), replace(self._request, close=0)
        chosen = new_candidates(self._problem.closing(best.closed), best)
        sites = np.vstack([left.existing, best.sites[len(left.existing) :]])
        self._keep(left, asked, replace(as_given(left, asked, sites, chosen), closed=closing))

    def _keep(self, left: Problem, asked: Request, solution: Solution) -> None:
        self._found.append((rank_of_solution(left, asked, solution), solution))
        if len(self._found) > 1 and self.best() is solution:
            show_solution(left, solution, self._control, "It is better to close other facilities.")

    def best(self) -> Solution:
        if not self._found and self._refusal:
            raise self._refusal
        return min(self._found, key=lambda entry: entry[0])[1]

    def best_closing_for_these_sites(self, request: Request, sketch: Solve) -> tuple[int, ...]:
        """One step of alternating search: the new sites are fixed, and what to close is chosen again."""
        best = self.best()
        left = self._problem.closing(best.closed)
        sizes = left.capacities(self._request).of(new_candidates(left, best))[len(left.existing) :]
        held = self._problem.holding(best.sites[len(left.existing) :], sizes)
        return shrink(held, request, self._control.showing(None), sketch).closed

    def bound(self) -> Bound | None:
        """The least of the bounds of all ways to close that serve as many people."""
        if not all(solution.bound for _, solution in self._found):  # one with no bound might serve more than was found
            return None
        least = min(rank.unserved for rank, _ in self._found)
        known = [solution.bound for rank, solution in self._found if solution.bound and rank.unserved == least]
        return replace(min(known, key=lambda bound: bound.value), proved=all(bound.proved for bound in known))
