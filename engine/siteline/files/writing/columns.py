"""Getting the user's own columns ready for a file that has types, and names that must differ."""

import re
from collections.abc import Collection, Iterable

import pandas as pd

from siteline.files.tables.numbers import decimal_mark, either_way, parse_numbers

_LOOKS_LIKE_AN_ID = re.compile(r"[+-]?0\d|\+|\d{16}|\d[eE ]\d")


def typed(table: pd.DataFrame, untyped: Collection[str]) -> pd.DataFrame:
    """Text columns that hold only numbers become numbers. Those with leading zeros or long ids stay text."""
    table = table.copy()
    for name in set(untyped) & set(table):
        cells = table[name].dropna().astype(str).str.strip()
        distinct = pd.Series(cells[cells != ""].unique(), dtype=object)
        mark = decimal_mark(distinct)
        if not len(distinct) or any(map(_LOOKS_LIKE_AN_ID.match, distinct)) or distinct.str.contains("_").any():
            continue
        unclear = mark is None and either_way(distinct) is not None and distinct.str.contains(",").any()
        if not unclear and not pd.isna(parse_numbers(distinct, mark or ".")[0]).any():
            numbers = pd.Series(parse_numbers(table[name], mark or ".")[0], index=table.index)
            is_whole = (numbers.dropna() % 1 == 0).all() and numbers.abs().max() < 2**53
            table[name] = numbers.astype("Int64") if is_whole else numbers
    return table


def free_names(names: Iterable[str], taken: Collection[str]) -> list[str]:
    """Each name as it is, unless it is taken or differs from an earlier one only in case, which a database ignores."""
    names = list(names)
    ours, theirs, found = {name.lower() for name in taken}, {name.lower() for name in names}, list[str]()
    used = set(ours)
    for name in names:
        stem = f"input_{name}" if name.lower() in ours else name
        free, copy = stem, 1
        while free.lower() in used or (free != name and free.lower() in theirs):
            copy += 1
            free = f"{stem}_{copy}"
        used.add(free.lower())
        found.append(free)
    return found
