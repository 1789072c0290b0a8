"""Bringing a file's coordinates to longitude and latitude."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyproj
import shapely

from siteline.files.faults import Faults
from siteline.files.source import Choices, Sheet
from siteline.files.tables.columns import simplified
from siteline.model.arrays import Floats, Mask, Shapes
from siteline.model.errors import InputError
from siteline.model.notices import Notice, Remedy, reading, warning

PLANAR = "planar"
WGS84 = "EPSG:4326"
MIXED = Notice(
    "error",
    "mixed_coordinates",
    "Plain x and y cannot be mixed with longitude and latitude. Say it for all files, or for none.",
    (Remedy("crs", PLANAR),),
)
_NEAR_DEGREES = 0.5  # outside a system's area, where it is still in common use
_CITY_DEGREES = 2  # across, at most
_LARGEST = 1e12  # beyond this a coordinate is a fault, and squares of it lose all precision


def checked_crs(crs: object) -> str | None:
    """The user's coordinate system in one spelling: 'planar', a code such as 'EPSG:2272', or None."""
    text = "" if crs is None else str(crs).strip()
    if not text or text.lower() == PLANAR:
        return text.lower() or None
    try:
        parsed = pyproj.CRS.from_user_input(text)
    except pyproj.exceptions.CRSError:
        parsed = None
    if parsed is None or not (parsed.is_geographic or parsed.is_projected):
        raise InputError(
            f"'{text}' is not a coordinate system that Siteline knows. Give an EPSG code such as EPSG:32617, "
            "or 'planar' for plain x and y (--crs)."
        )
    return parsed.to_string()


def to_lon_lat(shapes: Shapes, sheet: Sheet, choices: Choices, faults: Faults) -> tuple[Shapes, str]:
    """The shapes, None where they have no place, and the system that they were read in."""
    crs = checked_crs(choices.crs)
    xy, row = shapely.get_coordinates(shapes, return_index=True)

    def rows_with(vertices: Any) -> Mask:
        return np.bincount(row[vertices], minlength=len(shapes)) > 0

    lost = rows_with(~(np.abs(xy) < _LARGEST).all(axis=1))
    faults.add(lost, "a coordinate is not a usable number", "Correct it, or remove the row")
    if crs == PLANAR:
        return np.where(lost, np.array(None), shapes), PLANAR
    outside = rows_with((np.abs(xy[:, 0]) > 360) | (np.abs(xy[:, 1]) > 90)) & ~lost
    mostly_outside = outside.sum() > (~shapely.is_missing(shapes) & ~lost).sum() / 2
    system = _system(sheet, crs, choices.crs_wins, mostly_outside)

    if system.is_geographic and outside.any():
        if not rows_with((np.abs(xy) > (90, 180)).any(axis=1))[outside].any():
            fault = "the latitude is beyond 90 degrees"
            mend = "Latitude and longitude look swapped: swap the columns, or say that they are plain x and y"
            remedies = [reading("x"), reading("y")]
        else:
            fault = "the coordinates are not longitude and latitude"
            mend = "Give the file's coordinate system, or 'planar' for plain x and y"
            remedies = [Remedy("crs")]
            if not mostly_outside and outside.sum() <= 3:
                mend = "Correct them, or give the file's coordinate system"
        faults.add(outside, fault, mend, *remedies, Remedy("crs", PLANAR, "Plain x and y"))
        if (np.abs(xy[~outside[row], 1]) > 80).any():  # the rest only happen to pass for degrees
            faults.raise_any()
        lost = lost | outside
    if not system.equals(WGS84, ignore_axis_order=True):
        moved, astray = _transformed(xy, system, sheet, may_swap=sheet.crs is None)
        failed = rows_with(~np.isfinite(moved).all(axis=1)) & ~lost
        mend = "Check the system"
        faults.add(failed, f"the coordinates lie outside {system.name}", mend, reading("crs"))
        lost = lost | failed
        if (beyond := rows_with(astray) & ~lost).any():
            sheet.notes.append(
                warning(
                    "outside_crs",
                    f"{sheet.source}, {faults.where(beyond)}: the place is outside the area that {system.name} is made "
                    f"for. {mend}.",
                    reading("crs"),
                ).about(np.flatnonzero(beyond))
            )
        shapes = shapely.set_coordinates(shapes.copy(), np.nan_to_num(moved, posinf=0, neginf=0))
    return np.where(lost, np.array(None), shapes), system.to_string() if system.to_authority() else system.name


def doubts_of_planar(shapes: Shapes, sheet: Sheet, columns: Mapping[str, str]) -> list[Notice]:
    """For a file that is read as plain x and y only because the others are."""
    xy, (x, y) = shapely.get_coordinates(shapes), (simplified(columns.get(axis, "")) for axis in "xy")
    if not len(xy) or (np.abs(xy) > (180, 90)).any():
        return []
    # A file's own word is no help, as all GeoJSON claims degrees. In those a city is small, finely given and off 0.
    is_like_a_city = np.ptp(xy, axis=0).max() < _CITY_DEGREES < np.abs(xy).max() and (xy != xy.round(3)).mean() > 0.5
    if not ((re.search("lon|lng", x) and "lat" in y) or is_like_a_city):
        return []
    told = (
        f"{sheet.source} seems to be in longitude and latitude, but was read as plain x and y, so distances may be "
        "wrong. Give all files the same kind of coordinates."
    )
    return [warning("degrees_as_planar", told)]


def _system(sheet: Sheet, crs: str | None, crs_wins: bool, mostly_outside: bool) -> pyproj.CRS:
    """A file's own system comes before one that was given for all files at once."""
    system = pyproj.CRS(crs) if crs and crs_wins else sheet.crs or pyproj.CRS(crs or WGS84)
    if sheet.crs is None and system.is_projected and not mostly_outside and not crs_wins:
        return pyproj.CRS(WGS84)  # this one is in degrees
    if system.is_geographic and mostly_outside and crs and pyproj.CRS(crs).is_projected:
        return pyproj.CRS(crs)  # the file's own label cannot be right
    return system


def _transformed(xy: Floats, system: pyproj.CRS, sheet: Sheet, *, may_swap: bool) -> tuple[Floats, Mask]:
    """Longitude and latitude, and which lie outside the system's area. Surveyors often call the northing x."""
    try:
        transformer = pyproj.Transformer.from_crs(system, WGS84, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{sheet.source} is in a system ({system.name}) that is not on Earth. Export it again in {WGS84}."
        ) from None
    code = system.to_epsg()
    area = system.area_of_use or (pyproj.CRS.from_epsg(code).area_of_use if code else None)

    def astray(places: Floats) -> Mask:
        if area is None:
            return np.zeros(len(places), dtype=bool)
        lon, lat = np.nan_to_num(places, posinf=999, neginf=999).T
        width = (area.east - area.west) % 360 or 360
        beside = (lon - area.west + _NEAR_DEGREES) % 360 > width + 2 * _NEAR_DEGREES
        return beside | (lat < area.south - _NEAR_DEGREES) | (lat > area.north + _NEAR_DEGREES)

    moved = np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))
    if may_swap and len(xy) and astray(moved).mean() > 0.9:
        swapped = np.column_stack(transformer.transform(xy[:, 1], xy[:, 0]))
        if astray(swapped).mean() < 0.1:
            sheet.notes.append(
                warning(
                    "axes_swapped",
                    f"{sheet.source}: as given, the rows fall outside the area of {system.name}. Swapping x and y "
                    "mends that, so they were swapped.",
                )
            )
            moved = swapped
    return moved, astray(moved)
