"""The scorer's view of the objective: its value, and what the solver's bound says about it."""

from dataclasses import dataclass

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.errors import amount
from siteline.model.plan import Bound
from siteline.model.request import Request
from siteline.problem import Problem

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
    """`trips` are infinite for the unserved, and `fixed_costs` are NaN for new sites that have none.

    Every objective is a value to make small: the cost (in money, where there are fixed costs), the served
    weight beyond the radius, the longest trip, or the count (in money, where all cost the same).
    """
    weights = problem.weights
    served = np.isfinite(trips) & (weights > 0)
    beyond = float(weights[served & (trips > (request.radius or np.inf) * _ROUNDING)].sum())
    covered = None if request.radius is None else float(weights[served].sum()) - beyond
    fixed, scale = float(np.nansum(fixed_costs)), 1.0
    if request.objective == "median":
        priced = not np.isnan(problem.site_values("fixed_cost", request.fixed_cost, 1)).all()
        scale = request.price_per_km if priced else 1.0
        value = float((weights[served] * trips[served]).sum()) * scale + fixed
        scale = scale or 1e-9
    elif request.objective == "fewest":
        uniform = (problem.site_values("fixed_cost", request.fixed_cost, 1) == request.fixed_cost).all()
        scale = request.fixed_cost if uniform and request.fixed_cost else 1.0
        value = len(fixed_costs) * scale
    else:
        value = beyond if request.objective == "cover" else float(trips[served].max(initial=0))

    notes = []
    if beyond and request.objective in ("median", "center") and request.k != 0:
        notes.append(
            f"{amount(beyond)} people are beyond the radius, which this objective only reports on. To hold every "
            "trip to it, ask for the fewest facilities that reach everyone."
        )
    lower = None if bound is None else value if bound.proved else min(bound.value * scale, value)
    words = _in_words(problem, request, bound, value, lower, scale)
    feasible = request.objective != "fewest" or (not beyond and not weights[~served].any())
    return Verdict(value, lower, words, fixed, covered, feasible, tuple(notes))


def _in_words(
    problem: Problem, request: Request, bound: Bound | None, value: float, lower: float | None, scale: float
) -> str:
    if bound is None or lower is None:
        return "There is no bound on how far this is from the best plan."
    among = f"these {bound.candidates:,} candidate sites"
    if lower >= value:
        words = f"Proved best among {among}"
    elif request.objective == "cover":
        words = f"Best found: no choice among {among} reaches over {amount(value - lower)} people more"
    elif request.objective == "fewest":
        words = f"Best found: no choice among {among} needs fewer than {lower / scale:.0f}"
    else:
        gap = np.ceil((1 - lower / value) * 1e4) / 1e4
        words = f"Best found, at most {gap:.2%} from the best among {among}"
    return words + ("." if problem.candidates is not None else "; a site elsewhere might do better.")
