"""The height of the ground at any place."""

import numpy as np
import pyproj

from siteline.model.arrays import Floats
from siteline.model.elevation import Elevation


def heights_at(elevation: Elevation, xy: Floats) -> Floats:
    """Bilinear between the middles of the four nearest cells, at places in the user's coordinates.

    Beside a gap, those of the four that have a height count alone. In a gap and outside the grid it is NaN.
    """
    grid = elevation.heights
    cells, size = _cells(elevation, xy), np.array(grid.shape[::-1])
    inside = np.flatnonzero(((cells >= 0) & (cells <= size)).all(axis=1))
    from_middles = (cells[inside] - 0.5).clip(0, size - 1)
    low = from_middles.astype(np.int64)
    total, weights = np.zeros(len(inside)), np.zeros(len(inside))
    for corner in ((0, 0), (0, 1), (1, 0), (1, 1)):
        column, row = np.minimum(low + corner, size - 1).T
        weight = np.where(corner, from_middles - low, 1 - (from_middles - low)).prod(axis=1)
        total += weight * np.nan_to_num(grid[row, column])
        weights += weight * ~np.isnan(grid[row, column])
    heights = np.full(len(xy), np.nan)
    heights[inside] = np.divide(total, weights, out=np.full(len(inside), np.nan), where=weights > 0)
    return heights


def _cells(elevation: Elevation, xy: Floats) -> Floats:
    """Columns and rows, counted from the grid's corner."""
    affine = np.reshape(elevation.transform, (2, 3))
    if elevation.crs:
        system = pyproj.CRS(elevation.crs)
        xy = np.column_stack(pyproj.Transformer.from_crs("EPSG:4326", system, always_xy=True).transform(*xy.T))
        xy[~np.isfinite(xy)] = np.nan  # beyond the projection's reach
        if system.is_geographic:  # its longitudes may run to 360
            middle = affine[0] @ [*np.divide(elevation.heights.shape[::-1], 2), 1]
            xy[:, 0] -= 360 * np.round((xy[:, 0] - middle) / 360)
    return (xy - affine[:, 2]) @ np.linalg.inv(affine[:, :2]).T
