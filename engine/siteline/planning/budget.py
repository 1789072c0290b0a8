"""What a little more money would buy."""

from dataclasses import replace

import numpy as np

from siteline.model.control import Control
from siteline.model.limits import LIMITS
from siteline.model.plan import Plan, request_of
from siteline.planning.attempts import Attempts, step_of
from siteline.scenarios.preparing import prepare
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario
from siteline.solvers import solver_named
from siteline.solvers.constrained.rules import affordable_count
from siteline.solvers.feasibility import rounded_up
from siteline.solvers.ranking import rank_of_plan

_MORE_MONEY = (1.1, 1.25)  # times the budget


def with_more_money(scenario: Scenario, plan: Plan, control: Control) -> Plan:
    """Under a budget, the plan's curve has the plan itself, and a step for each larger one that there was time for."""
    request = request_of(plan)
    if request.budget is None or request.target is not None or request.k == 0:
        return plan
    problem = prepare(scenario, request.travel)
    clock = control.limited(request.time_limit and request.time_limit - plan.seconds)
    attempts, best, steps = Attempts(problem, request, solver_named(request.solver)), plan, [step_of(plan)]
    for budget in _larger_budgets(problem, plan):
        if clock.stop_reason or (len(steps) > len(_MORE_MONEY) and best is not plan):
            break
        if problem.candidates is not None:
            attempts.start_from(best)
        control.report("Looking at what a little more would buy.")
        more = replace(request, budget=budget)
        found = attempts.solve(more, clock, sketch=True).scored(more)
        if clock.stop_reason:  # a hurried plan would make the money look wasted
            break
        best = min(best, found, key=lambda one: rank_of_plan(one).without_tie_break())
        steps.append(replace(step_of(best), budget=budget))
    return replace(plan, curve=tuple(steps) if len(steps) > 1 else ())


def _larger_budgets(problem: Problem, plan: Plan) -> list[float]:
    """A tenth and a quarter more, and in case those buy nothing, enough for one more site. With one price, two more."""
    request = request_of(plan)
    costs, budget = problem.site_values("fixed_cost", request.fixed_cost, 1), request.budget or 0.0
    if len(np.unique(costs)) == 1:
        count = affordable_count(problem, replace(request, k=None))
        wanted = [float(costs[0]) * (count + more) for more in (1, 2) if count + more <= LIMITS["facilities"].most]
    else:
        dearer = np.sort(costs)[min(step_of(plan).facilities, len(costs) - 1)]  # at least one unused site is no dearer
        wanted = [rounded_up(budget * times) for times in _MORE_MONEY if budget]
        wanted += [own for own in [plan.fixed_cost + float(dearer)] if own > max(wanted, default=0)]
    return [own for own in wanted if own > budget]
