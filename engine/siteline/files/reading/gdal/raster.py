"""GeoTIFF rasters. Only GDAL's TIFF driver sees them, and it is shown no other file."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import rasterio
from rasterio.crs import CRS
from rasterio.enums import ColorInterp, MaskFlags, Resampling
from rasterio.transform import array_bounds
from rasterio.warp import reproject, transform_bounds
from rasterio.windows import Window

from siteline.files.source import Upload
from siteline.model.arrays import Floats
from siteline.model.errors import InputError
from siteline.model.limits import check_limit

_NO_VALUE = 1e30  # the largest floats stand for no value
# Tags that tell how a file was made, and so may name other files and their units.
_LINEAGE = re.compile(r"history|lineage|source|reference|citation|software|statistics", re.IGNORECASE)
warnings.filterwarnings("ignore", category=rasterio.errors.NotGeoreferencedWarning)


def sample_raster(
    file: Upload, first: Floats, size: float, shape: tuple[int, int], crs: str | None, *, add: bool
) -> Floats:
    """The first band on square cells, row after row from the south: its mean, or with `add` its sum; else NaN.

    `first` is the centre of the south-western cell, in `crs`; with no `crs`, in the raster's own coordinates.
    """
    rows, _ = shape
    transform = rasterio.Affine(size, 0, first[0] - size / 2, 0, -size, first[1] + size * (rows - 0.5))
    values = np.full(shape, np.nan)
    with opened(file) as raster:
        own = (raster.crs or "EPSG:4326") if crs else "EPSG:3857"  # for plain x and y any system will do, if shared
        bounds = transform_bounds(crs or own, own, *array_bounds(*shape, transform))
        turns = (0, 360, -360) if crs and CRS.from_user_input(own).is_geographic else (0,)  # longitudes may run to 360
        for turn in turns:
            placed = rasterio.Affine.translation(-turn, 0) * raster.transform
            if window := window_over(raster, placed, bounds):
                check_limit("raster_cells", window.width * window.height, file.name)
                part = np.full(shape, np.nan)
                corner = placed * rasterio.Affine.translation(window.col_off, window.row_off)
                reproject(
                    read_values(raster, window), part, src_transform=corner,
                    src_crs=own, src_nodata=np.nan, dst_transform=transform, dst_crs=crs or own, dst_nodata=np.nan,
                    resampling=Resampling.sum if add else Resampling.average,
                )  # fmt: skip
                values = np.where(np.isnan(values), part, values)
    return np.flipud(values).ravel()


def read_values(
    raster: Any, window: Window, band: int = 1, *, masks: bool = True, shape: tuple[int, int] | None = None
) -> Floats:
    """A band with its scale and offset; NaN where it has no value, whether the file says so or not.

    Without `masks`, only the values are asked, and no mask or alpha band that is stored beside them. With a
    smaller `shape` than the window's, evenly spaced cells are picked.
    """
    if masks or raster.mask_flag_enums[band - 1] == [MaskFlags.nodata]:
        values = raster.read(band, window=window, out_shape=shape, masked=True, out_dtype="float64").filled(np.nan)
    else:
        values = raster.read(band, window=window, out_shape=shape, out_dtype="float64")
    values[np.abs(values) > _NO_VALUE] = np.nan
    return values * raster.scales[band - 1] + raster.offsets[band - 1]


def window_over(raster: Any, transform: Any, bounds: Sequence[float]) -> Window | None:
    """The cells that hold these bounds, and one more all round; None if there are none."""
    west, south, east, north = bounds
    east += 360 if east < west else 0
    corners = np.array([~transform * (x, y) for x in (west, east) for y in (south, north)])
    if not np.isfinite(corners).all():
        return Window(0, 0, raster.width, raster.height)
    size = (raster.width, raster.height)
    low, high = np.floor(corners.min(axis=0) - 1).clip(0, size), np.ceil(corners.max(axis=0) + 1).clip(0, size)
    return Window(*low.astype(int).tolist(), *(high - low).astype(int).tolist()) if (high > low).all() else None


def is_tiff(file: Upload | Path) -> bool:
    if isinstance(file, Upload):
        return file.is_tiff
    try:
        with file.open("rb") as stream:
            return Upload(file.name, stream.read(4)).is_tiff
    except OSError:
        return False


@contextmanager
def _dataset(file: Upload | Path, **options: str) -> Iterator[Any]:
    if isinstance(file, Upload):
        with rasterio.MemoryFile(file.data) as memory, memory.open(driver="GTiff", **options) as raster:
            yield raster
    else:  # as if its folder were empty, so that it reads as its upload would
        alone = rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO")
        with alone, rasterio.open(file.resolve(), driver="GTiff", **options) as raster:
            yield raster


@contextmanager
def opened(file: Upload | Path) -> Iterator[Any]:
    if not is_tiff(file):
        raise InputError(f"{file.name} is not a GeoTIFF. Export the raster as one.")
    try:
        with _dataset(file, OVERVIEW_LEVEL="NONE") as raster:
            # GDAL unpacks a whole tile to read any cell of it.
            check_limit("raster_cells", math.prod(raster.block_shapes[0]), file.name)
            if raster.transform.is_identity or not abs(raster.transform.determinant) > 0:
                raise InputError(f"{file.name} is a picture with no place on the map. Export it as a GeoTIFF.")
            if _is_a_picture(raster, file):
                raise InputError(
                    f"{file.name} is a picture: its bands are red, green and blue. Export the raster's raw data, "
                    "not a rendered image.",
                    code="raster_is_a_picture",
                )
            yield raster
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, rasterio._err.CPLE_BaseError, UnicodeError):
        raise InputError(f"{file.name} is a damaged GeoTIFF. Export it again.") from None


def band_numbers(raster: Any, file: Upload | Path) -> dict[str, int]:
    """By their descriptions if those tell them apart."""
    descriptions = _band_descriptions(file)
    numbers = [band for band in raster.indexes if raster.colorinterp[band - 1] != ColorInterp.alpha] or [1]
    named = {descriptions[band - 1] or "": band for band in numbers}
    return named if all(named) and len(named) == len(numbers) else {str(band): band for band in numbers}


def band_texts(raster: Any, file: Upload | Path, band: int) -> dict[str, str]:
    """All that may state a band's unit, by where it stands, the surest first."""
    texts = {"its unit": raster.units[band - 1], "its description": _band_descriptions(file)[band - 1]}
    for tags in (raster.tags(band), raster.tags()):
        for key in sorted(tags, key=lambda key: "unit" not in key.lower()):
            if not _LINEAGE.search(key):
                texts.setdefault(f"its tag {key}", tags[key])
    return {where: text for where, text in texts.items() if text} | {"its name": PurePosixPath(file.name).stem}


def _band_descriptions(file: Upload | Path) -> tuple[str | None, ...]:
    """Of a file that is `opened`. Opening it without its overviews, as that does, hides them."""
    with _dataset(file) as raster:
        return raster.descriptions


def _is_a_picture(raster: Any, file: Upload | Path) -> bool:
    """Some tools leave a picture's three or four bands of bytes unmarked. Bands of data tend to have descriptions."""
    described = {text.lower() for text in _band_descriptions(file) if text} - {"red", "green", "blue", "alpha"}
    if raster.count < 3 or any(not text.startswith("band") for text in described):
        return False
    return ColorInterp.red in raster.colorinterp or (raster.count <= 4 and raster.dtypes[0] == "uint8")
