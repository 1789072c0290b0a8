"""Shapes that GIS tools accept. One that is valid in the local plane may cross itself once projected or rounded."""

import numpy as np
import shapely

from siteline.geometry.meridian import cut_at_the_meridian
from siteline.geometry.rings import parts_of, repaired
from siteline.model.arrays import Shapes

DECIMALS = 7  # of a degree: about a centimetre, and what GDAL keeps when it writes standard GeoJSON


def valid_shapes(shapes: Shapes, *, planar: bool) -> Shapes:
    """For shapes in the user's coordinates. Areas become multipolygons, and parts of lines with no length are dropped.

    Areas are snapped to `DECIMALS` here, where a sliver that collapses can still be removed. A later
    rounding to that many places or more then changes nothing.
    """
    shapes = shapes.copy() if planar else cut_at_the_meridian(shapes)
    dimensions, grid = shapely.get_dimensions(shapes), 10.0**-DECIMALS if not planar or _suits_the_grid(shapes) else 0
    areas = np.flatnonzero(dimensions == 2)
    for row, area in zip(areas, shapely.set_precision(repaired(shapes[areas]), grid), strict=True):
        shapes[row] = shapely.MultiPolygon(list(parts_of(area)))
    lines = np.flatnonzero(dimensions == 1)
    parts, line = shapely.get_parts(shapes[lines], return_index=True)
    box = shapely.bounds(parts)
    is_a_dot = (box[:, 2:] - box[:, :2]).max(axis=1) <= (grid or 1e-12)
    for number in np.unique(line[is_a_dot]):
        shapes[lines[number]] = shapely.MultiLineString(list(parts[(line == number) & ~is_a_dot]))
    return shapes


def _suits_the_grid(shapes: Shapes) -> bool:
    """Plain x and y may be in any unit: so small that the grid would show, or so large that a float cannot hold it."""
    xy = shapely.get_coordinates(shapes)
    return bool(len(xy) and np.ptp(xy, axis=0).max() >= 0.01 and np.abs(xy).max() < 1e8)
