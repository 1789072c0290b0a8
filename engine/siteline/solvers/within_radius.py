"""Free sites for `cover`, `attendance` and `fewest`, where the distance can list the places that hold a best plan.

The choice is then a discrete one, and its bound holds for sites anywhere. Some listed places may not be built on. The
plan leaves them out and the bound keeps them, and allowed places near the best of them are tried too.

Demand that is too large to list the places for is aggregated, and then has no bound. But `fewest` takes some of the
points and adds those that it misses, and a bound for some holds for all.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.spatial.distance import cdist

from siteline.model.arrays import Floats, Ints, Mask
from siteline.model.control import Control
from siteline.model.errors import CancelledError
from siteline.model.plan import Bound
from siteline.model.request import Request
from siteline.networks.covering import CoveringSets
from siteline.objectives import Attendance, Kind, objective_of
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand, aggregate
from siteline.solvers.candidates import CandidateSet, Found
from siteline.solvers.continuous import generation
from siteline.solvers.continuous.alternating import locate_allocate
from siteline.solvers.continuous.refinement import finish
from siteline.solvers.discrete import covering
from siteline.solvers.discrete.choosing import choose
from siteline.solvers.discrete.core import choose_by_core
from siteline.solvers.discrete.iterated_local_search import IteratedLocalSearch
from siteline.solvers.discrete.table import Table
from siteline.solvers.discrete.task import Choice, Effort, Run
from siteline.solvers.large.constraint_generation import farthest_first
from siteline.solvers.large.sums import least_sum
from siteline.solvers.quick_cover import reaching_everyone

_ALWAYS_WHOLE = 1_500  # points. With more, a sample shows how many can be afforded
_FIRST, _SAMPLE = 128, 400
_MOST_ENTRIES = 3e6  # pairs of a place and a point that it covers; twice as many took 1 GB to list
_MOST_WORK = 8e7  # points times the work of measuring one site
_MEASURED = 300  # further places that are tried at a time; each costs a search of the whole network
_OFF_STREET_WORK = 4e5  # sites times the work of measuring one: all of `_MEASURED` in a town, a few dozen in a city
_THOROUGH = 4e4  # sites times the work of measuring one, up to which ties are broken by a full search of small moves
_PROVED = 1 - 5e-7  # of a plan's value: trips to junctions are rounded down to single precision
_TRIES = 4  # to replace sites that reach fewer than was listed. Only `fewest` must go on until none does
_ROUNDS = 10  # in which `fewest` places all its sites again, for more points of large demand


def site_within_radius(
    problem: Problem, request: Request, seeds: Floats, run: Run, note: Callable[[Floats, str], None]
) -> Found | None:
    """None if this is no such question, or the distance declines. `note` is told of each better plan's sites."""
    objective = objective_of(request)
    is_count = objective.kind is Kind.COUNT
    if not (is_count or (objective.within_radius and objective.kind is Kind.SUM and len(seeds) == request.k != 0)):
        return None
    search = _Search(problem, request, seeds, run, note)
    try:
        with suppress(TimeoutError):
            search.list_places(aggregate(problem, 1))  # a distance that declines does so before any work is spent
            return search.fewest() if is_count else search.most_reached()
        return search.in_haste()
    except _DeclinedError:
        return None


def without_those_reached_along_streets(problem: Problem, radius: float) -> Problem:
    """For `check_radius`, which tries the nearest allowed place in a straight line. Along a street another may do."""
    if problem.distance.smooth:
        return problem
    rows = np.flatnonzero((problem.weights > 0) & ~problem.ground.holds(problem.points))
    ignored = problem.weights == 0
    ignored[rows[_sites_for(problem, rows, radius)[1]]] = True
    return replace(problem, ignored=ignored)


def _sites_for(problem: Problem, rows: Ints, radius: float) -> tuple[Floats, Mask]:
    """Allowed sites on the network for as many of these points as can have one, and which points those are."""
    sites, reached = [np.empty((0, 2))], np.zeros(len(rows), dtype=bool)
    for first in range(0, len(rows), _FIRST):
        part = slice(first, first + _FIRST)
        sets = problem.distance.covering_sets(rows[part], radius, problem.ground, lambda: None)
        if sets is None:
            break
        covers = sets.covers[np.flatnonzero(sets.is_site)].toarray()
        reached[part] = covers.any(axis=0)
        if reached[part].any():
            sites.append(sets.xy[sets.is_site][np.unique(covers.argmax(axis=0)[reached[part]])])
    return np.vstack(sites), reached


class _DeclinedError(Exception):
    """The distance lists no places."""


class _Search:
    """`sets` are the places, with their shares of the points in `demand`. `seeds` are the sites to go on from."""

    demand: AggregatedDemand
    sets: CoveringSets

    def __init__(
        self, problem: Problem, request: Request, seeds: Floats, run: Run, note: Callable[[Floats, str], None]
    ) -> None:
        self.problem, self.request, self.seeds, self.note = problem, request, seeds, note
        self.objective = objective_of(request)
        self._has_a_plan = self._must_finish = False
        self.run = replace(run, work_factor=4, proof_size=8) if request.prove else run

    @cached_property
    def today(self) -> Floats:
        """The share of each point that the existing facilities reach."""
        return self._shares(self.problem.distance.nearest(self.problem.existing)[1])

    @cached_property
    def needy(self) -> Problem:
        """Without those who have nothing to gain."""
        return replace(self.problem, ignored=(self.today == 1) | (self.problem.weights == 0))

    def most_reached(self) -> Found:
        problem, objective = self.problem, self.objective
        if not self.needy.weights.any():
            return Found(self._with_shorter_trips(self.seeds), bound=Bound(0.0, None, proved=True))
        if np.count_nonzero(self.needy.weights) > _SAMPLE:
            self._make_a_first_plan()
        self.list_places(self._affordable())
        sites, lower = self._choose(self._add(self.seeds), self.run)
        new = self.sets.xy[sites]
        if not self.demand.is_complete and not self.run.control.stop_reason:
            xy = np.vstack([new, self.sets.xy[self._next_best(sites, self.sets.is_site)]])
            quiet = Run(Effort.SEARCH, self.run.random, self.run.control, work_factor=0.3)
            new = xy[least_sum(problem, objective, xy, np.zeros(len(xy)), np.arange(len(new)), quiet)[0].sites]
            self.note(new, "The plan is fitted to the demand in full detail.")
        if self._has_a_spare(sites):
            new = self._with_shorter_trips(new)
        holds_a_best_plan = objective.all_or_nothing or (isinstance(objective, Attendance) and objective.is_concave)
        if lower is None or not (self.demand.is_complete and holds_a_best_plan):
            return Found(self._finished(new))
        if objective.all_or_nothing or lower < self._value(new) * _PROVED:
            new = self._finished(new)
        return Found(new, bound=Bound(lower, None, proved=lower >= self._value(new) * _PROVED))

    def in_haste(self) -> Found:
        """Once time has run out: the sites so far, made into a plan."""
        self._must_finish = True
        if self.objective.kind is Kind.COUNT:
            new = reaching_everyone(self.problem, self.seeds, self.objective.reach, self._sites_beside)
            return self.fewest() if new is None else Found(new)
        if not self._has_a_plan and self.needy.weights.any():
            self._make_a_first_plan()
        return Found(self.seeds)

    def _sites_beside(self, rows: Ints) -> Floats:
        """At their doors, or along the streets where a door is barred."""
        problem = self.problem
        barred = rows[~problem.ground.holds(problem.points[rows])]
        doors = generation.at_demand(problem, AggregatedDemand(rows, problem.weights[rows], is_complete=False))
        missed = barred[problem.distance.nearest(doors, barred)[1] > self.objective.reach]
        return np.unique(np.vstack([doors, _sites_for(problem, missed, self.objective.reach)[0]]), axis=0)

    def fewest(self) -> Found:
        run, everyone = self.run, aggregate(self.needy)
        new, lower = np.empty((0, 2)), 0.0
        if len(everyone.rows) > _ALWAYS_WHOLE:
            new, lower = self._fewest_for_large_demand(everyone.rows)
        elif len(everyone.rows):
            self.list_places(everyone)
            sites, bound = self._choose(np.arange(0), run)
            new, lower = self.sets.xy[sites], bound or 1.0
        return Found(self._finished(new), bound=Bound(lower, None, proved=lower >= len(new)))

    def _fewest_for_large_demand(self, everyone: Ints) -> tuple[Floats, float]:
        problem, run, new = self.problem, self.run, np.empty((0, 2))
        rows = farthest_first(self.needy, _SAMPLE).rows

        def missed_by(sites: Floats, most: int) -> Ints:
            """Far-flung ones among those that these sites miss, so that each asks for something else."""
            ignored = np.ones(len(problem.weights), dtype=bool)
            ignored[everyone] = problem.distance.nearest(sites, everyone)[1] <= self.objective.reach
            return everyone[:0] if ignored.all() else farthest_first(replace(problem, ignored=ignored), most).rows

        for _ in range(_ROUNDS):
            self.list_places(AggregatedDemand(rows, problem.weights[rows], is_complete=False))
            sites = self._choose(self._add(new), replace(run, effort=Effort.SEARCH))[0]
            new = self.seeds = self.sets.xy[sites]
            self._proceed()
            if not len(missed := missed_by(new, _SAMPLE // 4)) or run.control.stop_reason:
                break
            rows = np.append(rows, missed)
        lower = self._search(np.arange(len(self.sets.xy)), sites, replace(run, show=_unseen)).bound
        while len(missed := missed_by(new, _ALWAYS_WHOLE)):  # the sites so far stay, and those left out get more
            self.list_places(AggregatedDemand(missed, problem.weights[missed], is_complete=False))
            sites = self._choose(np.arange(0), replace(run, effort=Effort.QUICK, show=_unseen))[0]
            if not len(sites):
                break
            new = self.seeds = np.vstack([new, self.sets.xy[sites]])
        return new, lower or 1.0

    def _make_a_first_plan(self) -> None:
        """For a few points that stand for the rest: the centres move at once, and a time limit finds a fair plan."""
        self.list_places(aggregate(self.needy, _FIRST))
        self._descend()

    def _descend(self) -> None:
        """Greedy swaps among the listed places. They take hundredths of a second, so they do not look at the clock."""
        start = self._add(self.seeds)
        places = np.flatnonzero(self.sets.is_site)
        xy, table = self.sets.xy[places], self._table(self.sets.covers[places])
        run = replace(self.run, control=Control(), show=lambda sites, note: self.note(xy[sites], note))
        search = IteratedLocalSearch(table, len(start), run, np.searchsorted(places, start))
        search.first_descent()
        self.seeds, self._has_a_plan = xy[search.best], True

    def _affordable(self) -> AggregatedDemand:
        """The places, and the points that each covers, both grow with the demand."""
        if (demand := aggregate(self.needy, _ALWAYS_WHOLE)).is_complete:
            return demand
        self.list_places(aggregate(self.needy, _SAMPLE))
        self._descend()
        most = _SAMPLE * np.sqrt(_MOST_ENTRIES / max(self.sets.covers.nnz, 1))
        # A mesh on open land is measured without a search, but has as many nodes as a small city.
        most = min(most, _MOST_WORK / max(self.problem.distance.site_work(0), 5_000))
        return aggregate(self.needy, most) if most > _ALWAYS_WHOLE else demand

    def list_places(self, demand: AggregatedDemand) -> None:
        distance, ground, reach = self.problem.distance, self.problem.ground, self.objective.reach
        if self.objective.only_reach_counts:
            sets = distance.covering_sets(demand.rows, reach, ground, self._proceed)
        else:
            sets = distance.junction_shares(demand.rows, reach, self._shares, ground, self._proceed)
        if sets is None:
            raise _DeclinedError
        self.demand, self.sets = demand, sets

    def _proceed(self) -> None:
        control = self.run.control
        if control.stop_reason and not self._must_finish:
            raise TimeoutError
        if control.stop_reason == "cancelled" and not self.request.k:  # no quick plan was found, and this takes long
            raise CancelledError("The work was cancelled.")
        control.report("Finding whom a site in each street would reach.")

    def _shares(self, trips: Floats) -> Floats:
        """How much of a point's weight counts as reached."""
        if self.objective.only_reach_counts:
            return (trips <= self.objective.reach).astype(float)
        return 1 - self.objective.costs(trips)

    def _value(self, new: Floats) -> float:
        trips = self.problem.distance.nearest(np.vstack([self.problem.existing, new]))[1]
        return float(self.problem.weights @ (1 - self._shares(trips)))

    def _add(self, xy: Floats) -> Ints:
        """The numbers of these further sites, whose trips are measured."""
        sets = self.sets
        if len(xy):
            covers = csr_array(
                self._shares(self.problem.distance.matrix(xy, self.demand.rows)), dtype=sets.covers.dtype
            )
            is_site = np.append(sets.is_site, np.ones(len(xy), dtype=bool))
            self.sets = CoveringSets(np.vstack([sets.xy, xy]), vstack([sets.covers, covers], format="csr"), is_site)
        return len(sets.xy) + np.arange(len(xy))

    def _choose(self, start: Ints, run: Run) -> tuple[Ints, float | None]:
        """The best sites, and a bound over all the places."""
        brief = replace(run, effort=min(run.effort, Effort.SEARCH))
        choice = self._among_sites(start, run if self.sets.is_site.all() else brief)
        if self.sets.is_site.all():
            return choice.sites, choice.bound
        if run.control.stop_reason:
            return choice.sites, None
        relaxed = self._search(np.arange(len(self.sets.xy)), choice.sites, replace(run, show=_unseen))
        barred = ~self.sets.is_site
        if not barred[relaxed.sites].any():
            return self._among_sites(relaxed.sites, replace(run, effort=Effort.QUICK)).sites, relaxed.bound
        wanted = relaxed.sites[barred[relaxed.sites]]
        nearest = generation.allowed(
            self.problem, self.sets.xy[np.union1d(wanted, self._next_best(relaxed.sites, barred))]
        )
        self._add(np.unique(np.vstack([nearest, self._off_the_streets(wanted)]), axis=0))
        last = brief if self.objective.kind is Kind.COUNT else run  # a sum's bound guides its search too
        return self._among_sites(choice.sites, last).sites, relaxed.bound

    def _off_the_streets(self, wanted: Ints) -> Floats:
        """Sites that walk to a barred street, and so may stand in for these barred places.

        They lie along the edge of what is barred, or at the doors of those whom no listed site covers.
        """
        problem, xy, covers = self.problem, self.sets.xy[wanted], self.sets.covers[wanted].toarray() > 0
        count = int(min(_MEASURED, _OFF_STREET_WORK / problem.distance.site_work(len(self.demand.rows))))
        spans = np.where(covers, cdist(xy, problem.points[self.demand.rows]), 0).max(axis=1)
        has_no_site = self.sets.covers[np.flatnonzero(self.sets.is_site)].sum(axis=0) == 0
        rows = self.demand.rows[has_no_site]
        doors = problem.points[rows[np.argsort(-problem.weights[rows], kind="stable")[:count]]]
        return generation.allowed(problem, np.vstack([problem.ground.along_edges(xy, spans, count), doors]))

    def _among_sites(self, start: Ints, run: Run) -> Choice:
        """Where two streets are drawn over each other, a site may join the other one. So the chosen are measured."""
        is_count, tries = self.objective.kind is Kind.COUNT, 0
        while True:
            if is_count:
                self._add_sites_for_the_missed()
            choice, sets, tries = self._search(np.flatnonzero(self.sets.is_site), start, run), self.sets, tries + 1
            measured = self._shares(self.problem.distance.matrix(sets.xy[choice.sites], self.demand.rows))
            astray = (sets.covers[choice.sites].toarray() - measured > 1e-4).any(axis=1)
            if not astray.any() or (not is_count and (tries > _TRIES or run.control.stop_reason)):
                return choice
            sets.is_site[choice.sites[astray]] = False
            start = np.append(choice.sites[~astray], self._add(sets.xy[choice.sites[astray]]))
            run = replace(run, effort=Effort.QUICK)

    def _add_sites_for_the_missed(self) -> None:
        """For points that only barred places cover. These are the sites that `check_radius` has vouched for."""
        problem = self.problem
        rows = self.demand.rows[self.sets.covers[np.flatnonzero(self.sets.is_site)].sum(axis=0) == 0]
        self._add(generation.at_demand(problem, AggregatedDemand(rows, problem.weights[rows], is_complete=False)))
        self._add(_sites_for(problem, rows, self.objective.reach)[0])

    def _search(self, places: Ints, start: Ints, run: Run) -> Choice:
        """Among these places, which are in order and hold the `start`."""
        covers, xy = self.sets.covers[places], self.sets.xy[places]
        if run.show is not _unseen:
            run = replace(run, show=lambda sites, note: self.note(xy[sites], note))
        start = np.searchsorted(places, start)
        if self.objective.kind is Kind.COUNT:
            # Exact models of these sets are slow for their size, and their linear relaxation is nearly as strong.
            run = replace(run, proof_size=run.proof_size / 4)
            marks = covers.toarray()
            choice = covering.fewest(marks[:, marks.any(axis=0)], start, run, most_entries=1e4 * run.work_factor**2)
        else:
            choice = choose_by_core(self._table(covers), len(start), start, run)
        return replace(choice, sites=places[choice.sites])

    def _table(self, covers: csr_array) -> Table:
        weights, by_point, opening = self.demand.weights, covers.T.tocsr(), np.zeros(covers.shape[0])
        offsets, sites = by_point.indptr.astype(np.uint32), by_point.indices.astype(np.uint32)
        table = Table(offsets, sites, np.zeros(len(sites)), weights * (1 - self.today[self.demand.rows]), opening)
        if self.objective.all_or_nothing:  # every entry costs 0, so there is nothing to sort
            return table
        points = table.points
        return Table.of_entries(points, sites, weights[points] * (1 - by_point.data), table.fallback, opening)

    def _without_each(self, sites: Ints) -> Floats:
        """For each of the sites, each point's share were that one closed."""
        shares: Floats = np.vstack([self.sets.covers[sites].toarray(), self.today[self.demand.rows]])
        ranked: Floats = np.sort(shares, axis=0)
        is_best: Mask = shares[:-1] == ranked[-1]
        return np.where(is_best, ranked[-2], ranked[-1])

    def _has_a_spare(self, sites: Ints) -> bool:
        return bool((self.sets.covers[sites].toarray() <= self._without_each(sites)).all(axis=1).any())

    def _next_best(self, sites: Ints, allowed: Mask) -> Ints:
        """The allowed places that would best take the place of one of these sites."""
        places, count = np.flatnonzero(allowed), _MEASURED // len(sites) + 2
        covers = self.sets.covers[places].astype(float)
        best = [
            np.argsort(-(covers @ (self.demand.weights * (1 - left))))[:count] for left in self._without_each(sites)
        ]
        return np.setdiff1d(places[np.concatenate(best)], sites)

    def _finished(self, new: Floats) -> Floats:
        """Small moves that give up nothing of the objective. Where they only break ties, they get little work."""
        problem, objective, control = self.problem, self.objective, self.run.control
        if control.stop_reason:
            return new
        if not objective.only_reach_counts or len(new) * problem.distance.site_work(0) <= _THOROUGH:
            return finish(problem, aggregate(problem), objective, new, control)
        trips = problem.distance.nearest(np.vstack([problem.existing, new]))[1]
        rows = np.flatnonzero((trips <= objective.reach) & (problem.weights > 0))
        reached = AggregatedDemand(rows, problem.weights[rows], is_complete=False)
        return locate_allocate(problem, reached, new, control, 6, limit=objective.reach, gain=1e-3)

    def _with_shorter_trips(self, new: Floats) -> Floats:
        """With sites to spare very many plans tie, and small moves would not find the one with short trips."""
        problem, run = self.problem, self.run
        if run.control.stop_reason:
            return new
        candidates = CandidateSet(problem, self.request, aggregate(problem, _ALWAYS_WHOLE))
        start = candidates.add(new)
        candidates.add(
            np.vstack([self.seeds, generation.at_demand(problem, aggregate(problem, max(_MEASURED, len(new))))])
        )
        shown = replace(run, show=lambda sites, note: self.note(candidates.xy[sites], note), work_factor=0.1)
        other = candidates.xy[choose(candidates.task(), start, shown).sites]
        return other if len(other) == len(new) and self._value(other) <= self._value(new) else new


def _unseen(sites: Ints, note: str) -> None:
    """For a search whose plans are not the user's, and so are not shown."""
