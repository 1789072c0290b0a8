"""A population raster as demand: cut to an area, and added up in blocks of cells with the total kept."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely
from rasterio.windows import Window

from siteline.files.crs import PLANAR, WGS84, checked_crs
from siteline.files.reading.gdal.raster import opened, read_values, window_over
from siteline.files.source import Choices, Sheet, Upload
from siteline.model.arrays import Floats, Shape, sums
from siteline.model.errors import InputError, amount, counted
from siteline.model.notices import note, reading

_MOST_POINTS = 20_000
_FINEST = 2_000_000  # blocks that are held at once
_STRIP = 2_000_000  # cells that are read at once
_DENSITY = re.compile(r"dens|per.?(sq|km)|/ ?km|_pd_", re.IGNORECASE)


def read_population(file: Upload, choices: Choices) -> Sheet:
    if choices.values not in (None, "count", "density"):
        raise InputError(
            f"A raster's values are 'count' or 'density', not '{choices.values}'.",
            reading("values", "count"),
            reading("values", "density"),
        )
    crs = checked_crs(choices.crs)
    with opened(file) as raster:
        words = " ".join(map(str, [file.name, raster.units[0], raster.descriptions[0], *raster.tags(1).values()]))
        is_density = choices.values == "density" if choices.values else _DENSITY.search(words) is not None
        own = raster.crs.to_wkt() if raster.crs and not choices.crs_wins else crs or WGS84
        try:
            system = None if crs == PLANAR else pyproj.CRS(own)
            area = _in_system(choices.area, system)
        except (pyproj.exceptions.CRSError, pyproj.exceptions.ProjError):
            raise InputError(f"{file.name} is in no known coordinate system. Name it.", reading("crs")) from None
        whole = Window(0, 0, raster.width, raster.height)
        if area is not None and system and system.is_geographic and area.bounds[2] < raster.bounds.left:
            area = shapely.affinity.translate(area, 360)
        window = whole if area is None else window_over(raster, raster.transform, area.bounds)
        step = 1 if window is None else math.ceil(math.sqrt(window.width * window.height / _FINEST))
        cells, people, negative = _blocks(raster, window, step, area) if window else (np.empty((0, 2)), np.empty(0), 0)
        transform = raster.transform
    if not len(people):
        where = "in the area that was given" if area is not None else "at all"
        raise InputError(
            f"{file.name} has nobody {where}. Check that it is a raster of population, and covers the area."
        )
    if is_density:
        people = people * _cell_km2(np.column_stack(transform * cells.T), abs(transform.determinant), system)
    cells, people, side = _added_up(cells, people, step)
    xy = np.column_stack(transform * cells.T)
    if system and system.is_geographic:
        xy[:, 0] = (xy[:, 0] + 180) % 360 - 180

    kind, other = ("people per square km", "count") if is_density else ("people in each cell", "density")
    doubt = "" if choices.values else f" If they are a {other}, say so."
    remedies = [] if choices.values else [reading("values", other, f"They are a {other}")]
    blocks = f", each the people of {side} x {side} cells" if side > 1 else ""
    notes = [
        note(
            "raster_values",
            f"{file.name}: its values were read as {kind}, which gives {amount(people.sum())} people at "
            f"{counted(len(people), 'point')}{blocks}.{doubt}",
            *remedies,
        )
    ]
    if is_density:
        notes.append(
            note(
                "density_of_whole_cells",
                f"{file.name}: each density was multiplied by its whole cell. Where it is per square km of land, "
                "cells on a coast count too many people; a raster of counts is exact.",
            )
        )
    if negative:
        notes.append(
            note(
                "negative_cells",
                f"{file.name}: {counted(negative, 'cell is', 'cells are')} below 0, taken to have no value.",
            )
        )
    table = pd.DataFrame({"population": people})
    return Sheet(file.name, table, np.arange(1, len(people) + 1), "point", shapely.points(xy), system, notes=notes)


def _in_system(area: Shape | None, system: pyproj.CRS | None) -> Shape | None:
    if area is None or system is None:
        return area
    forward = pyproj.Transformer.from_crs(WGS84, system, always_xy=True)
    return shapely.transform(shapely.segmentize(area, 0.05), forward.transform, interleaved=False)


def _blocks(raster: Any, window: Window, step: int, area: Shape | None) -> tuple[Floats, Floats, int]:
    """The column and row of the middle of each block's people, how many they are, and the count of cells below 0."""
    height, negative = step * max(1, _STRIP // (window.width * step)), 0
    found = []
    for top in range(window.row_off, window.row_off + window.height, height):
        strip = Window(window.col_off, top, window.width, min(height, window.row_off + window.height - top))
        values = read_values(raster, strip)
        negative += int((values < 0).sum())
        row, column = np.nonzero(values > 0)
        cells, people = np.column_stack([column + window.col_off + 0.5, row + top + 0.5]), values[row, column]
        inside = slice(None) if area is None else shapely.intersects_xy(area, *(raster.transform * cells.T))
        block = row // step * (window.width // step + 1) + column // step
        found.append(_merged(cells[inside], people[inside], block[inside]))
    return np.vstack([cells for cells, _ in found]), np.concatenate([people for _, people in found]), negative


def _merged(cells: Floats, people: Floats, block: np.ndarray) -> tuple[Floats, Floats]:
    totals = sums(block, people)
    used = totals > 0
    return np.column_stack([sums(block, people * axis)[used] / totals[used] for axis in cells.T]), totals[used]


def _added_up(cells: Floats, people: Floats, step: int) -> tuple[Floats, Floats, int]:
    """In the smallest square blocks that give few enough points."""
    side, low = step * max(1, math.isqrt(len(people) // _MOST_POINTS)), np.floor(cells.min(axis=0))
    while len(people) > _MOST_POINTS:
        column, row = ((cells - low) // side).astype(np.int64).T
        merged = _merged(cells, people, row * (column.max() + 1) + column)
        if len(merged[1]) <= _MOST_POINTS:
            return *merged, side
        side += step * max(1, side // step // 8)
    return cells, people, step


def _cell_km2(xy: Floats, size: float, system: pyproj.CRS | None) -> Floats | float:
    """`size` is a cell's area in the raster's own units."""
    if system is None:
        return size
    if system.is_geographic:
        latitude, ellipsoid = np.radians(xy[:, 1]), pyproj.Geod(ellps="WGS84")
        per_square_radian = ellipsoid.b**2 * np.cos(latitude) / (1 - ellipsoid.es * np.sin(latitude) ** 2) ** 2
        return size * math.radians(1) ** 2 * per_square_radian / 1e6
    projection = pyproj.Proj(system)
    stretch = projection.get_factors(*projection(xy[:, 0], xy[:, 1], inverse=True)).areal_scale
    return size * system.axis_info[0].unit_conversion_factor ** 2 / np.asarray(stretch) / 1e6
