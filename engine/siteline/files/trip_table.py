"""`--matrix`: a row for each pair of places, or a row for each origin and a column for each destination."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from siteline.files.advice import advising
from siteline.files.faults import Faults
from siteline.files.matrices.costs import decimal_of, find_cost, is_clock, parse_costs, without_shared_unit
from siteline.files.matrices.ends import End, find_ends, with_names_split
from siteline.files.matrices.margins import without_margins
from siteline.files.matrices.names import (
    counts_travellers,
    end_named,
    is_coordinate_name,
    is_departure_name,
    is_id_name,
    is_leg_name,
    is_total_name,
)
from siteline.files.matrices.opening import open_matrix
from siteline.files.matrices.pairs import Pairs, both_ways, each_once
from siteline.files.matrices.values import find_unit, without_codes
from siteline.files.matrices.wide import is_wide, read_grid, refuse_summary, with_header
from siteline.files.source import Choices, Input, Sheet, unwrapped
from siteline.files.tables.keys import key_texts
from siteline.files.tables.numbers import mostly_numbers
from siteline.model.arrays import Floats
from siteline.model.errors import InputError, listing
from siteline.model.notices import Notice, note, reading, warning
from siteline.model.trip_table import UNITS, Naming, TripTable

_SAVED_CHOICES = ("origin", "destination", "cost", "unit", "no_way", "layer", "encoding", "decimal")


class _Rows(NamedTuple):
    """A matrix with a row for each trip, whatever its layout was."""

    sheet: Sheet
    ends: tuple[End, End]
    namings: tuple[Naming, Naming]
    cells: pd.Series


def read_trip_table(source: Input, decimal: str | None = None) -> TripTable:
    source, choices = unwrapped(source, Choices(decimal=decimal, plain_table=True))
    with advising("matrix"):
        sheet = with_header(without_margins(open_matrix(source, choices)))
        sheet.table = with_names_split(sheet.table)
        if sheet.table.shape[1] < 3 or not len(sheet.table):
            raise InputError(
                f"{sheet.source} is no travel matrix. It needs rows of an origin, a destination and a cost."
            )
        refuse_summary(sheet)
        notes = list(sheet.notes)
        rows = (_of_wide if is_wide(sheet.table, choices) else _of_long)(sheet, choices, notes)
        costs = _costs(rows, choices, notes)
        unit = "min" if is_clock(rows.cells) else find_unit(str(rows.cells.name), costs, sheet.source, choices, notes)
    (origins, destinations), namings = rows.ends, rows.namings
    pairs = Pairs(origins.places, destinations.places, costs * UNITS[unit].size)
    pairs = each_once(pairs, sheet.source, notes, by_departure=any(map(is_departure_name, rows.sheet.table)))
    has_way = ~np.isnan(pairs.costs)
    pairs = pairs if has_way.all() else Pairs(*(values[has_way] for values in pairs))
    names = origins.names, destinations.names
    if whole := both_ways(pairs, rows.ends, sheet.source, notes):
        pairs, names, namings = whole[0], (whole[1], whole[1]), (Naming(origins.column), Naming(destinations.column))
    if (reported := UNITS[unit].reported) != unit:
        told = f"{sheet.source}: its costs are in {UNITS[unit].title}, and were turned into {UNITS[reported].title}."
        notes.append(note("unit_converted", told))
    return TripTable(
        *names, *pairs, reported, sheet.source, tuple(notice.for_role("matrix") for notice in notes),
        *namings, int((~has_way).sum()),
        {key: str(said) for key in _SAVED_CHOICES if (said := getattr(choices, key)) is not None},
    )  # fmt: skip


def _of_wide(sheet: Sheet, choices: Choices, notes: list[Notice]) -> _Rows:
    grid = read_grid(sheet, choices)
    told = f"{sheet.source} was read as a row for each origin and a column for each destination."
    passed = [name for name in grid.labels if name != grid.origins.column]
    notes.append(note("wide_matrix", f"{told} No destination: {listing(map(repr, passed))}." if passed else told))
    others = {
        name: column for name, column in grid.labels.items() if name != grid.origins.column and not choices.origin
    }
    namings = _naming(grid.origins, {str(name): column for name, column in others.items()}), Naming()
    places = np.repeat(grid.rows, len(grid.cells) // max(len(grid.rows), 1))
    cells = without_shared_unit(grid.cells)
    return _Rows(
        replace(sheet, table=cells.to_frame(), places=places), (grid.origins, grid.destinations), namings, cells
    )


def _of_long(sheet: Sheet, choices: Choices, notes: list[Notice]) -> _Rows:
    ends, table = find_ends(sheet, choices), sheet.table
    rest = [name for name in table if name not in (ends[0].column, ends[1].column)]
    described = [
        {name: own for name in rest if len(rest) > 1 and (own := end.described_by(table[name])) is not None}
        for end in ends
    ]
    # With one site, every column has one value for each origin.
    fixed = [name for end, own in zip(ends, described, strict=True) if len(end.names) < len(table) for name in own]
    cost, others = find_cost(sheet, ends, fixed, choices)
    told = f"{sheet.source}: trips lead from '{ends[0].column}' to '{ends[1].column}' and cost '{cost}'."
    told += f" It also has {listing(map(repr, others))}, which could be named as the cost." if others else ""
    notes.append(note("matrix_columns", told, *(reading("cost", name, f"Use {name}") for name in others)))
    _check_cost(sheet, cost, choices, notes)
    origin, destination = (
        _naming(end, {} if said else {name: own for name, own in columns.items() if name != cost})
        for end, columns, said in zip(ends, described, (choices.origin, choices.destination), strict=True)
    )
    return _Rows(sheet, ends, (origin, destination), without_shared_unit(table[cost]))


def _check_cost(sheet: Sheet, cost: str, choices: Choices, notes: list[Notice]) -> None:
    """Tables of legs and of commuters are laid out as a matrix is, and would give a plan with no sign of a fault."""
    has_legs = any(is_leg_name(name) and sheet.table[name].nunique() > 1 for name in sheet.table)
    if has_legs and not is_total_name(cost):
        raise InputError(
            f"{sheet.source} has a row for each leg of a trip, so '{cost}' is not the whole trip's. Export a travel "
            "time matrix instead, or add up the legs and the waits of each trip.",
            code="legs_of_trips",
        )
    if counts_travellers(cost) and not choices.cost:
        told = (
            f"'{cost}' in {sheet.source} looks like a number of travellers, and not the time or the length of a trip. "
            "Give a matrix of those, or say that this is the cost."
        )
        notes.append(warning("flows_as_costs", told, reading("cost", cost, "It is the cost")))


def _naming(end: End, columns: dict[str, pd.Series]) -> Naming:
    """Of the columns that describe the places, those that could name them. The layers may know them by any."""
    others = {}
    for name, column in columns.items():
        could_name = is_id_name(name) or end_named(name) is not None or not mostly_numbers(column)
        names = tuple(key_texts(column))
        if could_name and not is_coordinate_name(name) and len(set(names)) == len(names) == len(end.names):
            others[name] = names
    return Naming(end.column, others)


def _costs(rows: _Rows, choices: Choices, notes: list[Notice]) -> Floats:
    """In the file's own unit, and NaN where there is no way."""
    sheet, cells = rows.sheet, rows.cells
    costs, wrong = parse_costs(cells, decimal_of(cells, sheet, choices, notes))
    costs = without_codes(costs, sheet.source, choices, notes)
    faults, cost = Faults(sheet), f"'{cells.name}'" if cells.name else "a cost"
    examples = listing((f"'{cell}'" for cell in cells[wrong].iloc[:3]), 3)
    faults.add(wrong, f"{cost} is not a number ({examples})", "Write plain numbers, or nothing for no way")
    faults.add(costs < 0, f"{cost} is negative", "Use 0 or more, or say that it stands for no way", reading("no_way"))
    for end in (end for end in rows.ends if "" in end.names):
        faults.add(end.places == end.names.index(""), "a name is missing", "Fill it in, or remove the row")
    faults.raise_any()
    if np.isnan(costs).all():
        raise InputError(f"{sheet.source} has no trip with a cost. Check that the router found the places' streets.")
    return costs
