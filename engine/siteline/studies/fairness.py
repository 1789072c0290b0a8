"""What fairness costs: the same question at several aversions to long trips."""

from dataclasses import replace

import numpy as np

from siteline.model.control import Control
from siteline.model.figures import trips_apart
from siteline.model.plan import Plan, request_of
from siteline.model.request import Request
from siteline.model.rounding import percent
from siteline.planning.running import run_solver
from siteline.scenarios.scenario import Scenario

AVERSIONS = (0.0, 0.5, 1.0, 2.0, 4.0)


def plans_by_aversion(scenario: Scenario, request: Request, control: Control) -> list[Plan]:
    """The first has none, and is the plan with the shortest average trip. The request's objective has an aversion."""
    return [
        run_solver(scenario, replace(request, aversion=aversion), control.titled(f"Aversion {aversion:g}"))
        for aversion in sorted({*AVERSIONS, request.aversion})
    ]


def price_of_fairness(plans: list[Plan], aversion: float) -> str:
    plain, fair = plans[0], next(plan for plan in plans if request_of(plan).aversion == aversion)
    if not plain.mean_distance or not fair.mean_distance or np.isclose(plain.cost, fair.cost, rtol=1e-4):
        return f"At aversion {aversion:g}, fairness costs nothing here."
    mean, usual_mean = trips_apart(fair.mean_distance, plain.mean_distance, fair)
    longest, usual_longest = trips_apart(fair.max_distance, plain.max_distance, fair)
    change = fair.mean_distance / plain.mean_distance - 1
    worst = f"stays at {longest}" if longest == usual_longest else f"is {longest} in place of {usual_longest}"
    return (
        f"At aversion {aversion:g} the average trip is {mean} in place of {usual_mean} "
        f"({'+' * (change > 0)}{percent(change)}), and the longest {worst}."
    )
