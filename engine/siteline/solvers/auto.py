"""`auto` and `exact`: choose among candidates, and with free placement let `auto` improve the candidates too.

A plan is first made without capacities, by the first row that applies. "Large" demand has more points than
`first_demand` measures against every candidate. `exact` always takes the fourth row.

    Demand  Sites         Objective       Method                                           Modules
    any     on a network  with a radius   list whom each place reaches; choose; bound      within_radius
    large   any           a sum           aggregate, search, then finish on all points     aggregation, large/finishing
    large   any           center, fewest  constraint generation                            large/constraint_generation
    small   candidates    any             iterated local search or covering; bound; proof  discrete/
    small   free, again   median          a brief search from the earlier plan's sites     continuous/refinement
    small   free          any             alternate choosing and making candidates         continuous/

`share` and `backup` count every open facility, and have a search of their own for all of these, in `joint/`.

If that plan overfills a facility, `capacitated/` starts from it. `run` wraps all this in three outer loops: `closing/`
chooses what to close, `constrained/` keeps a budget and a spacing, and `linearisation` repeats the search for the
fair objective. `survival/` starts from the plan that all this gives, and looks for the one whose worst day is best.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from siteline.model.arrays import Floats, Ints, sums
from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.frame import renumbered
from siteline.model.plan import Solution
from siteline.model.request import Request
from siteline.objectives import Kind, objective_of
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand, aggregate
from siteline.solvers.allocation import allocation_rule
from siteline.solvers.base import Solver
from siteline.solvers.candidates import CandidateSet, Found
from siteline.solvers.capacitated.siting import site_with_capacities
from siteline.solvers.closing.search import close_and_open
from siteline.solvers.constrained.siting import within_rules
from siteline.solvers.continuous import circles
from siteline.solvers.continuous.interchange import has_few_junctions
from siteline.solvers.continuous.refinement import finish, refine, refine_briefly
from siteline.solvers.discrete.choosing import choose
from siteline.solvers.discrete.task import Effort, Run
from siteline.solvers.feasibility import check_radius, check_sizes
from siteline.solvers.first_places import AGGREGATED, first_demand, first_places, place_notes
from siteline.solvers.first_plan import measure_candidates
from siteline.solvers.joint.siting import site_jointly
from siteline.solvers.large.constraint_generation import farthest_first, generate_constraints
from siteline.solvers.large.finishing import finish_sum
from siteline.solvers.linearisation import in_rounds
from siteline.solvers.quick_allocation import in_groups, may_go_in_groups
from siteline.solvers.recorder import SearchRecorder, SteadyOrder
from siteline.solvers.seeding import starting_sites, usable_regions
from siteline.solvers.site_sums import fits, largest_to_busiest
from siteline.solvers.survival.search import survive
from siteline.solvers.within_radius import site_within_radius, without_those_reached_along_streets

# With no more points than this, the plan without capacities is cheap enough to make even as a mere start.
_MANY_POINTS = 500
# The share of the usual work for a search whose result a later stage will improve anyway.
_BRIEF = 0.3
# From this many free facilities on, the sites that a Lagrangian bound points to are worth its time.
_MANY_FACILITIES = 25


def run(problem: Problem, request: Request, control: Control, *, effort: Effort) -> Solution:
    solve, sketch = (
        partial(within_rules, solve=partial(in_rounds, solve=partial(_site, effort=own)), effort=own)
        for own in (effort, Effort.SEARCH)
    )
    order = SteadyOrder(control, fixed=len(problem.existing) - request.close)
    search = partial(close_and_open, solve=solve, sketch=sketch, every=effort == Effort.PROVE)
    if request.survive:
        search = partial(survive, solve=search, effort=effort)
    solution = search(problem, request, order.control)
    # Candidates are listed in the order of their file, and a list of capacities gives each site its number.
    is_ordered = problem.candidates is not None or isinstance(request.capacity, tuple)
    return solution if is_ordered else order.applied_to(solution)


def _site(problem: Problem, request: Request, control: Control, *, effort: Effort) -> Solution:
    return _SEARCHES[objective_of(request).kind](problem, request, control, effort)


def _by_nearest_trips(problem: Problem, request: Request, control: Control, effort: Effort) -> Solution:
    """Capacities come second: a plan that is made without them, and fits, is kept."""
    siting = _Siting(problem, request, control, effort)
    found = None if siting.is_sure_to_overfill() else siting.without_capacities()
    binds = problem.capacities(request).bind
    if binds and control.stop_reason and may_go_in_groups(problem) and siting.objective.kind is not Kind.COUNT:
        return siting.solution(siting.with_capacities(found))  # there is no time to see whether it fits
    fitting = _fitted(problem, request, found) if found and binds else found
    return siting.solution(fitting or siting.with_capacities(found))


def _fewest(problem: Problem, request: Request, control: Control, effort: Effort) -> Solution:
    objective, is_free = objective_of(request), problem.candidates is None and effort < Effort.PROVE
    in_doubt = without_those_reached_along_streets(problem, objective.reach) if is_free and request.radius else problem
    check_radius(in_doubt, objective)
    if not request.split or problem.candidates is None:  # only given sites can be just as near as each other
        check_sizes(problem, problem.capacities(request))
    if request.radius:
        return _by_nearest_trips(problem, request, control, effort)
    siting = _Siting(problem, request, control, effort)  # with no radius, only capacities call for a facility
    return siting.solution(siting.with_capacities(None))


def _jointly(problem: Problem, request: Request, control: Control, effort: Effort) -> Solution:
    siting = _Siting(problem, request, control, effort)
    return siting.solution(siting.jointly())


_SEARCHES = {Kind.SUM: _by_nearest_trips, Kind.WORST: _by_nearest_trips, Kind.COUNT: _fewest, Kind.JOINT: _jointly}


def _fitted(problem: Problem, request: Request, found: Found) -> Found | None:
    """None if anyone's nearest facility is overfull."""
    found, assignment = _with_largest_at_busiest(problem, request, found)
    sizes = problem.capacities(request).of(np.arange(len(found.new)) if found.chosen is None else found.chosen)
    return found if fits(assignment, problem.weights, sizes) else None


def _sized(problem: Problem, request: Request, found: Found) -> Found:
    """Only a list of capacities makes it worth measuring everyone's trip."""
    return found if problem.capacities(request).sizes is None else _with_largest_at_busiest(problem, request, found)[0]


def _with_largest_at_busiest(problem: Problem, request: Request, found: Found) -> tuple[Found, Ints]:
    """The plan with the largest of a list of capacities where most people go, and everyone's nearest facility."""
    sizes, fixed = problem.capacities(request).sizes, len(problem.existing)
    assignment = problem.distance.nearest(np.vstack([problem.existing, found.new]))[0]
    if sizes is None:
        return found, assignment
    order = largest_to_busiest(sums(assignment + 1, problem.weights, 1 + fixed + len(found.new))[1 + fixed :], sizes)
    found = replace(found, new=found.new[order], chosen=None if found.chosen is None else found.chosen[order])
    return found, renumbered(assignment, np.append(np.arange(fixed), fixed + order))


class _Siting:
    """One question on its way through the table above. `free` says whether sites may leave the candidates."""

    def __init__(self, problem: Problem, request: Request, control: Control, effort: Effort) -> None:
        usable_regions(problem)
        self.problem, self.request, self.control = problem, request, control
        self.objective, self.recorder = objective_of(request), SearchRecorder(problem, request, control)
        self.free = problem.candidates is None and effort < Effort.PROVE
        self.effort = Effort.PROVE if request.prove and problem.candidates is not None else effort
        self.run = Run(effort, np.random.default_rng(request.seed), control, self._show)
        self.candidates = CandidateSet(problem, request, aggregate(problem, 1))
        self.seeds: Floats = np.empty((0, 2))
        self.is_a_retry = self.free and self.objective.linear and problem.earlier is not None and bool(request.k)
        if request.k:
            self.seeds = starting_sites(problem, request.k, self.run.random, any_candidate=True)[0]
            self.recorder.note(self.seeds, "The starting centres.")

    def is_sure_to_overfill(self) -> bool:
        """With many points, a free plan made without capacities is of no use if it cannot fit.

        That is so with no room to spare, or if the existing facilities have more to shed than the new ones can hold.
        """
        problem, k = self.problem, self.request.k
        if not (k and self.free and self.objective.linear and len(problem.weights) > _MANY_POINTS):
            return False
        existing, new = np.split(problem.capacities(self.request).of(np.arange(k)), [len(problem.existing)])
        if existing.sum() + new.sum() <= problem.weights.sum():
            return True
        if np.isinf(existing).all() or np.isinf(new).any():
            return False
        loads = sums(problem.distance.nearest(problem.existing)[0] + 1, problem.weights, len(existing) + 1)[1:]
        return bool(np.maximum(loads - existing, 0).sum() > new.sum())

    def without_capacities(self) -> Found:
        """One branch for each row of the table at the top of this module."""
        problem, is_a_sum = self.problem, self.objective.kind is Kind.SUM
        if self.free and (found := site_within_radius(problem, self.request, self.seeds, self.run, self.recorder.note)):
            return found
        demand = first_demand(self.problem, self.request, self.run.effort)
        if not demand.is_complete and not is_a_sum:
            demand = farthest_first(problem, int(np.clip(12 * (self.request.k or 100), 400, AGGREGATED)))
        if not self._measure(demand):
            return Found(self.seeds)
        start = self._numbers(self.seeds)

        if not demand.is_complete and is_a_sum:
            return self._large_sum(start)
        if not demand.is_complete:
            return self._large_covering(start)
        if not self.free:
            return self._among_candidates(start)
        if self.is_a_retry and problem.earlier is not None:
            return Found(refine_briefly(self.candidates, problem.earlier, start, self.run))
        return self._anywhere(start)

    def _large_sum(self, start: Ints) -> Found:
        candidates, brief = self.candidates, replace(self.run, work_factor=_BRIEF)
        choice = choose(candidates.task(), start, replace(brief, effort=Effort.SEARCH))
        if self.free and not self.objective.within_radius:
            choice = refine(candidates, choice, brief)
        return finish_sum(candidates, choice, self.run, self.recorder, free=self.free)

    def _large_covering(self, start: Ints) -> Found:
        """Among the user's candidates, a bound for some of the points holds for all, so it is worth finding."""
        brief = replace(self.run, effort=Effort.QUICK if self.free else Effort.BOUND, work_factor=_BRIEF)
        choice = choose(self.candidates.task(), start, brief)
        return generate_constraints(self.candidates, choice, self.run, free=self.free)

    def _among_candidates(self, start: Ints) -> Found:
        candidates = self.candidates
        choice = choose(candidates.task(), start, replace(self.run, effort=self.effort))
        chosen = None if self.problem.candidates is None else choice.sites
        return Found(candidates.xy[choice.sites], chosen, candidates.bound_of(choice))

    def _anywhere(self, start: Ints) -> Found:
        """Choose among the first candidates, make better ones, choose again, and move the sites off them."""
        problem, objective, candidates, run = self.problem, self.objective, self.candidates, self.run
        if objective.is_smooth_sum:  # better candidates gain more than a longer search among these
            run = replace(run, work_factor=_BRIEF)
        without_bound = replace(run, effort=Effort.SEARCH)
        choice = refine(candidates, choose(candidates.task(), start, without_bound), run)
        if not objective.is_smooth_sum or len(choice.sites) >= _MANY_FACILITIES:
            # The bound guides a sum's search, but a proof among these candidates says nothing about other places.
            guided = run if objective.is_smooth_sum else replace(run, proof_size=0)
            choice = choose(candidates.task(), choice.sites, guided if objective.kind is Kind.SUM else without_bound)
        if objective.linear and problem.zones is None and has_few_junctions(candidates, len(choice.sites)):
            return Found(candidates.xy[choice.sites])  # no place along a street beats the best junction
        new = finish(problem, candidates.demand, objective, candidates.xy[choice.sites], self.control)

        on_circles = objective.only_reach_counts
        is_small = len(candidates.demand.rows) <= circles.MOST_POINTS
        if not (on_circles and problem.distance.is_straight and is_small and len(new)):
            return Found(new)
        effort = Effort.PROVE if self.request.prove else run.effort
        found = circles.best_anywhere(candidates, new, Run(effort, run.random, self.control))
        return replace(found, new=finish(problem, candidates.demand, objective, found.new, self.control))

    def jointly(self) -> Found:
        if not self._measure(first_demand(self.problem, self.request, self.run.effort)):
            return Found(self.seeds)
        run = replace(self.run, effort=self.effort)
        return site_jointly(self.candidates, self._numbers(self.seeds), run, free=self.free)

    def with_capacities(self, uncapacitated: Found | None) -> Found:
        """`uncapacitated` is the plan without them. It is the start, and its bound is a bound with them too."""
        problem, demand = self.problem, first_demand(self.problem, self.request, self.run.effort)
        if self.objective.kind is Kind.COUNT:  # whether a facility overfills depends on every single point
            demand = aggregate(problem)
        measured = len(self.candidates.xy) and np.array_equal(demand.rows, self.candidates.demand.rows)
        if uncapacitated and self.control.stop_reason and self.objective.kind is not Kind.COUNT:
            return _sized(problem, self.request, replace(uncapacitated, bound=None))
        in_time = measured or self._measure(demand)
        # Out of time, the fewest facilities that also have room are in `seeds`.
        is_outdone = not in_time and self.objective.kind is Kind.COUNT
        new = self.seeds if uncapacitated is None or is_outdone else uncapacitated.new
        if not in_time:
            return _sized(problem, self.request, Found(new))
        found = site_with_capacities(
            self.candidates, self._numbers(new), replace(self.run, effort=self.effort), free=self.free
        )
        if problem.candidates is None:
            found = replace(found, chosen=None)
        everyone = found.shares is not None and found.shares.weights.sum() >= problem.weights.sum() * (1 - 1e-9)
        if found.bound is None and uncapacitated and uncapacitated.bound and (everyone or self.objective.within_radius):
            found = replace(found, bound=replace(uncapacitated.bound, proved=False))
        return found

    def solution(self, found: Found) -> Solution:
        problem, request, shares = self.problem, self.request, found.shares
        sites = np.vstack([problem.existing, found.new])
        sizes = problem.capacities(request).of(
            problem.candidates_at(found.new) if found.chosen is None else found.chosen
        )
        rule = allocation_rule(problem, request, sizes, found.chosen)
        if shares is None and self.control.stop_reason:
            shares = in_groups(problem, rule, sites)
        if shares is None:
            allocation = rule.allocate(sites, steps=200)
            assignment, shares = allocation.assignment, allocation.shares
        else:
            assignment = shares.largest(len(problem.weights))
        reason = "proved" if found.bound and found.bound.proved else self.control.stop_reason or "no_gain"
        notes = place_notes(problem, self.run.effort)
        solution = Solution(
            sites, assignment, reason, notes, {}, found.bound, found.chosen, shares if rule.splits else None
        )
        return solution if reason in ("proved", "no_gain") else self.recorder.best_so_far(solution)

    def _measure(self, demand: AggregatedDemand) -> bool:
        """The first candidates' trips to this demand, which improves `seeds` on the way. False if time ran out."""
        places = first_places(self.problem, self.request, demand, self.run.effort)
        self.candidates = CandidateSet(self.problem, self.request, demand)
        self.seeds, is_whole = measure_candidates(self.candidates, places, self.seeds, self.control, self.recorder.note)
        return is_whole

    def _numbers(self, sites: Floats) -> Ints:
        """These sites among the candidates: added, or else the nearest."""
        candidates, k = self.candidates, self.request.k or 0
        numbers = (
            candidates.add(sites) if self.free else [np.hypot(*(candidates.xy - site).T).argmin() for site in sites]
        )
        if len(candidates.xy) < k:
            raise InputError(f"k is {k}, but there are only {len(candidates.xy)} places to build. Lower k.")
        return np.array(list(dict.fromkeys(numbers)), dtype=np.int64)

    def _show(self, sites: Ints, note: str) -> None:
        self.recorder.note(self.candidates.xy[sites], note)


_ALL = frozenset(
    {
        "any objective",
        "fixed costs",
        "any count",
        "capacities",
        "split points",
        "closing",
        "no coordinates",
        "bad days",
        "constraints",
    }
)
AUTO = Solver(
    title="Best plan (auto)",
    explanation="Searches until it gains no more, and says how far from the best its plan can be.",
    run=partial(run, effort=Effort.BOUND),
    honours=_ALL,
    sketch=partial(run, effort=Effort.SEARCH),
)
EXACT = Solver(
    title="Proved best (exact)",
    explanation="Proves which of the candidate sites are best; with none given, among demand points and bridge ends.",
    run=partial(run, effort=Effort.PROVE),
    honours=_ALL,
    sketch=partial(run, effort=Effort.SEARCH),
)
