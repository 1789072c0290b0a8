"""How many facilities are needed: the same question for each k."""

from dataclasses import replace

import numpy as np

from siteline.model.control import Control
from siteline.model.errors import CancelledError, InputError, counted
from siteline.model.plan import Plan, request_of
from siteline.model.request import Request
from siteline.model.rounding import about
from siteline.objectives import objective_of
from siteline.planning.running import run_solver
from siteline.planning.warmup import prepared
from siteline.reports.worst_day import ordinary_day
from siteline.scenarios.scenario import Scenario, layer_of

_WORTH_ONE_MORE = 0.1  # a rule of thumb: a facility that gains under a tenth marks where the curve flattens


def plans_by_count(scenario: Scenario, request: Request, control: Control, *, most: int) -> dict[int, Plan]:
    """From no new facility (where some exist) or one, up to `most`. Cancelling keeps those that are done."""
    if isinstance(request.capacity, tuple):
        raise InputError("A list of capacities fixes how many facilities there are. Give one for all (--capacity).")
    request = objective_of(request).at_a_given_count()
    scenario = scenario.replace(starts=None)
    problem = prepared(scenario, request, control)
    most = min(most, problem.distinct_points, most if problem.candidates is None else len(problem.candidates))
    plans = {}
    fewest = 2 if request.survive == "facility" else 1  # one alone cannot survive its own loss
    for k in range(max(fewest - len(layer_of(scenario, "existing")), 0), most + 1):
        try:
            plans[k] = run_solver(scenario, replace(request, k=k), control.titled(f"Trying {k} of up to {most}"))
        except CancelledError:
            if not plans:
                raise
            break
        except InputError as error:
            if not plans or error.notices[0].code != "no_room":  # the spacing leaves room for no more
                raise
            break
    return plans


def advised_count(plans: dict[int, Plan]) -> tuple[int, str]:
    """The count to look at first by the plans' own objective, and why."""
    first = plans[min(plans)]
    objective, least = objective_of(request_of(first)), min(plan.unserved_weight for plan in plans.values())
    # Where the value does not count the unserved, only counts that serve the most are in the running.
    able = {k: plan for k, plan in plans.items() if objective.within_radius or plan.unserved_weight <= least}
    if objective.counts_money and any(plan.fixed_cost for plan in able.values()):
        k = min(able, key=lambda k: able[k].total_cost)
        more = ", and more might be cheaper still" if k == max(plans) else ""
        return k, f"With fixed costs, it is cheapest to open {_new(k)}: {about(able[k].total_cost)} in all{more}."

    def is_enough(k: int) -> bool:
        values = np.array(able[k].objective_value), able[k + 1].objective_value
        return bool(objective.worse_by(*values, first.served_weight + first.unserved_weight) < _WORTH_ONE_MORE)

    def reading(k: int) -> str:
        return objective.reading(ordinary_day(able[k]), able[k])

    k = next((k for k in able if k + 1 in able and is_enough(k)), max(able))
    now = f"With {_new(k)}, {objective.measure(able[k])} is {reading(k)}"
    if k + 1 in able:
        if reading(k + 1) == reading(k):
            return k, f"{now}; one more would hardly change it."
        return k, f"{now}; one more would make it {reading(k + 1)}, a gain of less than {_WORTH_ONE_MORE:.0%}."
    if k - 1 in able:
        return k, f"{now}; the last one still gained {_WORTH_ONE_MORE:.0%} or more."
    return k, f"{now}; fewer would leave more unserved." if k - 1 in plans else f"{now}."


def _new(count: int) -> str:
    return counted(count, "new facility", "new facilities") if count else "no new facility"
