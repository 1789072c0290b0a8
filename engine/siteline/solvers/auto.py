"""`auto` and `exact`: choose among candidates, and with free placement let `auto` improve the candidates too."""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.limits import check_limit
from siteline.model.plan import Solution
from siteline.model.request import Request
from siteline.objectives import Kind, objective_of
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand, aggregate
from siteline.solvers.allocation import cost_of
from siteline.solvers.assignment import assign
from siteline.solvers.base import Solver
from siteline.solvers.candidates import CandidateSet, judged
from siteline.solvers.capacitated.siting import site_with_capacities
from siteline.solvers.continuous import generation
from siteline.solvers.continuous.refinement import finish, refine
from siteline.solvers.continuous.relocation import polish
from siteline.solvers.discrete.choosing import choose
from siteline.solvers.discrete.task import Choice, Effort, Run
from siteline.solvers.feasibility import check_radius, check_sizes
from siteline.solvers.recorder import SearchRecorder
from siteline.solvers.seeding import starting_sites, usable_regions

_AGGREGATED = 1_500  # points that stand for more, with free placement
_CELLS = 8_000_000  # points times candidates, with the user's own candidates
_GRID = 600
_FIRST_WORK = 2.5e6  # in trips, for the candidates at the demand


def run_auto(problem: Problem, request: Request, control: Control) -> Solution:
    objective = objective_of(request)
    if objective.kind is Kind.COUNT and problem.capacities(request).bind:
        # Whether a facility overfills depends on every single point, so none can stand for others.
        demand, given = aggregate(problem), problem.candidates
        places = first_candidates(problem, aggregate(problem, _AGGREGATED)) if given is None else given
        check_limit("trips", len(demand.rows) * len(places), "Demand times candidate sites")
        return _Siting(problem, request, control, demand, Effort.BOUND).solve(places, free=given is None)
    if problem.candidates is not None:
        demand = aggregate(problem, max(_AGGREGATED, _CELLS / len(problem.candidates)))
        check_limit("trips", len(demand.rows) * len(problem.candidates), "Demand times candidate sites")
        return _Siting(problem, request, control, demand, Effort.BOUND).solve(problem.candidates, free=False)
    demand = aggregate(problem, max(_AGGREGATED, 2 * (request.k or 0)))
    few = demand
    if objective.linear:  # sites are polished later, so where each is dear to measure, fewer will do
        affordable = max(_FIRST_WORK / (problem.distance.site_work(0) + 1), 4 * (request.k or _AGGREGATED))
        few = aggregate(problem, affordable) if affordable < len(demand.rows) else demand
    return _Siting(problem, request, control, demand, Effort.BOUND).solve(
        first_candidates(problem, demand, few), free=True
    )


def run_exact(problem: Problem, request: Request, control: Control) -> Solution:
    demand = aggregate(problem)
    return _Siting(problem, request, control, demand, Effort.PROVE).solve(exact_candidates(problem, demand), free=False)


def first_candidates(problem: Problem, demand: AggregatedDemand, few: AggregatedDemand | None = None) -> Floats:
    places = [generation.at_demand(problem, few or demand), generation.at_bridge_ends(problem)]
    grid = generation.on_a_grid(problem, demand, max(_GRID - len(demand.rows) // 2, _GRID // 3))
    if not problem.distance.smooth:
        grid = generation.on_the_network(problem, few or demand, grid)
    return np.unique(np.vstack([*places, grid]), axis=0)


def exact_candidates(problem: Problem, demand: AggregatedDemand) -> Floats:
    """The user's, or else the demand points and the bridge ends."""
    count = len(demand.rows if problem.candidates is None else problem.candidates)
    check_limit("exact_pairs", len(demand.rows) * count, "Demand times candidate sites")
    if problem.candidates is not None:
        return problem.candidates
    return np.unique(np.vstack([generation.at_demand(problem, demand), generation.at_bridge_ends(problem)]), axis=0)


class _Siting:
    def __init__(
        self, problem: Problem, request: Request, control: Control, demand: AggregatedDemand, effort: Effort
    ) -> None:
        self.problem, self.request, self.control = problem, request, control
        self.candidates, self.recorder = (
            CandidateSet(problem, request, demand),
            SearchRecorder(problem, request, control),
        )
        self.run = Run(effort, np.random.default_rng(request.seed), control, self._show)

    def solve(self, places: Floats, *, free: bool) -> Solution:
        problem, request, candidates, run = self.problem, self.request, self.candidates, self.run
        objective, capacities = candidates.objective, problem.capacities(request)
        if objective.kind is Kind.COUNT:
            check_radius(problem, request.radius or np.inf)
            check_sizes(problem, capacities)
        usable_regions(problem)
        seeds: Floats = np.empty((0, 2))
        if request.k:
            seeds = starting_sites(problem, request.k, run.random, any_candidate=True)[0]
            self.recorder.note(seeds, "The starting centres.")
        if not candidates.measure_first(places, self.control):
            return self._solution(seeds, None)
        start = candidates.add(seeds) if free else self._nearest_candidates(seeds)
        if len(candidates.xy) < (request.k or 0):
            raise InputError(f"k is {request.k}, but there are only {len(candidates.xy)} places to build. Lower k.")

        if capacities.bind:
            new, assignment, choice = site_with_capacities(candidates, capacities, start, run, free=free)
            return self._solution(new, choice, assignment)
        if free and objective.linear:  # better candidates gain more than a longer search among these
            run = replace(run, stamina=0.3)
        choice = choose(candidates.task(), start, replace(run, effort=Effort.SEARCH) if free else run)
        if free:
            choice = refine(candidates, choice, run)
            if candidates.demand.is_complete or not objective.linear:
                choice = choose(candidates.task(), choice.sites, run)
        if not candidates.demand.is_complete and objective.kind is not Kind.SUM:
            choice = self._reach_everyone(choice, free)
        elif not candidates.demand.is_complete:
            choice = replace(choice, bound=None)  # it would be a bound for the aggregated demand only

        new = candidates.xy[choice.sites]
        if free and candidates.demand.is_complete:
            new = finish(candidates, choice.sites, run)
        elif free and objective.linear:
            for size, rounds in ((20_000, 40), (np.inf, 5)):
                new = polish(problem, aggregate(problem, size), new, self.control, rounds, gain=2e-5)
                self.recorder.note(new, "The plan is fitted to the demand in full detail.")
        return self._solution(new, choice)

    def _show(self, sites: Ints, note: str) -> None:
        self.recorder.note(self.candidates.xy[sites], note)

    def _nearest_candidates(self, seeds: Floats) -> Ints:
        return np.unique([np.hypot(*(self.candidates.xy - seed).T).argmin() for seed in seeds]).astype(np.int64)

    def _reach_everyone(self, choice: Choice, free: bool) -> Choice:
        """Points that the aggregation hid and the plan misses join the search. A bound for some holds for all."""
        problem, candidates, everyone = self.problem, self.candidates, aggregate(self.problem)
        fewest, bound = candidates.objective.kind is Kind.COUNT, choice.bound
        for done in range(10_000):
            sites = np.vstack([problem.existing, candidates.xy[choice.sites]])
            assignment, trips = problem.distance.nearest(sites, everyone.rows)
            missed = np.flatnonzero(
                (trips > ((self.request.radius or np.inf) if fewest else choice.value)) & (fewest | (assignment >= 0))
            )
            if not len(missed) or (not fewest and (done > 12 or self.control.stop_reason)):
                break
            missed = missed[np.argsort(-trips[missed], kind="stable")]
            worst = missed[np.unique(assignment[missed], return_index=True)[1]]
            rows = everyone.rows[np.union1d(worst, self.run.random.permutation(missed)[: 60 + 20 * done])]
            candidates.also_serve(rows)
            if free:
                candidates.add(generation.at_demand(problem, AggregatedDemand(rows, problem.weights[rows], False)))
            choice = choose(candidates.task(), choice.sites, replace(self.run, effort=Effort.SEARCH))
        # With free placement the candidates have grown since the bound was found.
        return replace(choice, bound=None if free else bound)

    def _solution(self, new: Floats, choice: Choice | None, assignment: Ints | None = None) -> Solution:
        problem, request = self.problem, self.request
        sites = np.vstack([problem.existing, new])
        if assignment is None:
            assignment, trips = assign(
                problem, request, sites, problem.capacities(request).of(problem.candidates_at(new)), steps=200
            )
        else:
            trips = problem.distance.trips(sites, assignment)[0]
        frames = self.recorder.frames(new, assignment, cost_of(problem.weights, trips))
        return judged(Solution(sites, assignment, "no_gain", frames), choice, self.candidates, self.control)


_ALL = frozenset({"any objective", "fixed costs", "any count", "capacities"})
AUTO = Solver(
    title="Best plan (auto)",
    explanation="Searches until it gains no more, and says how far from the best its plan can be.",
    run=run_auto,
    honours=_ALL,
)
EXACT = Solver(
    title="Proved best (exact)",
    explanation="Proves which of the candidate sites are best; with none given, among demand points and bridge ends.",
    run=run_exact,
    honours=_ALL,
)
