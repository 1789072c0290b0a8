"""`--cut-off leave` with a travel matrix.

Routers cut a matrix at a longest time, so a missing pair often means "far". If reaching everyone came first, a plan
would go to the fringe for a handful of people. So the search takes a missing trip to be as long as the longest that the
matrix has, and afterwards those who would make one are unserved.
"""

from dataclasses import replace

import numpy as np

from siteline.distances.matrix import OwnMatrix
from siteline.model.errors import amount
from siteline.model.notices import note
from siteline.model.plan import UNSERVED, Shares, Solution
from siteline.model.request import Request
from siteline.objectives import objective_of
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import matrix_of
from siteline.solvers.allocation import as_given
from siteline.solvers.ranking import new_candidates


def longest_trip(problem: Problem, request: Request) -> float | None:
    """What a missing trip counts for in the search; None if it stays no way.

    An objective with a radius has its own rule for those out of reach.
    """
    matrix, distance = matrix_of(problem.scenario), problem.distance
    if request.cut_off == "serve" or objective_of(request).uses_radius or matrix is None:
        return None
    return float(matrix.costs.max()) if isinstance(distance, OwnMatrix) and distance.has_gaps else None


def with_gaps_filled(problem: Problem, longest: float) -> Problem:
    assert isinstance(problem.distance, OwnMatrix)
    return replace(problem, distance=problem.distance.filled(longest))


def with_true_trips(problem: Problem, request: Request, solution: Solution, longest: float) -> Solution:
    """The same sites, with nobody on a trip that the matrix lacks. `problem` has the matrix as it is."""
    left = problem.closing(solution.closed)
    shares = solution.shares or Shares.whole(solution.assignment, left.weights)
    if np.isfinite(left.distance.trips(solution.sites, shares.sites, shares.rows)[0]).all():
        return solution
    chosen = new_candidates(left, solution)
    true = as_given(left, request, solution.sites, chosen)
    unserved, bound = float(left.weights[true.assignment == UNSERVED].sum()), solution.bound
    if bound and objective_of(request).linear and np.isinf(left.capacities(request).of(chosen)).all():
        bound = replace(bound, value=bound.value - unserved * longest)  # a plan's value counts only the served
    else:  # it is for trips that are not made, or for room that is not taken
        bound = None
    told = note(
        "unreached_as_longest",
        f"In choosing the sites, and in any proof, a person who reaches none counted as a trip of {amount(longest)} "
        f"{problem.unit}, the longest in the matrix.",
    )
    return replace(
        solution, assignment=true.assignment, shares=true.shares, bound=bound, notes=(*solution.notes, told),
        stop_reason="no_gain" if solution.stop_reason == "proved" and not bound else solution.stop_reason,
    )  # fmt: skip
