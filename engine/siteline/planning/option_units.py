"""The unit in which a person types an option, and reads it back. A request itself is always in km."""

from typing import NamedTuple

from siteline.model.options import Option
from siteline.model.request import Request
from siteline.model.shown_units import Units
from siteline.model.values import Measured
from siteline.scenarios.scenario import Scenario, length_unit, unit_of


class TypedUnit(NamedTuple):
    label: str  # "mi"; for a rate, what it is for each of
    size: float = 1.0  # what a typed 1 is in the request

    @classmethod
    def of(cls, unit: str, units: Units) -> "TypedUnit":
        """For a length that the engine keeps in `unit`."""
        return cls(units.label(unit), units.size(unit))

    def kept(self, typed: float) -> float:
        """To twelve digits, so that a bare 2 and 2mi make the same request. One with a unit is in km already."""
        return typed if self.size == 1 or isinstance(typed, Measured) else float(f"{typed * self.size:.12g}")

    def shown(self, kept: float) -> float:
        """To ten digits, so that what was typed reads back as it was."""
        return kept if self.size == 1 else float(f"{kept / self.size:.10g}")


def typed_unit(option: Option, scenario: Scenario, request: Request, units: Units) -> TypedUnit:
    trip = unit_of(scenario, request.travel)
    own = {
        "trip": trip,
        "length": length_unit(scenario),
        "short length": "units" if scenario.planar else "m",
        "speed": "km/h",
        "price": "km" if request.mode else trip,  # with a mode it is still for the length of each route
        "decay": trip if request.decay == "exponential" else "",  # a power has no unit
        "": "",
    }[option.measures]
    if option.measures in ("price", "decay"):
        return TypedUnit(units.label(own).removesuffix("s"), 1 / units.size(own))
    return TypedUnit.of(own, units)
