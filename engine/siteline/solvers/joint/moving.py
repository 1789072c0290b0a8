"""Places that a free site of a joint objective might move to."""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.solvers.candidates import CandidateSet
from siteline.solvers.continuous import generation
from siteline.solvers.continuous.refinement import circle_crossings
from siteline.solvers.discrete.task import Run
from siteline.solvers.joint.choosing import PATIENCE, SEARCH_WORK
from siteline.solvers.joint.swaps import SwapSearch
from siteline.solvers.joint.task import JointTask

_SCATTERED, _AT_DEMAND = 16, 4  # places for each site: at random about it, and at the points that it wins most of
_SHRINK, _CYCLE = 0.6, 10  # each round looks so much nearer than the last, and starts afresh after so many


def best_on_the_network(candidates: CandidateSet, task: JointTask, run: Run) -> Floats | None:
    """Where only the radius counts, a network lists the places that cover most. None if the distance has no list."""
    problem, rows = candidates.problem, candidates.demand.rows

    def proceed() -> None:
        if run.control.stop_reason:
            raise TimeoutError

    try:
        sets = problem.distance.covering_sets(rows, task.objective.reach, problem.ground, proceed)
    except TimeoutError:
        return None
    if sets is None or not len(usable := np.flatnonzero(sets.is_site)):
        return None
    xy, listed = sets.xy[usable], replace(task, pulls=sets.covers[usable].astype(float), k=min(task.k, len(usable)))
    search = SwapSearch(listed, np.arange(0), Run(run.effort, run.random, run.control))
    search.descend(search.best)
    search.iterate(3 * PATIENCE, SEARCH_WORK)
    return xy[search.best]


def places_near(
    candidates: CandidateSet, task: JointTask, sites: Ints, number: int, random: np.random.Generator
) -> Floats:
    """For the round with this number."""
    problem, distance, rows = candidates.problem, candidates.problem.distance, candidates.demand.rows
    xy = candidates.xy[sites]
    # The people whom each site wins show how far it is worth looking, and where.
    won = task.weights * task.pulls[sites] * task.objective.slope(task.pull_of(sites))
    lines = np.hypot(*(xy[:, None] - problem.points[rows]).transpose(2, 0, 1))
    usual = (won * lines).sum(axis=1) / np.maximum(won.sum(axis=1), 1e-300)
    spread = np.where(usual > 0, usual, lines.mean(axis=1)) * 0.4 * _SHRINK ** (number % _CYCLE)
    steps = random.normal(size=(len(xy), _SCATTERED, 2)) * random.uniform(0.1, 1, (len(xy), _SCATTERED, 1))
    places = [(xy[:, None] + spread[:, None, None] * steps).reshape(-1, 2)]
    if np.isfinite(task.objective.radius) and distance.smooth:
        places.append(circle_crossings(candidates, sites, task.objective.radius, random))
    heaviest = rows[np.unique(np.argsort(-won * random.random(won.shape), axis=1)[:, :_AT_DEMAND])]
    placed = problem.place(problem.points[heaviest], heaviest)
    scattered = generation.allowed(problem, distance.snapped(np.vstack(places)))
    return np.vstack([scattered, placed[~np.isnan(placed[:, 0])]])
