"""What a plan was before its facilities were dragged, so that the page can say what that costs."""

from dataclasses import dataclass

from siteline.model import Plan, travel_of
from siteline.scenarios import Scenario
from siteline_ui.tabs import PLAN
from siteline_ui.workspace import Result, Workspace

DRAGGED = "dragged"  # a key of the workspace's choices


@dataclass(frozen=True, eq=False)
class Dragged:
    """A plan as it was before some of its new facilities were moved by hand."""

    scenario: Scenario
    before: Plan
    sites: frozenset[int]  # among the new ones


def dragged_plan(space: Workspace) -> Dragged | None:
    """None once anything else has changed."""
    dragged, plan = space.choices.get(DRAGGED), space.fresh_plan
    if not dragged or not plan or dragged.scenario is not space.scenario or plan.stop_reason != "given":
        return None
    is_the_same = travel_of(plan) == travel_of(dragged.before) and len(plan.facilities) == len(
        dragged.before.facilities
    )
    return dragged if is_the_same and plan is not dragged.before else None


def put_back(space: Workspace, dragged: Dragged) -> None:
    space.tabs.require_seen()
    space.results["plan"] = Result(space.scenario, space.request, dragged.before)
    space.choices.pop(DRAGGED, None)
    space.tabs.announce({PLAN})
