"""Why the cheapest plan is not the safest: both are made for Isfahan, and each is put through its own worst day."""

from dataclasses import replace

from siteline.model.control import Control
from siteline.model.figures import trip_change
from siteline.model.plan import Plan, request_of
from siteline.model.request import Request
from siteline.planning.running import run_solver
from siteline.planning.worst_case import with_worst_case
from siteline.reports.worst_day import insurance, what_is_lost
from siteline.scenarios.examples import load_example
from siteline.scenarios.scenario import Scenario

_NOTICEABLE = 0.005  # of the worst day's cost: a smaller saving does not show in the figures on the maps


def cheapest_and_safest(lost: str, k: int) -> tuple[Scenario, Plan, Plan]:
    """`lost` is "bridge" or "facility"."""
    scenario, request = load_example("isfahan-117"), Request(k=k, survive=lost)
    cheapest = run_solver(scenario, replace(request, survive=None), Control())
    cheapest = with_worst_case(scenario, replace(cheapest, _request=request), Control())
    return scenario, cheapest, run_solver(scenario, request, Control())


def moral(cheapest: Plan, safest: Plan) -> tuple[str, str]:
    """What the two plans show, and why."""
    assert cheapest.worst_case is not None and safest.worst_case is not None
    worst = cheapest.worst_case
    if safest.worst_case.objective_value > (1 - _NOTICEABLE) * worst.objective_value:
        return "Here the cheapest plan is about as safe as any.", insurance(safest)
    why = {
        "bridge": "It leans on that bridge. The safest plan stands where the way round any one bridge is short.",
        "facility": "It spreads its facilities out, so none has a near neighbour. The safest plan draws them together.",
    }[str(request_of(safest).survive)]
    sentence = (
        f"The cheapest plan is not the safest: with {what_is_lost(cheapest, worst)}, its average trip "
        f"{trip_change(cheapest.mean_distance, worst.mean_distance, cheapest)}."
    )
    return sentence, f"{why} {insurance(safest)}"
