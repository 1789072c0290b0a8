"""From measured candidates to the new sites, for a joint objective."""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.plan import Bound
from siteline.objectives import Backup, JointObjective
from siteline.scenarios.pulls import rivalry, total_pull
from siteline.solvers.candidates import CandidateSet, Found
from siteline.solvers.discrete.task import Effort, Run
from siteline.solvers.joint.branching import Knapsack
from siteline.solvers.joint.choosing import choose_jointly, with_shorter_trips
from siteline.solvers.joint.moving import best_on_the_network, places_near
from siteline.solvers.joint.task import JointTask

_MOST_ROUNDS, _PATIENCE = 40, 8  # of moving free sites, and how many in a row may gain next to nothing
_MOST_MOVING = 6e7  # trips that are measured for it
_WIDE_EVERY, _BRIEF = 4, 0.25  # rounds between searches among all places, and their share of a full search's work
_MOST_KEPT = 1_500  # places that are kept for those beside the first ones, so that the table stays small
_MOST_MEASURED = 4e8  # trips for a bound on all of a large demand
_MOST_CUTS, _CUT_WORK = 40, 8e8  # that are averaged for it, and the pulls that they may read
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
    if free:
        return Found(_anywhere(candidates, task, start, run))
    choice, trail = choose_jointly(task, start, run)
    sites = with_shorter_trips(task, choice.sites, candidates.trips, candidates.today, run)
    if problem.candidates is None:
        return Found(candidates.xy[sites])
    bound = (
        candidates.bound_of(choice) if candidates.demand.is_complete else _bound_for_all(candidates, task, trail, run)
    )
    return Found(candidates.xy[sites], sites, bound)


def _anywhere(candidates: CandidateSet, task: JointTask, sites: Ints, run: Run) -> Floats:
    """A pattern search: each round offers places about every site, ever nearer, and swaps among them."""
    quick, full, held = replace(run, effort=Effort.QUICK), replace(run, effort=Effort.SEARCH), task.held
    if isinstance(task.objective, Backup) and (listed := best_on_the_network(candidates, task, run)) is not None:
        sites = np.append(candidates.add(listed), sites)
        task = joint_task(candidates, held)
    choice, first = choose_jointly(task, sites, full)[0], len(candidates.xy)
    lasting, work, without_gain = (candidates.xy, candidates.trips), 0.0, 0
    for number in range(_MOST_ROUNDS):
        if run.control.stop_reason or work > _MOST_MOVING or without_gain >= _PATIENCE or not len(choice.sites):
            break
        best, places = candidates.xy[choice.sites], places_near(candidates, task, choice.sites, number, run.random)
        work += len(places) * candidates.problem.distance.site_work(len(held))
        # Now and then all earlier places come back, since after the others' moves a site may do better far away.
        is_wide = number % _WIDE_EVERY == _WIDE_EVERY - 1
        candidates.keep(choice.sites)
        if is_wide:
            candidates.xy, candidates.trips = lasting
        sites = candidates.add(np.vstack([best, places]))[: len(best)]
        task = joint_task(candidates, held)
        before, choice = choice, choose_jointly(task, sites, replace(full, work_factor=_BRIEF) if is_wide else quick)[0]
        without_gain = 0 if choice.value < before.value * (1 - 1e-5) else without_gain + 1
        if is_wide and len(candidates.xy) < first + _MOST_KEPT:
            lasting = candidates.xy, candidates.trips
    return candidates.xy[with_shorter_trips(task, choice.sites, candidates.trips, candidates.today, run)]


def _bound_for_all(candidates: CandidateSet, task: JointTask, trail: list[Floats], run: Run) -> Bound | None:
    """The search saw aggregated demand. A cut holds wherever it is made, so the last are remade on all points."""
    problem, objective, xy = candidates.problem, task.objective, candidates.xy
    everyone = np.flatnonzero(problem.weights > 0)
    if not trail or len(xy) * len(everyone) > _MOST_MEASURED:
        return None
    trail = trail[-min(int(_CUT_WORK / len(xy) / len(everyone)), _MOST_CUTS, len(trail) // 2 + 1) :]
    attraction, constant, credits = problem.site_values("attraction", 1.0, len(xy)), 0.0, np.zeros(len(xy))
    for rows in np.array_split(everyone, len(xy) * len(everyone) // _BLOCK + 1):
        if run.control.stop_reason:
            return None
        held = total_pull(problem, objective, problem.existing, problem.existing_attraction, rows)
        pulls = objective.pulls(problem.distance.matrix(xy, rows), attraction, rivalry(problem, objective)[rows])
        for opened in trail:
            more, own = objective.cut(held, pulls, opened, problem.weights[rows] / len(trail))
            constant, credits = constant + more, credits + own
    most = Knapsack(credits, task.k, None, task.costs, task.money_left(np.arange(0))).most
    return Bound(max(constant - most, 0.0), len(xy), proved=False)
