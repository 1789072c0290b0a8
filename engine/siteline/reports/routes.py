"""The lines that a plan's trips follow."""

import numpy as np

from siteline.model.arrays import Floats, Ints, Shapes
from siteline.model.plan import Plan
from siteline.scenarios.problem import Problem


def local_sites(problem: Problem, plan: Plan) -> Floats:
    xy = np.array([(facility.x, facility.y) for facility in plan.facilities]).reshape(-1, 2)
    sites = problem.geography.projection.to_local(xy)
    sites[: len(problem.existing)] = problem.existing  # exactly, since one may stand right on a bank
    return sites


def plan_routes(problem: Problem, plan: Plan, rows: Ints) -> Shapes:
    """The route from each of these demand points, in the user's coordinates; None for the unserved."""
    return problem.geography.projection.shapes_to_user(local_routes(problem, plan, rows))


def local_routes(problem: Problem, plan: Plan, rows: Ints) -> Shapes:
    routes = np.full(len(rows), None, dtype=object)
    for number, site in enumerate(local_sites(problem, plan)):
        members = np.flatnonzero(plan.assignment[rows] == number)
        if len(members):
            routes[members] = problem.distance.routes(site, rows[members])
    return routes
