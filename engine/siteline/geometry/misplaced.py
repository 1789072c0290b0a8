"""Noticing a layer that lies far from the demand, and rows that lie far from the rest."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from siteline.geometry.projection import Projection
from siteline.model.arrays import Floats, Ints, Shapes
from siteline.model.errors import amount, counted, listing
from siteline.model.layer import Layer
from siteline.model.notices import Notice, reading, warning
from siteline.model.roles import ALL_ROLES
from siteline.model.shown_units import Units
from siteline.runtime.caches import sized_cache

_FAR_M = 20_000.0  # nearer than this, no row is worth a warning
# Slips that put a row elsewhere, each with the change that undoes it.
_MENDS: Mapping[str, Callable[[Floats], Floats]] = {
    "A minus sign on the longitude, lost or added, would explain it": lambda xy: xy * (-1, 1),
    "A minus sign on the latitude, lost or added, would explain it": lambda xy: xy * (1, -1),
    "Swapped columns would explain it": np.fliplr,
    "A minus sign on both coordinates, lost or added, would explain it": np.negative,
}


@dataclass(frozen=True, eq=False)
class FarRows:
    rows: tuple[int, ...]
    notice: Notice
    mended: Shapes | None  # their shapes with the likely slip undone


@sized_cache(32)
def far_rows(demand: Layer, layer: Layer, planar: bool) -> tuple[FarRows, ...]:
    """Rows far from where most of the demand is, by their likely cause. A layer that is all elsewhere has none."""
    home = demand if len(demand) >= 3 else layer
    if len(home) < 3 or not len(layer) or home.lacks_coordinates or layer.lacks_coordinates:
        return ()
    places = _middles(home.geometry[:: len(home) // 20_000 + 1])
    middle = places[np.abs(places - np.median(places, axis=0)).sum(axis=1).argmin()]
    projection = Projection((float(middle[0]), float(middle[1])), planar)

    def away(xy: Floats) -> Floats:
        return np.nan_to_num(np.hypot(*projection.to_local(xy).T), nan=np.inf)

    radius = float(np.quantile(away(places), 0.75, method="lower"))
    xy = _middles(layer.geometry)
    lengths, floor = away(xy), 0.0 if planar else _FAR_M
    suspects = np.flatnonzero(lengths > max(8 * radius, floor))
    if not radius or len(suspects) in (0, len(layer)):
        return ()
    rest = np.delete(lengths, suspects).max()
    found, is_point = [], shapely.get_dimensions(layer.geometry) == 0
    for cause, mend in ({} if planar else _MENDS).items():
        mends = away(mend(xy[suspects])) <= np.minimum(max(2 * rest, 3 * radius), lengths[suspects] / 4)
        found.append((suspects[mends], cause, shapely.transform(layer.geometry[suspects[mends]], mend)))
        suspects = suspects[~mends]
    # With no such cause it takes more: rivers and roads run on, and a region has its outposts.
    times = np.where(is_point[suspects] | (layer is demand), 20, 200)
    found.append((suspects[lengths[suspects] > np.maximum(times * radius, 3 * rest)], "Check its coordinates", None))
    told = []
    for rows, cause, mended in (one for one in found if len(one[0])):
        gap = np.hypot(
            *(projection.to_local(np.delete(xy, rows, 0)[:50_000]) - projection.to_local(xy[rows[:1]])).T
        ).min()
        doubt = _far_warning(layer, rows, partial(projection.length_in_words, gap), cause)
        told.append(FarRows(tuple(rows.tolist()), doubt, mended))
    return tuple(told)


def _far_warning(layer: Layer, rows: Ints, gap: Callable[[Units], str], cause: str) -> Notice:
    who = f"{layer.source or ALL_ROLES[layer.role].title}: {counted(len(rows), 'row lies', 'rows lie')}"
    named = listing(layer.labels(rows))
    return layer.concerning(
        rows, warning("far_rows", lambda units: f"{who} {gap(units)} from the rest: {named}. {cause}.")
    )


def _middles(shapes: Shapes) -> Floats:
    bounds = shapely.bounds(shapes)
    return np.where(bounds[:, 2:] - bounds[:, :2] > 180, bounds[:, :2], (bounds[:, :2] + bounds[:, 2:]) / 2)


def far_apart(demand: Layer, layer: Layer, planar: bool) -> list[Notice]:
    """A warning, if the layer is farther from the demand than three times the size of either."""
    if layer is demand or not len(layer) or not len(demand) or demand.lacks_coordinates or layer.lacks_coordinates:
        return []
    ours, theirs = demand.bounds, layer.bounds
    size = max(np.hypot(*(box[2:] - box[:2])) for box in (ours, theirs))
    near = max(3 * size, 0.0 if planar else 0.5)
    if not near or (gap := _gap(ours, theirs, planar)) <= near:
        return []
    mend, remedies = "Check the coordinate system of both.", [reading("crs")]
    if _gap(ours[[1, 0, 3, 2]], theirs, planar) <= near:
        mend = "Latitude and longitude look swapped in one of them: swap the columns."
        remedies = [reading("x", role="demand"), reading("y", role="demand"), reading("x")]
    apart = f"{amount(gap)} units" if planar else f"{amount(gap)} degrees"
    said = (
        f"{layer.source or ALL_ROLES[layer.role].title} lies far from {demand.source or 'the demand'} ({apart}). {mend}"
    )
    return [warning("far_layer", said, *remedies).for_role(layer.role)]


def _gap(first: Floats, second: Floats, planar: bool) -> float:
    shifts = np.outer((0,) if planar else (-360, 0, 360), [1, 0])
    gaps = np.maximum(first[:2] + shifts - second[2:], second[:2] - first[2:] - shifts).clip(min=0)
    return float(np.hypot(*gaps.T).min())
