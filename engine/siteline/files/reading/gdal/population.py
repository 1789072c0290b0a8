"""A population raster as demand: its band, its unit and its area, and a notice for each guess."""

import math
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely
from rasterio.enums import ColorInterp
from rasterio.windows import Window

from siteline.files.crs import PLANAR, WGS84, checked_crs
from siteline.files.reading.gdal.cells import Cells, in_few_blocks, inhabited_cells
from siteline.files.reading.gdal.raster import band_numbers, band_texts, opened, window_over
from siteline.files.reading.gdal.units import RASTER_UNITS, Statement, stated_units
from siteline.files.reading.layers import choose_layer
from siteline.files.source import Choices, Sheet, Upload
from siteline.model.arrays import Floats, Shape
from siteline.model.errors import InputError, amount, counted, listing
from siteline.model.notices import Notice, Remedy, note, reading, warning
from siteline.model.roles import ROLES
from siteline.model.rounding import about
from siteline.model.shown_units import MILES, Wording, worded

_MOST_PER_KM2 = 150_000  # on average over all inhabited cells: about three times the most crowded cities
_FEWEST_IN_THE_FULLEST = 0.2  # people; with fewer even in its fullest cell, a raster is hardly a density
_MOST_ON_THE_EDGE = 0.2  # of the people; such cells are half sea on average, so the total may be a tenth too large


def read_population(file: Upload, choices: Choices) -> Sheet:
    if choices.values is not None and choices.values not in RASTER_UNITS:
        raise InputError(
            f"A raster's values are one of {', '.join(RASTER_UNITS)}; not '{choices.values}'.", *_offered(*RASTER_UNITS)
        )
    notes: list[Notice] = []
    with opened(file) as raster:
        bands = band_numbers(raster, file)
        layer = choose_layer(dict.fromkeys(bands, ""), ROLES["demand"], choices.layer, file.name, notes)
        band = bands[layer]
        if raster.colorinterp[band - 1] == ColorInterp.palette and not choices.values:
            raise InputError(
                f"{file.name} is a picture or a map of classes: its values are numbers of colours. Give the raster "
                "of people behind it. If the values do count people, say so.",
                *_offered("count", "density"),
                code="raster_is_a_picture",
            )
        stated = [] if choices.values else stated_units(band_texts(raster, file, band))
        system, area = _system_and_area(raster, file.name, choices)
        transform = raster.transform
        whole = Window(0, 0, raster.width, raster.height)
        window = whole if area is None else window_over(raster, transform, area.bounds)
        cells = inhabited_cells(raster, file, band, window, area) if window else None
    if cells is None or not cells.inhabited:
        where = "in the area that was given" if area is not None else "at all"
        raise InputError(
            f"{file.name} has nobody {where}. Check that it is a raster of population, and covers the area."
        )
    unit = choices.values or (stated[0].unit if stated else "count")
    km2 = _cell_km2(np.column_stack(transform * cells.middles.T), abs(transform.determinant), system)
    per_km2 = RASTER_UNITS[unit].km2
    middles, people, side = in_few_blocks(cells, cells.values * km2 / per_km2 if per_km2 else cells.values)
    xy = np.column_stack(transform * middles.T)
    if system and system.is_geographic:
        xy[:, 0] = (xy[:, 0] + 180) % 360 - 180

    blocks = f", each the people of {side} x {side} cells" if side > 1 else ""
    outcome = f"{amount(people.sum())} people at {counted(len(people), 'point')}{blocks}"
    if choices.values:
        notes.append(note("raster_values", f"{file.name}: {_read_as(unit)}, which gives {outcome}."))
    else:
        doubt = None if system is None else _doubt(unit, cells, float(np.median(km2)))
        notes.append(_guess_told(file.name, unit, stated, outcome, doubt))
    return Sheet(
        file.name, pd.DataFrame({"population": people}), np.arange(1, len(people) + 1), "point", shapely.points(xy),
        system, layers=tuple(bands) if len(bands) > 1 else (), layer=layer,
        notes=notes + _cell_notes(file.name, cells, is_density=per_km2 is not None),
    )  # fmt: skip


def _system_and_area(raster: Any, name: str, choices: Choices) -> tuple[pyproj.CRS | None, Shape | None]:
    """The raster's coordinate system, None if planar, and the wanted area in it."""
    crs = checked_crs(choices.crs)
    own = raster.crs.to_wkt() if raster.crs and not choices.crs_wins else crs or WGS84
    try:
        system = None if crs == PLANAR else pyproj.CRS(own)
        area = _in_system(choices.area, system)
    except (pyproj.exceptions.CRSError, pyproj.exceptions.ProjError):
        raise InputError(f"{name} is in no known coordinate system. Name it.", reading("crs")) from None
    if area is not None and system and system.is_geographic and area.bounds[2] < raster.bounds.left:
        area = shapely.affinity.translate(area, 360)
    return system, area


def _doubt(unit: str, cells: Cells, cell_km2: float) -> Wording | None:
    """What the values themselves say against this unit."""
    per_km2 = RASTER_UNITS[unit].km2
    crowding = cells.values.sum() / cells.inhabited / (per_km2 or cell_km2)
    if crowding > _MOST_PER_KM2:
        return lambda units: (
            f"That is {about(crowding * units.size('square km'))} people per square "
            f"{'mile' if units is MILES else 'km'}, more than in any city"
        )
    if per_km2 and cells.largest * cell_km2 / per_km2 < _FEWEST_IN_THE_FULLEST:
        return "Even the fullest cell then holds a small part of one person"
    return None


def _guess_told(name: str, unit: str, stated: list[Statement], outcome: str, doubt: Wording | None) -> Notice:
    reason = f"as {stated[0].where} says" if stated else "as nothing in it says otherwise"
    told = f"{name}: {_read_as(unit)}, {reason}, which gives {outcome}."
    if rivals := stated[1:]:
        others = listing(f"{rival.where} says {RASTER_UNITS[rival.unit].words}" for rival in rivals)
        remedies = _offered(*(own.unit for own in stated))
        return warning("raster_values_doubtful", f"{told} But {others}. Say which is right.", *remedies)
    other = "density" if unit == "count" else "count"
    if doubt:
        return warning(
            "raster_values_doubtful",
            lambda units: f"{told} {worded(doubt, units)}. Say which is right.",
            *_offered(other, unit),
        )
    return note("raster_values", f"{told} If they are a {other}, say so.", *_offered(other))


def _read_as(unit: str) -> str:
    return f"its values were read as {RASTER_UNITS[unit].words}"


def _offered(*units: str) -> list[Remedy]:
    return [reading("values", unit, RASTER_UNITS[unit].label) for unit in units]


def _cell_notes(name: str, cells: Cells, *, is_density: bool) -> list[Notice]:
    notes = []
    if is_density:
        told = (
            f"{name}: each density was multiplied by its whole cell. Where it is a density of the land alone, cells on "
            "a coast count too many people; a raster of counts is exact."
        )
        share = f" Here {cells.on_the_edge:.0%} of the people are beside a cell with no value, which may be sea."
        matters = cells.on_the_edge > _MOST_ON_THE_EDGE
        notes.append(
            warning("density_of_whole_cells", told + share) if matters else note("density_of_whole_cells", told)
        )
    if cells.negative:
        below = counted(cells.negative, "cell is", "cells are")
        notes.append(note("negative_cells", f"{name}: {below} below 0, taken to have no value."))
    if cells.code is not None:
        notes.append(
            warning(
                "undeclared_no_value",
                f"{name}: {counted(cells.coded, 'cell holds', 'cells hold')} {amount(cells.code)}, which was taken "
                "as a code for no value, though the file does not say so. Export it again with its nodata value set.",
            )
        )
    return notes


def _in_system(area: Shape | None, system: pyproj.CRS | None) -> Shape | None:
    if area is None or system is None:
        return area
    forward = pyproj.Transformer.from_crs(WGS84, system, always_xy=True)
    return shapely.transform(shapely.segmentize(area, 0.05), forward.transform, interleaved=False)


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
