"""What was typed for a choice that was then left. It stays out of the request, and comes back with its choice."""

from collections.abc import Hashable, Iterable
from dataclasses import fields, replace
from typing import Any

from siteline.model import Request
from siteline.objectives import JointObjective, objective_of
from siteline.solvers import SOLVERS
from siteline_ui.workspace import Workspace

_DEFAULTS = {own.name: getattr(Request(), own.name) for own in fields(Request)}


def put_away(space: Workspace, choice: Hashable, names: Iterable[str]) -> None:
    """These fields of the request go back to their defaults."""
    values = {name: getattr(space.request, name) for name in names}
    space.form[choice] = values, space.request.travel
    space.ask(**{name: _DEFAULTS[name] for name in values})


def typed_for(space: Workspace, choice: Hashable) -> dict[str, Any]:
    """The fields that were put away, if any. A radius follows a change between km and minutes."""
    values, travel = space.form.get(choice, ({}, None))
    if radius := values.get("radius"):
        then = replace(Request().travelling(travel), radius=radius)
        if (now := then.travelling(space.request.travel).radius) != radius:
            return {**values, "radius": float(f"{now:.3g}")}
    return dict(values)


def settle(space: Workspace) -> None:
    """After a change of question, goal or count: solver, leeway and capacity stay only for as long as they suit it."""
    request = space.request
    if not can_answer(request.solver, request):
        put_away(space, "solver", ["solver", "options"])
    elif "solver" in space.form and can_answer(typed_for(space, "solver")["solver"], request):
        _bring_back(space, "solver")
    is_joint = isinstance(objective_of(request), JointObjective)
    takes_leeway = not (is_joint or request.survive or request.spacing or request.k_is_the_most)
    if request.leeway and not takes_leeway:
        put_away(space, "leeway", ["leeway"])
    elif "leeway" in space.form and takes_leeway:
        _bring_back(space, "leeway")
    if request.capacity and not takes_capacity(request):
        put_away(space, "capacity", ["capacity", "split"])
    elif "capacity" in space.form and takes_capacity(request):
        _bring_back(space, "capacity")


def takes_capacity(request: Request) -> bool:
    return objective_of(request).takes_capacities and not request.survive


def can_answer(solver: str, request: Request) -> bool:
    """By the question and the goal alone. A capacity or a cost that it cannot honour is refused when it is run."""
    needs = {
        "any objective": not objective_of(request).linear,
        "closing": request.close,
        "constraints": request.spacing or request.k_is_the_most,
        "bad days": request.survive,
    }
    return all(need in SOLVERS[solver].honours for need, applies in needs.items() if applies)


def _bring_back(space: Workspace, choice: Hashable) -> None:
    space.ask(**typed_for(space, choice))
    del space.form[choice]
