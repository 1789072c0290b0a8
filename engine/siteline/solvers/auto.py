"""`auto` and `exact`: choose among candidates, and with free placement let `auto` improve the candidates too."""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.limits import check_limit
from siteline.model.plan import Draft
from siteline.model.request import OBJECTIVES, Request
from siteline.problem import Problem
from siteline.solvers import candidates
from siteline.solvers.allocation import cost_of
from siteline.solvers.base import Solver
from siteline.solvers.crowd import Crowd, crowd_of
from siteline.solvers.discrete.objectives import choose
from siteline.solvers.discrete.task import Choice, Effort, Run
from siteline.solvers.filling import fill, send
from siteline.solvers.pool import Pool, judged
from siteline.solvers.reach import check_reach, check_sizes
from siteline.solvers.refining import finish, refine
from siteline.solvers.relocation import polish
from siteline.solvers.seeding import starting_sites, usable_regions
from siteline.solvers.story import Story

_CROWD = 1_500  # points that stand for more, with free placement
_CELLS = 8_000_000  # points times candidates, with the user's own candidates
_GRID = 600
_FIRST_WORK = 2.5e6  # in trips, for the candidates at the demand


def run_auto(problem: Problem, request: Request, control: Control) -> Draft:
    if request.objective == "fewest" and problem.capacities(request).bind:
        # Whether a facility overfills depends on every single point, so none can stand for others.
        crowd, given = crowd_of(problem), problem.candidates
        places = first_candidates(problem, crowd_of(problem, _CROWD)) if given is None else given
        check_limit("trips", len(crowd.rows) * len(places), "Demand times candidate sites")
        return _Siting(problem, request, control, crowd, Effort.BOUND).solve(places, free=given is None)
    if problem.candidates is not None:
        crowd = crowd_of(problem, max(_CROWD, _CELLS / len(problem.candidates)))
        check_limit("trips", len(crowd.rows) * len(problem.candidates), "Demand times candidate sites")
        return _Siting(problem, request, control, crowd, Effort.BOUND).solve(problem.candidates, free=False)
    crowd = crowd_of(problem, max(_CROWD, 2 * (request.k or 0)))
    few = crowd
    if request.objective == "median":  # sites are polished later, so where each is dear to measure, fewer will do
        affordable = max(_FIRST_WORK / (problem.distance.site_work(0) + 1), 4 * (request.k or _CROWD))
        few = crowd_of(problem, affordable) if affordable < len(crowd.rows) else crowd
    return _Siting(problem, request, control, crowd, Effort.BOUND).solve(
        first_candidates(problem, crowd, few), free=True
    )


def run_exact(problem: Problem, request: Request, control: Control) -> Draft:
    crowd = crowd_of(problem)
    return _Siting(problem, request, control, crowd, Effort.PROVE).solve(exact_candidates(problem, crowd), free=False)


def first_candidates(problem: Problem, crowd: Crowd, few: Crowd | None = None) -> Floats:
    places = [candidates.at_demand(problem, few or crowd), candidates.at_bridge_ends(problem)]
    grid = candidates.on_a_grid(problem, crowd, max(_GRID - len(crowd.rows) // 2, _GRID // 3))
    if not problem.distance.smooth:
        grid = candidates.on_the_network(problem, few or crowd, grid)
    return np.unique(np.vstack([*places, grid]), axis=0)


def exact_candidates(problem: Problem, crowd: Crowd) -> Floats:
    """The user's, or else the demand points and the bridge ends."""
    count = len(crowd.rows if problem.candidates is None else problem.candidates)
    check_limit("exact_pairs", len(crowd.rows) * count, "Demand times candidate sites")
    if problem.candidates is not None:
        return problem.candidates
    return np.unique(np.vstack([candidates.at_demand(problem, crowd), candidates.at_bridge_ends(problem)]), axis=0)


class _Siting:
    def __init__(self, problem: Problem, request: Request, control: Control, crowd: Crowd, effort: Effort) -> None:
        self.problem, self.request, self.control = problem, request, control
        self.pool, self.story = Pool(problem, request, crowd), Story(problem, request, control)
        self.run = Run(effort, np.random.default_rng(request.seed), control, self._show)

    def solve(self, places: Floats, *, free: bool) -> Draft:
        problem, request, pool, run = self.problem, self.request, self.pool, self.run
        capacities = problem.capacities(request)
        if request.objective == "fewest":
            check_reach(problem, request.radius or np.inf)
            check_sizes(problem, capacities)
        usable_regions(problem)
        seeds: Floats = np.empty((0, 2))
        if request.k:
            seeds = starting_sites(problem, request.k, run.random, any_candidate=True)[0]
            self.story.note(seeds, "The starting centres.")
        if not pool.fill(places, self.control):
            return self._draft(seeds, None)
        start = pool.add(seeds) if free else self._nearest_in_pool(seeds)
        if len(pool.xy) < (request.k or 0):
            raise InputError(f"k is {request.k}, but there are only {len(pool.xy)} places to build. Lower k.")

        if capacities.bind:
            new, assignment, choice = fill(pool, capacities, start, run, free=free)
            return self._draft(new, choice, assignment)
        if free and request.objective == "median":  # better candidates gain more than a longer search among these
            run = replace(run, stamina=0.3)
        choice = choose(pool.task(), start, replace(run, effort=Effort.SEARCH) if free else run)
        if free:
            choice = refine(pool, choice, run)
            if pool.crowd.whole or request.objective != "median":
                choice = choose(pool.task(), choice.sites, run)
        if not pool.crowd.whole and request.objective in ("center", "fewest"):
            choice = self._reach_everyone(choice, free)
        elif not pool.crowd.whole:
            choice = replace(choice, bound=None)  # it would be a bound for the stand-ins only

        new = pool.xy[choice.sites]
        if free and pool.crowd.whole:
            new = finish(pool, choice.sites, choice.value, run)
        elif free and request.objective == "median":
            for size, rounds in ((20_000, 40), (np.inf, 5)):
                new = polish(problem, crowd_of(problem, size), new, self.control, rounds, gain=2e-5)
                self.story.note(new, "The plan is fitted to the demand in full detail.")
        return self._draft(new, choice)

    def _show(self, sites: Ints, note: str) -> None:
        self.story.note(self.pool.xy[sites], note)

    def _nearest_in_pool(self, seeds: Floats) -> Ints:
        return np.unique([np.hypot(*(self.pool.xy - seed).T).argmin() for seed in seeds]).astype(np.int64)

    def _reach_everyone(self, choice: Choice, free: bool) -> Choice:
        """Points that the stand-ins hid and the plan misses join the search. A bound for some holds for all."""
        problem, pool, everyone = self.problem, self.pool, crowd_of(self.problem)
        fewest, bound = self.request.objective == "fewest", choice.bound
        for done in range(10_000):
            sites = np.vstack([problem.existing, pool.xy[choice.sites]])
            assignment, trips = problem.distance.nearest(sites, everyone.rows)
            missed = np.flatnonzero(
                (trips > ((self.request.radius or np.inf) if fewest else choice.value)) & (fewest | (assignment >= 0))
            )
            if not len(missed) or (not fewest and (done > 12 or self.control.stop_reason)):
                break
            missed = missed[np.argsort(-trips[missed], kind="stable")]
            worst = missed[np.unique(assignment[missed], return_index=True)[1]]
            rows = everyone.rows[np.union1d(worst, self.run.random.permutation(missed)[: 60 + 20 * done])]
            pool.also_serve(rows)
            if free:
                pool.add(candidates.at_demand(problem, Crowd(rows, problem.weights[rows], False)))
            choice = choose(pool.task(), choice.sites, replace(self.run, effort=Effort.SEARCH))
        # With free placement the candidates have grown since the bound was found.
        return replace(choice, bound=None if free else bound)

    def _draft(self, new: Floats, choice: Choice | None, assignment: Ints | None = None) -> Draft:
        problem, request = self.problem, self.request
        sites = np.vstack([problem.existing, new])
        if assignment is None:
            assignment, trips = send(
                problem, request, sites, problem.capacities(request).of(problem.candidates_at(new)), steps=200
            )
        else:
            trips = problem.distance.trips(sites, assignment)[0]
        frames = self.story.frames(new, assignment, cost_of(problem.weights, trips))
        return judged(Draft(sites, assignment, "no_gain", frames), choice, self.pool, self.control)


_ALL = frozenset({*OBJECTIVES, "fixed costs", "any count", "capacities"})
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
