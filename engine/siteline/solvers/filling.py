"""`auto` and `exact` on a map when facilities can fill up."""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.capacities import Capacities
from siteline.model.limits import check_limit
from siteline.model.plan import UNSERVED
from siteline.model.request import Request
from siteline.problem import Problem
from siteline.solvers.allocation import cost_of, own_trips
from siteline.solvers.capacitated.objectives import choose_capacitated
from siteline.solvers.capacitated.packing import allocate
from siteline.solvers.capacitated.task import Limits
from siteline.solvers.crowd import Crowd, crowd_of
from siteline.solvers.discrete.task import Choice, Run
from siteline.solvers.pool import Pool
from siteline.solvers.relocation import Clusters


def send(
    problem: Problem,
    request: Request,
    sites: Floats,
    capacities: Floats,
    crowd: Crowd | None = None,
    steps: int = 2_000,
) -> tuple[Ints, Floats]:
    """Where each point goes, and its trip: to the nearest site, or as well as the capacities allow."""
    rows, weights = (None, problem.weights) if crowd is None else (crowd.rows, crowd.weights)
    if np.isinf(capacities).all():
        return problem.distance.nearest(sites, rows)
    check_limit("trips", len(sites) * len(weights), "Demand times facilities with capacities")
    trips = problem.distance.matrix(sites, rows)
    costs = trips
    if request.objective == "cover" and request.radius:
        costs = trips * (1e-6 / request.radius) + (trips > request.radius)
    elif request.objective == "center":
        costs = trips**4
    assignment = allocate(costs * np.where(weights > 0, weights, 1), weights, capacities, steps)
    return assignment, own_trips(trips, assignment)


def fill(pool: Pool, capacities: Capacities, start: Ints, run: Run, *, free: bool) -> tuple[Floats, Ints, Choice]:
    """The new sites, the assignment of all demand, and the choice among candidates that they came from."""
    problem, request, crowd = pool.problem, pool.request, pool.crowd
    limits = Limits(crowd.weights, capacities, problem.distance.matrix(problem.existing, crowd.rows))
    choices = choose_capacitated(pool.task(), limits, start, run)
    choice = choices[0]
    sizes = capacities.of(choice.sites)
    sites, own = np.vstack([problem.existing, pool.xy[choice.sites]]), choice.assignment
    assert own is not None
    if free and request.objective == "median":
        rivals = [
            other for other in choices[:4] if len(other.sites) == len(choice.sites) and not run.control.stop_reason
        ]
        slid = [
            _slide(pool, crowd, np.vstack([problem.existing, pool.xy[c.sites]]), c.assignment, sizes, run)
            for c in rivals
        ]
        _, sites, own = min(slid, key=lambda plan: plan[0], default=((0.0, 0.0), sites, own))
    if not crowd.whole:
        everyone = crowd_of(problem)
        own = send(problem, request, sites, sizes, everyone)[0]
        if free and request.objective == "median" and len(everyone.rows) * len(sites) < 2e6:
            _, sites, own = _slide(pool, everyone, sites, own, sizes, run)
        crowd, choice = everyone, replace(choice, bound=None)
    assignment = problem.distance.nearest(sites)[0] if len(crowd.rows) < len(problem.weights) else own.copy()
    assignment[crowd.rows] = own
    return sites[len(problem.existing) :], assignment, choice


def _slide(
    pool: Pool, crowd: Crowd, sites: Floats, assignment: Ints | None, sizes: Floats, run: Run
) -> tuple[tuple[float, float], Floats, Ints]:
    """Move sites off the candidates and allocate again, while that gains. Returns (unserved, cost) too."""
    problem = pool.problem
    assert assignment is not None

    def value(sites: Floats, assignment: Ints) -> tuple[float, float]:
        trips = problem.distance.trips(sites, assignment, crowd.rows)[0]
        return float(crowd.weights[assignment == UNSERVED].sum()), cost_of(crowd.weights, trips)

    for _ in range(12):
        sites = Clusters(problem, crowd, sites, assignment).settle()
        best = value(sites, assignment)
        if run.control.stop_reason:
            break
        again = send(problem, pool.request, sites, sizes, crowd, 600)[0]
        if value(sites, again) >= (best[0], best[1] * (1 - 1e-6)):
            break
        assignment = again
    return value(sites, assignment), sites, assignment
