"""How large an input may be. Each limit is well above real use, and is checked before memory is spent."""

from collections.abc import Mapping
from typing import NamedTuple

from siteline.model.errors import InputError


class Limit(NamedTuple):
    most: int
    unit: str
    mend: str


LIMITS: Mapping[str, Limit] = {
    "file_mb": Limit(200, "MB", "Cut it down to the study area, or compress it"),
    "unpacked_mb": Limit(600, "MB when unpacked", "Cut it down to the study area"),
    "rows": Limit(2_000_000, "rows", "Add up neighbouring rows, or cut it down to the study area"),
    "vertices": Limit(5_000_000, "vertices", "Simplify the shapes, or cut them down to the study area"),
    "bank_vertices": Limit(150_000, "vertices after thinning", "Thin them more (--simplify), or cut them down"),
    "exact_trips": Limit(1_000_000, "possible trips", "Use the auto solver, or fewer candidates"),
    "exact_pairs": Limit(10_000_000, "pairs", "Use the auto solver, or fewer candidates"),
    "exact_capacitated": Limit(300_000, "possible trips with capacities", "Use the auto solver, or fewer candidates"),
    "closings": Limit(500, "ways to close", "Use the auto solver, or lock more facilities"),
    "trips": Limit(60_000_000, "pairs", "Give fewer candidates, or none"),
    "matrix_cells": Limit(120_000_000, "cells in a matrix", "Keep only the ends and the cost, and the shorter trips"),
    "sheet_cells": Limit(30_000_000, "cells in a sheet", "Clear the cells outside the table, or save it as CSV"),
    "download_km2": Limit(2_500, "square km for a download", "Upload an extract of the area instead"),
    "runs": Limit(100_000, "runs", "Give fewer values"),
    "cells": Limit(250_000, "cells", "Choose a larger cell size (--cell-size)"),
    "raster_cells": Limit(200_000_000, "raster cells", "Cut it down to the study area, or resample it"),
    "parts": Limit(200_000, "parts", "Allow more people in each (--spread)"),
    "timetable_mb": Limit(6_000, "MB when unpacked", "Give a regional feed"),
    "calls": Limit(15_000_000, "calls in the study area", "Give a feed of fewer days, or a smaller area"),
    "running_calls": Limit(
        2_000_000, "calls in the hours asked for", "Choose a shorter window (--window), or a smaller area"
    ),
    "walks": Limit(40_000_000, "walks", "Shorten the longest walk (--max-walk), or add up neighbouring points"),
    "facilities": Limit(2_000, "facilities", "Ask for fewer, or split the area"),
}


def check_limit(name: str, size: float, subject: str) -> None:
    limit = LIMITS[name]
    if size > limit.most:
        raise InputError(f"{subject} is over the limit of {limit.most:,} {limit.unit}. {limit.mend}.")
