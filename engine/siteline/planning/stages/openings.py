"""How a plan does when only some of its new facilities are open."""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.limits import check_limit
from siteline.model.plan import UNSERVED, Plan, capacities_of, request_of
from siteline.objectives import JointObjective, Outcome, objective_of
from siteline.planning.evaluation import allocating, own_candidates
from siteline.scenarios.preparing import local_sites
from siteline.scenarios.problem import Problem
from siteline.scenarios.pulls import rivalry
from siteline.scenarios.scenario import layer_of
from siteline.solvers.allocation import Allocation, ByChoice, SplitPoints, allocation_rule, best_allocation
from siteline.solvers.ranking import TIE, Rank
from siteline.solvers.site_sums import fits, own_trips

Sites = tuple[int, ...]  # among the plan's new facilities, from 0

_SEARCHED_PAIRS = 40_000  # of facility and point, in all the searches for whole points: a few seconds


class Openings:
    """The existing facilities are always open. A search tries many `more` after the same `opened`, which are kept."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        # The budget stays, since under one the fixed costs are no part of the objective.
        self._problem, self._request = problem, replace(allocating(request_of(plan)), budget=request_of(plan).budget)
        self._sites, self._capacities = local_sites(problem, plan), capacities_of(plan)
        self._fixed, self._objective = len(problem.existing), objective_of(self._request)
        self._counts_facilities = objective_of(request_of(plan)).counts_facilities
        self.count = len(self._sites) - self._fixed
        check_limit("trips", len(self._sites) * len(problem.weights), "Demand times facilities, for stages,")
        self._trips = problem.distance.matrix(self._sites, None)
        self._everyone, self._counted = float(problem.weights.sum()), problem.weights > 0

        rows = own_candidates(problem, plan.facilities[self._fixed :], self._sites[self._fixed :])
        own = np.append(layer_of(problem.scenario, "candidates").numbers("fixed_cost"), np.nan)[rows]
        usual = self._request.fixed_cost
        self._costs = np.where(np.isnan(own), np.nan if usual is None else usual, own)
        self._chosen = np.where(rows < 0, -1, np.searchsorted(problem.candidate_rows, rows))
        self._offered = problem.site_values("fixed_cost", usual, 1)

        rule = allocation_rule(problem, self._request, self._capacities)
        self.can_fill_up, self._is_by_choice = rule.can_fill_up, isinstance(rule, ByChoice)
        # Whole points, and the fair objective's rounds, are allocated by a search that proves nothing.
        self.is_searched = rule.can_fill_up and (not rule.splits or self._objective.in_rounds)
        self.most_searches = max(_SEARCHED_PAIRS // self._trips.size, 2 * self.count)
        self._held = lru_cache(maxsize=1)(self._with_only)

    def estimate(self, opened: Sites, more: Sites) -> Rank:
        """The rank itself, unless the allocation `is_searched`: then that of split points, which is far quicker."""
        rows, weights = self._rows(opened + more), self._problem.weights
        if self.can_fill_up and not fits(self._nearest(rows).assignment, weights, self._capacities[rows]):
            trips = self._trips[rows][:, self._counted]
            rule = SplitPoints(self._problem, self._request, self._capacities[rows])
            flows = rule.best_flows(trips, weights[self._counted])
            is_made = flows > 1e-10 * weights[self._counted]  # less is left over from rounding
            return self._rank(self._outcome(opened, more, trips[is_made], flows[is_made]))
        trips = self._trips[[self._fixed + site for site in more]].min(axis=0)
        trips = np.minimum(trips, self._held(opened), out=trips)
        is_made = self._counted & np.isfinite(trips)
        return self._rank(self._outcome(opened, more, trips[is_made], weights[is_made]))

    def rank(self, opened: Sites, more: Sites) -> Rank:
        return self._rank(self.outcome(opened + more, self.allocation(opened + more)))

    def allocation(self, opened: Sites) -> Allocation:
        """As a plan with these sites would get. They are numbered in this order, after the existing ones."""
        rows = self._rows(opened)
        if not (self.can_fill_up or self._is_by_choice):
            return self._nearest(rows)
        sites, chosen = self._sites[rows], self._chosen[list(opened)]
        return best_allocation(self._problem, self._request, sites, self._capacities[rows], chosen=chosen)

    def outcome(self, opened: Sites, allocation: Allocation) -> Outcome:
        some = allocation.shares.weights > 0
        return self._outcome(opened, (), allocation.trips[some], allocation.shares.weights[some])

    def _outcome(self, opened: Sites, more: Sites, trips: Floats, weights: Floats) -> Outcome:
        def pulled() -> tuple[Floats, Floats]:
            return self._pulls[self._rows(opened + more)].sum(axis=0), self._problem.weights

        unserved = self._everyone - float(weights.sum())
        unserved = unserved if unserved > 0.1 * TIE * self._everyone else 0.0
        beyond = float(weights[trips > self._objective.reach].sum())
        return Outcome(trips, weights, beyond, unserved, self._costs[list(opened + more)], self._offered, pulled)

    @cached_property
    def _pulls(self) -> Floats:
        assert isinstance(self._objective, JointObjective)
        attraction = self._problem.attractions(self._sites, self._chosen)
        return self._objective.pulls(self._trips, attraction, rivalry(self._problem, self._objective))

    def _rank(self, outcome: Outcome) -> Rank:
        """Not rounded, as a plan's is, since these are added up."""
        comes_first = self._counts_facilities or not self._objective.within_radius
        unserved = outcome.unserved / self._everyone if comes_first else 0.0
        return Rank(unserved, self._objective.value(outcome), float(outcome.weights @ outcome.trips))

    def _rows(self, opened: Sites) -> list[int]:
        return [*range(self._fixed), *(self._fixed + site for site in opened)]

    def _nearest(self, rows: list[int]) -> Allocation:
        trips = self._trips[rows]
        assignment = np.where(np.isfinite(trips).any(axis=0), trips.argmin(axis=0), UNSERVED)
        return Allocation.whole(assignment, self._problem.weights, own_trips(trips, assignment))

    def _with_only(self, opened: Sites) -> Floats:
        """Each point's shortest trip."""
        return self._trips[self._rows(opened)].min(axis=0, initial=np.inf)
