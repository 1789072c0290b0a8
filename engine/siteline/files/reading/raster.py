"""GeoTIFF rasters. Only GDAL's TIFF driver sees the bytes, and only in memory, so no other file is opened."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import Resampling
from rasterio.vrt import WarpedVRT

from siteline.files.source import Upload
from siteline.model.arrays import Floats
from siteline.model.errors import InputError
from siteline.model.limits import check_limit

warnings.filterwarnings("ignore", category=rasterio.errors.NotGeoreferencedWarning)


def sample_raster(
    file: Upload, first: Floats, size: float, shape: tuple[int, int], crs: str | None, *, add: bool
) -> Floats:
    """The first band on square cells, row after row from the south: its mean, or with `add` its sum; else NaN.

    `first` is the centre of the south-western cell, in `crs`; with no `crs`, in the raster's own coordinates.
    """
    rows, _ = shape
    transform = rasterio.Affine(size, 0, first[0] - size / 2, 0, -size, first[1] + size * (rows - 0.5))
    with opened(file) as raster:
        own = (raster.crs or "EPSG:4326") if crs else "EPSG:3857"  # for plain x and y any system will do, if shared
        with WarpedVRT(
            raster, src_crs=own, crs=crs or own, transform=transform, height=shape[0], width=shape[1], nodata=np.nan,
            dtype="float64", resampling=Resampling.sum if add else Resampling.average,
        ) as warped:  # fmt: skip
            values = warped.read(1)
    return values[::-1].ravel()


@contextmanager
def opened(file: Upload) -> Iterator[Any]:
    if not file.is_tiff:
        raise InputError(f"{file.name} is not a GeoTIFF. Export the raster as one.")
    try:
        with rasterio.MemoryFile(file.data) as memory, memory.open(driver="GTiff", OVERVIEW_LEVEL="NONE") as raster:
            check_limit("raster_cells", raster.width * raster.height, file.name)
            if raster.transform.is_identity:
                raise InputError(f"{file.name} is a picture with no place on the map. Export it as a GeoTIFF.")
            yield raster
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, rasterio._err.CPLE_BaseError):
        raise InputError(f"{file.name} is a damaged GeoTIFF. Export it again.") from None
