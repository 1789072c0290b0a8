"""CSV and Excel."""

import io
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from siteline.files.tables.numbers import looks_numeric
from siteline.model.errors import InputError

_LONGEST_CELL = 32_767
_EXACT = 10**15  # Excel keeps 15 digits
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8 with the mark that Excel needs."""
    return csv_text(table).encode("utf-8-sig")


def csv_text(table: pd.DataFrame) -> str:
    """Text that a spreadsheet would run gets a leading apostrophe."""
    safe = table.rename(columns=_inert)
    for name in safe:
        if not pd.api.types.is_numeric_dtype(safe[name]):
            safe[name] = pd.Series([_inert(cell) for cell in safe[name]], index=safe.index, dtype=object)
    # Python quotes a cell only for the line breaks that its rows end in, and readers end a row at either kind. So rows
    # are written with both, and then lose the carriage return, which is the only one that stands outside quotes.
    pieces = safe.to_csv(index=False, lineterminator="\r\n").split('"')
    pieces[::2] = [piece.replace("\r\n", "\n") for piece in pieces[::2]]
    return '"'.join(pieces)


def excel_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """Text is always written as text, whatever it looks like."""
    import xlsxwriter  # it is slow to import

    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True, "nan_inf_to_errors": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for name, table in sheets.items():
            if len(table) >= 2**20:
                raise InputError(f"Excel holds about a million rows, and {name} has {len(table):,}. Write CSV instead.")
            table = _with_long_text_continued(table)
            if len(table.columns) > 2**14:
                raise InputError(f"Excel holds 16,384 columns, and {name} needs more. Write a GeoPackage instead.")
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for place, (title, column) in enumerate(table.items()):
                _write_text(sheet, 0, place, str(title), bold)
                longest = max(len(str(cell)) for cell in [title, *column.iloc[:200]])
                sheet.set_column(place, place, min(longest + 2, 100 if len(table.columns) == 2 else 30))
                for row, (cell, blank) in enumerate(zip(column.tolist(), column.isna(), strict=True), start=1):
                    if not blank and _fits_a_number(cell):
                        sheet.write(row, place, cell)
                    elif not blank:
                        _write_text(sheet, row, place, str(cell))
    return buffer.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own XML, and not escape it
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


def _fits_a_number(cell: object) -> bool:
    return (isinstance(cell, float) and math.isfinite(cell)) or (isinstance(cell, int) and abs(cell) < _EXACT)


def _with_long_text_continued(table: pd.DataFrame) -> pd.DataFrame:
    """Text that is too long for a cell goes on in the columns after it."""
    columns = {}
    for name, column in table.items():
        columns[name] = column
        longest = (
            max((len(cell) for cell in column if isinstance(cell, str)), default=0) if column.dtype.kind == "O" else 0
        )
        for part, start in enumerate(range(0, longest, _LONGEST_CELL) if longest > _LONGEST_CELL else (), start=1):
            cells = [
                cell[start : start + _LONGEST_CELL] if isinstance(cell, str) else None if start else cell
                for cell in column
            ]
            columns[f"{name} (part {part})" if start else name] = pd.Series(cells, column.index, object)
    return pd.DataFrame(columns)


def _inert(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) and not looks_numeric(cell):
        return "'" + cell
    return cell
