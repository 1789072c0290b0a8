"""What a budget and a spacing allow, for the searches and the scorer alike."""

import numpy as np
from scipy.spatial.distance import cdist

from siteline.model.arrays import Floats, Mask
from siteline.model.request import Request
from siteline.scenarios.problem import Problem

_ROUNDING = 1e-9  # a sum of costs or a distance may miss its limit by this share, as 0.1 + 0.2 passes 0.3


def least_gap(problem: Problem, request: Request) -> float:
    """The shortest distance that keeps the spacing, in local units; 0 if there is none."""
    return (request.spacing or 0.0) / problem.geography.projection.scale * (1 - _ROUNDING)


def most_spent(request: Request) -> float:
    return np.inf if request.budget is None else request.budget * (1 + _ROUNDING)


def crowded(problem: Problem, request: Request, new: Floats) -> Mask:
    """The new sites that are too near another of them, or an existing facility."""
    if not request.spacing:
        return np.zeros(len(new), dtype=bool)
    return (cdist(new, np.vstack([problem.existing, new])) < least_gap(problem, request)).sum(axis=1) > 1
