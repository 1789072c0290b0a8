"""Keeping what the map is sent of a plan, which takes longer to work out than many plans do."""

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import TypeVar

from siteline.model import Plan
from siteline.runtime import sized_cache
from siteline.scenarios import Scenario

T = TypeVar("T")
MOST_PLANS = 100  # a few for each of a class of thirty; the budget of bytes bounds them too
_NOT_DRAWN = {"lower_bound", "bound", "notices", "warnings"}  # all that a guarantee changes


class _AsDrawn:
    """Equal for a plan and for its copy with a guarantee, which comes a moment later."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan

    def __hash__(self) -> int:
        return id(self.plan.assignment)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _AsDrawn) and all(
            getattr(self.plan, field.name) is getattr(other.plan, field.name)
            for field in fields(Plan)
            if field.name not in _NOT_DRAWN
        )


def plan_cache(content: Callable[[Scenario, Plan], T]) -> Callable[[Scenario, Plan], T]:
    @sized_cache(MOST_PLANS)
    def cached(scenario: Scenario, drawn: _AsDrawn) -> T:
        return content(scenario, drawn.plan)

    return wraps(content)(lambda scenario, plan: cached(scenario, _AsDrawn(plan)))
