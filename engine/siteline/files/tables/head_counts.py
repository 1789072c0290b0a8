"""Which of a table's columns could count its people, in the order in which they deserve to be believed."""

import re

import numpy as np
import pandas as pd

from siteline.files.source import Sheet
from siteline.files.tables.columns import columns_meaning, is_a_size, is_head_count, is_id_name, simplified, year_in
from siteline.files.tables.keys import is_counter_name
from siteline.files.tables.margins import is_called_total
from siteline.files.tables.numbers import is_either_way, mostly_numbers, parse_numbers

# What an office calls the numbers of any table, since its title says what they count.
_VALUE = re.compile(
    r"(obs_)?value|observation|count|c1_count_total|valor|valeur|valore|wert|anzahl|aantal|nombre|nb|v0*1|"
    r".*_(total|all_\w+)_measures_value"
)


def head_counts(sheet: Sheet) -> list[list[str]]:
    """In two ranks: the columns that count everyone, and those that may count a part, or households."""
    own = [name for name in sheet.table if name not in sheet.joined]
    everyone: list[str] = []
    others: list[str] = []
    for names in (sheet.joined, own):  # a table is joined for its numbers, so they come first
        named = columns_meaning("weight", names)
        found = [name for name in named if is_head_count(name)]
        found += [name for name in names if is_head_count(sheet.captions.get(name, ""))]
        if names is sheet.joined and not found:
            found = _values(sheet.table, sheet.joined) or named[:1]
        everyone += _latest_first(found)
        others += named
    everyone = list(dict.fromkeys(everyone))
    return [everyone, [name for name in others if name not in everyone]]


def _latest_first(names: list[str]) -> list[str]:
    """Where the likeliest is one of several that differ only in their year, such as POP2010 and POP2020."""
    undated = [name.replace(str(year_in(name)), "") for name in names]
    years = [name for name, own in zip(names, undated, strict=True) if own == undated[0] and year_in(name)]
    return sorted(years, key=lambda name: -(year_in(name) or 0)) + [name for name in names if name not in years]


def _values(table: pd.DataFrame, names: tuple[str, ...]) -> list[str]:
    """A column called Total or Value, else one for each year with the latest first; but only of whole numbers."""
    found = [name for name in names if is_called_total(name, alone=True)]
    found = found or [name for name in names if _VALUE.fullmatch(simplified(name))]
    if not found and "variable" in names and any(map(is_head_count, table["variable"].iloc[:200].astype(str))):
        found = [name for name in names if name == "estimate"]  # tidycensus's, which may also be of incomes
    years = [name for name in names if year_in(name) and not re.search(r"[^\W\d]{2}", name)]
    found = found or sorted(years, key=lambda name: year_in(name) or 0, reverse=True)
    return [name for name in found if mostly_numbers(table[name]) and _is_whole(table[name])]


def _is_whole(column: pd.Series) -> bool:
    cells = column.iloc[:2000]
    cells = cells[~cells.map(is_either_way).astype(bool)]
    return any(
        not (np.nan_to_num(values) % 1).any() and wrong.sum() <= len(cells) / 2
        for values, wrong in (parse_numbers(cells, mark) for mark in ".,")
    )


def other_numbers(sheet: Sheet, used: list[str]) -> list[str]:
    """The columns worth offering as the weight where none was found, those of a joined table first."""
    names = dict.fromkeys([*sheet.joined, *sheet.table])
    used = [*used, *columns_meaning("x", names), *columns_meaning("y", names)]
    found = [name for name in names if name not in used and mostly_numbers(sheet.table[name])]
    return [name for name in found if not (is_counter_name(name) or is_id_name(name) or is_a_size(name))]
