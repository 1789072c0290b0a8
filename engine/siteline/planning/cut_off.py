"""From the question that a search saw (`Problem.as_asked`) back to the real one, when cut-off demand may be left."""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Mask
from siteline.model.errors import amount
from siteline.model.notices import note
from siteline.model.plan import UNSERVED, Shares, Solution
from siteline.model.request import Request
from siteline.objectives import objective_of
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand
from siteline.solvers.allocation import allocation_rule, as_given
from siteline.solvers.ranking import new_candidates


def with_the_left_out(problem: Problem, request: Request, solution: Solution, left_out: Mask) -> Solution:
    """Those who had no say still use a facility that happens to stand on their piece, as far as it has room."""
    left = problem.closing(solution.closed)
    rows = np.flatnonzero(left_out & np.isin(left.distance.regions, left.distance.region_of(solution.sites)))
    if not len(rows):
        return solution
    rule = allocation_rule(left, request, left.capacities(request).of(new_candidates(left, solution)))
    theirs = rule.allocate(solution.sites, AggregatedDemand(rows, left.weights[rows], is_complete=False))
    assignment, shares = solution.assignment.copy(), solution.shares
    assignment[rows] = theirs.assignment
    if shares is not None:
        others = ~np.isin(shares.rows, rows)
        shares = Shares(*(np.append(old[others], new) for old, new in zip(shares, theirs.shares, strict=True)))
    return replace(solution, assignment=assignment, shares=shares)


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
