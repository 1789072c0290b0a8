"""Why the cheapest plan is not the safest: both are made for Isfahan, and each is put through its own worst day."""

from dataclasses import replace

from siteline.model.control import Control
from siteline.model.plan import Plan
from siteline.model.request import Request
from siteline.planning.running import run_solver
from siteline.planning.worst_case import with_worst_case
from siteline.scenarios.examples import load_example
from siteline.scenarios.scenario import Scenario


def cheapest_and_safest(lost: str, k: int) -> tuple[Scenario, Plan, Plan]:
    """`lost` is "bridge" or "facility"."""
    scenario, request = load_example("isfahan-117"), Request(k=k, survive=lost)
    cheapest = run_solver(scenario, replace(request, survive=None), Control())
    cheapest = with_worst_case(scenario, replace(cheapest, _request=request), Control())
    return scenario, cheapest, run_solver(scenario, request, Control())
