"""Places written inside one cell: shapes as text, a pair of coordinates, an angle in degrees and minutes."""

import json
import math
import re
import unicodedata

import numpy as np
import shapely

from siteline.files.reading.gdal.copies import straightened
from siteline.files.reading.geojson import lenient_shape
from siteline.files.tables.grids import cell_of
from siteline.model.arrays import Shapes

_CURVES = "CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE"
_CURVE = re.compile(_CURVES, re.IGNORECASE)
_SRID = re.compile(r"\s*SRID=(\d{1,6});", re.IGNORECASE)
_WKT = re.compile(
    rf"\s*(SRID=\d+;)?\s*((MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION|{_CURVES})\s*(Z|M|ZM)?\s*(\(|EMPTY)",
    re.IGNORECASE,
)
_WKB = re.compile(r"\s*0[01]([0-9a-fA-F]{2}){20,}\s*")
_PAIR = re.compile(
    r"\s*[(\[]?\s*([+-]?\d+(?:\.\d+)?(?=[\s,;]+[+-]?\d+\.\d)|[+-]?\d+\.\d+|[+-]?\d+,\d+(?=,?[\s;]))"
    r"(?:\s*[,;]\s*|\s+)([+-]?\d+(?:[.,]\d+)?)\s*[)\]]?\s*"
)
_PAIR_AT_THE_END = re.compile(r"\(\s*([+-]?\d+\.\d+)°?\s*,\s*([+-]?\d+\.\d+)°?\s*\)\s*$")
_WKT_AT_THE_END = re.compile(r"POINT\s*\([^()]*\)\s*$")
_NUMBER = r"(\d{1,3}(?:[.,]\d+)?)"
_MARKS = "'\"\u2032\u2019\u201d"
_ANGLE = re.compile(
    rf"([NSEW+-]?)\s*{_NUMBER}(?:\s*[°oºD:度 -]\s*"
    rf"(?:{_NUMBER}(?:\s*[{_MARKS}:分 -]\s*(?:{_NUMBER}\s*[{_MARKS}秒]*)?)?)?)?\s*([NSEW]?)"
)
_TWO_ANGLES = re.compile(r"([^NSEW]+[NSEW])[\s,;/]*([^NSEW]+[NSEW])|([NSEW][^NSEW]+?)[\s,;/]*([NSEW][^NSEW]+)")


def is_a_shape(cell: str) -> bool:
    as_geojson = cell.lstrip().startswith("{") and '"coordinates"' in cell
    return as_geojson or _WKT.match(cell) is not None or _WKB.fullmatch(cell) is not None


def is_a_place(cell: str) -> bool:
    return is_a_shape(cell) or pair_in(cell) is not None or cell_of(cell) is not None


def shapes_in(cells: list[str]) -> tuple[Shapes, set[int]]:
    """A shape for each cell, or None; and the coordinate systems that they name."""
    systems = {int(found[1]) for cell in cells if (found := _SRID.match(cell))}
    texts = np.array([cell.partition(";")[2] if _SRID.match(cell) else cell for cell in cells], dtype=object)
    curved = np.array([_CURVE.search(text) is not None for text in texts], dtype=bool)
    with np.errstate(all="ignore"):  # numbers that overflow are reported later, by their rows
        shapes = shapely.from_wkt(np.where(curved, "", texts), on_invalid="fix")
        for row in np.flatnonzero(shapely.is_missing(shapes) & ~curved):
            shapes[row] = _other_shape(texts[row].strip())
    if curved.any():
        shapes[curved] = straightened(texts[curved].tolist())
    return shapes, (systems | set(shapely.get_srid(shapes).tolist())) - {0, -1}


def _other_shape(text: str) -> object:
    try:
        if _WKB.fullmatch(text):
            return shapely.from_wkb(text, on_invalid="fix")
        document = json.loads(text)
        return lenient_shape(document.get("geometry", document))
    except (ValueError, AttributeError, RecursionError, NotImplementedError):
        return None


def pair_in(cell: str) -> tuple[float, float, bool] | None:
    """Two coordinates, alone or at the end of an address; and whether they are known to be longitude, then latitude."""
    text = _plain(cell[-200:])
    if found := _PAIR.fullmatch(text) or _PAIR_AT_THE_END.search(text):
        is_one_number = re.fullmatch(r"[+-]?\d{1,3}([. ]\d{3})+([.,]\d+)?", text)
        return None if is_one_number else (float(found[1].replace(",", ".")), float(found[2].replace(",", ".")), False)
    if (found := _WKT_AT_THE_END.search(text)) and (point := shapely.from_wkt(found[0], on_invalid="ignore")):
        return point.x, point.y, True
    if found := _TWO_ANGLES.fullmatch(text.upper()):
        first, second = filter(None, found.groups())
        east, north = (first, second) if re.search("[EW]", first) else (second, first)
        x, y = degrees(east), degrees(north)
        return (x, y, True) if re.search("[NS]", north) and re.search("[EW]", east) and not math.isnan(x + y) else None
    return None


def degrees(cell: str) -> float:
    """An angle such as 41.4076N, W 84 25.4 or 50°12'30"; NaN if the cell is none."""
    found = _ANGLE.fullmatch(_plain(cell).upper().replace("O", "o"))
    if not found:
        return math.nan
    whole, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.group(2, 3, 4))
    if minutes >= 60 or seconds > 60:
        return math.nan
    return (whole + minutes / 60 + seconds / 3600) * (-1 if {found[1], found[5]} & {"S", "W", "-"} else 1)


def _plain(cell: str) -> str:
    return cell.strip() if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("\u2212", "-").strip()
