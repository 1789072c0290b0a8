"""The table of `siteline distance`: a start and a target in each row."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from siteline.files.read import interpret
from siteline.files.reading.formats import open_source
from siteline.files.source import Choices, Source
from siteline.files.tables.columns import column_named
from siteline.model.arrays import Floats


def read_pairs(source: Source, crs: str | None) -> tuple[pd.DataFrame, Floats, Floats]:
    """The table as it was written, its starts and its targets."""
    sheet = open_source(source, None, Choices(crs=crs))
    ends = []
    for end in "st":
        x, y = (column_named(end + axis, sheet.table, sheet.source, "sx, sy, tx and ty are needed") for axis in "xy")
        layer = interpret(replace(sheet, geometry=None), "starts", Choices(crs=crs, x=x, y=y))
        ends.append(shapely.get_coordinates(layer.geometry) if len(layer) else np.empty((0, 2)))
    return sheet.table, ends[0], ends[1]
