"""What was typed for a choice that was then left. It stays out of the request, and comes back with its choice."""

from collections.abc import Hashable, Iterable
from dataclasses import fields, replace
from typing import Any

from siteline.model import Request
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
