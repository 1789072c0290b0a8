"""Who gains and who loses by each site that opens or closes. Each person counts once, so the parts add up."""

from dataclasses import dataclass

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.control import Control
from siteline.model.plan import UNSERVED, Closed, Facility, Plan, changes_between, request_of
from siteline.planning.changes import Changes, allocation_of, changes, site_numbers
from siteline.planning.evaluation import as_it_stands
from siteline.scenarios.preparing import local_sites
from siteline.scenarios.problem import Problem
from siteline.solvers.allocation import Allocation


@dataclass(frozen=True, eq=False)
class Effect:
    """What one site changes. Sites are numbered as if the plan closed none: today's first, and then the new ones."""

    site: Facility | Closed
    number: int
    place: Floats  # local
    people: Changes
    load_today: float

    @property
    def closes(self) -> bool:
        return isinstance(self.site, Closed)


@dataclass(frozen=True, eq=False)
class Effects:
    each: list[Effect]  # the closed sites, and then the new ones
    knock_on: Changes  # between two facilities that stay, as when capacities free or fill places
    everyone: Changes  # also those whose trip stays as it is


def plan_effects(problem: Problem, plan: Plan) -> Effects:
    """A gain goes to the new site that a person now uses, and a loss to the closed one that they used.

    Under capacities a person may also gain by leaving a closed site, or lose by being sent to a new one; it then goes
    to that site. With no facility today, everyone who is served gains.
    """
    numbers, today = site_numbers(plan), _todays_allocation(problem, plan)
    found = changes(problem.weights, today, allocation_of(problem, plan).renumbered(numbers))
    found = found.of(found.weights > 0)
    left = np.isin(found.old_sites, [site.row for site in plan.closed])
    joined = found.new_sites >= len(problem.existing)
    cause = np.where(joined & ((found.extra < 0) | ~left), found.new_sites, np.where(left, found.old_sites, UNSERVED))
    changed: list[tuple[Facility | Closed, int, Floats]] = [
        (site, site.row, problem.existing[site.row]) for site in plan.closed
    ]
    opened = zip(plan.facilities, numbers.tolist(), local_sites(problem, plan), strict=True)
    changed += [(site, number, place) for site, number, place in opened if not site.existing]
    differs = found.extra != 0
    each = [
        Effect(site, number, place, found.of(differs & (cause == number)), found.weight_of(found.old_sites == number))
        for site, number, place in changed
    ]
    return Effects(each, found.of(differs & (cause == UNSERVED)), found)


def _todays_allocation(problem: Problem, plan: Plan) -> Allocation:
    """A plan keeps today's trips but not where they lead, so today is allocated again."""
    weights, trips = problem.weights, plan.today_distances
    if not len(problem.existing):
        return Allocation.whole(np.full(len(weights), UNSERVED), weights, np.full(len(weights), np.nan))
    if not plan.closed and all(site.existing for site in plan.facilities):
        return allocation_of(problem, plan)
    today = as_it_stands(problem, request_of(plan), Control())
    if trips is None or plan.flows is not None:
        return allocation_of(problem, today)
    # A search under capacities need not end the same way twice. The trips that the plan was judged by then decide.
    assignment = np.where(np.isnan(trips), UNSERVED, today.assignment)
    if len(rows := np.flatnonzero((changes_between(trips, today.distances) != 0) & ~np.isnan(trips))):
        assignment[rows] = np.abs(problem.distance.matrix(problem.existing, rows) - trips[rows]).argmin(axis=0)
    return Allocation.whole(assignment, weights, trips)
