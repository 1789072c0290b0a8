"""A wide matrix, which has a row for each origin and a column for each destination."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from siteline.files.matrices.ends import End
from siteline.files.matrices.names import end_named, is_coordinate_name, is_cost_name, is_id_name
from siteline.files.source import Choices, Sheet
from siteline.files.tables.columns import column_named, columns_meaning
from siteline.files.tables.keys import is_counter_name, key_texts
from siteline.files.tables.numbers import is_blank, looks_numeric, mostly_numbers
from siteline.model.notices import reading

_COPY = re.compile(r" \(\d+\)$")  # which the reader of tables puts after a name that repeats
_UNNAMED = re.compile(r"column \d+")
_MARGIN = re.compile(r"(grand )?total|sum|all", re.IGNORECASE)  # of a spreadsheet's pivot table


@dataclass(frozen=True, eq=False)
class Grid:
    origins: End
    destinations: End
    cells: pd.Series  # one for each trip
    labels: pd.DataFrame  # the columns that describe the origins, with a row for each of the file's
    rows: np.ndarray  # where a user finds each of those rows


def is_wide(table: pd.DataFrame, choices: Choices) -> bool:
    """In a long table each place is in many rows. With only one site it is not, but then the names tell."""
    if choices.destination or choices.cost:
        return False
    ends = [end_named(name) for name in table]
    costs = [name for name in table.columns[1:] if is_cost_name(name)]
    if 0 in ends and 1 in ends and ends.count(1) < table.shape[1] - 1 and (costs or table.shape[1] == 3):
        return False
    if _is_bare(table):
        return True
    labels = _label_columns(table)
    rest = [name for name in table if name not in labels]
    if len(rest) < 2 or (costs and len(costs) < len(rest)) or _UNNAMED.fullmatch(rest[0]):
        return False
    is_numeric = sum(map(_holds_costs, (table[name] for name in rest[:50]))) > min(len(rest), 50) / 2
    # Beside a row number, the ids of a long table repeat.
    return is_numeric and len(table) <= 2 * min(table[name].nunique() for name in _naming(labels)) - 1


def read_grid(sheet: Sheet, choices: Choices) -> Grid:
    table, rows = sheet.table, sheet.places
    if _is_bare(table):
        table, rows = _with_positions(table, rows)
    labels = _label_columns(table)
    key = column_named(choices.origin, table, sheet.source, reading("origin")) if choices.origin else _naming(labels)[0]
    costs = [name for name in table if name not in (*labels, key)]
    if _MARGIN.fullmatch(costs[-1]):
        costs.pop()
    if _MARGIN.fullmatch(str(table[key].iloc[-1])):
        table, rows = table.iloc[:-1], rows[:-1]
    origins, sites = End.of(table[key]), End.of(pd.Series(costs, name=""))
    return Grid(
        End(key, np.repeat(origins.places, len(costs)), origins.names),
        End("", np.tile(sites.places, len(table)), sites.names),
        pd.Series(table[costs].to_numpy().ravel(), name=""),
        table[labels],
        rows,
    )


def _holds_costs(column: pd.Series) -> bool:
    cells = key_texts(column.iloc[:200])
    return any(map(looks_numeric, cells)) or all(is_blank(cell) or cell.lower() == "inf" for cell in cells)


def _label_columns(table: pd.DataFrame) -> list[str]:
    """The first column, those right after it that hold no costs, and any place or weight."""
    labels = [table.columns[0]]
    for name in table.columns[1:-1]:
        is_an_id = is_counter_name(name) or (is_id_name(name) and name.replace("_", "").isalpha())
        if not (is_an_id or _describes(name) or not _holds_costs(table[name])):
            break
        labels.append(name)
    return labels + [
        name
        for name in table
        if name not in labels and _describes(name) and len(name) > 1 and not _is_a_compass_point(name)
    ]


def _is_a_compass_point(name: str) -> bool:
    """'East' and 'North' are names of coordinates, and of sites too."""
    return name.casefold() in ("east", "north")


def _describes(name: str) -> bool:
    return (is_coordinate_name(name) and not _is_a_compass_point(name) and name not in "XY") or bool(
        columns_meaning("weight", [name])
    )


def _naming(labels: list[str]) -> list[str]:
    """Those that could name the rows, with row numbers last."""
    named = [name for name in labels if not _describes(name)] or labels
    return [name for name in named if not is_counter_name(name)] or named


def _is_bare(table: pd.DataFrame) -> bool:
    """Whether the first column holds costs too, as when an array is saved with no names for its rows."""
    names, first = [_COPY.sub("", name) for name in table], table.iloc[:, 0]
    if not mostly_numbers(first) or is_counter_name(names[0]):
        return False
    if all(map(looks_numeric, names)):  # unless the corner holds a 0, and the zones' numbers follow it both ways
        return set(names[1:]) != set(key_texts(first)) and (len(names) > 3 or first.is_unique)
    is_square = len(table) == len(names) > 3
    return is_square and all(key_texts(table.iloc[[at], at])[0] == "0" for at in range(min(len(names), 20)))


def _with_positions(table: pd.DataFrame, rows: np.ndarray) -> tuple[pd.DataFrame, np.ndarray]:
    """With names for the rows: those of the columns if there are as many, or else their positions."""
    names = [_COPY.sub("", name) for name in table]
    cells, positions = table.to_numpy(), [str(at) for at in range(len(names))]
    has_header = names == positions or (len(table) == len(names) and not _repeats_or_has_decimals(names))
    if not has_header:  # the first row of costs was taken for one
        cells, rows, names = np.vstack([np.array(names, dtype=object), cells]), np.append(rows[0] - 1, rows), positions
    frame = pd.DataFrame(cells, columns=names)
    frame.insert(0, "index", names if len(frame) == len(names) else range(len(frame)), allow_duplicates=True)
    return frame, rows


def _repeats_or_has_decimals(names: list[str]) -> bool:
    return len(set(names)) < len(names) or any(looks_numeric(name) and not name.isdecimal() for name in names)
