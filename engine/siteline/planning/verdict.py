"""The scorer's view of the objective: its value, and what the solver's bound says about it."""

from dataclasses import dataclass

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.errors import amount
from siteline.model.plan import Bound
from siteline.model.request import Request
from siteline.objectives import Kind, Outcome, objective_of
from siteline.scenarios.problem import Problem

_ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class Verdict:
    value: float
    lower_bound: float | None
    words: str
    fixed_cost: float
    covered_weight: float | None
    feasible: bool
    notes: tuple[str, ...]


def judge(problem: Problem, request: Request, bound: Bound | None, trips: Floats, fixed_costs: Floats) -> Verdict:
    """`trips` are infinite for the unserved, and `fixed_costs` are NaN for new sites that have none."""
    objective, weights = objective_of(request), problem.weights
    served = np.isfinite(trips) & (weights > 0)
    beyond = float(weights[served & (trips > objective.radius * _ROUNDING)].sum())
    covered = None if request.radius is None else float(weights[served].sum()) - beyond
    offered = problem.site_values("fixed_cost", request.fixed_cost, 1)
    outcome = Outcome(trips[served], weights[served], beyond, fixed_costs, offered)
    value = objective.value(outcome)

    notes = []
    if beyond and not objective.uses_radius and request.k != 0:
        notes.append(
            f"{amount(beyond)} people are beyond the radius, which this objective only reports on. To hold every "
            "trip to it, ask for the fewest facilities that reach everyone."
        )
    if request.mode and objective.linear and not np.isnan(offered).all():
        notes.append(
            f"To set travel against fixed costs, its minutes were turned into km at {request.travel.kmh:.3g} km/h."
        )
    lower, words = None, "There is no bound on how far this is from the best plan."
    if bound is not None:
        lower = value if bound.proved else min(bound.value * objective.value_per_unit(outcome), value)
        among = f"these {bound.candidates:,} candidate sites"
        words = f"Proved best among {among}" if lower >= value else objective.gap_in_words(outcome, lower, among)
        words += "." if problem.candidates is not None else "; a site elsewhere might do better."
    feasible = objective.kind is not Kind.COUNT or (not beyond and not weights[~served].any())
    return Verdict(value, lower, words, float(np.nansum(fixed_costs)), covered, feasible, tuple(notes))
