"""A wide matrix, which has a row for each origin and a column for each destination."""

import os
import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from siteline.files.matrices.costs import NO_WAY_WORDS, is_clock, which_cost
from siteline.files.matrices.ends import End
from siteline.files.matrices.margins import MOST_UNNAMED
from siteline.files.matrices.names import (
    end_named,
    is_cost_name,
    is_id_name,
    is_mode_name,
    is_plain_cost_name,
    is_plain_end_name,
    is_plain_id_name,
    without_copy_number,
)
from siteline.files.source import Choices, Sheet
from siteline.files.tables.columns import column_named, is_head_count, simplified
from siteline.files.tables.keys import is_counter_name, is_row_counter, key_texts
from siteline.files.tables.numbers import is_blank, looks_numeric, mostly_numbers, parse_numbers
from siteline.model.arrays import Ints
from siteline.model.errors import InputError, listing
from siteline.model.notices import reading

_UNNAMED = re.compile(r"column \d+")
# Whole names only, since a destination may be called 'demand_7' or 'Clinic X'.
_MEASURES = re.compile(
    r"lon|lng|long|longitude|lat|latitude|easting|northing|capacity|imd(_\w+)?|(\w+_)?(decile|quintile|density)|"
    r"((n|num|no_of|number_of|total)_)?(households|customers|pupils|students|patients|admissions|referrals|calls)"
)
_SUMMARY = re.compile(
    r"((grand|row)_)?(total|sum|all|mean|average|avg|median|std_?dev|min|minimum|max|maximum|nearest|closest|shortest)"
    r"(_(time|dist|distance|cost|site|facility))?"
)


@dataclass(frozen=True, eq=False)
class Grid:
    origins: End
    destinations: End
    cells: pd.Series  # one for each trip
    labels: pd.DataFrame  # the columns that describe the origins, with a row for each of the file's
    rows: Ints  # where a user finds each of those rows


def with_header(sheet: Sheet) -> Sheet:
    """A wide table in which no header was seen: a first row of numbers may be one, or else columns go by position."""
    table = sheet.table
    if table.shape[1] <= 3 or not all(map(_UNNAMED.fullmatch, table)):
        return sheet
    if table.shape[1] <= MOST_UNNAMED and 2 * table.iloc[:, 0].nunique() <= len(table) + 1:  # a long table
        return sheet
    first = key_texts(table.iloc[0])
    if not looks_numeric(first[0]) or len(table) < 2:
        return replace(sheet, table=table.set_axis(["id", *map(str, range(len(first) - 1))], axis="columns"))
    copies = pd.Series(first).groupby(first).cumcount()
    names = [f"{cell} ({copy + 1})" if copy else cell for cell, copy in zip(first, copies, strict=True)]
    return replace(sheet, table=table.set_axis(names, axis="columns")).only(np.arange(1, len(table)))


def is_wide(table: pd.DataFrame, choices: Choices) -> bool:
    """In a long table each place is in many rows. With only one site it is not, but then the names tell."""
    if _starts_with_unique_names(table) and _measures(list(table)):
        return True
    if choices.destination or choices.cost:
        return False
    ends = [end_named(name) if _could_be_an_end(name, table) else None for name in table]
    costs = [name for name in table.columns[1:] if is_plain_cost_name(name)]
    # Among many places, some will be called 'Mile End', 'O' or 'S'. So names count only if they are a good part of all.
    are_named = 3 * (len(costs) + len(ends) - ends.count(None)) > len(ends)
    if are_named and 0 in ends and 0 < ends.count(1) < len(ends) - 1 and (costs or len(ends) == 3):
        return False
    labels = _label_columns(table)
    rest = [name for name in table if name not in labels]
    if _is_bare(table, labels):
        return True
    if len(rest) < 2 or (are_named and 0 < len(costs) < len(rest)) or _UNNAMED.fullmatch(rest[0]):
        return False
    # Beside a row number, the ids of a long table repeat.
    return len(table) < 2 * table[_key(table, labels)].nunique()


def _could_be_an_end(name: str, table: pd.DataFrame) -> bool:
    if end_named(name) is None or not _holds_costs(table[name]):
        return end_named(name) is not None
    cells = key_texts(table[name].iloc[:200])
    # Some tracts' ids have decimals too, but then the table does not have one row for each named place.
    are_costs = any(re.search(r"[.,]\d*[1-9]", cell) for cell in cells) and not is_id_name(name)
    return is_plain_end_name(name) and not (are_costs and _starts_with_unique_names(table))


def _starts_with_unique_names(table: pd.DataFrame) -> bool:
    first = table.iloc[:, 0]
    return not mostly_numbers(first) and first.is_unique


def refuse_summary(sheet: Sheet) -> None:
    """QGIS can write each origin's mean, least and greatest trip under the name of a distance matrix."""
    if all(map(_is_a_summary, rest := sheet.table.columns[1:])):
        raise InputError(
            f"{sheet.source} only sums up each place's trips ({listing(rest)}). Export the trips themselves, with a "
            "row for each pair of places or a column for each destination."
        )


def read_grid(sheet: Sheet, choices: Choices) -> Grid:
    table, rows = sheet.table, sheet.places
    if _is_bare(table, _label_columns(table)):
        table, rows = _with_positions(table, rows)
    labels = _label_columns(table)
    key = (
        column_named(choices.origin, table, sheet.source, reading("origin")) if choices.origin else _key(table, labels)
    )
    costs = [name for name in table if name not in (*labels, key)]
    if measures := _measures(costs):
        costs = _columns_of_measure(measures, sheet.source, choices)
    measure, names = _measure_and_places(costs)
    origins, sites = End.of(table[key]), End.of(pd.Series(names))
    return Grid(
        End(key, np.repeat(origins.places, len(costs)), origins.names),
        End("", np.tile(sites.places, len(table)), sites.names),
        pd.Series(table[costs].to_numpy().ravel(), name=measure or (key if is_cost_name(key) else "")),
        table[labels],
        rows,
    )


def _measures(names: list[str]) -> dict[str, list[str]]:
    """By measure, the columns of a table that has several for each site, as in time_North and km_North; else none."""
    for split, at in ((str.partition, 0), (str.rpartition, 2)):
        columns: dict[str, dict[str, str]] = {}
        for name in names:
            parts = split(name, "_")
            if parts[1] and len(parts[at]) > 1 and is_cost_name(parts[at]):
                columns.setdefault(parts[at], {})[parts[2 - at]] = name
        places = [set(own) for own in columns.values()]
        are_alike = len(places) > 1 and len(places[0]) > 2 and places.count(places[0]) == len(places)
        if are_alike and not any(map(is_mode_name, places[0])):  # car_time and bus_time are not two sites
            return {measure: list(own.values()) for measure, own in columns.items()}
    return {}


def _columns_of_measure(measures: dict[str, list[str]], source: str, choices: Choices) -> list[str]:
    if choices.cost not in measures:
        raise which_cost(list(measures), source)
    return measures[choices.cost]


def _measure_and_places(names: list[str]) -> tuple[str, list[str]]:
    """The words in every name that say what is measured, as in time_to_North or North_mins, and the rest of each."""
    if names == [f"V{at + 1}" for at in range(len(names))]:  # R's for columns that have no names
        return "", [name[1:] for name in names]
    if all(name.lower().startswith("to_") for name in names):
        return "", [name[len("to_") :] for name in names]
    for step in (1, -1):  # from the start, and then from the end
        found = re.match(r".*[ _.]", os.path.commonprefix([name[::step] for name in names]))  # noqa: RUF071 - by letter
        if found and len(names) > 1 and len(measure := found[0][::step]) > 2 and is_cost_name(measure):
            return measure, [name[::step][len(measure) :][::step] for name in names]
    return "", names


def _holds_costs(column: pd.Series) -> bool:
    cells = key_texts(column.iloc[:200])
    return (
        any(map(looks_numeric, cells))
        or all(is_blank(cell) or cell.lower() in NO_WAY_WORDS for cell in cells)
        or is_clock(column)
    )


def _label_columns(table: pd.DataFrame) -> list[str]:
    """Those with words, ids, coordinates or people; and the first, unless the names stand further right."""
    first, *others = table.columns
    labels = [name for name in others if _is_a_label(name, table)]
    # An id's name at the far right, beside numbers under a place's name at the far left.
    is_mirrored = labels == others[-1:] and is_plain_id_name(labels[0]) and mostly_numbers(table[first])
    is_named = is_id_name(first) or is_counter_name(first) or end_named(first) == 0
    return labels if is_mirrored and not is_named and len(others) > 1 else [first, *labels]


def _is_a_label(name: str, table: pd.DataFrame) -> bool:
    return (
        _is_a_measure(name, table) or is_counter_name(name) or is_plain_id_name(name) or not _holds_costs(table[name])
    )


def _is_a_measure(name: str, table: pd.DataFrame) -> bool:
    is_xy = name in ("x", "y") and "x" in table and "y" in table
    counts_people = is_head_count(name) and not re.search(r"(?<!\d)\d{1,3}$", name)  # 'pop_7' may be a place
    return is_xy or counts_people or _is_a_summary(name) or _MEASURES.fullmatch(simplified(name)) is not None


def _is_a_summary(name: str) -> bool:
    return _SUMMARY.fullmatch(simplified(name)) is not None


def _key(table: pd.DataFrame, labels: list[str]) -> str:
    """The column that names the rows: the first that is no row number."""
    named = (name for name in labels if not _is_a_measure(name, table))
    return next((name for name in named if not (is_counter_name(name) and is_row_counter(table[name]))), labels[0])


def _is_bare(table: pd.DataFrame, labels: list[str]) -> bool:
    """Whether the first column holds costs too, as when an array is saved with no names for its rows."""
    names, first = [without_copy_number(name) for name in table], table.iloc[:, 0]
    if len(labels) > 1 or not mostly_numbers(first) or is_counter_name(names[0]):
        return False
    if all(map(looks_numeric, names)):  # unless the corner holds a 0, and the zones' numbers follow it both ways
        return set(names[1:]) != set(key_texts(first)) and (len(names) > 3 or first.is_unique)
    if len(names) <= 3 or is_id_name(names[0]) or end_named(names[0]) == 0:
        return False
    corner = np.column_stack([parse_numbers(table[name].iloc[:20], ".")[0] for name in table.columns[:20]])
    if len(table) == len(names) and not corner.diagonal().any():
        return True
    # Ids with decimals are rare, and then unlike the costs in size.
    own, others = np.nan_to_num(corner[:, 0]).mean(), np.nan_to_num(corner[:, 1:]).mean()
    return any("." in cell for cell in key_texts(first.iloc[:20])) and others / 5 < own < others * 5


def _with_positions(table: pd.DataFrame, rows: Ints) -> tuple[pd.DataFrame, Ints]:
    """With names for the rows: those of the columns if there are as many, or else their positions."""
    names = [without_copy_number(name) for name in table]
    cells, positions = table.to_numpy(), [str(at) for at in range(len(names))]
    is_square = len(table) == len(names) and not _repeats_or_has_decimals(names)
    has_header = names == positions or is_square or not all(map(looks_numeric, names))
    if not has_header:  # the first row of costs was taken for one
        cells, rows, names = np.vstack([np.array(names, dtype=object), cells]), np.append(rows[0] - 1, rows), positions
    frame = pd.DataFrame(cells, columns=names)
    frame.insert(0, "index", names if len(frame) == len(names) else range(len(frame)), allow_duplicates=True)
    return frame, rows


def _repeats_or_has_decimals(names: list[str]) -> bool:
    return len(set(names)) < len(names) or any(looks_numeric(name) and not name.isdecimal() for name in names)
