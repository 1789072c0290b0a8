"""From measured candidates to the new sites, for a joint objective."""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.plan import Bound
from siteline.objectives import JointObjective
from siteline.solvers.candidates import CandidateSet, Found
from siteline.solvers.discrete.task import Effort, Run
from siteline.solvers.joint.branching import Knapsack
from siteline.solvers.joint.choosing import choose_jointly, with_shorter_trips
from siteline.solvers.joint.moving import places_near
from siteline.solvers.joint.task import JointTask
from siteline.solvers.pulls import rivalry, total_pull

_MOST_ROUNDS, _PATIENCE = 30, 4  # of moving free sites, and how many in a row may gain next to nothing
_MOST_MOVING = 6e7  # trips that are measured for it
_MOST_MEASURED = 4e8  # trips for a bound on all of a large demand
_BLOCK = 4_000_000  # of those, held at once


def joint_task(candidates: CandidateSet, held: Floats) -> JointTask:
    """`held` is the existing facilities' pull on the candidates' demand."""
    problem, objective, demand = candidates.problem, candidates.objective, candidates.demand
    assert isinstance(objective, JointObjective)
    attraction = problem.site_values("attraction", 1.0, len(candidates.xy))
    pulls = objective.pulls(candidates.trips, attraction, rivalry(problem, objective)[demand.rows])
    return JointTask(objective=objective, pulls=pulls, weights=demand.weights, held=held, k=candidates.request.k or 0)


def site_jointly(candidates: CandidateSet, start: Ints, run: Run, *, free: bool) -> Found:
    """`free` says whether sites may leave the candidates."""
    problem, objective = candidates.problem, candidates.objective
    assert isinstance(objective, JointObjective)
    held = total_pull(problem, objective, problem.existing, problem.existing_attraction, candidates.demand.rows)
    task = joint_task(candidates, held)
    choice, opened = choose_jointly(task, start, replace(run, effort=Effort.SEARCH) if free else run)
    if free:
        return Found(_moved(candidates, held, choice.sites, run))
    sites = with_shorter_trips(task, choice.sites, candidates.trips, candidates.today, run)
    if problem.candidates is None:
        return Found(candidates.xy[sites])
    bound = (
        candidates.bound_of(choice) if candidates.demand.is_complete else _bound_for_all(candidates, task, opened, run)
    )
    return Found(candidates.xy[sites], sites, bound)


def _moved(candidates: CandidateSet, held: Floats, sites: Ints, run: Run) -> Floats:
    """A pattern search: each round offers places about every site, ever nearer, and swaps among them."""
    first = candidates.xy, candidates.trips
    task, work, without_gain = joint_task(candidates, held), 0.0, 0
    value, quick = task.value(sites), replace(run, effort=Effort.QUICK)
    for number in range(_MOST_ROUNDS):
        if run.control.stop_reason or work > _MOST_MOVING or without_gain >= _PATIENCE or not len(sites):
            break
        best = candidates.xy[sites]
        places = places_near(candidates, task, sites, number, run.random)
        work += len(places) * candidates.problem.distance.site_work(len(held))
        candidates.keep(sites)
        if number % _PATIENCE == _PATIENCE - 1:  # now that the others have moved, one may do better far away
            candidates.xy, candidates.trips = first
        sites = candidates.add(np.vstack([best, places]))[: len(best)]
        task = joint_task(candidates, held)
        choice = choose_jointly(task, sites, quick)[0]
        without_gain = 0 if choice.value < value * (1 - 1e-5) else without_gain + 1
        sites, value = choice.sites, choice.value
    return candidates.xy[with_shorter_trips(task, sites, candidates.trips, candidates.today, run)]


def _bound_for_all(candidates: CandidateSet, task: JointTask, opened: Floats, run: Run) -> Bound | None:
    """The search saw aggregated demand. A cut holds wherever it is made, so one is made there on all the points."""
    problem, objective, xy = candidates.problem, task.objective, candidates.xy
    everyone = np.flatnonzero(problem.weights > 0)
    if len(xy) * len(everyone) > _MOST_MEASURED:
        return None
    attraction, constant, credits = problem.site_values("attraction", 1.0, len(xy)), 0.0, np.zeros(len(xy))
    for rows in np.array_split(everyone, len(xy) * len(everyone) // _BLOCK + 1):
        if run.control.stop_reason:
            return None
        held = total_pull(problem, objective, problem.existing, problem.existing_attraction, rows)
        pulls = objective.pulls(problem.distance.matrix(xy, rows), attraction, rivalry(problem, objective)[rows])
        more, own = objective.cut(held, pulls, opened, problem.weights[rows])
        constant, credits = constant + more, credits + own
    most = Knapsack(credits, task.k, None, task.costs, task.money_left(np.arange(0))).most
    return Bound(max(constant - most, 0.0), len(xy), proved=False)
