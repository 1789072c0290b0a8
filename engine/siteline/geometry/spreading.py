"""Spreading a heavy region over several parts, each of which then has a point of its own."""

from dataclasses import replace

import numpy as np
import scipy
import shapely

from siteline.geometry.regions import without_outlying_parts
from siteline.geometry.rings import parts_of, repaired
from siteline.model.arrays import Shape
from siteline.model.layer import Layer
from siteline.model.limits import check_limit
from siteline.model.values import check_number


def spread_regions(demand: Layer, most: float) -> Layer:
    """Every polygon that weighs more than `most` becomes rows of equal area and weight, with its columns."""
    check_number(most, "The most weight in one part (--spread)", above_zero=True)
    weights, shapes = demand.numbers("weight"), demand.geometry.copy()
    heavy = (shapely.get_dimensions(shapes) == 2) & (weights > most * (1 + 1e-12))
    shapes[heavy] = without_outlying_parts(repaired(shapes[heavy]))  # nobody is put on a far rock
    heavy &= shapely.area(shapes) > 0
    if not heavy.any():
        return demand
    check_limit("parts", (weights[heavy] / most).sum(), "Spreading the regions")
    counts = np.where(heavy, np.ceil(weights / most), 1).astype(np.int64)
    parts, names = [], []
    for row, (label, count) in enumerate(zip(demand.labels(), counts, strict=True)):
        parts += _cut(shapes[row] if heavy[row] else demand.geometry[row], count)
        names += [f"{label} ({part + 1} of {count})" for part in range(count)] if heavy[row] else [label]
    rows = np.repeat(np.arange(len(demand)), counts)
    return replace(
        demand,
        geometry=np.array(parts, dtype=object),
        fields=demand.fields.iloc[rows].reset_index(drop=True).assign(name=names, weight=(weights / counts)[rows]),
        table=demand.table.iloc[rows].reset_index(drop=True),
        left_out=demand.left_out.renumbered(counts),
    )


def _cut(region: Shape, count: int) -> list[Shape]:
    """Cut across the longer side, where the areas are as the counts of parts on either side."""
    if count == 1:
        return [region]
    bounds = np.array(region.bounds)
    axis, first = int(np.argmax(bounds[2:] - bounds[:2])), count // 2

    def side(at: float, edge: int) -> Shape:
        return region.intersection(shapely.box(*np.where(np.arange(4) == edge, at, bounds)))

    low, high = bounds[axis], bounds[axis + 2]
    at = scipy.optimize.brentq(
        lambda at: side(at, axis + 2).area / region.area - first / count, low, high, xtol=1e-7 * (high - low)
    )
    before, after = (shapely.multipolygons(parts_of(side(at, edge))) for edge in (axis + 2, axis))
    return _cut(before, first) + _cut(after, count - first)
