"""With --miles, a length that is typed with no unit is in miles or feet, and the command says so."""

from collections.abc import Collection
from dataclasses import replace

from siteline.cli import output
from siteline.cli.flags import Given
from siteline.model.errors import InputError
from siteline.model.notices import Notice, note
from siteline.model.options import Option
from siteline.model.request import OPTIONS, Request
from siteline.model.settings import SETTINGS
from siteline.model.shown_units import KM, Units
from siteline.model.values import Measured
from siteline.planning.option_units import typed_unit
from siteline.scenarios.scenario import Scenario


def read_request(
    scenario: Scenario, request: Request, typed: Collection[str], units: Units
) -> tuple[Request, list[Notice]]:
    """`typed` names the options that came from flags. Those of an example or a saved file are in km already."""
    priced = typed_unit(OPTIONS["price_per_km"], scenario, request, KM).label
    if isinstance(request.price_per_km, Measured) and priced != "km":
        raise InputError(f"Trips are in {priced} here, not miles. Give the price of each (--price-per-km).")
    # The price's two flags name their own units.
    options = [OPTIONS[name] for name in typed if name != "price_per_km"]
    values = {option: getattr(request, option.field) for option in options}
    changes, notes = _read(values, scenario, request, units)
    return replace(request, **changes), notes


def as_meant(scenario: Scenario, request: Request, typed: Collection[str], units: Units) -> Request:
    request, notes = read_request(scenario, request, typed, units)
    output.tell(notes)
    return request


def settings_as_meant(scenario: Scenario, settings: Given, units: Units) -> Given:
    changes, notes = _read({SETTINGS[name]: value for name, value in settings.items()}, scenario, Request(), units)
    output.tell(notes)
    return settings | changes


def span_as_meant(scenario: Scenario, span: float, units: Units) -> float:
    if scenario.planar or units is KM:
        return span
    output.tell([_echo("--suggest", span, units.label("m"))])
    return span * units.size("m")


def _read(
    values: dict[Option, object], scenario: Scenario, request: Request, units: Units
) -> tuple[Given, list[Notice]]:
    changes, notes = {}, []
    for option, value in values.items():
        unit = typed_unit(option, scenario, request, units)
        if unit.size != 1 and isinstance(value, float) and not isinstance(value, Measured):
            changes[option.field] = unit.kept(value)
            notes.append(
                _echo(option.flags[0], value, f"per {unit.label}" if option.measures == "decay" else unit.label)
            )
    return changes, notes


def _echo(flag: str, value: float, unit: str) -> Notice:
    return note("read_in_miles", f"With --miles, {flag} {value:.12g} was read as {value:.12g} {unit}.")
