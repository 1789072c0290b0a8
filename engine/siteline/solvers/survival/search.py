"""From the cheapest plan to the one whose worst day is best:  minimise  max over days of (unserved, objective).

Measuring every candidate on a day without a bridge is dear, and few days matter. So the search knows only the days that
were the worst for some plan so far. Each plan that it ends with is measured on all its days, and if the worst is a new
one, the search goes on with that too. A bound on the known days is a bound on all. Large demand is aggregated, and the
points that such a plan fails are added in the same way.

    local_search   finds the plan                minimax     proves it for the longest trip
    branching      proves it for the others      lagrangian  gives branching its bound for a sum
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.model.limits import check_limit
from siteline.model.plan import Bound, OpenSites, Solution
from siteline.model.request import Request
from siteline.objectives import JointObjective, Kind, objective_of
from siteline.scenarios.crossings import open_crossings, without_crossing
from siteline.scenarios.problem import Problem
from siteline.scenarios.pulls import rivalry, total_pull
from siteline.solvers.aggregation import AggregatedDemand, aggregate
from siteline.solvers.allocation import as_given
from siteline.solvers.base import Solve
from siteline.solvers.candidates import CandidateSet
from siteline.solvers.constrained.rules import SiteRules
from siteline.solvers.continuous import generation
from siteline.solvers.discrete.task import Effort, Run
from siteline.solvers.first_places import exact_candidates
from siteline.solvers.ranking import Rank, new_candidates
from siteline.solvers.recorder import SearchRecorder
from siteline.solvers.survival.branching import branch_and_bound, work_to_try_all
from siteline.solvers.survival.days import Day, days_of, open_sites
from siteline.solvers.survival.local_search import Best, improve, without_the_idle
from siteline.solvers.survival.minimax import least_longest
from siteline.solvers.survival.table import DayCosts, DayTable

# Work is counted in entries of the table, of which a core reads about a billion a second.
_SEARCH_WORK, _BOUND_WORK, _PROOF_WORK = 2e9, 1.5e9, 1e11
_PATIENCE = 15  # perturbations without a gain, for each new facility
_CELLS, _FEWEST_POINTS = 2_000_000, 1_500  # of one day's table, beyond which demand is aggregated to no fewer points
_MOST_PLACES = 400  # for a free search to begin with; it moves the sites off them afterwards
_NEW_DAYS = 3  # at a time
_MOST_REPAIRS = 6  # rounds of adding points to aggregated demand
_HALVINGS = 7  # of the step by which free sites move: the last is under a thousandth of the map
_MOST_STEPS, _NO_GAIN = 3, 1e-4  # of one length, and the share of the value that is not worth another
_MOST_PASSES = 4  # of that search
_AT_ONCE = 50  # candidates measured between two looks at the clock
_COMPASS = np.column_stack([np.cos(np.arange(8) * np.pi / 4), np.sin(np.arange(8) * np.pi / 4)])

Search = Callable[[DayTable, Ints], tuple[Best, float | None]]


def survive(problem: Problem, request: Request, control: Control, *, solve: Solve, effort: Effort) -> Solution:
    """`solve` makes the plan for an ordinary day, which is the start and what the price is measured from."""
    # That plan is only the start, so it gets a third of the time that is left.
    share = control.time_limit and max(control.time_limit - control.seconds, 0) / 3
    first = control if share is None else control.limited(share).showing(control.on_frame)
    cheapest = solve(problem, replace(request, survive=None), first)
    search = _Survival(problem, request, control, effort, cheapest)
    if not control.stop_reason:
        search.run()
    return search.solution()


class _OutOfTimeError(Exception):
    """A table is of no use half measured."""


@dataclass(frozen=True, eq=False)
class _Measured:
    """A plan on all its days, and all the demand."""

    new: Floats
    chosen: Ints
    sites: OpenSites
    ordinary: Day
    bad: list[Day]

    @property
    def standing(self) -> tuple[Rank, Rank]:
        return self.bad[0].rank.without_tie_break(), self.ordinary.rank


class _Survival:
    def __init__(
        self, problem: Problem, request: Request, control: Control, effort: Effort, cheapest: Solution
    ) -> None:
        self._problem, self._request, self._control, self._cheapest = problem, request, control, cheapest
        self._objective, self._recorder = objective_of(request), SearchRecorder(problem, request, control)
        self._is_free = problem.candidates is None and effort < Effort.PROVE
        effort = Effort.PROVE if request.prove and problem.candidates is not None else effort
        self._run = Run(effort, np.random.default_rng(request.seed), control, self._show)
        self._known: list[int] = []  # what is lost on the days that the search knows
        self._xy = cheapest.sites[len(problem.existing) :]
        self._demand, self._repairs = aggregate(problem, 1), 0
        self._first = self._best = self._measured(self._xy, new_candidates(problem, cheapest))
        self._bound: Bound | None = None
        self._blanks = 0  # under a budget, as many as it could buy sites

    def run(self) -> None:
        places, start = self._first_places()
        most = np.inf if self._run.effort == Effort.PROVE else max(_FEWEST_POINTS, _CELLS / len(places))
        self._demand = aggregate(self._problem, most)
        check_limit("trips", len(self._demand.rows) * len(places), "Demand times candidate sites")
        if self._request.budget is not None:
            rules = SiteRules.of(self._problem, self._request, places)
            self._blanks = min(int((np.sort(rules.costs[~rules.barred]).cumsum() <= rules.budget).sum()), rules.most)
        if not self._blanks + len(start):  # nothing can be bought, so there is only one plan
            if self._problem.candidates is not None:
                self._bound = Bound(self._best.bad[0].rank.value, len(places), proved=True)
            return
        self._learn_from(self._best)
        with suppress(_OutOfTimeError):
            self._offer(places)
            start = self._on_all_days(self._brief, self._with_blanks(start))[0]
            start = self._on_all_days(self._thorough, start)[0]
            if self._is_free and len(self._best.new):
                self._move_freely()
            elif self._demand.is_complete and not self._is_free:
                self._control.report("Checking whether a better plan exists.")
                self._prove(start)

    def solution(self) -> Solution:
        problem, best, cheapest = self._problem, self._best, self._cheapest
        order = np.arange(len(best.new)) if problem.candidates is None else np.argsort(best.chosen)
        sites = np.vstack([problem.existing, best.new[order]])
        found = as_given(problem, self._request, sites, best.chosen[order])
        bounds = filter(None, [self._bound, self._ordinary_bound()])
        bound = max(bounds, key=lambda own: (own.proved, own.value), default=None)
        reason = "proved" if bound and bound.proved else self._control.stop_reason or "no_gain"
        # The search for the ordinary day may have missed this plan, and insurance never has a negative price.
        is_cheapest = best.ordinary.rank <= self._first.ordinary.rank
        return replace(
            found, stop_reason=reason, notes=cheapest.notes, bound=bound,
            chosen=None if problem.candidates is None else found.chosen,
            cheapest=None if is_cheapest else self._first.sites,
        )  # fmt: skip

    def _first_places(self) -> tuple[Floats, Ints]:
        """The candidates, and which of them the cheapest plan has."""
        problem, new = self._problem, self._best.new
        if problem.candidates is not None:
            return problem.candidates, self._best.chosen
        if not self._is_free:
            places = exact_candidates(problem, aggregate(problem))
            return places, linear_sum_assignment(cdist(new, places))[1]
        demand = aggregate(problem, max(_MOST_PLACES // 2, 2 * len(new)))
        places = generation.first_candidates(problem, demand, self._request)
        # Each site is offered twice, since a place that is cut off may need a spare of its own.
        return np.vstack([new, new, places]), np.arange(len(new))

    def _with_blanks(self, sites: Ints) -> Ints:
        return np.append(sites, len(self._xy) + np.arange(max(self._blanks - len(sites), 0)))

    def _brief(self, table: DayTable, start: Ints) -> tuple[Best, None]:
        return improve(table, start, self._run, patience=len(start), work=_SEARCH_WORK / 25), None

    def _thorough(self, table: DayTable, start: Ints) -> tuple[Best, None]:
        work = min(_SEARCH_WORK, work_to_try_all(table, len(start)))
        return improve(table, start, self._run, patience=_PATIENCE * len(start), work=work), None

    def _prove(self, start: Ints) -> None:
        work = _PROOF_WORK if self._run.effort == Effort.PROVE else _BOUND_WORK

        def search(table: DayTable, start: Ints) -> tuple[Best, float | None]:
            best, bound = Best(start, table.standing(start)), None
            if self._objective.kind is Kind.WORST and work_to_try_all(table, len(start)) > _BOUND_WORK / 20:
                best, bound = least_longest(table, best, self._run, work)
                if bound == best.standing.worst_value:
                    return best, bound
            best, other = branch_and_bound(table, best, self._run, work)
            return best, bound if other is None else other

        sites, bound = self._on_all_days(search, start)
        # The table takes a blank's outage for a day. That is the ordinary one, which only for `fair` can be the worst.
        is_exact = self._table.is_monotone or not (self._blanks and self._table.loses_new)
        if bound is not None and self._problem.candidates is not None and is_exact:
            value = self._table.standing(sites).worst_value
            self._bound = Bound(bound, len(self._xy), proved=bound >= value * (1 - 1e-7))

    def _ordinary_bound(self) -> Bound | None:
        """No worst day is better than the best ordinary one, if both serve the same people."""
        bound, best, problem = self._cheapest.bound, self._best, self._problem
        # A blocked bridge may also keep a competitor away, or turn a way that is not the shortest into a shorter one.
        lengthens = problem.distance.takes_shortest_way and not len(problem.competitors.xy)
        only_worsens = self._request.survive == "facility" or lengthens
        if bound is None or self._objective.in_rounds or not only_worsens:
            return None
        serves_as_many = best.bad[0].rank.unserved == self._first.ordinary.rank.unserved
        return replace(bound, proved=False) if serves_as_many else None

    def _move_freely(self) -> None:
        """Sites that have moved may fail on a day that is not known yet. Then they move again, with that day too."""
        for _ in range(_MOST_PASSES):
            known = len(self._known), self._repairs
            self._on_all_days(self._brief, self._pattern_search(self._best.new))
            if known == (len(self._known), self._repairs):
                return

    def _pattern_search(self, new: Floats) -> Ints:
        """Each site is offered the places one step away, and the step halves when none gains."""
        problem = self._problem
        step = float(np.ptp(problem.points[self._demand.rows], axis=0).max()) / 20
        for _ in range(_HALVINGS):
            for _ in range(_MOST_STEPS):
                around = generation.allowed(problem, (new[:, None] + step * _COMPASS).reshape(-1, 2))
                around = generation.allowed(problem, problem.distance.snapped(around))
                try:
                    self._offer(np.vstack([new, new, np.unique(around, axis=0)]))
                except _OutOfTimeError:  # the moves so far were shown, and must not be lost
                    self._keep(self._measured(new, np.arange(len(new))))
                    raise
                start = self._with_blanks(np.arange(len(new)))
                before, (sites, after) = self._table.standing(start), self._brief(self._table, start)[0]
                new = self._xy[sites[~self._table.is_blank(sites)]]
                if self._control.stop_reason or not len(new):
                    return sites
                if after[:2] >= (before.worst_unserved, before.worst_value * (1 - _NO_GAIN)):
                    break
            step /= 2
        return sites

    def _on_all_days(self, search: Search, start: Ints) -> tuple[Ints, float | None]:
        """Search until the plan's worst day is one that the search knew. Gives its last sites, and their bound."""
        while True:
            found, bound = search(self._table, start)
            fewest = 1 + self._table.loses_new - len(self._problem.existing)
            start = without_the_idle(self._table, found.sites, fewest) if self._blanks else found.sites
            real = start[~self._table.is_blank(start)]
            chosen = np.arange(len(real)) if self._problem.candidates is None else real
            is_same = np.array_equal(self._xy[real], self._best.new) and np.array_equal(chosen, self._best.chosen)
            plan = self._best if is_same else self._measured(self._xy[real], chosen)
            self._keep(plan)
            days, demand = len(self._known), self._demand
            if not self._learn_from(plan):
                return start, bound
            if self._control.stop_reason:
                raise _OutOfTimeError
            if self._demand is demand:
                self._add_days(self._known[days:])
            else:
                self._offer(self._xy)

    def _keep(self, plan: _Measured) -> None:
        self._best = min(self._best, plan, key=lambda own: own.standing)

    def _measured(self, new: Floats, chosen: Ints) -> _Measured:
        sites = open_sites(self._problem, self._request, np.vstack([self._problem.existing, new]), chosen)
        return _Measured(new, chosen, sites, *days_of(self._problem, self._request, sites, self._control))

    def _learn_from(self, plan: _Measured) -> bool:
        """Take in the days that are worse for it than any known, and the points that it fails. False if none are."""
        fixed = len(self._problem.existing) if self._request.survive == "facility" else len(plan.bad)
        unknown = [day.lost is not None and day.lost < fixed and day.lost not in self._known for day in plan.bad]
        count = min([*unknown, False].index(False), _NEW_DAYS)
        self._known += [day.lost for day in plan.bad[:count] if day.lost is not None]
        demand, worst = self._demand, plan.bad[0]
        needs_everyone = worst.rank.unserved or self._objective.kind is Kind.WORST
        rows = np.setdiff1d(worst.worst_off, demand.rows)
        if needs_everyone and len(rows) and self._repairs < _MOST_REPAIRS:
            weights = np.append(demand.weights, self._problem.weights[rows])
            self._demand, self._repairs = (
                AggregatedDemand(np.append(demand.rows, rows), weights, False),
                self._repairs + 1,
            )
        return bool(count) or self._demand is not demand

    def _offer(self, places: Floats) -> None:
        """A table with these candidates, on the known days."""
        problem, demand, self._xy = self._problem, self._demand, places
        candidates, trips = CandidateSet(problem, self._request, demand), self._trips(problem)
        opening = np.append(candidates.opening(len(places)) * self._objective.linear, np.zeros(self._blanks))
        self._table = DayTable(
            self._objective, demand.weights, DayCosts(self._costs(problem, trips), self._held(problem)),
            DayCosts(trips, candidates.today), opening, SiteRules.of(problem, self._request, places),
            loses_new=self._request.survive == "facility",
        )  # fmt: skip
        self._add_days(self._known)

    def _add_days(self, lost: list[int]) -> None:
        problem, table = self._problem, self._table
        for number in lost:
            if table.loses_new:
                table.days.append(table.ordinary._replace(held=self._held(problem, without=number)))
            else:
                own = without_crossing(problem, open_crossings(problem)[number])
                table.days.append(DayCosts(self._costs(own, self._trips(own)), self._held(own)))

    def _costs(self, problem: Problem, trips: Floats) -> Floats:
        objective = self._objective
        if not isinstance(objective, JointObjective):
            return objective.costs(trips)
        attraction = np.append(problem.site_values("attraction", 1.0, len(self._xy)), np.ones(self._blanks))
        return objective.pulls(trips, attraction, rivalry(problem, objective)[self._demand.rows])

    def _held(self, problem: Problem, without: int = -1) -> Floats:
        """The same of the existing facilities together, of which one may be out."""
        objective, rows, kept = self._objective, self._demand.rows, np.arange(len(problem.existing)) != without
        if isinstance(objective, JointObjective):
            return total_pull(problem, objective, problem.existing[kept], problem.existing_attraction[kept], rows)
        return objective.costs(problem.distance.nearest(problem.existing[kept], rows)[1])

    def _trips(self, problem: Problem) -> Floats:
        xy, rows = self._xy, self._demand.rows
        trips = np.full((len(xy) + self._blanks, len(rows)), np.inf)
        for some in np.array_split(np.arange(len(xy)), len(xy) // _AT_ONCE + 1):
            if self._control.stop_reason:
                raise _OutOfTimeError
            trips[some] = problem.distance.matrix(xy[some], rows)
        return trips

    def _show(self, sites: Ints, note: str) -> None:
        self._recorder.note(self._xy[sites[sites < len(self._xy)]], note)
