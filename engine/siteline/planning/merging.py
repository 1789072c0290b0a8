"""The one place where what a user gives, by arguments, flags, a sweep's lists or a link, becomes a request."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from siteline.distances import DISTANCES
from siteline.model.errors import InputError, in_a_row
from siteline.model.request import OPTIONS, Request
from siteline.model.travel import MATRIX, MODES, Travel
from siteline.objectives import OBJECTIVES, objective_named
from siteline.scenarios.scenario import Scenario, matrix_of


def usual_request(scenario: Scenario) -> Request:
    """What is asked before the user says anything. A scenario with a matrix is measured by it."""
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"A siteline.Scenario is needed, not {type(scenario).__name__}. Make one from your files first."
        )
    return Request() if matrix_of(scenario) is None else Request(distance=MATRIX)


def merged(base: Request, given: Mapping[str, Any]) -> Request:
    """`base` is the usual request, an example's or a saved file's. What in it would contradict `given` gives way."""
    check_known(given)
    # None is the library's way to leave these two out.
    given = {name: value for name, value in given.items() if value is not None or name not in ("distance", "options")}
    changes = {OPTIONS[name].field: OPTIONS[name].checked(value) for name, value in given.items()}
    base = base.travelling(_travel(base.travel, changes))
    if settles_count(given) or isinstance(changes.get("capacity"), tuple):
        changes.setdefault("k", None)
    if changes.get("k") is not None:
        changes.setdefault("target", None)
    kept = base.options if changes.get("solver", base.solver) == base.solver else {}
    changes["options"] = {**kept, **changes.get("options", {})}
    return _with_its_own_settings(replace(base, **changes), changes)


def _with_its_own_settings(request: Request, given: Mapping[str, Any]) -> Request:
    """A setting that its objective has no use for is refused if it was given, and dropped if it was left over."""
    if (objective := OBJECTIVES.get(request.objective)) is None:
        return request
    usual = {name: OPTIONS[name].default for name in ("beta", "busy") if name not in objective.settings}
    usual |= {} if request.decay in objective.decays else {"decay": objective.decays[0]}
    for option in (OPTIONS[name] for name in usual):
        if (value := given.get(option.name, usual[option.name])) != usual[option.name]:
            able = [
                f"'{name}'"
                for name, own in OBJECTIVES.items()
                if option.name in own.settings and (option.name != "decay" or value in own.decays)
            ]
            raise InputError(
                f"{option.title} cannot be {value!r} with the objective '{request.objective}': that is for "
                f"{in_a_row(able)}. Choose that (--objective), or leave it out."
            )
    return replace(request, **usual)


def settles_count(given: Mapping[str, Any]) -> bool:
    """Whether these options ask for a number of new facilities without giving k."""
    if "objective" in given and objective_named(given["objective"]).counts_facilities:
        return True
    return any(OPTIONS[name].replaces_k and value != OPTIONS[name].default for name, value in given.items())


def check_known(names: Iterable[str]) -> None:
    for name in names:
        if name not in OPTIONS:
            like = get_close_matches(name, OPTIONS, 1)
            mend = f"Did you mean '{like[0]}'?" if like else f"Those of `solve` are: {', '.join(OPTIONS)}."
            raise InputError(f"There is no argument called '{name}'. {mend}")


def _travel(base: Travel, changes: Mapping[str, Any]) -> Travel:
    mode, distance = changes.get("mode"), changes.get("distance")
    if mode:
        if distance not in (None, own := MODES[mode].distance):
            how = DISTANCES[own].title.lower()
            raise InputError(f"A mode (--mode) goes {how}, not by '{distance}'. Leave the distance or the mode out.")
        return base.by(mode)
    keeps_mode = "mode" not in changes and distance in (None, base.distance)
    return base if keeps_mode else Travel(distance or base.distance)
