"""`auto` and `exact` on a map when facilities can fill up.

The search chooses among candidates. With free placement, its best few plans are then improved by turns of moving each
site to the best place for its own points and allocating again (Cooper, 1972), and may be searched again from there.
"""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.errors import InputError
from siteline.model.plan import UNSERVED, Shares
from siteline.objectives import Kind
from siteline.solvers.aggregation import AggregatedDemand, aggregate
from siteline.solvers.allocation import WholePoints, allocation_rule, with_the_rest
from siteline.solvers.candidates import CandidateSet, Found
from siteline.solvers.capacitated.choosing import choose_capacitated
from siteline.solvers.capacitated.decomposition import FROM_FACILITIES
from siteline.solvers.capacitated.task import Limits
from siteline.solvers.continuous import generation
from siteline.solvers.continuous.alternating import Clusters
from siteline.solvers.discrete.task import Choice, Effort, Run
from siteline.solvers.ranking import Rank

_SMALL = 60_000  # points times facilities, where searching twice costs little
_MOST_RELOCATED = 2e6  # points times facilities, up to which sites are moved again for all the demand
_STEPS = 600  # of the packing search, for a plan that is not yet final
_LARGE_TABLE = 500_000  # points times candidates, from which one search affords few iterations


def site_with_capacities(candidates: CandidateSet, start: Ints, run: Run, *, free: bool) -> Found:
    problem, request, demand = candidates.problem, candidates.request, candidates.demand
    limits = Limits(
        demand.weights,
        problem.capacities(request),
        problem.distance.matrix(problem.existing, demand.rows),
        request.split,
    )
    bound_is_of_use = demand.is_complete and not free
    run = replace(run, wants_bound=bound_is_of_use and problem.candidates is not None)
    if candidates.objective.linear and not bound_is_of_use and candidates.trips.size > _LARGE_TABLE:
        run = replace(run, uncapacitated_effort=Effort.QUICK)
    if free:  # moving the sites and searching again gain more than subproblems do
        run = replace(run, subproblem_work_factor=0.35)
    choices = choose_capacitated(candidates.task(), limits, start, run)
    # Many facilities spend their effort on neighbourhoods; a few spend it on more plans and longer searches.
    relocated, work_factor = (8, 1.0) if len(choices[0].sites) < FROM_FACILITIES else (4, 0.5)
    found = [_Plan(candidates, choice) for choice in choices[: relocated if free else 1]]
    if free:
        if len(demand.rows) ** 2 <= _SMALL and not run.control.stop_reason:
            found += _among_the_demand(candidates, limits, run)
        for plan in found:
            plan.relocate(run)
        for _ in range(_rounds_again(candidates, len(found[0].sites))):
            if run.control.stop_reason:
                break
            candidates.add(np.vstack([plan.new for plan in found]))
            best = min(found, key=_Plan.rank)
            start = candidates.add(best.new)
            again = (
                replace(run, subproblem_work_factor=0.1, work_factor=work_factor)
                if candidates.objective.linear
                else run
            )
            found.append(_Plan(candidates, choose_capacitated(candidates.task(), limits, start, again)[0]))
            found[-1].relocate(run)
            if found[-1].rank() >= best.rank():
                break
    best = min(found, key=_Plan.rank)
    if not demand.is_complete:
        best.take(aggregate(problem))
        if free and len(best.demand.rows) * len(best.sites) < _MOST_RELOCATED:
            best.relocate(run)
    bound = candidates.bound_of(choices[0])
    return Found(
        best.new, None if free else choices[0].sites, bound, best.for_all_rows(hurried=bool(run.control.stop_reason))
    )


def _rounds_again(candidates: CandidateSet, count: int) -> int:
    """Further searches, with the moved sites as candidates. On a large table one search is too short."""
    if len(candidates.demand.rows) * count > _SMALL:
        return 0
    if candidates.objective.linear:
        return 3 if candidates.trips.size > _LARGE_TABLE else 0
    return 1


def _among_the_demand(candidates: CandidateSet, limits: Limits, run: Run) -> list["_Plan"]:
    """The narrower question gets a more thorough search, and free placement must not lose to it."""
    few = CandidateSet(candidates.problem, candidates.request, candidates.demand)
    few.add(generation.at_demand(candidates.problem, candidates.demand))
    if len(few.xy) < (candidates.request.k or len(candidates.demand.rows)):
        return []
    quiet = Run(
        run.effort, run.random, run.control, subproblem_work_factor=run.subproblem_work_factor / 2, wants_bound=False
    )
    try:
        return [_Plan(few, choose_capacitated(few.task(), limits, np.empty(0, np.int64), quiet)[0])]
    except InputError:
        return []


class _Plan:
    """Sites, and who goes to them."""

    def __init__(self, candidates: CandidateSet, choice: Choice) -> None:
        self.problem, self.request, self.objective = candidates.problem, candidates.request, candidates.objective
        self.demand, self.sizes = candidates.demand, self.problem.capacities(self.request).of(choice.sites)
        self.sites = np.vstack([self.problem.existing, candidates.xy[choice.sites]])
        self.rule, own = allocation_rule(self.problem, self.request, self.sizes), choice.assignment
        self.shares = self._shared_out() if self.rule.splits or own is None else self._whole(own)

    @property
    def new(self) -> Floats:
        return self.sites[len(self.problem.existing) :]

    def rank(self, shares: Shares | None = None) -> Rank:
        """By the search's own measure of the objective, on the aggregated demand."""
        rows, sites, weights = shares or self.shares
        trips, objective = self.problem.distance.trips(self.sites, sites, rows)[0], self.objective
        everyone, travel = self.demand.weights.sum(), float(weights @ trips)
        unserved = 1 - weights.sum() / everyone
        if objective.kind is Kind.COUNT:
            return Rank.of(objective, unserved, len(self.sites), travel)
        if objective.kind is Kind.WORST:
            return Rank.of(objective, unserved, float(trips.max(initial=0)), travel)
        if objective.within_radius:  # the share that is reached, made negative; rounded, so that trips can break a tie
            reached = float(weights @ (1 - objective.costs(trips))) / everyone
            return Rank.of(objective, unserved, -round(reached, 11), travel)
        opening = (self.request.fixed_cost or 0) / (self.request.price_per_unit or 1e-9) if objective.linear else 0
        return Rank.of(objective, unserved, float(weights @ objective.costs(trips)) + opening * len(self.new))

    def take(self, demand: AggregatedDemand) -> None:
        self.demand, self.shares = demand, self._shared_out(demand)

    def relocate(self, run: Run) -> None:
        """Move sites off the candidates and allocate again, while that gains."""
        objective = self.objective
        if objective.kind is Kind.COUNT:  # a move could change whose nearest a facility is
            return
        for _ in range(12):
            if run.control.stop_reason or not len(self.shares.rows):
                return
            rows, sites, weights = self.shares
            limit, measure = (objective.radius, None) if objective.all_or_nothing else (np.inf, objective)
            members = AggregatedDemand(rows, weights, is_complete=False)
            self.sites = Clusters(self.problem, members, self.sites, sites, limit=limit, objective=measure).relocate()
            again = self._shared_out()
            if not self.rank(again).beats(self.rank(), by=1e-6):
                return
            self.shares = again

    def for_all_rows(self, *, hurried: bool) -> Shares:
        """Also those of no weight, and those beyond the radius for whom there is room.

        Unless time is up, whole points are allocated as for any given sites, and no worse than the search had them.
        """
        problem = self.problem
        if self.rule.splits:
            return self.rule.allocate(self.sites).shares
        assignment = self.shares.largest(len(problem.weights))
        if isinstance(self.rule, WholePoints) and not hurried:
            return self.rule.allocate(self.sites, start=assignment).shares
        if self.objective.within_radius:
            assignment = with_the_rest(problem.distance.matrix(self.sites), problem.weights, self.sizes, assignment)
        elif len(weightless := np.flatnonzero(problem.weights == 0)):
            assignment[weightless] = problem.distance.nearest(self.sites, weightless)[0]
        return Shares.whole(assignment, problem.weights)

    def _shared_out(self, demand: AggregatedDemand | None = None) -> Shares:
        self.demand = demand or self.demand
        return self.rule.allocate(self.sites, self.demand, steps=_STEPS).shares

    def _whole(self, assignment: Ints) -> Shares:
        served = assignment != UNSERVED
        return Shares(self.demand.rows[served], assignment[served], self.demand.weights[served])
