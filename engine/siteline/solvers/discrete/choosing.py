"""Each kind of objective, put to the search that suits it. Among plans that tie on it, shorter trips win.

    median, with or without fixed costs   p-median, uncapacitated facility location   iterated_local_search
    other sums, such as cover             a p-median whose costs are not the trips    iterated_local_search
    center                                vertex p-center                             covering.least_radius
    fewest                                set covering                                covering.fewest

Maximal covering is a p-median in which a trip costs 0 within the radius and 1 beyond it (Church and ReVelle, 1976).
"""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.objectives import Kind, Median
from siteline.solvers.discrete import covering
from siteline.solvers.discrete.iterated_local_search import IteratedLocalSearch
from siteline.solvers.discrete.most_served import serving_most
from siteline.solvers.discrete.table import Table, penalties
from siteline.solvers.discrete.task import Choice, Effort, Run, Task


def choose(task: Task, start: Ints, run: Run) -> Choice:
    """The best choice that the run's effort finds, beginning from the candidates in `start`."""
    search = _SEARCHES[task.objective.kind]
    choice = search(task, start, run)
    return choice if task.objective.uses_radius else serving_most(task, choice, run, search)


def _fewest(task: Task, start: Ints, run: Run) -> Choice:
    beyond = task.today > task.radius
    choice = covering.fewest(task.trips[:, beyond] <= task.radius, start, run)
    return _shortened(task, choice, task.radius, run)


def median_table(task: Task) -> tuple[Table, Floats]:
    """The table, and each point's penalty for going unserved."""
    costs, today = task.trips * task.weights, task.today * task.weights
    unserved = penalties(np.vstack([costs, today]), task.weights, task.opening)
    return Table.of(costs, np.minimum(today, unserved), task.opening), unserved


def _least_sum(task: Task, start: Ints, run: Run) -> Choice:
    """Unless only those within the radius count, land that some facility can reach at all comes before the sum."""
    if task.objective.linear:
        table, unserved = median_table(task)
        return IteratedLocalSearch(table, task.k, run, start).solve(unserved)
    objective, free = task.objective, np.zeros(len(task.trips))
    costs, today = (objective.costs(trips) * task.weights for trips in (task.trips, task.today))
    if not objective.within_radius:
        unserved = penalties(np.vstack([costs, today]), task.weights, free)
        return IteratedLocalSearch(Table.of(costs, np.minimum(today, unserved), free), task.k, run, start).solve(
            unserved
        )
    choice = IteratedLocalSearch(Table.of(costs, today, free), task.k, run, start).solve()
    covered = np.minimum(task.trips[choice.sites].min(axis=0), task.today) <= task.radius
    if not objective.all_or_nothing or not covered.any():
        return choice
    return _shortened(task.for_points(covered), choice, task.radius, run)


def _center(task: Task, start: Ints, run: Run) -> Choice:
    """The longest trip counts only those who can be served, so a quick median first reaches as many as it can."""
    sites = start
    if len(np.unique(start)) != task.k or not task.served_by(start).all():
        sites = choose(
            replace(task, objective=Median(task.objective.request)), start, replace(run, effort=Effort.QUICK)
        ).sites
    served = task.for_points(task.served_by(sites))
    if not len(served.weights):
        return Choice(sites, 0.0, 0.0)
    choice = covering.least_radius(served.trips, served.today, sites, run)
    return _shortened(served, choice, choice.value, run)


def _shortened(task: Task, choice: Choice, limits: float | Floats, run: Run) -> Choice:
    """The same number of sites with the least cost, and no trip that was within its limit taken beyond it."""
    if not len(choice.sites) or run.effort < Effort.BOUND or run.control.stop_reason:
        return choice
    trips, today = (np.where(lengths <= limits, lengths, np.inf) for lengths in (task.trips, task.today))
    table, _ = median_table(replace(task, trips=trips, today=today))
    quiet = Run(Effort.QUICK, run.random, run.control)
    sites = IteratedLocalSearch(table, len(choice.sites), quiet, choice.sites).solve().sites
    if not np.array_equal(sites, np.sort(choice.sites)):
        run.show(sites, "Among equally good plans, trips get shorter.")
    return replace(choice, sites=sites)


_SEARCHES = {Kind.SUM: _least_sum, Kind.WORST: _center, Kind.COUNT: _fewest}
