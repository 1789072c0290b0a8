"""What a matrix's numbers mean: their unit, and which of them stand for no way."""

import re

import numpy as np

from siteline.files.matrices.names import UNIT_WORDS, kind_named, unit_named, words_of
from siteline.files.source import NO_COLUMN, Choices
from siteline.model.arrays import Floats
from siteline.model.errors import InputError, counted
from siteline.model.notices import Notice, note, reading, warning
from siteline.model.trip_table import NO_UNIT, UNITS

# The largest numbers of 16, 32 and 64 bits. Pandana counts in thousandths.
_LARGEST = (32767, 65535, 2**31 - 1, 2**32 - 1, (2**32 - 1) / 1000)
_NINES = re.compile(r"9{3,}(\.9+)?")
_BEYOND_ANY_TRIP = 1e9
# How many times the longest true trip a number must be, if it is a well-known code and if it only repeats.
_CODE_GAP, _REPEAT_GAP = 2, 10
_MOST_CODES = 3
# Trips in a region look like minutes within these limits. In hours they would be less, and in seconds more.
_LEAST_USUAL_MINUTES, _MOST_MINUTES = 3, 360


def without_codes(costs: Floats, source: str, choices: Choices, notes: list[Notice]) -> Floats:
    """The costs with NaN for each number that stands for no way."""
    if choices.no_way is not None:
        if str(choices.no_way).strip().lower() == NO_COLUMN:
            return costs
        is_code = np.isclose(costs, code := _number(choices.no_way), rtol=1e-7, atol=0)
        told = f"{source}: {code:.10g} stands for no way, in {counted(int(is_code.sum()), 'pair')}."
        notes.append((note if is_code.any() else warning)("no_way", told))
        costs = np.where(is_code, np.nan, costs)
    for code in _codes(costs):
        is_code = costs == code
        costs = np.where(is_code, np.nan, costs)
        notes.append(
            note(
                "no_way_guessed",
                f"{source}: {code:.10g}, in {counted(int(is_code.sum()), 'pair')}, was taken to mean that there is no "
                "way. Say so if it is a true cost.",
                reading("no_way", NO_COLUMN, "It is a true cost"),
            )
        )
    return costs


def _number(given: str | float) -> float:
    try:
        return float(given)
    except ValueError:
        raise InputError(
            f"The value for no way must be a number or 'none', not '{given}'.", reading("no_way")
        ) from None


def _codes(costs: Floats) -> list[float]:
    trips, negative = costs[costs > 0], np.unique(costs[costs < 0])
    is_code = len(trips) and len(negative) == 1 and (negative[0] == -1 or _NINES.fullmatch(f"{-negative[0]:.12g}"))
    codes = negative.tolist() if is_code else []
    tops: list[float] = []
    for _ in range(_MOST_CODES):  # one code may hide another: 9999 is not far above 999
        top = float(trips.max(initial=0))
        count, trips = len(trips), trips[trips < top]
        if not len(trips):
            break
        is_known = top >= _BEYOND_ANY_TRIP or _NINES.fullmatch(f"{top:.12g}") or np.isclose(top, _LARGEST).any()
        if not is_known and (count - len(trips) < 2 or top < 1000):
            break
        tops.append(top)
        # In a tiny symmetric table, any long trip repeats. A code is round, or it is much more common than that.
        is_suspect = is_known or top % 1000 == 0 or count - len(trips) > 2
        if is_suspect and top > trips.max() * (_CODE_GAP if is_known else _REPEAT_GAP):
            codes, tops = codes + tops, []
    return codes


def find_unit(column: str, costs: Floats, source: str, choices: Choices, notes: list[Notice]) -> str:
    """A key of `UNITS`. Costs are only ever converted from a unit that the column or the user names."""
    if choices.unit:
        said = choices.unit.strip().lower()
        if said in (NO_COLUMN, NO_UNIT):
            return NO_UNIT
        if found := [unit for unit, words in UNIT_WORDS.items() if re.fullmatch(words, said)]:
            return found[0]
        raise InputError(f"'{choices.unit}' is no unit. Choose {', '.join(UNIT_WORDS)} or none.", reading("unit"))
    if unit := unit_named(column):
        return unit
    # A wide matrix has no name for its costs but the file's, in which one letter means nothing.
    named = column if kind_named(column) else "_".join(word for word in words_of(source) if len(word) > 1)
    kind, trips = kind_named(named), costs[costs > 0]
    unit = unit_named(named)
    if kind == "time" and unit is None and len(trips):
        unit = "min" if np.median(trips) >= _LEAST_USUAL_MINUTES and trips.max() <= _MOST_MINUTES else None
    offered = [own for own in ("min", "s", "h", "km", "m", "mi") if kind in (None, UNITS[own].kind)]
    if unit in ("min", "km"):
        others = (reading("unit", own, UNITS[own].title.capitalize()) for own in offered if own != unit)
        told = f"{source} names no unit for its costs. They look like {UNITS[unit].title}; if not, give the unit."
        notes.append(note("unit_guessed", told, *others))
        return unit
    remedies = (
        reading("unit", own, UNITS[own].title.capitalize()) for own in offered if kind or own not in ("h", "mi")
    )
    told = (
        f"{source} names no unit for its costs, so results and any radius are in the file's own numbers. For minutes "
        "or km, give the unit."
    )
    notes.append(note("no_unit", told, *remedies))
    return NO_UNIT
