"""How strongly facilities draw each point's people, for the objectives in which every open facility counts."""

from collections.abc import Iterator

import numpy as np
from scipy.special import logsumexp

from siteline.model.arrays import Floats, Ints
from siteline.objectives import JointObjective, Objective, Share
from siteline.scenarios.problem import Problem

_BLOCK = 2_000_000  # trips that are held at once


def in_blocks(problem: Problem, sites: Floats, rows: Ints) -> Iterator[tuple[slice, Floats]]:
    """Every trip, for a few of the sites at a time."""
    step = max(_BLOCK // max(len(rows), 1), 1)
    for first in range(0, len(sites), step):
        yield slice(first, first + step), problem.distance.matrix(sites[first : first + step], rows)


def log_pull(problem: Problem, objective: Share, sites: Floats, attraction: Floats, rows: Ints) -> Floats:
    """The logarithm of all these sites' pull on each point."""
    total = np.full(len(rows), -np.inf)
    for some, trips in in_blocks(problem, sites, rows):
        with np.errstate(divide="ignore"):
            total = np.logaddexp(total, logsumexp(objective.log_pulls(trips, attraction[some]), axis=0))
    return total


def rivalry(problem: Problem, objective: Objective) -> Floats:
    """The same of the competitors, on every point. They are measured once for a problem and all its copies."""
    rivals, rows = problem.competitors, np.arange(len(problem.points))
    if not isinstance(objective, Share):
        return np.full(len(rows), -np.inf)
    key = problem.distance, objective.decay, objective.beta, objective.reach
    if key not in rivals.measured:
        rivals.measured[key] = log_pull(problem, objective, rivals.xy, rivals.attraction, rows)
    return rivals.measured[key]


def total_pull(problem: Problem, objective: JointObjective, sites: Floats, attraction: Floats, rows: Ints) -> Floats:
    against, total = rivalry(problem, objective)[rows], np.zeros(len(rows))
    for some, trips in in_blocks(problem, sites, rows):
        total += objective.pulls(trips, attraction[some], against).sum(axis=0)
    return total


def pulled(problem: Problem, objective: Objective, sites: Floats, chosen: Ints | None = None) -> tuple[Floats, Floats]:
    """A plan's pull on each point that has weight, and those weights. `chosen` are its new sites' candidates."""
    assert isinstance(objective, JointObjective)
    rows = np.flatnonzero(problem.weights > 0)
    return total_pull(problem, objective, sites, problem.attractions(sites, chosen), rows), problem.weights[rows]
