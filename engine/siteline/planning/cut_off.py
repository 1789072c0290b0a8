"""From the question that a search saw (`Problem.as_asked`) back to the real one, when cut-off demand may be left."""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Mask
from siteline.model.notices import note
from siteline.model.plan import UNSERVED, Plan, Shares, Solution, capacities_of, request_of
from siteline.model.request import Request
from siteline.objectives import objective_of
from siteline.planning.changes import allocation_of
from siteline.scenarios.preparing import local_sites
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand
from siteline.solvers.allocation import allocation_rule, as_given
from siteline.solvers.ranking import TIE, Rank, new_candidates, rank_of_plan, rank_of_trips


def rank_as_asked(problem: Problem, plan: Plan) -> Rank:
    """As a search would rank the plan. Its own figures would put reaching people first, whatever its `cut_off`.

    `problem` has the facilities that the plan closes too, since who is cut off is settled before any closing.
    """
    request = request_of(plan)
    longest, asked = problem.missing_trip(request), problem.as_asked(request)
    if asked is problem:
        return rank_of_plan(plan)
    if request.pinned and asked.ignored is not None:  # a piece with a pin on it is not cut off
        pins = problem.distance.region_of(problem.geography.projection.to_local(np.array(request.pinned)))
        asked = replace(asked, ignored=asked.ignored & ~np.isin(problem.distance.regions, pins))
    own = allocation_of(problem, plan)
    counts = (asked.weights[own.shares.rows] > 0) & (own.shares.weights > 0)
    trips, weights = own.trips[counts], own.shares.weights[counts]
    # In the search the unreached take up room too, so only those for whom there is some count as making a trip.
    far = min(plan.unserved_weight, float(capacities_of(plan).sum()) - plan.served_weight)
    if longest is not None and far > TIE * plan.served_weight:
        trips, weights = np.append(trips, longest), np.append(weights, far)
    new = sum(not site.existing for site in plan.facilities)
    built = np.full(new, plan.fixed_cost / max(new, 1))
    return rank_of_trips(asked, request, local_sites(problem, plan), trips, weights, built)


def with_the_left_out(problem: Problem, request: Request, solution: Solution, left_out: Mask) -> Solution:
    """Those who had no say still use a facility that happens to stand on their piece, as far as it has room."""
    left = problem.closing(solution.closed)
    rows = np.flatnonzero(left_out & np.isin(left.distance.regions, left.distance.region_of(solution.sites)))
    if not len(rows):
        return solution
    chosen = new_candidates(left, solution)
    rule = allocation_rule(left, request, left.capacities(request).of(chosen), chosen)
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
        bound = replace(bound, value=max(bound.value - unserved * longest, 0))  # a plan counts only the served
    else:  # it is for trips that are not made, or for room that is not taken
        bound = None
    told = note(
        "unreached_as_longest",
        lambda units: (
            "In choosing the sites, and in any proof, a person who reaches none counted as a trip of "
            f"{units.text(longest, problem.unit)}, the longest in the matrix."
        ),
    )
    return replace(
        solution, assignment=true.assignment, shares=true.shares, bound=bound, notes=(*solution.notes, told),
        stop_reason="no_gain" if solution.stop_reason == "proved" and not bound else solution.stop_reason,
    )  # fmt: skip
