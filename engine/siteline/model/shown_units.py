"""The units in which a person reads and types. The engine, its files and the library's numbers never leave km."""

import math
from collections.abc import Callable
from enum import Enum
from typing import Any

from siteline.model.rounding import rounded, rounded_apart
from siteline.model.units import KM_PER_MILE, METRES_PER_FOOT

# By the engine's unit: the label of the one that stands in for it, and the size of that.
_IN_MILES = {
    "km": ("mi", KM_PER_MILE),
    "m": ("ft", METRES_PER_FOOT),
    "km/h": ("mph", KM_PER_MILE),
    "square km": ("square miles", KM_PER_MILE**2),
}


class Units(Enum):
    """Each method takes the engine's `unit` of a figure: "km", "m", "km/h" or "square km".

    Any other, such as "min" or the "units" of planar data, passes through as it is.
    """

    KM = "km"
    MILES = "miles"

    def _converts(self, unit: str) -> bool:
        return self is Units.MILES and unit in _IN_MILES

    def label(self, unit: str = "km") -> str:
        """'mi', for a column's title or an axis."""
        return _IN_MILES[unit][0] if self._converts(unit) else unit

    def size(self, unit: str = "km") -> float:
        """How many of the engine's `unit` make one of those that are shown."""
        return _IN_MILES[unit][1] if self._converts(unit) else 1.0

    def number(self, value: Any, unit: str = "km") -> Any:
        """Unrounded, for a table or a chart. `value` is a number, an array or None."""
        return value if value is None or not self._converts(unit) else value / self.size(unit)

    def text(self, value: float, unit: str = "km") -> str:
        """'1.2 mi', for a sentence."""
        return f"{rounded(self.number(value, unit))} {self.label(unit)}"

    def apart(self, first: float, second: float, unit: str = "km") -> tuple[str, str]:
        """'1.21 mi' and '1.24 mi', for a sentence that sets one against the other."""
        old, new = rounded_apart(self.number(first, unit), self.number(second, unit))
        return f"{old} {self.label(unit)}", f"{new} {self.label(unit)}"

    def typed(self, value: float, unit: str = "km") -> str:
        """A setting with the digits that were typed, as '2.25 mi'. One that came in another unit is rounded."""
        return f"{as_typed(self.number(value, unit))} {self.label(unit)}"


KM, MILES = Units.KM, Units.MILES
# A sentence. One with a length in it is a function of the units, as it is made before anyone knows who will read it.
Wording = str | Callable[[Units], str]


def worded(wording: Wording, units: Units) -> str:
    return wording if isinstance(wording, str) else wording(units)


def units_for(*, miles: bool) -> Units:
    return MILES if miles else KM


def as_typed(number: float | None) -> str:
    """A number with many digits was converted, as 3.218688 km was from 2 miles, and keeps three."""
    if number is None:
        return "none"
    if any(math.isclose(number, short, rel_tol=1e-9) for short in (round(number, 3), float(f"{number:.5g}"))):
        return f"{number:.10g}"
    return f"{number:.0f}" if number >= 100 else f"{number:.3g}"
