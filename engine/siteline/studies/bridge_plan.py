"""Which plan the bridges are examined for: one answer for the library, the command and the page."""

from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.plan import Plan, capacities_of, request_of
from siteline.model.request import Request
from siteline.model.travel import DEFAULT_DISTANCE
from siteline.objectives import objective_of
from siteline.planning.evaluation import evaluate_plan, score_existing
from siteline.planning.requests import chooses_count
from siteline.planning.running import run_solver
from siteline.scenarios.no_coordinates import require_coordinates
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario, layer_of
from siteline.solvers.allocation import allocation_rule


def plan_for_bridges(scenario: Scenario, request: Request, control: Control, earlier: Plan | None = None) -> Plan:
    """An earlier plan's sites where they stand; else a new plan, if the request asks for one; else today's."""
    require_coordinates(scenario, "A study of bridges")
    if earlier:
        return evaluate_plan(scenario, request, control, earlier)
    if request.k is not None or request.close or chooses_count(scenario, request):
        return run_solver(scenario, request, control)
    if not len(layer_of(scenario, "existing")):
        raise InputError("There are no existing facilities. Give some (--existing), or say how many to place (-k).")
    return score_existing(scenario, request, control)


def is_nearest_by_spd(problem: Problem, plan: Plan) -> bool:
    """Whether a change of one bridge can be worked out from routes alone."""
    request = objective_of(request_of(plan)).at_a_given_count()  # the sites stay, so their number is no longer asked
    rule = allocation_rule(problem, request, capacities_of(plan))
    return problem.travel.distance == DEFAULT_DISTANCE and rule.always_nearest
