"""Refusing, by name, what cannot be done: no constraint is ever ignored."""

import numpy as np

from siteline.model.errors import InputError, counted
from siteline.model.request import Request
from siteline.problem import Problem
from siteline.scenario import Scenario, layer_of
from siteline.solvers import SOLVERS, Solver


def check_request(scenario: Scenario, request: Request, solver: Solver) -> None:
    own_costs = not np.isnan(layer_of(scenario, "candidates").numbers("fixed_cost")).all()
    priced = own_costs or request.fixed_cost is not None
    needs = {request.objective: f"the objective '{request.objective}'"}
    if own_costs or (priced and request.k is None and request.objective == "median"):
        needs["fixed costs"] = "fixed costs"
    for need, words in needs.items():
        if need not in solver.honours:
            able = [name for name, other in SOLVERS.items() if other.honours >= needs.keys()]
            raise InputError(
                f"The solver '{request.solver}' cannot honour {words}. Choose {' or '.join(able)} (--solver)."
            )

    if request.objective == "fewest" and request.k is not None:
        raise InputError("The objective 'fewest' chooses how many facilities there are. Leave k out (-k).")
    if request.objective in ("cover", "fewest") and request.radius is None:
        raise InputError(f"The objective '{request.objective}' needs a radius (--radius).")
    if request.k == 0 or (
        request.k is None and request.objective != "fewest" and not (priced and request.objective == "median")
    ):
        other = ", or a fixed cost for each (--fixed-cost)" if request.objective == "median" else ""
        raise InputError(f"Say how many facilities to place: give k as 1 or more (-k){other}.")


def check_count(problem: Problem, request: Request) -> None:
    if request.k is None:
        return
    if problem.candidates is not None and request.k > len(problem.candidates):
        raise InputError(
            f"k is {request.k}, but only {counted(len(problem.candidates), 'candidate site')} can be used. "
            "Lower k, or add candidates."
        )
    if request.k > problem.distinct_points:
        raise InputError(
            f"k is {request.k}, but the demand has only {counted(problem.distinct_points, 'distinct point')}. "
            f"Lower k to {problem.distinct_points} or less, or add demand."
        )
