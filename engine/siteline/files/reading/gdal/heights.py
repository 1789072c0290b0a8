"""What a raster's values mean as heights: their unit, their codes for a gap, and whether they are heights at all."""

import re
from collections.abc import Mapping

import numpy as np
import pyproj

from siteline.files.reading.gdal.units import plain_words
from siteline.model.arrays import Floats, Mask
from siteline.model.elevation import HEIGHT_UNITS, unit_remedies
from siteline.model.errors import InputError, amount, counted
from siteline.model.notices import Notice, note, reading, warning

# The patterns are for text as `plain_words` gives it.
_UNIT_WORDS = {
    "m": r"m|met(?:er|re|ro)s?|masl", "ft": r"(?:us|intl?)? ?(?:ft|feet|foot)(?: ?us)?|pies",
    "dm": r"dm|decimet(?:er|re)s?", "cm": r"cm|centimet(?:er|re)s?",
}  # fmt: skip
_CELL_SIZE = re.compile(rf"\b\d{{1,3}} (?:{'|'.join(_UNIT_WORDS.values())})\b")  # as in dem_3ft, unlike navd88_ft
_DATUM = re.compile(r"\b(navd|ngvd|egm|nad|wgs|cgvd) \d+")
_NO_HEIGHTS = re.compile(r"\b(?:hill ?shad\w*|shaded ?relief|schummerung|ombrage|sombreado)\b|^(?:slope|aspect)\b")
_LOWEST_M, _HIGHEST_M = -450.0, 8_850.0  # the shore of the Dead Sea, and Everest
_CODES = (-32768, -32767, -9999, -999, -99, 9999, 32767, 65535)  # what tools write for a gap
_FILLERS = (0, 255)  # and round a raster that they clip, though these are also everyday heights
_APART = 50.0  # from every other value; a true height has others close to it


def unit_named(text: str) -> str | None:
    """The one unit of height that a text names, cell sizes aside."""
    words = _CELL_SIZE.sub("", _DATUM.sub(r"\1", plain_words(text)))
    found = [unit for unit, pattern in _UNIT_WORDS.items() if re.search(rf"\b(?:{pattern})\b", words)]
    return found[0] if len(found) == 1 else None


def find_unit(
    name: str, texts: Mapping[str, str], system: pyproj.CRS | None, highest: float, notes: list[Notice]
) -> str:
    """`texts` are by where each was found, the surest first."""
    axes = system.axis_info if system else []
    upward = [("its vertical coordinate system", axis.unit_name) for axis in axes if axis.direction == "up"]
    stated = [(unit, where) for where, text in (*upward, *texts.items()) if (unit := unit_named(text))]
    doubt = ""
    if stated:
        unit, reason = stated[0][0], f"as {stated[0][1]} says"
        doubt = next((f"But {where} says {HEIGHT_UNITS[own].title}." for own, where in stated if own != unit), "")
    elif highest > _HIGHEST_M:
        unit = "ft" if highest * HEIGHT_UNITS["ft"].metres <= _HIGHEST_M else "cm"
        reason, doubt = f"as no ground is {amount(highest)} metres high", "The file names no unit."
    elif axes and unit_named(axes[0].unit_name) == "ft":
        unit, reason, doubt = "ft", "as its x and y are in feet", "The file names no unit, and some such are in metres."
    else:
        unit, reason = "m", "as nothing in it says otherwise"
    said, other = f"{name}: heights were read in {HEIGHT_UNITS[unit].title}, {reason}.", "ft" if unit == "m" else "m"
    if doubt:
        choices = dict.fromkeys([unit, *(own for own, _ in stated), other])
        notes.append(warning("height_unit_doubtful", f"{said} {doubt} Say which is right.", *unit_remedies(*choices)))
    else:
        mend = f"If they are in {HEIGHT_UNITS[other].title}, say so."
        notes.append(note("height_unit", f"{said} {mend}", *unit_remedies(other)))
    return unit


def undeclared_gaps(name: str, stored: Floats, notes: list[Notice]) -> Mask:
    """The cells that hold a code for no height. `stored` are the values before any scale and offset."""
    gaps = np.zeros(stored.shape, dtype=bool)
    for code in (*_CODES, *_FILLERS):
        if not (coded := stored == code).any():
            continue
        others = stored[~coded & ~np.isnan(stored) & ~np.isin(stored, _CODES)]
        distance = np.abs(others - code).min(initial=np.inf)
        if distance <= _APART or (code in _FILLERS and not _is_a_cliff(stored, coded | gaps, others, distance)):
            continue
        gaps |= coded
        said = (
            f"{name}: {counted(int(coded.sum()), 'cell holds', 'cells hold')} {code}, far from every other height. "
            "That was taken for a gap, though the file does not say so. If it is a height, say so."
        )
        tell = warning if code in _FILLERS else note
        notes.append(tell("undeclared_no_value", said, reading("no_data", "none", "It is a height")))
    return gaps


def _is_a_cliff(stored: Floats, coded: Mask, others: Floats, drop: float) -> bool:
    """Whether the rest is varied ground, with steps from cell to cell that are far smaller than this drop."""
    steps = np.abs(np.diff(np.where(coded, np.nan, stored), axis=1))
    steps = steps[~np.isnan(steps)]
    return len(steps) > 0 and len(np.unique(others)) >= 10 and bool(drop > 10 * np.median(steps))


def impossible_heights(name: str, metres: Floats, notes: list[Notice]) -> Mask:
    """Such as the bed of the sea."""
    impossible = (metres < _LOWEST_M) | (metres > _HIGHEST_M)
    if impossible.any():
        cells = counted(int(impossible.sum()), "cell is", "cells are")
        notes.append(note("impossible_heights", f"{name}: {cells} lower or higher than any land, and left as gaps."))
    return impossible


def refuse_pictures(name: str, texts: Mapping[str, str], values: Floats, *, has_palette: bool) -> None:
    """Pictures of the ground are published beside its heights, and are rasters of one band too."""
    named = next((where for where, text in texts.items() if _NO_HEIGHTS.search(plain_words(text))), None)
    if has_palette:
        what = "is a picture or a map of classes: its values are numbers of colours"
    elif named:
        what = f"holds shading or slopes, as {named} says"
    elif _looks_shaded(values):
        what = "looks like a hillshade: its values are shades of grey, light on one side of each hill"
    else:
        return
    raise InputError(
        f"{name} {what}. Give the raster of heights that it was made from. If these are heights, name their unit.",
        *unit_remedies("m", "ft"),
        code="raster_is_a_picture",
    )


def _looks_shaded(values: Floats) -> bool:
    """A hillshade is bytes that swing about the grey of flat ground, which is 180 with the usual sun at 45 degrees.

    Light and dark sides cancel over a district, whereas real districts differ in height nearly as much as cells do.
    """
    known, side = values[~np.isnan(values)], min(values.shape) // 6
    if side < 4 or known.min() < 0 or known.max() > 255 or (known % 1).any() or not 140 <= np.median(known) <= 200:
        return False
    districts = np.ma.masked_invalid(values[: 6 * side, : 6 * side]).reshape(6, side, 6, side).mean(axis=(1, 3))
    return bool(known.std() > 5 and districts.std() < 0.4 * known.std())
