"""Small rasters of heights, for the towns of `tests.extracts` and for plain x and y."""

import numpy as np
import pyproj
import rasterio

from siteline.files.source import Upload

TOWN = "+proj=aeqd +lat_0=48 +lon_0=11 +datum=WGS84"  # the metres that towns are drawn in


def raster(height, crs=TOWN, name="ground.tif", box=(-300, -300, 1500, 1500), cell=20, dtype="float32", **marks):
    """`height` is a function of a town's x and y. `marks` are the file's nodata, and its scales, offsets and units."""
    moved = crs not in (TOWN, None)
    west, south, east, north = (
        pyproj.Transformer.from_crs(TOWN, crs, always_xy=True).transform_bounds(*box) if moved else box
    )
    columns, rows = round((box[2] - box[0]) / cell), round((box[3] - box[1]) / cell)
    transform = rasterio.Affine((east - west) / columns, 0, west, 0, (south - north) / rows, north)
    x, y = transform * np.meshgrid(np.arange(columns) + 0.5, np.arange(rows) + 0.5)
    if moved:
        x, y = pyproj.Transformer.from_crs(crs, TOWN, always_xy=True).transform(x, y)
    bands = np.reshape(height(x, y), (-1, rows, columns)).astype(dtype)
    profile = {"width": columns, "height": rows, "count": len(bands), "dtype": dtype, "transform": transform}
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff", crs=marks.pop("marked", crs), nodata=marks.pop("nodata", None), **profile
        ) as tiff:
            tiff.write(bands)
            for mark, value in marks.items():
                setattr(tiff, mark, (value,))
        return Upload(name, memory.read())


def ramp(grade):
    """Rising eastwards."""
    return lambda x, y: 500 + grade * x


def rolling(x, y):
    """Hills some 300 m apart, with grades of up to about 20%."""
    return 500 + 8 * np.sin(x / 47 + 1) + 7 * np.cos(y / 59) + 5 * np.sin((x + y) / 83)
