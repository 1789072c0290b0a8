"""A fair plan at once, while the candidates are still being measured.

Measuring every candidate can take seconds, and a search can begin only afterwards. So they are measured in batches that
are each spread over the whole map, and the sites are swapped for those of each batch as it comes. That plan is the
search's start, and the answer if time runs out first.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.model.request import Request
from siteline.objectives import Kind, Median
from siteline.solvers.candidates import CandidateSet
from siteline.solvers.continuous.alternating import locate_allocate
from siteline.solvers.discrete.choosing import choose
from siteline.solvers.discrete.task import Effort, Run, Task
from siteline.solvers.quick_cover import reaching_everyone, with_room_for_everyone

# In trips measured. The first batch is measured whatever the clock says, so it is a few hundredths of a second's work.
_FIRST_BATCH, _BATCH = 1.5e5, 6e5
_FEWEST = 8  # candidates in a batch, however dear they are
# The swaps see so many of a batch's candidates, and so many points. More would only delay the search proper.
_MOST_OFFERED, _MOST_POINTS = 150, 1_500
_LAST_ROUNDS = 4  # of moving free sites to the middle of their people, once time has run out


def measure_candidates(
    candidates: CandidateSet, xy: Floats, start: Floats, control: Control, show: Callable[[Floats, str], None]
) -> tuple[Floats, bool]:
    """Give `candidates` these places. Returns better sites than `start`, and whether there was time for all places."""
    problem, rows, request = candidates.problem, candidates.demand.rows, candidates.request
    each = problem.distance.site_work(len(rows)) + 1
    # A generator of its own, so that the search draws the same numbers however many batches there are.
    random = np.random.default_rng(request.seed)
    order, trips = random.permutation(len(xy)), np.empty((len(xy), len(rows)))
    cuts = range(max(int(_FIRST_BATCH / each), _FEWEST), len(xy), max(int(_BATCH / each), _FEWEST))
    plan = None if candidates.objective.kind is Kind.COUNT else _FirstPlan(candidates, start, random, show)
    may_stop, done = True, 0
    for batch in np.split(order, cuts):
        message = f"Measuring trips to candidate sites: {done:,} of {len(xy):,}."
        (control.report if may_stop else control.stage)(message)
        trips[batch], done = problem.distance.matrix(xy[batch], rows), done + len(batch)
        if plan and (done == len(batch) or done < len(xy)):  # after the last batch comes the search itself
            offered = batch[: max(_MOST_OFFERED, 2 * len(start))]
            plan.swap_for(xy[offered], trips[offered])
        if may_stop and control.stop_reason:
            measured = order[:done]
            sites = (
                plan.last_moves(xy[order]) if plan else _first_cover(candidates, xy[measured], trips[measured], control)
            )
            if sites is not None:
                return sites, False
            may_stop = False  # only the search on all the candidates can find a plan, if there is one
    candidates.xy, candidates.trips = xy, trips
    return plan.sites if plan else start, True


def _first_cover(candidates: CandidateSet, xy: Floats, trips: Floats, control: Control) -> Floats | None:
    """For the fewest facilities: a greedy choice among the places measured so far, and more where they fall short."""
    problem, reach, task = candidates.problem, candidates.objective.reach, candidates.task()
    if np.isinf(reach):
        return with_room_for_everyone(problem, xy[:0], problem.capacities(candidates.request))
    near = trips.min(axis=0, initial=np.inf) <= reach
    task = replace(task, trips=trips[:, near], weights=task.weights[near], today=task.today[near])
    # The control has stopped, so this ends with its greedy start.
    chosen = choose(task, np.arange(0), Run(Effort.QUICK, np.random.default_rng(0), control)).sites
    new = reaching_everyone(problem, xy[chosen], reach)
    return None if new is None else with_room_for_everyone(problem, new, problem.capacities(candidates.request))


class _FirstPlan:
    def __init__(
        self, candidates: CandidateSet, start: Floats, random: np.random.Generator, show: Callable[[Floats, str], None]
    ) -> None:
        self._candidates, self._random, self._show = candidates, random, show
        self._columns = self._sample()
        self.sites = start
        self._trips = candidates.problem.distance.matrix(start, candidates.demand.rows[self._columns])

    def _sample(self) -> Ints:
        """Every n-th point, and one in each region, so that no island loses its facility."""
        rows = self._candidates.demand.rows
        regions = np.unique(self._candidates.problem.distance.regions[rows], return_index=True)[1]
        return np.union1d(np.arange(0, len(rows), -(-len(rows) // _MOST_POINTS)), regions)

    def swap_for(self, xy: Floats, trips: Floats) -> None:
        """One descent, among the sites so far and these places."""
        fresh = ~np.isin(xy[:, 0] + 1j * xy[:, 1], self.sites[:, 0] + 1j * self.sites[:, 1])
        xy, trips = np.vstack([self.sites, xy[fresh]]), np.vstack([self._trips, trips[fresh][:, self._columns]])
        run = Run(Effort.QUICK, self._random, Control(), lambda sites, note: self._show(xy[sites], note), work_factor=0)
        chosen = choose(self._task(xy, trips), np.arange(len(self.sites)), run).sites
        self.sites, self._trips = xy[chosen], trips[chosen]

    def last_moves(self, places: Floats) -> Floats:
        """Free sites leave the candidates, for as many rounds as one more batch would pay for."""
        problem, demand, objective = self._candidates.problem, self._candidates.demand, self._candidates.objective
        if objective.kind is Kind.SUM and objective.within_radius and problem.distance.never_below_straight:
            self._try_straight_lines(places[:_MOST_POINTS])
        if problem.candidates is not None or objective.kind is Kind.JOINT or objective.all_or_nothing:
            return self.sites
        # A round measures each site about five times: once to allocate, and in the line search.
        each = 5 * (len(self.sites) * problem.distance.site_work(0) + len(demand.rows))
        rounds = min(int(_BATCH / each), _LAST_ROUNDS) if len(self.sites) else 0
        return locate_allocate(problem, demand, self.sites, Control(), rounds, objective=objective)

    def _try_straight_lines(self, places: Floats) -> None:
        """A few measured places seldom cover much. Straight lines show which others would, and only those are tried."""
        problem, rows = self._candidates.problem, self._candidates.demand.rows[self._columns]
        xy = np.vstack([self.sites, places[~np.isin(places @ [1, 1j], self.sites @ [1, 1j])]])
        lines = cdist(xy, problem.points[rows]) * problem.distance.scale
        run = Run(Effort.QUICK, self._random, Control(), work_factor=0)
        best = xy[choose(self._task(xy, lines), np.arange(len(self.sites)), run).sites]
        self.swap_for(best, problem.distance.matrix(best, self._candidates.demand.rows))

    def _task(self, xy: Floats, trips: Floats) -> Task:
        candidates, columns = self._candidates, self._columns
        weights = candidates.demand.weights
        objective = Median(Request()) if candidates.objective.kind is Kind.JOINT else candidates.objective
        return replace(
            candidates.task(),
            trips=trips,
            weights=weights[columns] * (weights.sum() / weights[columns].sum()),  # fixed costs are set against them all
            today=candidates.today[columns],
            opening=candidates.opening(len(xy))[candidates.problem.candidates_at(xy)],
            objective=objective,
        )
