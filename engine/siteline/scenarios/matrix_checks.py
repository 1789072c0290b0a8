"""Checking a travel matrix against the places' coordinates, which shows a wrong id, column or unit."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyproj
import shapely

from siteline.model.arrays import Floats, Shapes
from siteline.model.errors import amount, counted, listing
from siteline.model.notices import Notice, Remedy, note, reading, warning
from siteline.model.shown_units import Units
from siteline.model.trip_table import UNITS, TripTable

_SAMPLE = 20_000
# Trips that were matched to the wrong places have a rank correlation near 0. True ones, by bus too, are above 0.5.
_LEAST_CORRELATION, _ENOUGH_PAIRS = 0.25, 20
_SLOWEST_KMH, _FASTEST_KMH = 1.5, 200  # along the straight line
_LEAST_DETOUR, _MOST_DETOUR = 0.8, 20  # a zone's point is not quite where its trips begin, so the least is under 1
_MANY_TRIPS = 10_000
_ENOUGH_SITES, _NEAREST_TO_ALL = 5, 0.9  # among so many, no true site is the nearest for such a share
_FARTHER_THAN = 0.65  # the share of the listed pairs; gaps that fall at random would give a half
_EXCEL_ROWS = (65_535, 1_048_575)  # below the header of a full sheet


class Sample(NamedTuple):
    """Some pairs whose two ends have coordinates."""

    costs: Floats  # infinite for no way
    straight: Floats  # in km, or planar units


def sample_pairs(trips: Floats, sites: Shapes, points: Shapes, *, planar: bool) -> Sample:
    pairs = (
        np.arange(trips.size) if trips.size <= _SAMPLE else np.random.default_rng(0).integers(trips.size, size=_SAMPLE)
    )
    site, point = np.unravel_index(pairs, trips.shape)
    boxes = shapely.bounds(sites)[site], shapely.bounds(points)[point]
    first, second = ((box[:, :2] + box[:, 2:]) / 2 for box in boxes)
    straight = (
        np.hypot(*(first - second).T) if planar else pyproj.Geod(ellps="WGS84").inv(*first.T, *second.T)[2] / 1000
    )
    is_apart = straight > 0  # and not NaN
    return Sample(trips[site, point][is_apart], straight[is_apart])


def doubts(matrix: TripTable, trips: Floats, sample: Sample, *, planar: bool) -> list[Notice]:
    """`trips` are those between the scenario's places that the matrix names."""
    found = [_gaps(matrix, trips, sample), _zeros(matrix, trips, sample)]
    made = np.isfinite(sample.costs) & (sample.costs > 0)
    costs, straight = sample.costs[made], sample.straight[made]
    if len(costs) >= _ENOUGH_PAIRS and np.ptp(costs) and _rank_correlation(costs, straight) < _LEAST_CORRELATION:
        told = (
            f"The costs in {matrix.source} do not rise with the straight distance between the places. Its ids may be "
            "those of other rows, or its cost the wrong column. Check the names, or say which column is the cost."
        )
        found.append(warning("costs_unlike_distance", told, reading("cost")))
    elif len(costs) and not planar:
        found.append(_wrong_unit(matrix, float(np.median(costs / straight))))
    return [notice.for_role("matrix") for notice in found if notice]


def unlike_sites(names: list[str], trips: Floats, demands_columns: list[str], source: str) -> list[Notice]:
    """A column of areas or scores among those of trips would be a site, and one that is near to everybody."""
    shared = [name for name in names if name in demands_columns]
    odd = shared if 2 * len(shared) < len(names) else []  # one file may be both the demand and the matrix
    if len(names) >= _ENOUGH_SITES and trips.shape[1] >= 2 * _ENOUGH_SITES:
        nearest = np.bincount(trips.argmin(axis=0))
        odd += [names[nearest.argmax()]] if nearest.max() > _NEAREST_TO_ALL * trips.shape[1] else []
    told = (
        f"In {source}, {listing(map(repr, dict.fromkeys(odd)))} may describe the places, but was taken for the trips "
        "to a site. If it is no site, remove the column or give a list of the candidates."
    )
    return [warning("column_as_site", told, Remedy("candidates")).for_role("matrix")] if odd else []


def _rank_correlation(first: Floats, second: Floats) -> float:
    return float(pd.DataFrame({"first": first, "second": second}).rank().corr().to_numpy()[0, 1])


def _wrong_unit(matrix: TripTable, per_km: float) -> Notice | None:
    if matrix.unit == "min" and not _SLOWEST_KMH <= 60 / per_km <= _FASTEST_KMH:
        likely = "s" if per_km > 1 else "h"
    elif matrix.unit == "km" and not _LEAST_DETOUR <= per_km <= _MOST_DETOUR:
        likely = "m" if per_km > 1 else "mi" if per_km > 0.1 else "km"
    else:
        return None
    title = UNITS[likely].title

    def told(units: Units) -> str:
        speed = f"a speed of {units.text(60 / per_km, 'km/h')}" if matrix.unit == "min" else ""
        finding = speed or f"trips {amount(per_km)} times as long as the straight line"
        return f"The costs in {matrix.source} imply {finding}. They may be in {title}: give their unit."

    return warning("absurd_speed", told, reading("unit", likely, f"They are in {title}"))


def _zeros(matrix: TripTable, trips: Floats, sample: Sample) -> Notice | None:
    """Transport models write 0 for zones that are not connected. True zeros are few, and between near places."""
    count = int((trips == 0).sum())
    if len(sample.costs):
        is_odd = ((sample.costs == 0) & (sample.straight > np.median(sample.straight))).any()
    else:
        is_odd = count > sum(trips.shape)
    if not is_odd or "no_way" in matrix.choices:
        return None
    told = f"In {matrix.source}, trips between different places cost 0. If that stands for no way, say so."
    return warning(
        "zero_costs", told, reading("no_way", "0", "0 is no way"), reading("no_way", "none", "0 is a true cost")
    )


def _gaps(matrix: TripTable, trips: Floats, sample: Sample) -> Notice | None:
    """Pairs with no cost are no surprise if the file says so of them, or if they are the far ones."""
    missing, made = int(np.isinf(trips).sum()), np.isfinite(sample.costs)
    if not missing:
        return None
    told = f"{matrix.source} has no cost for {counted(missing, 'pair')}, taken to mean that there is no way."
    if len(matrix) + matrix.no_way in _EXCEL_ROWS:
        return warning(
            "missing_pairs", f"{told} It has as many rows as Excel can hold, and was probably cut off there."
        )
    if missing <= matrix.no_way:
        return note("missing_pairs", told)
    longest = float(matrix.costs.max())
    is_cut = longest % 5 == 0 and len(matrix) >= _MANY_TRIPS  # so many reach right up to the router's round limit
    if made.any() and not made.all():
        is_cut |= bool(np.median(sample.straight[~made]) > np.quantile(sample.straight[made], _FARTHER_THAN))
    if is_cut:
        return note(
            "missing_pairs",
            lambda units: f"{told} It seems to leave out trips over {units.text(longest, matrix.unit)}.",
        )
    return warning("missing_pairs", told)
