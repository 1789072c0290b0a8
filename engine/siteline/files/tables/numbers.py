"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from siteline.model.arrays import Floats, Mask

_FULL_WIDTH = {chr(0xFEE0 + ord(mark)): mark for mark in "0123456789.,+-"}
_NOISE = str.maketrans(
    _FULL_WIDTH | {"\u2212": "-", "\u066b": "."} | dict.fromkeys(" \u00a0\u202f\u2009'\u2019\u200b°")
)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[+-]?\d{1,3}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ",": re.compile(r"[+-]?\d{1,3}(\.\d{3})+(,\d*)?"),
}
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?")
_BLANKS = {"", "na", "n/a", "nan", "null", "none", "-", ":", "..", "...", "\u2026"}


def looks_numeric(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.strip().translate(_NOISE)) is not None


def is_blank(cell: str) -> bool:
    return cell.strip().lower() in _BLANKS


def mostly_numbers(column: pd.Series) -> bool:
    """Of the first cells that hold anything."""
    cells = [text for cell in column.iloc[:2000].dropna().iloc[:200] if not is_blank(text := str(cell))]
    return sum(map(looks_numeric, cells)) > len(cells) / 2


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The mark that these cells prove to be the decimal one, if any does. '1,234' proves nothing."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        text = cell.strip().translate(_NOISE) if isinstance(cell, str) else ""
        last = max(text.rfind("."), text.rfind(","))
        if last >= 0 and _NUMBER.fullmatch(text) and not _EITHER_WAY.fullmatch(text):
            mark = text[last]
            votes[mark if text.count(mark) == 1 else ".,".replace(mark, "")] += 1
            if sum(votes.values()) >= 200:
                break
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None


def is_either_way(cell: object) -> bool:
    return isinstance(cell, str) and _EITHER_WAY.fullmatch(cell.strip().translate(_NOISE)) is not None


def either_way(column: pd.Series) -> int | None:
    """The first row whose value depends on which mark is the decimal one."""
    return next((row for row, cell in enumerate(column.tolist()) if is_either_way(cell)), None)


def thousands_mark(cells: Iterable[object]) -> str | None:
    """The mark that counts show to stand between thousands, as 1.200 does beside 950.

    With decimals it would be 1.2 beside 950, or 1.200 beside 950.000; and counts do not differ tenfold by
    whether they are whole.
    """
    texts = [text for cell in cells if isinstance(cell, str) and looks_numeric(text := cell.strip().translate(_NOISE))]
    marked = [text for text in texts if _EITHER_WAY.fullmatch(text)]
    plain = [float(text) for text in texts if text.isdecimal() and text.strip("0")]
    if not plain or max(plain) >= 1000 or len({text[-4] for text in marked}) != 1:
        return None
    dwarfed = np.median(plain) > 10 * np.median([float(text[:-4]) + 1 for text in marked])
    return marked[0][-4] if dwarfed or any(text.endswith("0") for text in marked) else None


def parse_numbers(column: pd.Series, decimal: str) -> tuple[Floats, Mask]:
    """The values, NaN where there is none, and which of those cells hold something that is no number."""
    cells = column.to_numpy(dtype=object)
    values = None
    if decimal == "." or pd.api.types.is_numeric_dtype(column):
        try:
            values = cells.astype(float)
        except (TypeError, ValueError, OverflowError):
            values = None
    if values is None:
        values = np.array([_number(cell, decimal) for cell in cells], dtype=float)
    wrong = np.isinf(values)
    values[wrong] = np.nan
    return values, wrong


def _number(cell: object, decimal: str) -> float:
    """NaN for a blank, and infinity for what is no number."""
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return np.nan
    if isinstance(cell, float):
        return cell
    text = str(cell).strip().translate(_NOISE)
    if text.lower() in _BLANKS:
        return np.nan
    other = ".,".replace(decimal, "")
    if other in text:
        if not _GROUPED[decimal].fullmatch(text):
            return np.inf
        text = text.replace(other, "")
    try:
        return float(text.replace(decimal, "."))
    except ValueError:
        return np.inf
