"""`--elevation`: the part of a raster of heights that a study needs."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
from rasterio import Affine
from rasterio.enums import ColorInterp
from rasterio.windows import Window

from siteline.files.advice import advising
from siteline.files.crs import PLANAR, WGS84, checked_crs
from siteline.files.extracts import window_around
from siteline.files.reading.archives import is_archive, unpacked
from siteline.files.reading.formats import files_of
from siteline.files.reading.gdal.heights import (
    find_unit,
    impossible_heights,
    refuse_pictures,
    undeclared_gaps,
    unit_named,
)
from siteline.files.reading.gdal.raster import band_numbers, band_texts, is_tiff, opened, read_values, window_over
from siteline.files.reading.layers import choose_layer
from siteline.files.source import NO_COLUMN, Choices, Input, Upload, unwrapped
from siteline.model.arrays import Floats, Mask
from siteline.model.elevation import ELEVATION, HEIGHT_UNITS, Elevation, unit_remedies
from siteline.model.errors import InputError, listing
from siteline.model.layer import Layer
from siteline.model.limits import check_limit
from siteline.model.notices import Notice, note, reading, warning

_KEPT_WHOLE = 1_000_000  # cells: such a raster still serves when the study area changes
_MOST_CELLS = 9_000_000  # 36 MB, which holds 30 km square at 10 m
_COARSE_M = 200.0  # cells wider than a city's blocks smooth its hills away


def read_elevation(source: Input, places: Sequence[Layer], streets: Layer, crs: str | None) -> Elevation:
    """It is cut to the streets round the `places`. `crs` is the scenario's, for a raster that states none."""
    source, choices = unwrapped(source, Choices(crs=crs))
    notes: list[Notice] = []
    with advising(ELEVATION):
        file, given = _one_raster(source, choices.layer), _given_unit(choices)
        band_name = None if choices.layer == file.name else choices.layer
        with opened(file) as raster:
            bands = band_numbers(raster, file)
            band = bands[choose_layer(dict.fromkeys(bands, ""), None, band_name, file.name, notes)]
            system = _system(raster, file.name, choices, notes, planar=crs == PLANAR)
            window = _window(raster, file.name, system, _study_area(places, streets, planar=system is None))
            values, transform = _cells(raster, file.name, band, window, notes)
            stored = ((values - raster.offsets[band - 1]) / (raster.scales[band - 1] or 1)).round(6)
            texts, has_palette = band_texts(raster, file, band), raster.colorinterp[band - 1] == ColorInterp.palette
            was_cut = (window.height, window.width) != raster.shape
        _require_heights(file.name, values)
        if not given:
            refuse_pictures(file.name, texts, values, has_palette=has_palette)
        values[_gaps(file.name, stored, choices, notes)] = np.nan
        _require_heights(file.name, values)
        texts = {where: text for where, text in texts.items() if _may_name_the_unit(where)}
        # A few wild cells must not decide the unit.
        unit = given or find_unit(file.name, texts, system, float(np.nanquantile(values, 0.99)), notes)
        values *= HEIGHT_UNITS[unit].metres
        values[impossible_heights(file.name, values, notes)] = np.nan
        _require_heights(file.name, values)
    if (cell := _cell_metres(transform, values.shape, system)) > _COARSE_M:
        mend = "which smooth hills away. Give a finer raster"
        notes.append(
            warning("coarse_heights", lambda units: f"{file.name} has cells of {units.text(cell, 'm')}, {mend}.")
        )
    return Elevation(
        values.astype(np.float32), tuple(transform)[:6], system.to_2d().to_wkt() if system else "", file.name, unit,
        cell, bool(given), was_cut, tuple(notice.for_role(ELEVATION) for notice in notes),
    )  # fmt: skip


def _one_raster(source: Input, wanted: str | None) -> Upload | Path:
    """A GeoTIFF on the disk stays there, so that it may be of any size."""
    if isinstance(source, str | os.PathLike) and is_tiff(Path(source)):
        return Path(source)
    if isinstance(source, list | tuple) and len(source) > 1 and not isinstance(source[0], Upload):
        raise InputError("Heights are read from one raster. Merge the tiles into one GeoTIFF.")
    files = [own for file in files_of(source) for own in (unpacked(file) if is_archive(file) else [file])]
    rasters = [file for file in files if file.is_tiff] or files[:1]
    rasters = [file for file in rasters if file.name == wanted] or rasters
    if len(rasters) > 1:
        raise InputError(
            f"Heights are read from one raster, and these are several: {listing(file.name for file in rasters)}. "
            "Merge them if they are tiles, or choose one.",
            *(reading("layer", file.name, f"Read {file.name}") for file in rasters),
        )
    return rasters[0]


def _given_unit(choices: Choices) -> str | None:
    if choices.unit is not None and not unit_named(choices.unit):
        said = f"Heights are in one of {', '.join(HEIGHT_UNITS)}; not '{choices.unit}'."
        raise InputError(said, *unit_remedies("m", "ft"))
    return choices.unit and unit_named(choices.unit)


def _may_name_the_unit(where: str) -> bool:
    """Other tags speak of the cells' size, or of x and y."""
    key = where.lower().removeprefix("its tag ")
    is_of_the_map = any(word in key for word in ("horiz", "xy", "linear", "resolution", "x#", "y#", "lat", "lon"))
    return key == where.lower() or ("unit" in key and not is_of_the_map)


def _system(raster: Any, name: str, choices: Choices, notes: list[Notice], *, planar: bool) -> pyproj.CRS | None:
    """None for plain x and y."""
    own, said = (
        pyproj.CRS(raster.crs.to_wkt()) if raster.crs and not choices.crs_wins else None,
        checked_crs(choices.crs),
    )
    if planar:
        if own and own.is_geographic:
            raise InputError(
                f"{name} is in longitude and latitude, and the scenario in plain x and y. Give a raster in the same x "
                "and y, or say that this one is.",
                reading("crs", PLANAR, "It is in plain x and y"),
            )
        return None
    if own and (own.is_geographic or own.is_projected):
        return own
    if said and said != PLANAR:
        if not choices.crs_wins:
            notes.append(note("crs_assumed", f"{name} names no coordinate system, so it was read in {said}."))
        return pyproj.CRS(said)
    west, south, east, north = np.abs(raster.bounds)
    if said or max(west, east) > 361 or max(south, north) > 91:
        raise InputError(f"{name} is in no known coordinate system. Name it.", reading("crs"))
    told = f"{name} names no coordinate system, so it was read as longitude and latitude. Another can be named."
    notes.append(note("crs_assumed", told, reading("crs")))
    return pyproj.CRS(WGS84)


def _study_area(places: Sequence[Layer], streets: Layer, *, planar: bool) -> Floats | None:
    """West, south, east and north. Only streets need heights, and of those only the ones that trips could take."""
    placed = [layer for layer in places if len(layer) and not layer.lacks_coordinates]
    around = None if planar else window_around(placed)[0]
    if not len(streets):
        return None if around is None else np.array(around)
    if around is None:
        return streets.bounds
    low, high = np.maximum(streets.bounds[:2], around[:2]), np.minimum(streets.bounds[2:], around[2:])
    return np.append(low, high) if (low <= high).all() else streets.bounds


def _window(raster: Any, name: str, system: pyproj.CRS | None, area: Floats | None) -> Window:
    whole = Window(0, 0, raster.width, raster.height)
    if area is None:
        return whole
    if system:
        area = np.array(pyproj.Transformer.from_crs(WGS84, system.to_2d(), always_xy=True).transform_bounds(*area))
    if system and system.is_geographic:  # its longitudes may run to 360
        area[::2] -= 360 * np.round((area[0] - (raster.bounds.left + raster.bounds.right) / 2) / 360)
    window = window_over(raster, raster.transform, area.tolist()) if np.isfinite(area).all() else None
    if window is None and system is None:
        raise InputError(f"{name} does not reach the streets. Give a raster in the same x and y as they are.")
    if window is None:
        raise InputError(
            f"{name} does not reach the study area. Give the raster of this area, or correct its coordinate system.",
            reading("crs"),
            code="raster_elsewhere",
        )
    return whole if raster.width * raster.height <= _KEPT_WHOLE else window


def _cells(raster: Any, name: str, band: int, window: Window, notes: list[Notice]) -> tuple[Floats, Affine]:
    """The values, and where they lie."""
    check_limit("raster_cells", size := window.width * window.height, name)
    step = math.ceil(math.sqrt(size / _MOST_CELLS))
    rows, columns = math.ceil(window.height / step), math.ceil(window.width / step)
    if step > 1:
        notes.append(note("heights_thinned", f"{name} is very fine, so one cell in {step} was read in each direction."))
    scaling = Affine.scale(window.width / columns, window.height / rows)
    transform = raster.transform * Affine.translation(window.col_off, window.row_off) * scaling
    return read_values(raster, window, band, shape=(rows, columns)), transform


def _gaps(name: str, stored: Floats, choices: Choices, notes: list[Notice]) -> Mask:
    if choices.no_data is None:
        return undeclared_gaps(name, stored, notes)
    if choices.no_data == NO_COLUMN:
        return np.zeros(stored.shape, dtype=bool)
    try:
        return np.isclose(stored, float(choices.no_data), rtol=1e-7, atol=0)
    except ValueError:
        said = f"The value for a gap is a number or 'none', not '{choices.no_data}'."
        raise InputError(said, reading("no_data")) from None


def _require_heights(name: str, values: Floats) -> None:
    if np.isnan(values).all():
        raise InputError(f"{name} has no heights in the study area, only gaps. Give a raster that covers it.")


def _cell_metres(transform: Affine, shape: tuple[int, ...], system: pyproj.CRS | None) -> float:
    """The side of a square as large as the middle cell."""
    if system is None:
        return math.sqrt(abs(transform.determinant))
    corners = transform * (shape[1] / 2 + np.array([0, 1, 1, 0]), shape[0] / 2 + np.array([0, 0, 1, 1]))
    lon, lat = pyproj.Transformer.from_crs(system.to_2d(), WGS84, always_xy=True).transform(*corners)
    return math.sqrt(np.nan_to_num(abs(pyproj.Geod(ellps="WGS84").polygon_area_perimeter(lon, lat)[0])))
