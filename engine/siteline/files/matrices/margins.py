"""Rows at the top and the foot of a matrix that are no trips: a second header, units, totals and footnotes."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from siteline.files.matrices.names import end_named, is_cost_name, unit_named, without_copy_number
from siteline.files.source import Sheet
from siteline.files.tables.keys import key_texts
from siteline.files.tables.numbers import is_blank, looks_numeric
from siteline.model.errors import listing
from siteline.model.notices import note

_TOTAL = re.compile(r"(grand )?total|sum|all|mean|average", re.IGNORECASE)
_MOST_AT_THE_FOOT = 5
MOST_UNNAMED = 8  # columns of a long table with no header


def without_margins(sheet: Sheet) -> Sheet:
    sheet = _with_captions_used(sheet) if sheet.captions else _with_header_as_trip(sheet)
    table, count = sheet.table, len(sheet.table)
    first = int(count > 1 and all(map(is_blank, _cells(table, 0))))
    end = count
    while end > max(first + 1, count - _MOST_AT_THE_FOOT) and _is_a_foot(_cells(table, end - 1)):
        end -= 1
    if end - first == count:
        return sheet
    gone = listing(np.append(sheet.places[:first], sheet.places[end:]))
    told = note("totals_passed_over", f"{sheet.source}: passed over row {gone}, as a total or a remark.")
    return replace(sheet.only(np.arange(first, end)), notes=[*sheet.notes, told])


def _cells(table: pd.DataFrame, row: int) -> list[str]:
    return list(key_texts(table.iloc[row]))


def _is_a_foot(cells: list[str]) -> bool:
    """An origin with no way anywhere also has one cell, but an id is not a sentence."""
    filled = list(filter(None, cells))
    is_a_remark = len(filled) == 1 and (len(filled[0].split()) > 3 or not filled[0][0].isalnum() or ":" in filled[0])
    return not filled or is_a_remark or (bool(_TOTAL.fullmatch(filled[0])) and all(map(looks_numeric, filled[1:])))


def _with_captions_used(sheet: Sheet) -> Sheet:
    """The reader of tables takes a first row with no number for captions. Here it may be a trip, a header or units."""
    table, captions = sheet.table, sheet.captions
    if any(table[name].eq(text).any() for name, text in captions.items() if not is_blank(text)):
        notes = [notice for notice in sheet.notes if notice.code != "row_of_labels"]
        return _with_first_row(replace(sheet, captions={}, notes=notes), [captions.get(name, "") for name in table])
    # pandas heads an unstacked table twice: with what is measured, and below that with the places.
    if len(set(map(without_copy_number, table.columns[1:]))) == 1 < table.shape[1] - 1:
        lead = f"{table.columns[1]} " if is_cost_name(table.columns[1]) else ""
        return replace(
            sheet, table=table.rename(columns={name: lead + captions.get(name, "") for name in table.columns[1:]})
        )
    texts = list(captions.values())
    if len(set(texts)) == table.shape[1] and any(map(is_cost_name, texts)) and 0 in map(end_named, texts):
        return replace(sheet, table=table.rename(columns=captions))
    units = {name: f"{name} ({text})" for name, text in captions.items() if unit_named(text) and not unit_named(name)}
    return sheet if len(units) > table.shape[1] / 2 else replace(sheet, table=table.rename(columns=units))


def _with_header_as_trip(sheet: Sheet) -> Sheet:
    """A long table has no header if the first two names are also places in their own columns."""
    table = sheet.table
    if not sheet.untyped or table.shape[1] < 3 or not all(table[name].eq(name).any() for name in table.columns[:2]):
        return sheet
    # A wide table of numbers may repeat any of them.
    if 2 * table.iloc[:, 0].nunique() > len(table) + 1 or table.shape[1] > MOST_UNNAMED:
        return sheet
    unnamed = table.set_axis([f"column {at + 1}" for at in range(table.shape[1])], axis="columns")
    return _with_first_row(replace(sheet, table=unnamed), [without_copy_number(name) for name in table])


def _with_first_row(sheet: Sheet, cells: list[str]) -> Sheet:
    table = pd.concat([pd.DataFrame([cells], columns=sheet.table.columns), sheet.table], ignore_index=True)
    return replace(sheet, table=table, places=np.append(sheet.places[0] - 1, sheet.places))
