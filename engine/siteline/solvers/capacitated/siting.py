"""`auto` and `exact` on a map when facilities can fill up."""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.capacities import Capacities
from siteline.model.plan import UNSERVED
from siteline.solvers.aggregation import AggregatedDemand, aggregate
from siteline.solvers.allocation import cost_of
from siteline.solvers.assignment import assign
from siteline.solvers.candidates import CandidateSet
from siteline.solvers.capacitated.choosing import choose_capacitated
from siteline.solvers.capacitated.task import Limits
from siteline.solvers.continuous.relocation import Clusters
from siteline.solvers.discrete.task import Choice, Run


def site_with_capacities(
    candidates: CandidateSet, capacities: Capacities, start: Ints, run: Run, *, free: bool
) -> tuple[Floats, Ints, Choice]:
    """The new sites, the assignment of all demand, and the choice among candidates that they came from."""
    problem, request, demand = candidates.problem, candidates.request, candidates.demand
    limits = Limits(demand.weights, capacities, problem.distance.matrix(problem.existing, demand.rows))
    choices = choose_capacitated(candidates.task(), limits, start, run)
    choice = choices[0]
    sizes = capacities.of(choice.sites)
    sites, own = np.vstack([problem.existing, candidates.xy[choice.sites]]), choice.assignment
    assert own is not None
    if free and candidates.objective.linear:
        rivals = [
            other for other in choices[:4] if len(other.sites) == len(choice.sites) and not run.control.stop_reason
        ]
        slid = [
            _slide(candidates, demand, np.vstack([problem.existing, candidates.xy[c.sites]]), c.assignment, sizes, run)
            for c in rivals
        ]
        _, sites, own = min(slid, key=lambda plan: plan[0], default=((0.0, 0.0), sites, own))
    if not demand.is_complete:
        everyone = aggregate(problem)
        own = assign(problem, request, sites, sizes, everyone)[0]
        if free and candidates.objective.linear and len(everyone.rows) * len(sites) < 2e6:
            _, sites, own = _slide(candidates, everyone, sites, own, sizes, run)
        demand, choice = everyone, replace(choice, bound=None)
    assignment = problem.distance.nearest(sites)[0] if len(demand.rows) < len(problem.weights) else own.copy()
    assignment[demand.rows] = own
    return sites[len(problem.existing) :], assignment, choice


def _slide(
    candidates: CandidateSet, demand: AggregatedDemand, sites: Floats, assignment: Ints | None, sizes: Floats, run: Run
) -> tuple[tuple[float, float], Floats, Ints]:
    """Move sites off the candidates and allocate again, while that gains. Returns (unserved, cost) too."""
    problem = candidates.problem
    assert assignment is not None

    def value(sites: Floats, assignment: Ints) -> tuple[float, float]:
        trips = problem.distance.trips(sites, assignment, demand.rows)[0]
        return float(demand.weights[assignment == UNSERVED].sum()), cost_of(demand.weights, trips)

    for _ in range(12):
        sites = Clusters(problem, demand, sites, assignment).settle()
        best = value(sites, assignment)
        if run.control.stop_reason:
            break
        again = assign(problem, candidates.request, sites, sizes, demand, 600)[0]
        if value(sites, again) >= (best[0], best[1] * (1 - 1e-6)):
            break
        assignment = again
    return value(sites, assignment), sites, assignment
