"""Noticing a layer that lies far from the demand."""

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.errors import amount
from siteline.model.layer import ALL_ROLES, Layer


def far_apart(demand: Layer, layer: Layer, planar: bool) -> list[str]:
    """A warning, if the layer is farther from the demand than three times the size of either."""
    if layer is demand or not len(layer) or not len(demand):
        return []
    ours, theirs = demand.bounds, layer.bounds
    size = max(np.hypot(*(box[2:] - box[:2])) for box in (ours, theirs))
    near = max(3 * size, 0.0 if planar else 0.5)
    if not near or (gap := _gap(ours, theirs, planar)) <= near:
        return []
    mend = "Check the coordinate system of both (--crs)."
    if _gap(ours[[1, 0, 3, 2]], theirs, planar) <= near:
        mend = "Latitude and longitude look swapped in one of them: swap the columns (--x, --y)."
    apart = f"{amount(gap)} units" if planar else f"{amount(gap)} degrees"
    return [
        f"{layer.source or ALL_ROLES[layer.role].title} lies far from {demand.source or 'the demand'} ({apart}). {mend}"
    ]


def _gap(first: Floats, second: Floats, planar: bool) -> float:
    shifts = np.outer((0,) if planar else (-360, 0, 360), [1, 0])
    gaps = np.maximum(first[:2] + shifts - second[2:], second[:2] - first[2:] - shifts).clip(min=0)
    return float(np.hypot(*gaps.T).min())
