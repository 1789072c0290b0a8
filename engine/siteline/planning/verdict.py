"""The scorer's view of the objective: its value, and what a bound says about it."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.errors import counted
from siteline.model.figures import people
from siteline.model.notices import Notice, note
from siteline.model.plan import Bound, Shares
from siteline.model.request import Request
from siteline.model.rounding import about
from siteline.model.soundness import ROUNDING, is_sound
from siteline.objectives import Attendance, Fair, Objective, Outcome, objective_of
from siteline.planning.constraints import limits_in_words
from siteline.scenarios.preparing import prepare
from siteline.scenarios.problem import Problem
from siteline.scenarios.pulls import pulled

NO_BOUND = "This is the best plan that was found, but a better one may exist."
_OF_NO_USE = 0.5  # of the value: a bound below this says nothing


@dataclass(frozen=True)
class Verdict:
    value: float
    unit: float  # what one unit of a search's own measure is worth in the value
    fixed_cost: float
    covered_weight: float | None
    feasible: bool
    notes: tuple[Notice, ...]
    fair_distance: float | None
    attendance: float | None


def judge(
    problem: Problem,
    request: Request,
    sites: Floats,
    trips: Floats,
    weights: Floats,
    fixed_costs: Floats,
    chosen: Ints | None = None,
) -> Verdict:
    """`trips` and `weights` are those of the served. `fixed_costs` are NaN for new sites that have none."""
    objective = objective_of(request)
    beyond = float(weights[trips > objective.reach].sum())
    covered = None if request.radius is None else float(weights[trips <= objective.reach].sum())
    unserved = float(problem.weights.sum() - weights.sum())
    rounding = 1e-12 * float(problem.weights.sum())
    unserved = unserved if unserved > rounding else 0.0
    offered = problem.site_values("fixed_cost", request.fixed_cost, 1)
    outcome = Outcome(
        trips, weights, beyond, unserved, fixed_costs, offered, partial(pulled, problem, objective, sites, chosen)
    )

    notes = []
    if beyond and not (objective.uses_radius or objective.within_radius) and request.k != 0:
        notes.append(
            note(
                "beyond_radius",
                f"{about(beyond).capitalize()} {people(problem.geography.demand)} are beyond the radius, which this "
                "objective only reports on. To hold every trip to it, ask for the fewest facilities that reach "
                "everyone.",
            )
        )
    if request.mode and objective.counts_money and not np.isnan(offered).all():
        notes.append(
            note(
                "minutes_as_km",
                lambda units: (
                    f"To set travel against fixed costs, its minutes were turned into {units.value} at "
                    f"{units.typed(request.travel.kmh, 'km/h')}."
                ),
            )
        )
    feasible = objective.allows(outcome, float(problem.weights[problem.left_out(request)].sum()) + rounding)
    fixed = float(np.nansum(fixed_costs))
    fair = Fair(request).value(outcome) if len(trips) else None
    coming = None if request.radius is None else float(weights @ Attendance(request).shares(trips))
    unit = objective.value_per_unit(outcome)
    return Verdict(objective.value(outcome), unit, fixed, covered, feasible, tuple(notes), fair, coming)


def bears_out(
    problem: Problem,
    request: Request,
    sites: Floats,
    bound: Bound,
    shares: Shares,
    trips: Floats,
    fixed_costs: Floats,
    chosen: Ints,
) -> bool:
    """Whether a plan's value agrees with its bound. `problem` is as the solver saw it: the ignored have no weight."""
    objective, kept = objective_of(request), (problem.weights[shares.rows] > 0) & (shares.weights > 0)
    trips, weights = trips[kept], shares.weights[kept]
    verdict, slack = judge(problem, request, sites, trips, weights, fixed_costs, chosen), 0.0
    longest = prepare(problem.scenario, problem.travel).missing_trip(request)
    if (
        objective.counts_money and not request.price_per_unit
    ):  # travel is free, but a search breaks ties by a tiny price
        slack = abs(verdict.unit * float(weights @ trips) + verdict.fixed_cost - verdict.value)
    if objective.within_radius:  # the unserved are a difference of sums
        slack = 1e-9 * float(problem.weights.sum())
    if longest is not None:  # the unreached were taken off the bound, but their share of its rounding is still in it
        slack += ROUNDING * verdict.unit * longest * float(problem.weights.sum() - weights.sum())
    return is_sound(bound.value * verdict.unit, verdict.value, proved=bound.proved, slack=slack)


def bound_in_words(
    objective: Objective, value: float, unit: float, bound: Bound | None, who: str
) -> tuple[float | None, str]:
    """The lower bound on a plan's value, and the same as a sentence. The bound has passed `is_sound`.

    `who` is what follows an amount of demand.
    """
    if bound is None:
        return None, NO_BOUND
    lower = value if bound.proved else min(bound.value * unit, value)  # what is left between them is rounding
    among = "" if bound.candidates is None else f" among these {bound.candidates:,} candidate sites"
    if objective.request.k == 0:
        among = f" among all ways to close {counted(objective.request.close, 'facility', 'facilities')}"
    limits = limits_in_words(objective.request)
    has_target = objective.request.target is not None
    if lower >= value and (bound.has_fewest or not has_target):
        fewest = ": no fewer facilities reach the target, and no plan with as many does better" * has_target
        if limits and not fewest:
            return lower, f"Proved best: no plan{among or ' anywhere'}{limits} does better."
        within = limits and f", for a plan{limits}"
        return lower, f"Proved best{among or ' of all plans, wherever their sites are'}{within}{fewest}."
    fewer = f" Fewer facilities {'cannot' if bound.has_fewest else 'might'} reach the target." * has_target
    if lower < _OF_NO_USE * value and not objective.all_or_nothing:
        return None, NO_BOUND + fewer
    gap = objective.gap_in_words(value, lower, unit, who) if lower < value else "does better"
    return lower, f"No plan{' with as many facilities' * has_target}{among or ' anywhere'}{limits} {gap}.{fewer}"
