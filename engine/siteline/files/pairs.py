"""The table of `siteline distance`: a start and a target in each row."""

from dataclasses import replace

import pandas as pd
import shapely

from siteline.files.advice import advising
from siteline.files.read import interpret
from siteline.files.reading.formats import open_source
from siteline.files.source import NO_COLUMN, Choices, Input, Sheet, unwrapped
from siteline.files.tables.columns import column_named
from siteline.model.arrays import Floats
from siteline.model.errors import InputError, listing


def read_pairs(source: Input, crs: str | None) -> tuple[pd.DataFrame, Floats, Floats]:
    """The table as it was written, its starts and its targets. No row may be left out, since each gets an answer."""
    source, choices = unwrapped(source, Choices(crs=crs, strict=True, name=NO_COLUMN))
    with advising("pairs"):
        sheet = open_source(source, None, choices)
        ends = []
        for end in "st":
            x, y = (_column(end + axis, sheet) for axis in "xy")
            layer = interpret(replace(sheet, geometry=None, unit="line"), "starts", replace(choices, x=x, y=y))
            ends.append(shapely.get_coordinates(layer.geometry))
    return sheet.table, ends[0], ends[1]


def _column(name: str, sheet: Sheet) -> str:
    try:
        return column_named(name, sheet.table, sheet.source)
    except InputError:
        raise InputError(
            f"{sheet.source} has no column '{name}' (sx, sy, tx and ty are needed). Its columns are: "
            f"{listing(sheet.table, 20) or 'none'}."
        ) from None
