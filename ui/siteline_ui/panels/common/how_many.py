"""How many are built: a number, as many as a target needs, or as many as a budget buys."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from siteline.model import Request
from siteline.objectives import objective_of
from siteline.scenarios import Scenario, layer_of
from siteline_ui.panels.common.form_memory import put_away, settle, typed_for
from siteline_ui.panels.common.goal import set_goal
from siteline_ui.workspace import Workspace

NUMBER, TARGET, BUDGET = "A number", "A target", "A budget"
_FIELDS: Mapping[str, tuple[str, ...]] = {NUMBER: ("k",), TARGET: ("k", "target"), BUDGET: ("k", "budget")}
_USUAL_COUNT, _USUAL_TARGET, _USUAL_COST = 3, 90.0, 500_000.0  # to begin with: the form shows each, to be changed
_GOAL_BEFORE = "the goal before the target"


def count_of(request: Request) -> str:
    return TARGET if request.target is not None else BUDGET if request.budget is not None else NUMBER


def has_own_costs(scenario: Scenario) -> bool:
    """Whether every site that may be built on has its fixed cost."""
    costs = layer_of(scenario, "candidates").numbers("fixed_cost")
    return len(costs) > 0 and not np.isnan(costs).any()


def set_count(space: Workspace, way: str) -> None:
    before, now = space.request, count_of(space.request)
    if way == now:
        return
    put_away(space, now, _FIELDS[now])
    changes = typed_for(space, way) or _first_values(space, way, before)
    # Under a budget a fixed cost is a price, and otherwise it is set against travel. So each keeps its own.
    if BUDGET in (now, way):
        put_away(space, ("cost", now == BUDGET), ["fixed_cost"])
        changes = typed_for(space, ("cost", way == BUDGET)) | changes
    space.ask(**changes)
    if way == TARGET and not objective_of(before).takes_target:
        space.form[_GOAL_BEFORE] = before.objective
        set_goal(space, "cover")
    elif now == TARGET and (goal := space.form.pop(_GOAL_BEFORE, None)) and before.objective == "cover":
        set_goal(space, goal)
    settle(space)


def _first_values(space: Workspace, way: str, before: Request) -> dict[str, Any]:
    if way != BUDGET:
        return {"target": _USUAL_TARGET} if way == TARGET else {"k": _USUAL_COUNT}
    count, each = typed_for(space, NUMBER).get("k") or _USUAL_COUNT, before.fixed_cost or _USUAL_COST
    costs = layer_of(space.scenario, "candidates").numbers("fixed_cost")
    if not np.isnan(costs).all():
        each = before.fixed_cost or float(np.nanmedian(costs))
    return {"budget": count * each} | ({} if has_own_costs(space.scenario) else {"fixed_cost": each})
