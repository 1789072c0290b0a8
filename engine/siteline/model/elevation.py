"""The height of the ground, as a grid."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from siteline.model.arrays import Floats
from siteline.model.notices import Notice, Remedy, reading

ELEVATION = "elevation"  # the input, where a layer's role would stand


class HeightUnit(NamedTuple):
    title: str
    metres: float


HEIGHT_UNITS: Mapping[str, HeightUnit] = {
    "m": HeightUnit("metres", 1.0),
    "ft": HeightUnit("feet", 0.3048),  # the US survey foot differs by two parts in a million
    "dm": HeightUnit("decimetres", 0.1),
    "cm": HeightUnit("centimetres", 0.01),
}


@dataclass(frozen=True, eq=False)
class Elevation:
    """The part of a raster that lies round the study area, in its own cells and coordinate system."""

    heights: Floats  # in metres and single precision, by row and column; NaN in a gap
    transform: tuple[float, float, float, float, float, float]  # affine, from a column and a row to x and y
    crs: str  # well-known text, or nothing for plain x and y
    source: str
    unit: str  # that the file was read in
    cell_metres: float
    is_unit_given: bool = False  # by the user, so that it is never doubted
    was_cut: bool = False
    notes: tuple[Notice, ...] = ()


def unit_remedies(*units: str) -> list[Remedy]:
    return [reading("unit", unit, f"Heights in {HEIGHT_UNITS[unit].title}", role=ELEVATION) for unit in units]
