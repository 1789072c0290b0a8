"""Rows that belong to a table's layout and are no places: labels or units under the header, totals and footnotes."""

import re
from dataclasses import replace

import numpy as np
import shapely

from siteline.files.source import Sheet
from siteline.files.tables.cells import is_a_place
from siteline.files.tables.columns import columns_meaning, simplified
from siteline.files.tables.numbers import decimal_mark, is_blank, looks_numeric, mostly_numbers, parse_numbers
from siteline.model.errors import listing
from siteline.model.notices import note

_TOTAL_WORD = (
    r"((grand|sub|overall|city|county)_?)?(totals?|totale|totaal|totalt|sum|summe|suma|gesamt|insgesamt|zusammen|"
    r"ensemble|ogolem|razem|celkem|итого|всего|合计|总计|合計|總計|総数)"
)
_TOTAL = re.compile(rf"{_TOTAL_WORD}(_.*)?|.*_total|(all|alle|tod[ao]s|tous|toutes|tutt[ei])(_\w+)?")
_FOOTNOTE = re.compile(r"\s*(sources?|notes?|quelle|fuente|stand|©|\*)", re.IGNORECASE)
_MOST_PLACELESS = 5_000  # that are looked at; a file with more is refused anyway


def is_called_total(label: str, *, alone: bool = False) -> bool:
    """Whether it reads like "Total" or "All ages"; with `alone`, only if it says no more than the former."""
    return re.fullmatch(f"{_TOTAL_WORD}|all" if alone else _TOTAL, simplified(label)) is not None


def without_labels(sheet: Sheet) -> Sheet:
    """A first row with words, and no number or place, where all below it have numbers."""
    table = sheet.table
    if len(table) < 2:
        return sheet
    first = {name: str(cell).strip() for name, cell in table.iloc[0].items()}
    if any(looks_numeric(cell) or is_a_place(cell) for cell in first.values()):
        return sheet
    numeric = [name for name in table if mostly_numbers(table[name].iloc[1:])]
    worded = [name for name in numeric if not is_blank(first[name]) and not re.match(r"[+-]?\d+[.,°]", first[name])]
    if not worded or len(worded) < len(numeric) / 3:
        return sheet
    captions = {
        name: ": ".join(filter(None, (p.strip(" :") for p in text.split("!!")))) for name, text in first.items() if text
    }
    told = note("row_of_labels", f"{sheet.source}: row {sheet.places[0]} was read as the columns' labels or units.")
    return replace(sheet.only(np.arange(1, len(table))), captions=captions, notes=[*sheet.notes, told])


def without_totals(sheet: Sheet) -> Sheet:
    """A total has no place and is called one or adds up the rest; with a place it must do both."""
    table = sheet.table
    if sheet.unit != "row" or sheet.geometry is None or sheet.joined or len(table) < 2:
        return sheet
    placeless = shapely.is_missing(sheet.geometry)
    suspects = np.union1d(np.flatnonzero(placeless)[-_MOST_PLACELESS:], [0, len(table) - 1])
    texts = {
        row: [cell for cell in table.iloc[row] if isinstance(cell, str) and cell.strip()] for row in suspects.tolist()
    }
    called = {row for row, own in texts.items() if any(map(is_called_total, own))}
    sums: set[int] = set()
    if (called or placeless.any()) and len(table) > 3 and (found := columns_meaning("weight", table)):
        weights = parse_numbers(table[found[0]], decimal_mark(table[found[0]].iloc[:2000]) or ".")[0]
        sums = set(
            np.flatnonzero((weights > 0) & np.isclose(2 * weights, weights[weights > 0].sum(), rtol=1e-6)).tolist()
        )
    last_place = np.flatnonzero(~placeless).max(initial=-1)
    footnotes = {row for row, own in texts.items() if row > last_place and len(own) == 1 and _FOOTNOTE.match(own[0])}
    unnamed = {row for row in sums if row in texts and all(map(looks_numeric, texts[row]))}
    gone = sorted({row for row in called | unnamed if placeless[row]} | (called & sums) | footnotes)
    if not gone or len(gone) == len(table):
        return sheet
    told = note(
        "totals_passed_over",
        f"{sheet.source}: passed over row {listing(sheet.places[gone])}, as a total or a footnote.",
    )
    return replace(sheet.only(np.setdiff1d(np.arange(len(table)), gone)), notes=[*sheet.notes, told])
