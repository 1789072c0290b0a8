"""The lines that a plan's trips follow."""

import numpy as np

from siteline.model.arrays import Floats, Ints, Shapes
from siteline.model.plan import Plan, Shares, shares_of
from siteline.scenarios.preparing import local_sites
from siteline.scenarios.problem import Problem


def flow_routes(problem: Problem, plan: Plan, shares: Shares) -> Shapes:
    """The route of each of these flows, in the user's coordinates."""
    return problem.geography.projection.shapes_to_user(local_routes(problem, plan, shares.rows, shares.sites))


def flow_trips(problem: Problem, plan: Plan) -> tuple[Shares, Floats]:
    """Who goes where, and the trip of each flow."""
    shares = shares_of(plan, problem.weights)
    if plan.flows is None:
        return shares, plan.distances[shares.rows]
    return shares, problem.distance.trips(local_sites(problem, plan), shares.sites, shares.rows)[0]


def local_routes(problem: Problem, plan: Plan, rows: Ints, sites: Ints | None = None) -> Shapes:
    """To these sites; by default, to each point's own."""
    routes, sites = np.full(len(rows), None, dtype=object), plan.assignment[rows] if sites is None else sites
    for number, site in enumerate(local_sites(problem, plan)):
        members = np.flatnonzero(sites == number)
        if len(members):
            routes[members] = problem.distance.routes(site, rows[members])
    return routes
