"""A table as JSON, as the servers of Socrata, CKAN, Opendatasoft and the US census answer."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd

from siteline.files.reading.delimited import sheet_of_cells
from siteline.files.source import Sheet
from siteline.model.limits import check_limit

_LISTS = ("records", "results")
_GEOJSON_KEYS = {"features", "coordinates", "geometries"}


def read_records(text: str, source: str) -> Sheet | None:
    """One object a row. None if the JSON is something else."""
    if re.search(r'"type"\s*:\s*"Feature', text[:5000]) or not re.search(r'^\s*\[|"(records|results)"\s*:', text):
        return None
    check_limit("vertices", text.count("{") + text.count("["), source)  # before parsing them all
    try:
        rows = json.loads(text)
    except (ValueError, RecursionError):
        return None
    if isinstance(rows, dict):
        inner = rows["result"] if isinstance(rows.get("result"), dict) else rows
        rows = next((inner[key] for key in _LISTS if key in inner), None)
    if not isinstance(rows, list) or not all(isinstance(row, dict) and not _is_geojson(row) for row in rows):
        return None
    table = pd.DataFrame(list(map(_cells, rows)), index=range(len(rows)), dtype=object)
    return Sheet(source, table, np.arange(1, len(rows) + 1), "record")


def read_rows(text: str, source: str) -> Sheet | None:
    """One list a row, of which the first may be a header. None if the text is something else."""
    if not re.match(r"\s*\[\s*\[", text):
        return None
    check_limit("rows", text.count("["), source)
    try:
        rows = [["" if cell is None else str(cell) for cell in row] for row in json.loads(text) if row]
    except (ValueError, TypeError, RecursionError):
        return None
    return sheet_of_cells(rows, list(range(1, len(rows) + 1)), source, plain=True)


def _is_geojson(row: dict[str, Any]) -> bool:
    return row.get("type") == "Feature" or ("type" in row and not _GEOJSON_KEYS.isdisjoint(row))


def _cells(row: dict[str, Any]) -> dict[str, Any]:
    """A shape stays one cell; another object, such as a location with its latitude, gives a column a member."""
    cells: dict[str, Any] = {}
    for key, value in row.items():
        is_group = isinstance(value, dict) and not _is_geojson(value)
        cells |= {f"{key}_{name}": own for name, own in value.items()} if is_group else {key: value}
    return {
        key: json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
        for key, value in cells.items()
    }
