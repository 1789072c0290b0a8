"""Delimited text, and finding the header in any grid of cells."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from siteline.files.source import Sheet
from siteline.files.tables.cells import is_a_place
from siteline.files.tables.columns import columns_meaning, year_in
from siteline.files.tables.margins import without_labels
from siteline.files.tables.numbers import looks_numeric
from siteline.model.errors import InputError, counted, listing
from siteline.model.notices import note

_SEPARATORS = ("\t", ";", "|", ",", " ")
_HEAD_ROWS = 60

csv.field_size_limit(2**31 - 1)  # one cell can hold a whole polygon


def read_delimited(text: str, source: str, *, plain: bool = False) -> Sheet:
    hint = re.match(r'"?sep=(.)"?[\r\n]', text)  # Excel's own way to name the separator
    separator = hint[1] if hint else max(_SEPARATORS, key=lambda mark: _fit(text, mark))
    reader = _reader(text, separator)
    rows, lines = [], []
    try:
        ended = 0
        for row in reader:
            if "".join(row).strip() and not (hint and ended == 0):
                rows.append(row)
                lines.append(ended + 1)
            ended = reader.line_num
    except csv.Error as error:
        raise InputError(f"{source}, line {reader.line_num}: {error}. Save the table again as CSV.") from None
    # A spreadsheet that opened the file with the wrong separator saves some rows inside one more pair of quotes.
    width = max(map(len, rows[:_HEAD_ROWS]), default=0)
    for at, row in enumerate(rows):
        if len(row) < width and separator in row[0]:
            again = next(_reader(separator.join(row), separator))
            rows[at] = again if len(again) == width else row
    # R's write.table quotes its header, and has no cell there for the rows' names.
    if plain and text.startswith('"') and len(rows) > 2 and {len(row) for row in rows[1:]} == {len(rows[0]) + 1}:
        rows[0].insert(0, "")
    sheet = sheet_of_cells(rows, lines, source, plain=plain)
    sheet.separator = separator
    return sheet


def sheet_of_cells(rows: list[list[str]], lines: list[int], source: str, *, plain: bool = False) -> Sheet:
    """A table from the rows of a grid that are not empty, which may start with titles or have no header."""
    if not rows:
        raise InputError(f"{source} is empty. It needs a row for each place, with its coordinates.")
    header, first = (_plain_header if plain else _header)(rows[:_HEAD_ROWS])
    notes = []
    if titles := (first if header is None else header):
        notes.append(note("lines_above_table", f"{source}: passed over {counted(titles, 'line')} above the table."))
    names = [] if header is None else [cell.strip() for cell in rows[header]]
    rows, lines = rows[first:], lines[first:]
    if names and any(len(row) > len(names) for row in rows):
        long = [line for row, line in zip(rows, lines, strict=True) if "".join(row[len(names) :]).strip()]
        if long:
            raise InputError(
                f"{source} has more cells than the header has names in row {listing(long)}. Put quotes round "
                "any text or number that holds the separator."
            )
    width = len(names) or max(map(len, rows))
    names = _distinct([name or f"column {n + 1}" for n, name in enumerate(names or [""] * width)])
    even = [row if len(row) == width else (row + [""] * width)[:width] for row in rows]
    table = pd.DataFrame(even, columns=names, dtype=object)
    unused = [name for name in names if name.startswith("column ") and not "".join(table[name]).strip()]
    table = table.drop(columns=unused)
    sheet = Sheet(source, table, np.array(lines, dtype=np.int64), notes=notes, untyped=tuple(table))
    return sheet if header is None else without_labels(sheet)


def _reader(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)


def _fit(text: str, separator: str) -> tuple[bool, bool, float]:
    """How well a separator splits the first rows: into coordinates, and evenly."""
    try:
        rows = [row for row in islice(_reader(text[:1_000_000], separator), _HEAD_ROWS) if "".join(row).strip()]
    except csv.Error:
        return False, False, 0.0
    if not rows:
        return False, False, 0.0
    width, count = Counter(map(len, rows)).most_common(1)[0]
    placed = sum(map(holds_a_place, rows)) >= len(rows) / 3
    even = round(count / len(rows), 1) if width > 1 else 0.0
    if separator == " " and all(cell[-1:] in (",", ";") for cell in rows[0][:-1]):  # the space only follows one
        return False, False, 0.0
    if separator == " " and not placed and (len(rows[0]) != width or not any(map(looks_numeric, rows[-1]))):
        even = 0.0  # one column of names, which have spaces in them
    return any(map(_names_coordinates, rows)), placed, even - (0.5 if separator == " " else 0.0)


def _names_coordinates(row: list[str]) -> bool:
    cells = [cell for cell in row if len(cell) < 40 and not re.search(r"[,;|\t]", cell)]
    x, y = columns_meaning("x", cells), columns_meaning("y", cells)
    return bool(x and y and x[0] != y[0])


def holds_a_place(row: list[str]) -> bool:
    return sum(map(looks_numeric, row)) >= 2 or any(map(is_a_place, row))


def _header(rows: list[list[str]]) -> tuple[int | None, int]:
    """The header's position, if there is one, and that of the first row of data."""
    named = [at for at, row in enumerate(rows) if _names_coordinates(row)]
    if named:
        return named[0], named[0] + 1
    first = next((at for at, row in enumerate(rows) if holds_a_place(row)), None)
    if first is None:  # as beside a travel matrix
        return _plain_header(rows)
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    for at in range(first):
        if filled[at] > filled[first] / 2:
            return at, at + 1
    return None, first


def _plain_header(rows: list[list[str]]) -> tuple[int | None, int]:
    """In a table with no coordinates: the first row that is about full, unless it is like the rows below it."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    full = [at for at, count in enumerate(filled) if count > max(filled) / 2]
    first = next((at for at in full if not _is_a_setting(rows[at])), full[0])
    if first + 2 < len(rows) and rows[first][0].strip() and rows[first][0] == rows[first + 1][0]:
        first += not _is_like(rows[first], rows[first + 1])  # the lower line of a header of two says more
    if first + 1 == len(rows) or not _is_like(rows[first], rows[first + 1]):
        return first, first + 1
    # Offices often leave the cells above the ids and names empty, and head only the numbers.
    above = rows[first - 1] if first else []
    heads_numbers = len(above) == len(rows[first]) and above[-1].strip() and not above[0].strip()
    return first - 1 if heads_numbers else None, first


def _is_a_setting(row: list[str]) -> bool:
    """A line such as "Units :","Persons", of which Nomis writes several above the table."""
    return row[0].strip().endswith(":")


def _is_like(row: list[str], below: list[str]) -> bool:
    """Whether both are rows of data. A header may have numbers too: a column for each year, or for each age."""
    kinds = list(map(looks_numeric, row))
    if kinds != list(map(looks_numeric, below)) or not any(kinds):
        return False
    if any(map(str.isdigit, row[0])) and re.sub(r"\d", "0", row[0]) == re.sub(r"\d", "0", below[0]):
        return True  # two ids of one pattern
    dated = all(year_in(cell) for cell in row if looks_numeric(cell))
    return (len(row) <= 3 or row[0] == below[0]) and not dated  # a matrix repeats its origin


def _distinct(names: list[str]) -> list[str]:
    distinct: dict[str, None] = {}
    for name in names:
        free, copy = name, 1
        while free in distinct:
            copy += 1
            free = f"{name} ({copy})"
        distinct[free] = None
    return list(distinct)
