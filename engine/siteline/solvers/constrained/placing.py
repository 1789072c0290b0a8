"""Free placement under a spacing: places worth trying, since good sites often stand just the spacing apart."""

import numpy as np
from scipy.spatial.distance import cdist

from siteline.model.arrays import Floats
from siteline.model.control import Control
from siteline.objectives import Kind
from siteline.scenarios.problem import Problem
from siteline.solvers.candidates import CandidateSet
from siteline.solvers.continuous import generation
from siteline.solvers.continuous.alternating import locate_allocate

_OUTSIDE = 1 + 1e-6  # of the gap, so that a site on the circle keeps the spacing after any rounding of its coordinates
_MOST_ON_LATTICE = 600  # with more, the spacing is so small that the other candidates leave room enough
_PUSHES = 200  # a pair is settled by one, and a crowd by many


def on_a_lattice(problem: Problem, gap: float) -> Floats:
    """The densest way to keep the gap, over the demand and a little beyond, for when there is little room."""
    step = gap * _OUTSIDE
    low, high = problem.points.min(axis=0) - step, problem.points.max(axis=0) + step
    if np.prod(high - low) > _MOST_ON_LATTICE * step**2:
        return np.empty((0, 2))
    x, y = np.meshgrid(np.arange(low[0], high[0] + step / 2, step), np.arange(low[1], high[1], step * 0.75**0.5))
    x[1::2] += step / 2
    return generation.allowed(problem, np.column_stack([x.ravel(), y.ravel()]))


def pushed_apart(problem: Problem, new: Floats, gap: float, random: np.random.Generator) -> Floats:
    """Each pair that is too near gives way by half, or by all of it beside an existing facility. It may not settle."""
    xy = new + random.normal(0, 1e-9 * gap, new.shape)  # two sites on one spot have no direction to part in
    shares = np.append(np.full(len(new), 0.5), np.ones(len(problem.existing)))
    for _ in range(_PUSHES):
        every = np.vstack([xy, problem.existing])
        lengths = cdist(xy, every)
        np.fill_diagonal(lengths, np.inf)
        site, other = np.nonzero(lengths < gap * _OUTSIDE)
        if not len(site):
            break
        push = (gap * _OUTSIDE**10 / lengths[site, other] - 1) * shares[other]
        np.add.at(xy, site, (xy[site] - every[other]) * push[:, None])
    return generation.allowed(problem, xy)


def moved_plans(
    candidates: CandidateSet, new: Floats, gap: float, random: np.random.Generator, control: Control
) -> list[Floats]:
    """All sites step towards the best spots for their people and are pushed apart again: a projected descent."""
    problem, objective = candidates.problem, candidates.objective
    has_a_slope = objective.kind is Kind.WORST or (objective.kind is Kind.SUM and not objective.all_or_nothing)
    wanted = locate_allocate(problem, candidates.demand, new, control, 2, objective=objective if has_a_slope else None)
    return [pushed_apart(problem, new + share * (wanted - new), gap, random) for share in (1, 0.3, 0.1)]


def nearby(problem: Problem, new: Floats, gap: float, reach: float, each: int, random: np.random.Generator) -> Floats:
    """So many places about each site. One that is too near another facility slides out to the spacing from it."""
    xy = np.repeat(new, each, axis=0)
    xy += random.normal(0, reach, xy.shape) * random.choice([0.1, 0.3, 1], (len(xy), 1))
    every = np.vstack([new, problem.existing])
    for _ in range(3):
        lengths = cdist(xy, every)
        lengths[np.arange(len(xy)), np.arange(len(xy)) // each] = np.inf
        nearest, least = every[lengths.argmin(axis=1)], lengths.min(axis=1)
        xy += (xy - nearest) * np.maximum(gap * _OUTSIDE / np.maximum(least, 1e-9 * gap) - 1, 0)[:, None]
    return generation.allowed(
        problem, xy if problem.distance.smooth else np.vstack([xy[::2], problem.distance.snapped(xy[1::2])])
    )
