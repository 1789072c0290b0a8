"""Which plan the bridges are examined for: one answer for the library, the command and the page."""

from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.plan import Plan
from siteline.model.request import Request
from siteline.planning.evaluation import evaluate_plan, score_existing
from siteline.planning.requests import chooses_count
from siteline.planning.running import run_solver
from siteline.scenarios.no_coordinates import require_coordinates
from siteline.scenarios.scenario import Scenario, layer_of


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
