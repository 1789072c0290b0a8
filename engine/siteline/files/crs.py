"""Bringing a file's coordinates to longitude and latitude."""

import numpy as np
import pyproj
import shapely

from siteline.files.faults import Faults
from siteline.files.source import Sheet
from siteline.model.arrays import Shapes
from siteline.model.errors import InputError

PLANAR = "planar"
WGS84 = "EPSG:4326"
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


def to_lon_lat(shapes: Shapes, sheet: Sheet, crs: str | None, faults: Faults) -> tuple[Shapes, str]:
    """The shapes, and the system that they were read in. A file's own system comes before the user's."""
    xy, row = shapely.get_coordinates(shapes, return_index=True)

    def rows_with(vertices: np.ndarray) -> np.ndarray:
        return np.bincount(row[vertices], minlength=len(shapes)) > 0

    broken = rows_with(~(np.abs(xy) < _LARGEST).all(axis=1))
    faults.add(broken, "a coordinate is not a usable number", "Correct it, or remove the row")
    if crs == PLANAR:
        return shapes, PLANAR
    outside = rows_with((np.abs(xy[:, 0]) > 360) | (np.abs(xy[:, 1]) > 90)) & ~broken
    placed = ~shapely.is_missing(shapes) & ~broken
    system = sheet.crs or pyproj.CRS(crs or WGS84)
    mostly_outside = outside.sum() > placed.sum() / 2
    if sheet.crs is None and system.is_projected and not outside.any():
        system = pyproj.CRS(WGS84)  # --crs is for all files at once, and this one is in degrees
    elif system.is_geographic and mostly_outside and crs and pyproj.CRS(crs).is_projected:
        system = pyproj.CRS(crs)  # the file's own label cannot be right

    if system.is_geographic:
        if outside.any() and not rows_with((np.abs(xy) > (90, 180)).any(axis=1))[outside].any():
            faults.add(
                outside,
                "the latitude is beyond 90 degrees",
                "Latitude and longitude look swapped: swap the columns (--x, --y), or use --crs planar for plain "
                "x and y",
            )
        else:
            faults.add(
                outside,
                "the coordinates are not longitude and latitude",
                "Give the file's coordinate system (--crs EPSG:N), or 'planar' for plain x and y"
                if mostly_outside or outside.sum() > 3
                else "Correct them, or give the file's coordinate system (--crs EPSG:N, or planar)",
            )
        if outside.any():
            return shapes, system.to_string()
    if not system.equals(WGS84, ignore_axis_order=True):
        try:
            transformer = pyproj.Transformer.from_crs(system, WGS84, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"{sheet.source} is in a system ({system.name}) that is not on Earth. Export it again in {WGS84}."
            ) from None
        moved = np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))
        lost = rows_with(~np.isfinite(moved).all(axis=1))
        faults.add(lost & ~broken, f"the coordinates lie outside {system.name}", "Check the system (--crs)")
        shapes = shapely.set_coordinates(shapes.copy(), np.nan_to_num(moved, posinf=0, neginf=0))
    return shapes, system.to_string() if system.to_authority() else system.name
