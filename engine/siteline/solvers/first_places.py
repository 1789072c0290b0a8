"""The demand and the places that a search begins with."""

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.limits import check_limit
from siteline.model.notices import Notice, note
from siteline.model.request import Request
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand, aggregate
from siteline.solvers.continuous import generation
from siteline.solvers.discrete.task import Effort

# Up to this many points are searched as they are. With free placement each point is a candidate too, so the table of
# trips grows with the square of this; fewer points give a coarser start.
AGGREGATED = 1_500
# The user's candidates may be few, which leaves room for more points: up to this many trips, or 64 MB.
_CELLS = 8_000_000


def first_demand(problem: Problem, request: Request, effort: Effort) -> AggregatedDemand:
    """All the points, or an aggregation if they are too many."""
    if effort == Effort.PROVE:
        return aggregate(problem)
    if problem.candidates is None:
        return aggregate(problem, max(AGGREGATED, 2 * (request.k or 0)))
    return aggregate(problem, max(AGGREGATED, _CELLS / (len(problem.candidates) or 1)))  # pins may take all


def first_places(problem: Problem, request: Request, demand: AggregatedDemand, effort: Effort) -> Floats:
    if effort == Effort.PROVE:
        places = exact_candidates(problem, demand)
    elif problem.candidates is not None:
        places = problem.candidates
    else:
        places = generation.first_candidates(problem, demand, request)
    check_limit("trips", len(demand.rows) * len(places), "Demand times candidate sites")
    return places


def exact_candidates(problem: Problem, demand: AggregatedDemand) -> Floats:
    """The user's, or else the demand points and the bridge ends."""
    count = len(demand.rows if problem.candidates is None else problem.candidates)
    check_limit("exact_pairs", len(demand.rows) * count, "Demand times candidate sites")
    if problem.candidates is not None:
        return problem.candidates
    return np.unique(np.vstack([generation.at_demand(problem, demand), generation.at_bridge_ends(problem)]), axis=0)


def place_notes(problem: Problem, effort: Effort) -> tuple[Notice, ...]:
    if problem.candidates is not None or effort < Effort.PROVE:
        return ()
    told = note(
        "demand_as_candidates",
        "With no candidate sites, the exact solver chooses among the demand points and bridge ends. The auto solver "
        "places freely, and may do better.",
    )
    return (told,)
