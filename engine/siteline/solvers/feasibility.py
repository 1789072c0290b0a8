"""Whether everyone can be reached within a radius at all."""

import numpy as np

from siteline.model.capacities import Capacities
from siteline.model.errors import InputError, counted, listing
from siteline.objectives import Objective
from siteline.scenarios.problem import Problem


def check_radius(problem: Problem, objective: Objective) -> None:
    """Raise an error that names the points that no allowed site is near enough to, and a radius that works."""
    distance, rows = problem.distance, np.flatnonzero(problem.weights > 0)
    if problem.candidates is not None:
        least = distance.nearest(problem.candidates, rows)[1]
    else:
        rows = rows[~problem.ground.holds(problem.points[rows])]
        sites = problem.place(problem.points[rows], rows)
        least = distance.trips(sites, np.where(np.isnan(sites[:, 0]), -1, np.arange(len(rows))), rows)[0]
    least = np.minimum(least, distance.nearest(problem.existing, rows)[1])
    order = np.argsort(-least, kind="stable")[: (least > objective.reach).sum()]
    if not len(order):
        return
    labels = problem.geography.demand.labels
    if np.isinf(least).any():
        raise InputError(
            f"No radius can work: no allowed site can be reached from {listing(labels(rows[np.isinf(least)]))}. "
            "Add a candidate site there, leave them unserved (--cut-off leave), or choose another objective."
        )
    unit, who = problem.unit, counted(len(order), "demand point has", "demand points have")
    raise InputError(
        lambda units: (
            f"{who} no allowed site within {units.typed(objective.radius, unit)}: "
            f"{listing(labels(rows[order]))}. "
            f"A radius of {rounded_up(units.number(least.max(), unit)):g} {units.label(unit)} would work (--radius)."
        )
    )


def check_sizes(problem: Problem, capacities: Capacities) -> None:
    """Likewise for points that no facility could hold."""
    largest = max(capacities.by_candidate.max(initial=0), capacities.existing.max(initial=0))
    rows = np.flatnonzero(problem.weights > largest)
    if len(rows):
        raise InputError(
            f"{counted(len(rows), 'demand point is', 'demand points are')} larger than any facility: "
            f"{listing(problem.geography.demand.labels(rows))}. "
            f"A capacity of {problem.weights.max():.10g} would hold them (--capacity)."
        )


def rounded_up(value: float) -> float:
    """To four significant digits."""
    grain = 10.0 ** (np.floor(np.log10(value)) - 3)
    return float(f"{np.ceil(value / grain - 1e-9) * grain:.4g}")
