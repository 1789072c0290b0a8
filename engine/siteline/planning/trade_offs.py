"""What a rule of who is served costs everyone else, as a warning with the way out."""

import numpy as np

from siteline.model.errors import amount
from siteline.model.figures import trip
from siteline.model.notices import Notice, Remedy, warning
from siteline.model.plan import Plan, Solution, capacities_of, request_of
from siteline.scenarios.problem import Problem
from siteline.solvers.allocation import SplitPoints

_WORTH_SAYING = 0.05


def spent_on_the_cut_off(problem: Problem, plan: Plan) -> int:
    """How many new facilities serve none but cut-off demand."""
    there = set(plan.assignment[problem.cut_off & (problem.weights > 0)].tolist())
    return sum(site >= len(problem.existing) for site in there - set(plan.assignment[~problem.cut_off].tolist()))


def price_of_the_cut_off(problem: Problem, plan: Plan, without: Plan | None) -> Notice:
    """`without` is the plan that leaves them unserved, if there was time for it."""
    spent, new = spent_on_the_cut_off(problem, plan), len(plan.facilities) - len(problem.existing)
    rest = ~problem.cut_off & ~np.isnan(plan.distances) & (problem.weights > 0)
    price = ""
    if without is not None and rest.any():
        theirs = float(np.average(plan.distances[rest], weights=problem.weights[rest]))
        price = (
            f" Everyone else's average trip is {trip(theirs, plan)}, and would be "
            f"{trip(without.mean_distance, plan)} without that."
        )
    return problem.geography.demand.concerning(
        np.flatnonzero(problem.cut_off),
        warning(
            "cut_off_served",
            f"Cut-off demand takes {spent} of the {new} new facilities, for "
            f"{amount(problem.weights[problem.cut_off].sum())} "
            f"people.{price} They can be left unserved instead.",
            Remedy("cut_off", "leave", "Leave them unserved"),
        ),
    )


def price_of_whole_points(problem: Problem, plan: Plan, solution: Solution) -> Notice | None:
    request = request_of(plan)
    sizes = capacities_of(plan)
    if request.split or not plan.mean_distance or not plan.unserved_weight or np.isinf(sizes).all():
        return None
    split = SplitPoints(problem, request, sizes).allocate(solution.sites)
    weights = split.shares.weights
    mean = float(np.average(split.trips, weights=weights))
    if mean > (1 - _WORTH_SAYING) * plan.mean_distance:
        return None
    return warning(
        "whole_points",
        "Capacity is short, and whole points that fill a facility come from far away. If a point's people may be "
        f"shared among facilities, these sites serve {amount(weights.sum())} with an average trip of "
        f"{trip(mean, plan)}.",
        Remedy("split", True, "Share points"),
    )
