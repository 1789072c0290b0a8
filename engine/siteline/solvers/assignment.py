"""Sending each point to a facility, once the sites are known."""

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.limits import check_limit
from siteline.model.request import Request
from siteline.objectives import objective_of
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand
from siteline.solvers.allocation import own_trips
from siteline.solvers.capacitated.packing import allocate


def assign(
    problem: Problem,
    request: Request,
    sites: Floats,
    capacities: Floats,
    demand: AggregatedDemand | None = None,
    steps: int = 2_000,
) -> tuple[Ints, Floats]:
    """Where each point goes, and its trip: to the nearest site, or as well as the capacities allow."""
    rows, weights = (None, problem.weights) if demand is None else (demand.rows, demand.weights)
    if np.isinf(capacities).all():
        return problem.distance.nearest(sites, rows)
    check_limit("trips", len(sites) * len(weights), "Demand times facilities with capacities")
    trips = problem.distance.matrix(sites, rows)
    costs = objective_of(request).allocation_costs(trips)
    assignment = allocate(costs * np.where(weights > 0, weights, 1), weights, capacities, steps)
    return assignment, own_trips(trips, assignment)
