"""Sending each point to a facility, once the sites are known."""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints, sums
from siteline.model.limits import check_limit
from siteline.model.plan import UNSERVED, Shares, Solution
from siteline.model.request import Request
from siteline.objectives import Kind, Objective, objective_of
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand
from siteline.solvers.capacitated.packing import allocate, unit_costs
from siteline.solvers.capacitated.transport import transport
from siteline.solvers.site_sums import fits, own_trips


def assign(
    problem: Problem, request: Request, sites: Floats, capacities: Floats, demand: AggregatedDemand | None = None,
    steps: int = 2_000,
) -> tuple[Ints, Floats]:  # fmt: skip
    """Where each point goes whole, and its trip: to the nearest site, or as well as the capacities allow."""
    rows, weights = (None, problem.weights) if demand is None else (demand.rows, demand.weights)
    assignment, lengths = problem.distance.nearest(sites, rows)
    if fits(assignment, weights, capacities):
        return assignment, lengths
    check_limit("trips", len(sites) * len(weights), "Demand times facilities with capacities")
    trips, objective = problem.distance.matrix(sites, rows), objective_of(request)
    each = np.where(weights > 0, weights, 1)
    if objective.within_radius:
        assignment = allocate(with_nowhere(objective, trips) * each, weights, np.append(np.inf, capacities), steps) - 1
        assignment = with_the_rest(trips, weights, capacities, assignment.clip(min=UNSERVED))
    else:
        assignment = allocate(objective.allocation_costs(trips) * each, weights, capacities, steps)
    return assignment, own_trips(trips, assignment)


def with_nowhere(objective: Objective, trips: Floats) -> Floats:
    """Costs where only those within the radius count. The first row is for going nowhere, which has room for all."""
    tie_break = 1e-6 * np.minimum(trips / objective.radius, 1)
    costs = np.where(trips <= objective.radius, objective.costs(trips) + tie_break, np.inf)
    return np.vstack([np.full(trips.shape[1], 1 + 2e-6), costs])


def with_the_rest(trips: Floats, weights: Floats, capacities: Floats, assignment: Ints) -> Ints:
    """Those who have no facility yet take the room that is left."""
    rest, assignment = np.flatnonzero(assignment == UNSERVED), assignment.copy()
    if len(rest):
        room = np.maximum(capacities - sums(assignment + 1, weights, len(capacities) + 1)[1:], 0)
        assignment[rest] = allocate(
            trips[:, rest] * np.where(weights[rest] > 0, weights[rest], 1), weights[rest], room, 200
        )
    return assignment


def share_out(
    problem: Problem, request: Request, sites: Floats, capacities: Floats, demand: AggregatedDemand | None = None
) -> Shares:
    """The best flows when a point's people may go to several facilities."""
    rows, weights = (
        (np.arange(len(problem.weights)), problem.weights) if demand is None else (demand.rows, demand.weights)
    )
    nearest, objective = problem.distance.nearest(sites, rows)[0], objective_of(request)
    stays = (nearest != UNSERVED) & ((weights == 0) | fits(nearest, weights, capacities))
    shared = np.flatnonzero((nearest != UNSERVED) & ~stays)
    flows, loads = np.zeros((len(sites), 0)), weights[shared]
    if len(shared):
        check_limit("trips", len(sites) * len(shared), "Demand times facilities with capacities")
        trips = problem.distance.matrix(sites, rows[shared])
        if objective.within_radius:
            flows = _flows(with_nowhere(objective, trips), loads, np.append(np.inf, capacities))[1:]
            left, room = np.maximum(loads - flows.sum(axis=0), 0), np.maximum(capacities - flows.sum(axis=1), 0)
            flows += _flows(trips, left, room)
        elif objective.kind is Kind.WORST:
            flows = _shortest_longest(trips, loads, capacities)
        else:
            flows = _flows(objective.costs(trips), loads, capacities)
    site, point = np.nonzero(flows > 1e-10 * loads)
    found = [np.append(rows[stays], rows[shared[point]]), np.append(nearest[stays], site)]
    order = np.lexsort((found[1], found[0]))
    return Shares(found[0][order], found[1][order], np.append(weights[stays], flows[site, point])[order])


def _flows(units: Floats, loads: Floats, capacities: Floats) -> Floats:
    penalty = unit_costs(units, np.ones(len(loads)), np.inf)[1]
    return transport(units, loads, capacities, penalty).shares[:-1] if loads.any() else np.zeros_like(units)


def _shortest_longest(trips: Floats, loads: Floats, capacities: Floats) -> Floats:
    """Bisect on the longest trip within which as many are served as with no limit."""
    best, limits = _flows(trips, loads, capacities), np.unique(trips[np.isfinite(trips)])
    low, high, most = 0, len(limits) - 1, best.sum()
    while low < high:
        middle = (low + high) // 2
        flows = _flows(np.where(trips <= limits[middle], trips, np.inf), loads, capacities)
        if flows.sum() >= most * (1 - 1e-9):
            best, high = flows, middle
        else:
            low = middle + 1
    return best


def as_given(problem: Problem, request: Request, sites: Floats, chosen: Ints) -> Solution:
    """The solution with these sites, the existing ones first."""
    capacities, objective = problem.capacities(request).of(chosen), objective_of(request)
    if objective.in_rounds and np.isfinite(capacities).any():
        request = replace(request, tuning=objective.tuning_for(problem.distance.nearest(sites)[1], problem.weights))
    if not request.split:
        return Solution(sites, assign(problem, request, sites, capacities)[0], "given", chosen=chosen)
    shares = share_out(problem, request, sites, capacities)
    return Solution(sites, shares.largest(len(problem.weights)), "given", chosen=chosen, shares=shares)
