"""`auto` and `exact` on a map when facilities can fill up.

The search chooses among candidates. With free placement, its best few plans are then improved by turns of moving each
site to the best place for its own points and allocating again (Cooper, 1972), and may be searched again from there.

Where it hardly matters to the sites that points go whole, all this is done with split points, which is many times
quicker, and only the last plan is packed.
"""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.errors import InputError
from siteline.model.plan import UNSERVED, Shares
from siteline.objectives import Kind
from siteline.solvers.aggregation import AggregatedDemand, aggregate
from siteline.solvers.allocation import THOROUGH, SplitPoints, WholePoints, allocation_rule, with_the_rest
from siteline.solvers.candidates import CandidateSet, Found
from siteline.solvers.capacitated.choosing import choose_capacitated
from siteline.solvers.capacitated.decomposition import FROM_FACILITIES
from siteline.solvers.capacitated.task import Limits
from siteline.solvers.continuous import generation
from siteline.solvers.continuous.alternating import Clusters
from siteline.solvers.discrete.task import Choice, Effort, Run
from siteline.solvers.quick_allocation import may_go_in_groups
from siteline.solvers.ranking import Rank

_SMALL = 60_000  # points times facilities, where searching twice costs little
_MOST_RELOCATED = 2e6  # points times facilities, up to which sites are moved again for all the demand
_STEPS = 600  # of the packing search, for a plan that is not yet final
_QUICK_TABLE = 50_000  # points times candidates, from which the plan without capacities is only a quick start
_MANY_POINTS = 300  # with fewer, whole points are cheap to pack throughout
_FINE = 50  # points a facility, from which whole points cost only about 0.1% more than split ones, wherever it stands
_SPARE = 1.005  # the least capacity, as a share of the demand, that whole points are likely to fit into
_LARGE_TABLE = 500_000  # points times candidates, from which one search affords few iterations


def site_with_capacities(candidates: CandidateSet, start: Ints, run: Run, *, free: bool) -> Found:
    problem, request = candidates.problem, candidates.request
    if request.split or run.effort == Effort.PROVE or not _splitting_is_harmless(candidates):
        return _site(candidates, start, run, free=free, split=request.split)
    found = _site(candidates, start, run, free=free, split=True)
    if found.shares is None:
        return found
    sizes = problem.capacities(request).of(np.arange(len(found.new)) if found.chosen is None else found.chosen)
    sites, steps = np.vstack([problem.existing, found.new]), _STEPS if run.control.stop_reason else THOROUGH
    whole = WholePoints(problem, request, sizes).allocate(sites, steps=steps).shares
    if whole.weights.sum() >= found.shares.weights.sum() * (1 - 1e-9):
        return replace(found, shares=whole, bound=found.bound and replace(found.bound, proved=False))
    if run.control.stop_reason:
        return replace(found, shares=whole, bound=None)
    return _site(candidates, start, run, free=free, split=False)


def _splitting_is_harmless(candidates: CandidateSet) -> bool:
    """Whether the sites that are best for split points can be expected to be so for whole ones.

    That holds where a facility has many points, and where most facilities stay as they are whatever is chosen.
    """
    problem, k, objective = candidates.problem, candidates.request.k, candidates.objective
    weights, fixed = problem.weights, len(problem.existing)
    if not k or objective.kind is not Kind.SUM or objective.within_radius or np.count_nonzero(weights) <= _MANY_POINTS:
        return False
    sizes = problem.capacities(candidates.request).of(np.arange(len(candidates.xy)))
    sizes = np.append(sizes[:fixed], np.sort(sizes[fixed:])[-k:])
    if sizes.sum() < _SPARE * weights.sum() or weights.max() > sizes.max():
        return False
    points = weights.sum() ** 2 / (weights @ weights)  # as many equal ones would be as coarse (Kish's effective size)
    return (
        points >= _FINE * len(sizes)
        or k < FROM_FACILITIES <= fixed
        or k >= max(0.75 * len(candidates.xy), FROM_FACILITIES)
    )


def _site(candidates: CandidateSet, start: Ints, run: Run, *, free: bool, split: bool) -> Found:
    problem, request, demand = candidates.problem, candidates.request, candidates.demand
    limits = Limits(
        demand.weights, problem.capacities(request), problem.distance.matrix(problem.existing, demand.rows), split
    )
    bound_is_of_use = demand.is_complete and not free
    run = replace(run, wants_bound=bound_is_of_use and problem.candidates is not None)
    if candidates.objective.linear and not bound_is_of_use and candidates.trips.size > _QUICK_TABLE:
        run = replace(run, uncapacitated_effort=Effort.QUICK)
    if free:  # moving the sites and searching again gain more than subproblems do
        run = replace(run, subproblem_work_factor=0.35)
    choices = choose_capacitated(candidates.task(), limits, start, run)
    # Many facilities spend their effort on neighbourhoods; a few spend it on more plans and longer searches.
    relocated, work_factor = (8, 1.0) if len(choices[0].sites) < FROM_FACILITIES else (4, 0.5)
    found = [_Plan(candidates, limits, choice) for choice in choices[: relocated if free else 1]]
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
            found.append(_Plan(candidates, limits, choose_capacitated(candidates.task(), limits, start, again)[0]))
            found[-1].relocate(run)
            if found[-1].rank() >= best.rank():
                break
    best = min(found, key=_Plan.rank)
    if not demand.is_complete and run.control.stop_reason and may_go_in_groups(problem):
        return Found(best.new, None if free else choices[0].sites)  # `auto` allocates in what time is left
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
        return [_Plan(few, limits, choose_capacitated(few.task(), limits, np.empty(0, np.int64), quiet)[0])]
    except InputError:
        return []


class _Plan:
    """Sites, and who goes to them."""

    def __init__(self, candidates: CandidateSet, limits: Limits, choice: Choice) -> None:
        self.problem, self.objective = candidates.problem, candidates.objective
        self.request = replace(candidates.request, split=limits.split)
        self.demand, self.sizes = candidates.demand, self.problem.capacities(self.request).of(choice.sites)
        self.sites = np.vstack([self.problem.existing, candidates.xy[choice.sites]])
        self._trips = np.vstack(
            [limits.existing_trips, candidates.trips[choice.sites]]
        )  # a column for each of `demand`
        self.rule, own = allocation_rule(self.problem, self.request, self.sizes), choice.assignment
        self.shares = self._shared_out() if self.rule.splits or own is None else self._whole(own)

    @property
    def new(self) -> Floats:
        return self.sites[len(self.problem.existing) :]

    def rank(self, shares: Shares | None = None) -> Rank:
        """By the search's own measure of the objective, on the aggregated demand."""
        rows, sites, weights = shares or self.shares
        columns = np.empty(len(self.problem.weights), dtype=np.int64)
        columns[self.demand.rows] = np.arange(len(self.demand.rows))
        trips, objective = self._trips[sites, columns[rows]], self.objective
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
        self.demand, self._trips = demand, self.rule.trip_matrix(self.sites, demand.rows)
        self.shares = self._shared_out()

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
            self._trips[len(self.problem.existing) :] = self.problem.distance.matrix(self.new, self.demand.rows)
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

    def _shared_out(self) -> Shares:
        rule, rows, weights = self.rule, self.demand.rows, self.demand.weights
        if isinstance(rule, WholePoints):
            return self._whole(rule.assign(self._trips, weights, self.sizes, _STEPS, rounds=0))
        if not isinstance(rule, SplitPoints):
            return rule.allocate(self.sites, self.demand).shares
        flows = rule.best_flows(self._trips, weights)
        sites, columns = np.nonzero(flows > 1e-10 * weights)
        return Shares(rows[columns], sites, flows[sites, columns])

    def _whole(self, assignment: Ints) -> Shares:
        served = assignment != UNSERVED
        return Shares(self.demand.rows[served], assignment[served], self.demand.weights[served])
