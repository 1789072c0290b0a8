"""From a question with a budget or a spacing to its plan.

Where every site costs the same, a budget is only a number of sites. And a plan that is made without the spacing often
keeps it. So the ordinary search goes first where it can. Its plan stands if it keeps the rules; if not, it is a start,
and its bound still holds.
"""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints, sums
from siteline.model.control import Control
from siteline.model.errors import InputError, amount, counted
from siteline.model.limits import check_limit
from siteline.model.notices import Notice, Remedy, warning
from siteline.model.plan import UNSERVED, Bound, Shares, Solution
from siteline.model.request import Request
from siteline.model.shown_units import Units
from siteline.objectives import Kind, objective_of
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import length_unit
from siteline.scenarios.site_limits import crowded, least_gap
from siteline.solvers.aggregation import aggregate
from siteline.solvers.allocation import as_given
from siteline.solvers.base import Solve
from siteline.solvers.candidates import CandidateSet
from siteline.solvers.constrained import placing
from siteline.solvers.constrained.bounding import affords, nodes_for
from siteline.solvers.constrained.choosing import choose_within
from siteline.solvers.constrained.joint import choose_jointly_within
from siteline.solvers.constrained.rules import SiteRules, affordable_count
from siteline.solvers.continuous import generation
from siteline.solvers.discrete.task import Choice, Effort, Run
from siteline.solvers.first_places import first_demand, first_places, place_notes
from siteline.solvers.ranking import TIE, new_candidates, rank_of_solution
from siteline.solvers.recorder import SearchRecorder

_BATCH, _FEWEST = 6e5, 8  # trips that are measured between two looks at the control, and the fewest candidates for that
_ROUNDS, _SHRINK = 16, 0.75  # of moving free sites; each looks so much nearer than the last
_MOVING_WORK = 4e7  # trips that are measured in all those rounds
_NEARBY = (3, 30)  # the fewest and the most places about each site in a round
_FAR_PLACES = 200  # of the first candidates stay on offer, so that a site can still cross the map
_MOVING_CELLS = 1.5e6  # trips in a round's table, which leaves room for more points than the first search had
_JOINING, _MOST_JOININGS = 300, 20  # points of a large demand that join at once, and how often, unless all must


def within_rules(problem: Problem, request: Request, control: Control, *, solve: Solve, effort: Effort) -> Solution:
    """`solve` is the ordinary search."""
    if request.budget is None and request.spacing is None:
        return solve(problem, request, control)
    plain = _without_rules(problem, request, control, solve)
    if plain and not crowded(problem, request, plain.sites[len(problem.existing) :]).any():
        return plain
    found = _Siting(problem, request, control, effort).solution(plain)
    if plain and plain.bound and not (found.bound and found.bound.value >= plain.bound.value):
        ours, theirs = (rank_of_solution(problem, request, one).unserved for one in (found, plain))
        if ours == theirs:
            return replace(found, bound=replace(plain.bound, proved=False))
    return found


def _without_rules(problem: Problem, request: Request, control: Control, solve: Solve) -> Solution | None:
    """None where the budget is better kept by the search that knows it."""
    count, objective = request.k, objective_of(request)
    if request.budget is not None:
        if problem.candidates is not None and not problem.capacities(request).bind:
            return None
        count = affordable_count(problem, request)
        check_limit("facilities", count, f"What the budget buys, {count:,},")
    if count == 0:
        return None
    found = solve(problem, replace(request, k=count, target=None, spacing=None), control)
    return (
        _without_the_idle(problem, request, found)
        if request.k_is_the_most and objective.kind is not Kind.JOINT
        else found
    )


def _without_the_idle(problem: Problem, request: Request, solution: Solution) -> Solution:
    """Nothing is bought that nobody goes to, or that is no nearer to its people than an existing facility with room."""
    rows, sites, weights = solution.shares or Shares.whole(solution.assignment, problem.weights)
    if not problem.capacities(request).bind:
        today = problem.distance.nearest(problem.existing, rows)[1]
        weights = weights * (problem.distance.trips(solution.sites, sites, rows)[0] < today * (1 - TIE))
    kept, fixed = sums(sites, weights, len(solution.sites)) > 0, len(problem.existing)
    kept[:fixed] = True
    if kept.all() or not kept.any():
        return solution
    start = np.append(np.where(kept, np.cumsum(kept) - 1, UNSERVED), UNSERVED)[solution.assignment]
    fewer = as_given(problem, request, solution.sites[kept], new_candidates(problem, solution)[kept[fixed:]], start)
    chosen = None if problem.candidates is None else fewer.chosen
    return replace(solution, sites=fewer.sites, assignment=fewer.assignment, shares=fewer.shares, chosen=chosen)


class _Siting:
    def __init__(self, problem: Problem, request: Request, control: Control, effort: Effort) -> None:
        self.problem, self.request, self.control = problem, request, control
        self.objective, self.gap = objective_of(request), least_gap(problem, request)
        self.free, self.effort = problem.candidates is None and effort < Effort.PROVE, effort
        if self.free:  # a bound among places of our own making says nothing
            effort = min(effort, Effort.SEARCH)
        elif request.prove:
            effort = Effort.PROVE
        self.recorder = SearchRecorder(problem, request, control)
        self.run = Run(effort, np.random.default_rng(request.seed), control, self._show)
        self.candidates = CandidateSet(problem, request, first_demand(problem, request, self.effort))
        self.is_measured = True  # every candidate that may open is

    def solution(self, plain: Solution | None) -> Solution:
        problem = self.problem
        earlier = problem.earlier if plain is None else plain.sites[len(problem.existing) :]
        rules, starts = self._measure(problem.existing[:0] if earlier is None else earlier)
        choice = self._for_everyone(rules, self._choose(rules, starts, self.run))
        if self.free and len(choice.sites):
            choice = self._moved(choice)
            choice = self._for_everyone(self._rules(), choice)
        self._check_reach(choice)
        xy, chosen = self.candidates.xy[choice.sites], choice.sites
        found = as_given(problem, self.request, np.vstack([problem.existing, xy]), chosen)
        bound, notes = self._bound(choice), (*place_notes(problem, self.effort), *self._idle_warning(found))
        return replace(
            found, chosen=None if problem.candidates is None else chosen, notes=notes,
            bound=bound, stop_reason="proved" if bound and bound.proved else self.control.stop_reason or "no_gain",
        )  # fmt: skip

    def _idle_warning(self, found: Solution) -> list[Notice]:
        """A spacing can push some of k facilities to where they are of no use."""
        new = np.arange(len(self.problem.existing), len(found.sites))
        idle = int((~np.isin(new, found.assignment[self.problem.weights > 0])).sum())
        if not (idle and self.gap) or self.objective.kind is Kind.JOINT:
            return []
        text = f"With this spacing, nobody goes to {idle} of the {len(new)} new facilities. Ask for fewer, or lower it."
        return [warning("idle_facilities", text, Remedy("k"), Remedy("spacing"))]

    def _bound(self, choice: Choice) -> Bound | None:
        return self.candidates.bound_of(choice) if self.is_measured else None

    def _rules(self) -> SiteRules:
        return SiteRules.of(self.problem, self.request, self.candidates.xy)

    def _choose(self, rules: SiteRules, starts: list[Ints], run: Run) -> Choice:
        if self.objective.kind is Kind.JOINT:
            return choose_jointly_within(self.candidates, rules, starts, run)
        return choose_within(self.candidates.task(), rules, starts, run)

    def _show(self, sites: Ints, note: str) -> None:
        self.recorder.note(self.candidates.xy[sites], note)

    def _measure(self, earlier: Floats) -> tuple[SiteRules, list[Ints]]:
        """The rules, and starts. Those are measured first, so that a stop leaves a plan; the unmeasured are barred."""
        problem, candidates, rows = self.problem, self.candidates, self.candidates.demand.rows
        xy, plans = first_places(problem, self.request, candidates.demand, self.effort), [earlier]
        if self.free and self.gap:
            plans.append(placing.pushed_apart(problem, earlier, self.gap, self.run.random))
            xy = np.unique(np.vstack([xy, placing.on_a_lattice(problem, self.gap), *plans]), axis=0)
        rules, number = (
            SiteRules.of(problem, self.request, xy),
            {tuple(at): site for site, at in enumerate(xy.tolist())},
        )
        starts = [rules.kept(number[at] for at in map(tuple, plan.tolist()) if at in number) for plan in plans]
        starts.append(self._packing(rules))
        candidates.xy, candidates.trips = xy, np.full((len(xy), len(rows)), np.inf)
        first, waiting = np.unique(np.concatenate(starts)), ~rules.barred
        others = self.run.random.permutation(np.setdiff1d(np.flatnonzero(waiting), first))
        order, step = np.append(first, others), max(int(_BATCH / (problem.distance.site_work(len(rows)) + 1)), _FEWEST)
        for batch in np.split(order, range(len(first) + step, len(order), step)) if len(order) else ():
            message = f"Measuring trips to candidate sites: {len(order) - waiting.sum():,} of {len(order):,}."
            if self.objective.kind is Kind.COUNT:  # a part of the candidates may hold no plan at all
                self.control.stage(message)
            elif self.control.stop_reason and waiting.sum() < len(order):
                break
            self.control.report(message)
            candidates.trips[batch], waiting[batch] = problem.distance.matrix(xy[batch], rows), False
            if batch[0] == order[0] and waiting.any() and self.objective.kind is not Kind.COUNT:
                hasty = replace(self.run, effort=Effort.QUICK, work_factor=0)
                starts.append(self._choose(replace(rules, barred=rules.barred | waiting), starts, hasty).sites)
        self.is_measured = not waiting.any()
        return replace(rules, barred=rules.barred | waiting), starts

    def _packing(self, rules: SiteRules) -> Ints:
        """Any choice that keeps the rules; or else a refusal that says how many sites do."""
        sites, run = rules.packing(), replace(self.run, effort=max(self.run.effort, Effort.BOUND))
        is_sure = bool(rules.barred.all())
        while len(sites) < rules.least and not is_sure and affords(run, rules):
            more = replace(rules, least=len(sites) + 1)
            model, opened = more.model(np.zeros(len(rules.xy)))
            outcome = model.solve(self.control, nodes=nodes_for(run))
            is_sure = outcome.bound == np.inf
            if not (found := more.sites_in(outcome.values, opened)):
                break
            sites = found[0]
        if len(sites) >= rules.least:
            return sites
        if (rules.costs > rules.budget).all():
            raise InputError(
                f"The budget buys nothing: the cheapest site costs {amount(rules.costs.min())}. Raise it.",
                Remedy("budget", float(rules.costs.min()), "Raise the budget"),
                code="budget_too_small",
            )
        room = (
            "There is room for only" if is_sure and self.problem.candidates is not None else "Room was found for only"
        )
        raise InputError(
            lambda units: f"{room} {counted(len(sites), 'new facility', 'new facilities')} at least "
            f"{self._spacing(units)} from any other. Lower the spacing{', or ask for fewer' * bool(len(sites))}.",
            Remedy("spacing"), *[Remedy("k")] * bool(len(sites)), code="no_room",
        )  # fmt: skip

    def _spacing(self, units: Units) -> str:
        return units.typed(self.request.spacing or 0.0, length_unit(self.problem.scenario))

    def _moved(self, choice: Choice) -> Choice:
        """A pattern search: each round offers places about every site, ever nearer, and chooses again."""
        problem, random, new = self.problem, self.run.random, self.candidates.xy[choice.sites]
        if self.control.stop_reason:
            return choice
        first = self.candidates
        each = int(
            np.clip(_MOVING_WORK / _ROUNDS / len(new) / (problem.distance.site_work(len(first.today)) + 1), *_NEARBY)
        )
        far = random.permutation(first.xy)[:_FAR_PLACES]
        most = _MOVING_CELLS / (len(far) + (each + 4) * len(new))
        if self.objective.kind in (Kind.SUM, Kind.JOINT) and not first.demand.is_complete and most > len(first.today):
            self.candidates = CandidateSet(problem, self.request, aggregate(problem, most))
        candidates = self.candidates
        candidates.keep(candidates.add(np.vstack([far, new])))
        kept, reach = (
            len(candidates.xy),
            float(np.ptp(problem.points, axis=0).max()) / (2 * np.sqrt(len(new))) + self.gap / 4,
        )
        quick = replace(self.run, effort=Effort.QUICK, work_factor=0.3)
        choice = replace(choice, sites=candidates.add(new))
        for number in range(_ROUNDS):
            if self.control.stop_reason or not len(choice.sites):
                break
            new = candidates.xy[choice.sites]
            candidates.keep(np.union1d(np.arange(kept), choice.sites))
            plans = [new, *placing.moved_plans(candidates, new, self.gap, random, self.control)]
            candidates.add(placing.nearby(problem, new, self.gap, reach * _SHRINK**number, each, random))
            starts = [candidates.add(plan) for plan in plans]
            choice = self._choose(self._rules(), starts, quick)
        return choice

    def _for_everyone(self, rules: SiteRules, choice: Choice) -> Choice:
        """Points that an aggregation left out join it if they would decide: the unserved, and those beyond a limit."""
        problem, candidates, objective, joinings = self.problem, self.candidates, self.objective, 0
        while not (candidates.demand.is_complete or objective.within_radius):
            if objective.kind is not Kind.COUNT and (joinings == _MOST_JOININGS or self.control.stop_reason):
                break
            trips = problem.distance.nearest(np.vstack([problem.existing, candidates.xy[choice.sites]]))[1]
            limit = {Kind.WORST: choice.value * (1 + 1e-9), Kind.COUNT: objective.reach}.get(objective.kind, np.inf)
            deciding = np.flatnonzero(((trips > limit) | np.isinf(trips)) & (problem.weights > 0))
            rows = self.run.random.permutation(np.setdiff1d(deciding, candidates.demand.rows))[:_JOINING]
            if not len(rows):
                break
            candidates.also_serve(rows)
            if self.free:
                candidates.add(generation.allowed(problem, problem.points[rows]))
                rules = self._rules()
            brief = replace(self.run, work_factor=0.3, effort=min(self.run.effort, Effort.SEARCH))
            choice, joinings = self._choose(rules, [choice.sites], brief), joinings + 1
        return choice

    def _check_reach(self, choice: Choice) -> None:
        problem = self.problem
        if self.objective.kind is not Kind.COUNT:
            return
        trips = problem.distance.nearest(np.vstack([problem.existing, self.candidates.xy[choice.sites]]))[1]
        if (trips[problem.weights > 0] > self.objective.reach).any():
            self.control.stage("No plan was found.")
            none = (
                "No plan can have"
                if choice.bound == np.inf and problem.candidates is not None
                else "No plan was found that has"
            )
            raise InputError(
                lambda units: f"{none} everyone within {units.typed(self.objective.radius, problem.unit)} and the "
                f"facilities {self._spacing(units)} apart. Lower the spacing, or raise the radius.",
                Remedy("spacing"), Remedy("radius"), code="no_room",
            )  # fmt: skip
