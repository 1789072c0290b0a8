"""Names for the kinds of array that pass between modules."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[Any]  # of any width
Mask: TypeAlias = NDArray[np.bool_]
Shape: TypeAlias = Any  # one shapely geometry
Shapes: TypeAlias = NDArray[Any]  # an array of them


def sums(labels: Ints, values: Floats, count: int = 0) -> Floats:
    """The sum of the values for each label from 0 up, and for at least `count` labels."""
    return np.bincount(labels, values, count).astype(float, copy=False)
