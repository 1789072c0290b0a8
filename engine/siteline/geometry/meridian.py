"""Cutting shapes at the 180th meridian, as files in longitude and latitude need them."""

import numpy as np
import shapely

from siteline.geometry.rings import parts_of, repaired
from siteline.model.arrays import Shapes


def cut_at_the_meridian(shapes: Shapes) -> Shapes:
    """A line or an area that seems to span over half the globe crosses the meridian, and becomes two parts."""
    west, _, east, _ = shapely.bounds(shapes).T
    shapes = shapes.copy()
    for row in np.flatnonzero((east - west > 180) & (shapely.get_dimensions(shapes) > 0)):
        whole = shapely.transform(shapes[row : row + 1], lambda xy: np.column_stack([xy[:, 0] % 360, xy[:, 1]]))
        dimension = int(shapely.get_dimensions(whole[0]))
        near, far = shapely.intersection(repaired(whole), shapely.box([0, 180], -90, [180, 360], 90))
        parts = parts_of([near, shapely.affinity.translate(far, -360)], dimension)
        shapes[row] = (shapely.multipolygons if dimension == 2 else shapely.multilinestrings)(parts)
    return shapes
