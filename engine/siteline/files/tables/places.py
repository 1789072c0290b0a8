"""Finding the coordinates in a table: two columns, well-known text, or a pair in one column."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely

from siteline.files.reading.delimited import PAIR, WKT
from siteline.files.source import Choices, Sheet
from siteline.files.tables.columns import column_named, columns_meaning, simplified
from siteline.files.tables.numbers import decimal_mark, looks_numeric, parse_numbers
from siteline.model.arrays import Floats, Shapes
from siteline.model.errors import InputError, listing

_SAMPLE = 200


def find_places(sheet: Sheet, choices: Choices) -> tuple[Shapes, dict[str, str]]:
    """A shape for each row (None where it has none), and the columns that they came from."""
    table = sheet.table
    x, y = (
        column_named(wanted, table, sheet.source, f"--{axis}")
        if wanted
        else next(iter(columns_meaning(axis, table)), None)
        for axis, wanted in (("x", choices.x), ("y", choices.y))
    )
    if choices.x and (x == y or not choices.y) and (shapes := _in_one_column(table[x], sheet)) is not None:
        return shapes, {"x": str(x), "y": str(x)}
    if x is None or y is None or x == y:
        for name in table:
            if (shapes := _in_one_column(table[name], sheet)) is not None:
                return shapes, {"x": name, "y": name}
        x, y = _unnamed_pair(sheet)
    return _points(coordinates(table[x], choices), coordinates(table[y], choices)), {"x": x, "y": y}


def coordinates(column: pd.Series, choices: Choices) -> Floats:
    """A coordinate such as 51,507 has decimals, never thousands."""
    mark = choices.decimal or decimal_mark(column.iloc[: 10 * _SAMPLE])
    mark = mark or ("," if any("," in cell for cell in _sample(column)) else ".")
    return parse_numbers(column, mark)[0]


def _sample(column: pd.Series) -> list[str]:
    return [text for cell in column.iloc[:_SAMPLE] if cell is not None and (text := str(cell).strip())]


def _points(x: Floats, y: Floats) -> Shapes:
    points = shapely.points(x, y)
    points[np.isnan(x) | np.isnan(y)] = None
    return points


def _in_one_column(column: pd.Series, sheet: Sheet) -> Shapes | None:
    sample = _sample(column)
    if sum(WKT.match(cell) is not None for cell in sample) > len(sample) / 2:
        cells = [re.sub(r"^\s*SRID=\d+;", "", str(cell)) for cell in column]
        with np.errstate(all="ignore"):  # numbers that overflow are reported later, by their rows
            return shapely.from_wkt(np.array(cells, dtype=object), on_invalid="fix")
    if sum(PAIR.fullmatch(cell) is not None and not _is_one_number(cell) for cell in sample) > len(sample) / 2:
        matches = [PAIR.fullmatch(str(cell)) for cell in column]
        first, second = np.array(
            [[float(part.replace(",", ".")) for part in m.groups()] if m else [np.nan] * 2 for m in matches]
        ).T
        name = simplified(column.name)
        if re.search(r"(lon|lng).*lat|^x_?y$", name) or np.nanmax(np.abs(first)) > 90:
            return _points(first, second)
        if not re.search(r"lat.*(lon|lng)", name):
            sheet.notes.append(
                f"{sheet.source}: '{column.name}' was read as latitude, then longitude. If it is the other way "
                "round, call the column 'lon, lat'."
            )
        return _points(second, first)
    return None


def _is_one_number(cell: str) -> bool:
    return re.fullmatch(r"[+-]?\d{1,3}([. ]\d{3})+([.,]\d+)?", cell) is not None


def _unnamed_pair(sheet: Sheet) -> tuple[str, str]:
    """With no header: the first two neighbouring columns of fractions, else the only two of numbers."""
    table = sheet.table
    samples = {name: _sample(table[name]) for name in table if name.startswith("column ")}
    numeric = [name for name, cells in samples.items() if sum(map(looks_numeric, cells)) > len(cells) / 2]
    fractions = [name for name in numeric if any(re.search(r"[.,]\d", cell) for cell in samples[name])]
    pairs = [pair for pair in pairwise(table) if set(pair) <= set(fractions)]
    if not pairs and len(numeric) != 2:
        raise InputError(
            f"{sheet.source} has no coordinates that Siteline can find. Call its coordinate columns lon and "
            f"lat (or x and y), or name them (--x, --y). Its columns are: {listing(table, 12)}."
        )
    x, y = pairs[0] if pairs else numeric
    first, second = (pd.Series(coordinates(table[name], Choices())).abs().dropna().median() for name in (x, y))
    if first <= 90 < second <= 180:
        x, y = y, x
    sheet.notes.append(
        f"{sheet.source} has no header: {x} was read as longitude or x, and {y} as latitude or y. If that is "
        "wrong, name the columns (--x, --y)."
    )
    return x, y
