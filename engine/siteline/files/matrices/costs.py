"""Which of a long table's columns is the cost of a trip, and its cells as numbers."""

import re
from itertools import combinations

import numpy as np
import pandas as pd

from siteline.files.matrices.ends import End, sample_rows
from siteline.files.matrices.names import (
    UNIT_WORDS,
    is_cost_name,
    is_mode_name,
    is_no_cost_name,
    is_part_name,
    is_total_name,
    typical_names,
    unit_named,
    words_of,
)
from siteline.files.source import Choices, Sheet
from siteline.files.tables.columns import column_named
from siteline.files.tables.keys import is_counter_name, key_texts
from siteline.files.tables.numbers import decimal_mark, is_blank, is_either_way, mostly_numbers, parse_numbers
from siteline.model.arrays import Floats, Ints, Mask
from siteline.model.errors import InputError, in_a_row, listing
from siteline.model.notices import Notice, note, reading

NO_WAY_WORDS = {
    "inf",
    "+inf",
    "infinity",
    "∞",
    "#n/a",
    "<null>",
    "<na>",
    "unreachable",
    "no route",
    "no path",
    "\\n",
    "--",
}
_WITH_UNIT = re.compile(r"([\d.,]+)\s*([A-Za-z]+)")
_CLOCK = r"(?:0 days )?(\d{1,3}):([0-5]\d):([0-5]\d(?:\.\d+)?)"
_SPELT_OUT = r"(?=\d)(?:(\d+) ?(?:h|hrs?|hours?))? ?(?:(\d+) ?(?:mins?|minutes?))?"  # as Google writes a time
_OVER_THE_LIMIT = r">\s*\d[\d.,]*"


def is_clock(column: pd.Series) -> bool:
    """Whether it holds times such as 0:12:30 or "1 hour 5 mins", which `parse_costs` gives in minutes."""
    if pd.api.types.is_timedelta64_dtype(column):
        return True
    first = pd.Series(key_texts(column.iloc[:200]), dtype=object)
    return bool(first.str.fullmatch(f"{_CLOCK}|{_SPELT_OUT}").sum() > (first != "").sum() / 2)


def without_shared_unit(column: pd.Series) -> pd.Series:
    """If every cell ends in the same unit, such as '12 min', that unit moves to the column's name."""
    found = [_WITH_UNIT.fullmatch(text) for text in key_texts(column.iloc[:200]) if not is_blank(text)]
    units = {own and unit_named(own[2]) for own in found}
    if len(units) != 1 or (unit := units.pop()) is None:
        return column
    bare = column.astype(object).str.replace(rf"(?i)(?<=\d)\s*({UNIT_WORDS[unit]})\s*$", "", regex=True)
    return bare.rename(column.name if unit_named(str(column.name)) == unit else f"{column.name} ({unit})")


def parse_costs(column: pd.Series, decimal: str) -> tuple[Floats, Mask]:
    """The costs, NaN where a cell says that there is no way; and which cells hold something else."""
    if pd.api.types.is_timedelta64_dtype(column):
        column = column.dt.total_seconds() / 60
    if pd.api.types.is_numeric_dtype(column):
        costs = column.to_numpy(dtype=float, na_value=np.nan)
        return np.where(np.isinf(costs), np.nan, costs), np.zeros(len(costs), dtype=bool)
    codes, values = pd.factorize(column)
    cells = pd.Series([*values, ""], dtype=object)  # the last is for the code -1, of an empty cell
    costs, wrong = parse_numbers(cells, decimal)
    odd = cells[wrong].astype(str).str.strip().str.lower()
    parts = odd.str.extract(f"^(?:{_CLOCK}|{_SPELT_OUT})$").to_numpy(dtype=float, na_value=np.nan)
    costs[wrong] = np.where(np.isnan(parts).all(axis=1), np.nan, np.nan_to_num(parts) @ (60, 1, 1 / 60, 60, 1))
    wrong[wrong] = np.isnan(costs[wrong]) & ~(odd.isin(NO_WAY_WORDS) | odd.str.fullmatch(_OVER_THE_LIMIT)).to_numpy()
    return costs[codes], wrong[codes]


def decimal_of(column: pd.Series, sheet: Sheet, choices: Choices, notes: list[Notice]) -> str:
    if choices.decimal or pd.api.types.is_numeric_dtype(column):
        return choices.decimal or "."
    cells = column.iloc[sample_rows(len(column))].tolist()
    if mark := decimal_mark(cells):
        return mark
    doubtful = next((cell for cell in cells if is_either_way(cell)), None)
    if doubtful is None:
        return "."
    # 1,200 beside 950 is in thousands. A program that writes three decimals writes them in every cell.
    mark = "," if "," in doubtful else "."
    plain = [cell for cell in cells if isinstance(cell, str) and cell.strip().isdecimal() and int(cell)]
    is_grouping = any(int(cell) >= 100 for cell in plain) if mark == "." else sheet.separator != ";" or bool(plain)
    is_grouping &= mark == "," or sheet.separator == ";"
    decimal, other = (".,".replace(mark, ""), mark) if is_grouping else (mark, ".,".replace(mark, ""))
    if is_grouping or mark == ",":
        read = parse_numbers(pd.Series([doubtful]), decimal)[0][0]
        notes.append(
            note(
                "decimal_guessed",
                f"{sheet.source}: '{doubtful}' was read as {read:g}. If that is wrong, give the decimal mark.",
                reading("decimal", other, f"The decimal mark is '{other}'"),
            )
        )
    return decimal


def find_cost(sheet: Sheet, ends: tuple[End, End], fixed: list[str], choices: Choices) -> tuple[str, list[str]]:
    """The cost's column, and the others that could be one. The columns in `fixed` have one value for each place."""
    table = sheet.table
    if choices.cost:
        return column_named(choices.cost, table, sheet.source, reading("cost")), []
    rows = sample_rows(len(table))
    sample, rest = table.iloc[rows], [name for name in table if name not in (ends[0].column, ends[1].column)]
    numbers = [name for name in rest if mostly_numbers(without_shared_unit(sample[name])) or is_clock(sample[name])]
    left = _preferring(rest, [name in numbers for name in rest])
    if len(left) > 1 and not numbers:
        raise InputError(
            f"{sheet.source} has no column of costs among {listing(table, 12)}. Add one with the trips' minutes or km."
        )
    left = _preferring(left, [not is_counter_name(name) and not is_no_cost_name(name) for name in left])
    left = _preferring(left, [name not in fixed or (is_cost_name(name) and not is_part_name(name)) for name in left])
    left = _preferring(left, [sample[name].nunique() > 1 for name in left])
    possible = left
    left = _preferring(left, [not is_part_name(name) for name in left])
    values = {name: parse_costs(sample[name], choices.decimal or decimal_mark(sample[name]) or ".")[0] for name in left}
    left = _preferring(left, [is_cost_name(name) or is_total_name(name) or is_mode_name(name) for name in left])
    for places in (end.places[rows] for end in ends):
        left = [
            name for name in left if not any(_is_weighted(values[name], values[own], places) for own in left)
        ] or left
    origins = ends[0].places[rows]
    left = typical_names([name for name in left if not _is_a_part(name, left, values)])
    for rank in (name for name in numbers if "rank" in words_of(name) and len(left) > 1):
        order = np.lexsort((parse_costs(sample[rank], ".")[0], origins))
        same = np.diff(origins[order]) == 0
        left = _preferring(left, [not (np.diff(values[name][order])[same] < 0).any() for name in left])
    if all(_in_proportion(values[left[0]], values[name]) for name in left[1:]):
        left = _preferring(left, [unit_named(name) is not None for name in left])[:1]
    if len(left) > 1:
        raise which_cost(left, sheet.source)
    return left[0], [name for name in possible if name != left[0] and name not in fixed]


def which_cost(names: list[str], source: str) -> InputError:
    return InputError(
        f"{source} has more than one cost for each trip: {in_a_row(map(repr, names[:12]))}. Say which to use.",
        *(reading("cost", name, f"Use {name}") for name in names),
        code="which_cost",
    )


def _preferring(names: list[str], good: list[bool]) -> list[str]:
    """Those that are good, or all if none is."""
    return [name for name, is_good in zip(names, good, strict=True) if is_good] or names


def _is_weighted(total: Floats, cost: Floats, places: Ints) -> bool:
    """Whether it is the cost times each place's people, as a table of person-minutes has it."""
    known = (total > 0) & (cost > 0)
    people = pd.Series(total[known] / cost[known]).groupby(places[known])
    least, most = people.min(), people.max()
    is_one_factor = known.sum() > len(least) and (most <= 1.01 * least).all()
    return bool(is_one_factor and least.median() > 1 and most.max() > 1.5 * least.min())


def _is_a_part(name: str, names: list[str], values: dict[str, Floats]) -> bool:
    """Whether another column is the whole trip: it is this one plus others, or is called the total and never less."""
    own = np.nan_to_num(values[name])
    for whole in (other for other in names if other != name):
        rest = np.nan_to_num(values[whole]) - own
        if (rest < -1e-6).any() or not rest.any():
            continue
        if is_total_name(whole) and not is_total_name(name) and _measure_alike(name, whole):
            return True
        others = [np.nan_to_num(values[other]) for other in values if other not in (name, whole)][:8]
        sums = (sum(some) for size in (1, 2, 3, 4) for some in combinations(others, size))
        if any(np.allclose(rest, total, rtol=1e-3, atol=0.02) for total in sums):
            return True
    return False


def _measure_alike(first: str, second: str) -> bool:
    """Such as network_cost and total_cost, but not time and total_distance."""
    return words_of(first)[-1] == words_of(second)[-1] or len(words_of(second)) == 1


def _in_proportion(first: Floats, second: Floats) -> bool:
    """Whether they are one measure in two units, as far as rounding lets that be seen."""
    if not np.array_equal(np.isnan(first), np.isnan(second)) or not np.nansum(second):
        return False
    scaled = second * np.nansum(first) / np.nansum(second)
    return bool(np.allclose(first, scaled, rtol=0.005, atol=0.002 * np.nanmax(np.abs(first)), equal_nan=True))
