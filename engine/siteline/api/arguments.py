"""Between the library's keyword arguments and a request."""

from collections.abc import Iterable, Mapping
from typing import Any

from siteline.model.control import Control
from siteline.model.options import Option
from siteline.model.request import OPTIONS, Request
from siteline.model.shown_units import Units, units_for
from siteline.model.travel import DEFAULT_DISTANCE
from siteline.model.values import Switch
from siteline.planning.merging import merged, usual_request
from siteline.scenarios.scenario import Scenario


class _NotGiven(str):
    """A default that can be told from the same name given on purpose."""


USUAL = _NotGiven(DEFAULT_DISTANCE)
USUAL_DECAY = _NotGiven(OPTIONS["decay"].default)  # each objective has its own


def question_of(scenario: Scenario, **arguments: Any) -> tuple[Request, Control]:
    """From any of the keyword arguments of `solve`."""
    given, control = options_and_control(arguments)
    return merged(usual_request(scenario), given), control


def units_asked(miles: bool) -> Units:
    return units_for(miles=Switch().checked(miles, "miles"))


def options_and_control(arguments: Mapping[str, Any]) -> tuple[dict[str, Any], Control]:
    given = {name: value for name, value in arguments.items() if not isinstance(value, _NotGiven)}
    control = Control(given.pop("cancel", None), given.pop("progress", None))
    return given, control


def arguments_of(request: Request, options: Iterable[Option] = OPTIONS.values()) -> dict[str, Any]:
    """The other way, for the command line."""
    return {option.name: getattr(request, option.field) for option in options}


def line_of(control: Control) -> dict[str, Any]:
    return {"progress": control.report, "cancel": control.cancel}
