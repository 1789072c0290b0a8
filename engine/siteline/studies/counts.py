"""How many facilities are needed: the same question for each k."""

from dataclasses import replace

from siteline.model.control import Control
from siteline.model.errors import CancelledError, InputError, amount
from siteline.model.figures import trip
from siteline.model.plan import Plan
from siteline.model.request import Request
from siteline.objectives import objective_of
from siteline.planning.running import run_solver
from siteline.planning.warmup import prepared
from siteline.scenarios.scenario import Scenario, layer_of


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
            plans[k] = run_solver(scenario, replace(request, k=k), control.titled(f"k = {k} of {most}"))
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
    """The count to look at first, and why. Only counts that serve the most people are in the running."""
    least = min(plan.unserved_weight for plan in plans.values())
    able = {k: plan for k, plan in plans.items() if plan.unserved_weight <= least}
    if any(plan.fixed_cost for plan in able.values()):
        k = min(able, key=lambda k: able[k].total_cost)
        more = ", and more might be cheaper still" if k == max(plans) else ""
        return k, f"With fixed costs, k = {k} is cheapest: {amount(able[k].total_cost)} in all{more}."
    means = {k: plan.mean_distance or 0.0 for k, plan in able.items()}
    k = next((k for k in able if k + 1 in able and means[k + 1] > 0.9 * means[k]), max(able))
    after = (
        "one more would shorten it by under a tenth" if k < max(able) else "each one so far has gained a tenth or more"
    )
    return k, f"With k = {k} the average trip is {trip(means[k], able[k])}; {after}."
