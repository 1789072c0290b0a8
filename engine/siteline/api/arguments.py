"""Between the library's keyword arguments and a request."""

from dataclasses import asdict
from typing import Any

from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.request import Request
from siteline.model.travel import DEFAULT_DISTANCE
from siteline.planning.requests import distance_for
from siteline.scenarios.scenario import Scenario


class _NotGiven(str):
    """A default that can be told from the same name given on purpose."""


USUAL = _NotGiven(DEFAULT_DISTANCE)


def request_for(
    scenario: Scenario, *, distance: str | None = USUAL, pin: Any = (), options: Any = None, **given: Any
) -> Request:
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"A siteline.Scenario is needed, not {type(scenario).__name__}. Make one from your files first."
        )
    distance = distance_for(scenario, None if distance is USUAL else distance, given.get("mode"))
    return Request(distance=distance, pinned=pin, options=options or {}, **given)


def question_of(scenario: Scenario, arguments: dict[str, Any]) -> tuple[Request, Control]:
    """From any of the keyword arguments of `solve`."""
    control = Control(arguments.pop("cancel", None), arguments.pop("progress", None))
    return request_for(scenario, **arguments), control


def arguments_of(request: Request, control: Control) -> dict[str, Any]:
    """The other way, for the command line."""
    given = asdict(request)
    del given["tuning"]
    return {"pin": given.pop("pinned"), **given, "progress": control.report, "cancel": control.cancel}
