"""With free placement: how much better any plan anywhere could be. It is worked out after the plan, on request."""

from dataclasses import replace

import numpy as np

from siteline.model.control import Control
from siteline.model.figures import people
from siteline.model.plan import UNSERVED, Bound, Plan, request_of, travel_of
from siteline.model.soundness import UNSOUND_BOUND, is_sound
from siteline.objectives import objective_of
from siteline.planning.verdict import bound_in_words
from siteline.planning.warmup import warm_up_bounds
from siteline.scenarios.preparing import prepare
from siteline.scenarios.scenario import Scenario, layer_of
from siteline.solvers.bounds.median import can_bound, is_worth_starting, rising_bounds
from siteline.solvers.constrained.rules import affordable_count

ENOUGH = 0.005  # of the cost: a gap that no planner would wait to see narrowed
_OF_USE = 0.1  # a wider gap says more about the bound than about the plan, and is shown only with `prove`
# Work is counted in trips measured, of which a core does about ten million a second.
# While someone waits: so much, more for each point and each new facility, and no more than the last.
_WORK, _POINT_WORK, _SITE_WORK, _MOST_WORK = 1.6e6, 5e3, 1.5e5, 6e6
_UNHURRIED_WORK = 6e7
_PROVING_WORK = 1.2e9  # with no time limit


def may_be_guaranteed(scenario: Scenario, plan: Plan) -> bool:
    """Plans that leave people out for want of room are not compared by their travel alone, so they get none."""
    request = request_of(plan)
    if plan.lower_bound is not None or len(layer_of(scenario, "candidates")) or not plan.cost:
        return False
    if not request.k and request.budget is None:
        return False
    if request.close or request.pinned:  # the bound knows only the question with all existing facilities open
        return False
    if request.survive:  # and only the ordinary day
        return False
    if not objective_of(request).linear or plan.stop_reason in ("given", "cancelled"):
        return False
    problem = prepare(scenario, travel_of(plan))
    served = np.isin(problem.distance.regions, problem.distance.regions[plan.assignment != UNSERVED])
    all_who_can = plan.served_weight >= problem.weights[served].sum() * (1 - 1e-9)
    return all_who_can and can_bound(problem, int((problem.weights > 0).sum()))


def with_guarantee(scenario: Scenario, plan: Plan, control: Control, *, unhurried: bool = False) -> Plan:
    """The plan with a bound, if one of any use is found. `unhurried` is for when nobody waits, and looks for longer."""
    if not may_be_guaranteed(scenario, plan):
        return plan
    request, problem = request_of(plan), prepare(scenario, travel_of(plan))
    rows, count = np.flatnonzero((plan.assignment != UNSERVED) & (problem.weights > 0)), request.k or 0
    if request.budget is not None:  # anywhere, every site costs the same
        count = affordable_count(problem, request)
    seconds = None if request.time_limit is None else request.time_limit - plan.seconds
    work = _UNHURRIED_WORK if unhurried else min(_WORK + _POINT_WORK * len(rows) + _SITE_WORK * count, _MOST_WORK)
    if request.prove:
        work = _PROVING_WORK if seconds is None else np.inf
    if (seconds is not None and seconds <= 0) or not count or not is_worth_starting(problem, len(rows), count, work):
        return plan
    warm_up_bounds(control)
    control.report("Checking whether a better plan exists.")
    objective, found = objective_of(request), plan
    money = plan.fixed_cost if objective.counts_money else 0.0
    unit = (plan.objective_value - money) / plan.cost
    for lower in rising_bounds(problem, rows, plan.distances[rows], count, control.limited(seconds), work):
        if not is_sound(lower, plan.cost, proved=False):  # the earlier bounds came the same way, so they go too
            return replace(plan, notices=tuple(dict.fromkeys([*plan.notices, UNSOUND_BOUND])))
        gap = 1 - lower / plan.cost
        if (gap <= _OF_USE or request.prove) and unit:
            bound = Bound(lower + money / unit, None, proved=False)
            lower_bound, words = bound_in_words(objective, plan.objective_value, unit, bound, people(plan))
            same = " that serves the same demand" if plan.unserved_weight else ""
            found = replace(plan, lower_bound=lower_bound, bound=words.replace("anywhere", f"anywhere{same}"))
            control.report(found.bound)
        if gap <= ENOUGH * 0.98:
            break
    return found
