"""The unit of a street file's speeds or times: by the column's name, its values, and where the streets lie."""

import re
from typing import NamedTuple

import numpy as np
import shapely

from siteline.model.arrays import Floats, Shapes
from siteline.model.units import KMH_PER_MPH
from siteline.networks.columns import KMH_PER_UNIT, UNITS_PER_HOUR

_IN_NAMES = {
    "mph": r"mph|miles", "km/h": r"kph|km_?p?h|km_?hr", "ft/min": r"fpm|(ft|feet)_(per_)?min",
    "m/s": r"(^|_)(mps|m_s|ms)$", "minutes": r"min", "seconds": r"sec|_s$", "hours": r"hour|(^|_)(h|hrs?)$",
}  # fmt: skip
_POSSIBLE_KMH = (2.0, 160.0)  # of a file's median street, from a slow walk to a motorway
_TYPICAL_KMH = 20.0  # about the middle of that range, as a ratio
_MOST_MPH = 85  # the highest limit that is posted anywhere
_SIGNS_IN_MPH = (25, 35, 45, 55, 65, 75)  # which are rare on signs in km/h
_KM_PER_DEGREE = 111.2
# Where signs are in miles an hour, to some tens of km: the values must bear it out before it counts as sure.
_SIGNED_IN_MILES = shapely.union_all([
    shapely.Polygon([  # the contiguous United States
        (-126, 48.4), (-123.2, 48.25), (-123.2, 49), (-95, 49), (-89.5, 48), (-84.4, 46.5), (-82.4, 45.3),
        (-82.42, 42.95), (-82.9, 42.35), (-83.07, 42.32), (-83.13, 42), (-82.5, 41.7), (-78.92, 42.85), (-79.06, 43.3),
        (-76.8, 43.6), (-74.8, 45), (-71.5, 45), (-69.2, 47.4), (-67.8, 47.1), (-66.9, 44.6), (-79.6, 27), (-80, 24),
        (-97.3, 25.87), (-99.1, 26.4), (-99.5, 27.5), (-101.4, 29.8), (-103.2, 29), (-106.45, 31.75), (-108.2, 31.78),
        (-108.2, 31.33), (-111.1, 31.33), (-114.8, 32.5), (-114.7, 32.72), (-117.2, 32.53), (-126, 34),
    ]),
    shapely.box(-170, 52, -141, 72), shapely.box(-161, 18, -154, 23), shapely.box(-68, 17.5, -64.3, 18.8),
    shapely.Polygon([  # the United Kingdom and the islands round it
        (-7, 49.7), (-2.7, 49.1), (-1.95, 49.1), (-1.95, 50), (1.3, 50.8), (2.2, 52.5), (0, 61), (-8.5, 58.5),
        (-6.9, 55.2), (-7.4, 55), (-8.1, 54.45), (-7.3, 54.15), (-7, 54.4), (-6.6, 54.05), (-5.6, 54), (-5.6, 51.5),
    ]),
])  # fmt: skip


class Unit(NamedTuple):
    name: str
    rival: str = ""  # another that fits nearly as well


def unit_in_name(words: str, units: dict[str, float] | dict[str, int]) -> Unit | None:
    return next((Unit(unit) for unit, own in _IN_NAMES.items() if unit in units and re.search(own, words)), None)


def time_unit(times: Floats, km: Floats, named: Unit | None) -> Unit | None:
    """The one that gives a believable speed, if any does. They differ sixtyfold, so two hardly can."""
    known = (times > 0) & (km > 0)
    if not known.any():
        return None
    pace = float(np.median(km[known] / times[known]))
    units = [named.name] if named else list(UNITS_PER_HOUR)
    best = min(units, key=lambda unit: abs(np.log(pace * UNITS_PER_HOUR[unit] / _TYPICAL_KMH)))
    return Unit(best) if _is_possible(pace * UNITS_PER_HOUR[best]) else None


def speed_unit(speeds: Floats, place: tuple[float, float] | None) -> Unit | None:
    """Of numbers above 0 that name none. `place` is a longitude and latitude among the streets."""
    middle = float(np.median(speeds))
    if middle > _POSSIBLE_KMH[1]:
        in_feet, in_metres = (_is_possible(middle * KMH_PER_UNIT[unit]) for unit in ("ft/min", "m/min"))
        if in_feet and _are_round(speeds * KMH_PER_UNIT["ft/min"] / KMH_PER_MPH):
            return Unit("ft/min")
        return Unit("m/min", "ft/min") if in_metres and middle < 1500 else Unit("ft/min", "m/min") if in_feet else None
    if not _are_round(speeds):
        if (speeds % 1 > 0).mean() > 0.5 and (_are_round(speeds * 3.6) or _are_round(speeds * 3.6 / KMH_PER_MPH)):
            return Unit("m/s")
        if _are_round(speeds / KMH_PER_MPH):  # limits in miles that someone has converted
            return Unit("km/h")
    if (speeds > _MOST_MPH).mean() > 0.05:
        return Unit("km/h")
    if place and shapely.contains_xy(_SIGNED_IN_MILES, *place):
        is_sure = np.isin(speeds, (15, 20, 30, *_SIGNS_IN_MPH)).mean() >= 1 / 3
        return Unit("mph", "" if is_sure else "km/h")
    return Unit("km/h", "mph" if np.isin(speeds, _SIGNS_IN_MPH).mean() > 0.5 and _are_round(speeds) else "")


def _is_possible(kmh: float) -> bool:
    return _POSSIBLE_KMH[0] <= kmh <= _POSSIBLE_KMH[1]


def _are_round(speeds: Floats) -> bool:
    """Whether nearly all are multiples of 5, as limits are, give or take the rounding of a conversion."""
    return bool((np.abs(speeds - 5 * np.round(speeds / 5)) < 0.35).mean() > 0.9)


def whereabouts(lines: Shapes) -> tuple[float, float] | None:
    boxes = shapely.bounds(lines[~shapely.is_missing(lines)])
    return (float(np.median(boxes[:, 0])), float(np.median(boxes[:, 1]))) if len(boxes) else None


def rough_km(lines: Shapes, place: tuple[float, float] | None) -> Floats:
    """With no place, a unit is a metre."""
    scale = (_KM_PER_DEGREE * np.cos(np.radians(place[1])), _KM_PER_DEGREE) if place else (0.001, 0.001)
    return shapely.length(shapely.transform(lines, lambda xy: xy * scale))
