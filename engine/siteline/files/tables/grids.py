"""The ids of grid cells as places: INSPIRE's, which European censuses use, and those of H3's hexagons."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyproj

from siteline.files.source import Sheet
from siteline.model.arrays import Floats
from siteline.model.errors import InputError, counted, listing
from siteline.model.notices import note, reading, warning
from siteline.model.shown_units import Units

# CRS3035RES100mN2987000E4177000, perhaps after a country's code; or 100mN29870E41770, with either axis first.
_INSPIRE = re.compile(
    r"(?:[A-Z]{2}[_-]?)?(?:CRS(?P<epsg>\d{4,5})RES)?(?P<size>[1-9]\d{0,6})(?P<unit>k?m)?_?"
    r"(?:N(?P<north>-?\d{1,8})_?E(?P<east>-?\d{1,8})|E(?P<east_first>\d{1,8})_?N(?P<north_last>\d{1,8}))",
    re.IGNORECASE,
)
_H3 = re.compile(r"(?:0x)?0?(8[0-9a-f]{14})|([56]\d{17})", re.IGNORECASE)  # as text, or as databases keep it
_EUROPEAN, _DEGREES = 3035, 4326  # EPSG codes
_EUROPE = ((900_000, 900_000), (7_400_000, 5_500_000))  # the grid's extent, by Regulation (EU) 2018/1799
_MOST_METRES = 10_000_000
_SAMPLE = 200
_TOTALS = ("t", "ind")  # Eurostat's and INSEE's names for a cell's people, too short to be believed in another table
_ZENSUS = "einwohner"  # in which Germany's grid of 2011 has -1 for a cell that is empty, or whose few people are secret


class Cell(NamedTuple):
    x: float  # of its centre
    y: float
    width: float  # in metres
    epsg: int  # 0 where the id names no system


_NO_CELL = Cell(np.nan, np.nan, np.nan, -1)


def cell_of(text: str) -> Cell | None:
    text = text.strip()
    if found := _INSPIRE.fullmatch(text):
        return _square(found)
    return _hexagon(found) if (found := _H3.fullmatch(text)) else None


def _square(found: re.Match[str]) -> Cell | None:
    """An id gives the south-western corner. A short one drops as many zeros as the cell's size in metres ends in."""
    if not found["epsg"] and not found["unit"]:
        return None
    size = int(found["size"]) * (1000 if (found["unit"] or "").lower() == "km" else 1)
    east, north = int(found["east"] or found["east_first"]), int(found["north"] or found["north_last"])
    scale = 1 if found["epsg"] else size // int(str(size).rstrip("0"))
    while scale > 1 and max(east, north) * scale >= _MOST_METRES:  # some offices keep the zeros
        scale //= 10
    return Cell(east * scale + size / 2, north * scale + size / 2, size, int(found["epsg"] or 0))


def _hexagon(found: re.Match[str]) -> Cell | None:
    import h3  # few tables need it

    index = found[1] or f"{int(found[2]):x}"
    if not h3.is_valid_cell(index):
        return None
    latitude, longitude = h3.cell_to_latlng(index)
    return Cell(longitude, latitude, 2 * h3.average_hexagon_edge_length(h3.get_resolution(index), "m"), _DEGREES)


def cells_in(ids: Iterable[object]) -> Floats:
    """A row of `Cell`'s fields for each id, with NaN for a place where it is none."""
    return np.array([cell_of(str(text)) or _NO_CELL for text in ids], dtype=float).reshape(-1, 4)


def grid_columns(table: pd.DataFrame) -> list[str]:
    """The column with the finest cells, as offices add the ids of coarser grids; then any as fine with other cells."""
    sample = {name: cells_in(table[name].iloc[:_SAMPLE]) for name in table}
    filled = table.iloc[:_SAMPLE].notna().sum()
    widths = {
        name: np.nanmean(cells[:, 2]) for name, cells in sample.items() if (cells[:, 3] >= 0).sum() > filled[name] / 2
    }
    finest = [name for name, width in widths.items() if width == min(widths.values())]
    return finest[:1] + [
        name for name in finest[1:] if not np.array_equal(sample[name][:, :2], sample[finest[0]][:, :2], equal_nan=True)
    ]


def cell_centres(sheet: Sheet, name: str) -> Floats:
    """NaN for a row with no id. The sheet takes the ids' coordinate system, and notes on what was read."""
    cells = cells_in(sheet.table[name])
    known = cells[cells[:, 3] >= 0]
    systems = set(known[:, 3].astype(int).tolist())
    # Finland and others write short ids in a national system. Their numbers fall outside the European grid.
    is_assumed = 0 in systems and ((known[:, :2] >= _EUROPE[0]) & (known[:, :2] <= _EUROPE[1])).all(axis=1).mean() > 0.5
    if len(systems := systems - {0} | ({_EUROPEAN} if is_assumed else set())) > 1:
        mixed = listing(f"EPSG:{code}" for code in sorted(systems))
        raise InputError(f"{sheet.source}: the cells in '{name}' mix the systems {mixed}. Give one grid at a time.")
    try:
        sheet.crs = pyproj.CRS.from_epsg(systems.pop()) if systems else sheet.crs
    except pyproj.exceptions.CRSError:
        raise InputError(f"{sheet.source}: the cells in '{name}' name an unknown coordinate system.") from None

    def told(units: Units) -> str:
        low, high = (units.text(width, "m") for width in (known[:, 2].min(), known[:, 2].max()))
        size = low if low == high else f"{low.partition(' ')[0]} to {high}"
        kind = f"H3 hexagons, about {size} wide" if known[0, 3] == _DEGREES else f"INSPIRE grid cells of {size}"
        said = f"{sheet.source}: '{name}' holds the ids of {kind}. Each row stands at the centre of its cell."
        assumed = f" Short ids name no system, and were read in EPSG:{_EUROPEAN}. If that is wrong, name it."
        return said + assumed if is_assumed else said

    sheet.notes.append(note("grid_cells", told, *([reading("crs")] if is_assumed else [])))
    # Cells on a border have a row for each country, so a few repeats are usual.
    if len(known) > 1.5 * (distinct := len(pd.unique(known[:, 0] + 1j * known[:, 1]))):
        sheet.notes.append(
            warning(
                "repeated_cells",
                f"{sheet.source} has {counted(len(known), 'row')} for {counted(distinct, 'cell')}, and all are "
                "counted. If they are years, or totals beside their parts, keep one row for each cell.",
            )
        )
    if known[0, 3] != _DEGREES:
        _follow_the_offices(sheet)
    return cells[:, :2]


def _follow_the_offices(sheet: Sheet) -> None:
    """How the census offices write the people of an INSPIRE grid."""
    sheet.captions = {name: "Total population" for name in sheet.table if name.lower() in _TOTALS} | sheet.captions
    for name in [name for name in sheet.table if name.lower() == _ZENSUS]:
        if (empty := sheet.table[name].isin([-1, "-1"])).any():
            sheet.table = sheet.table.replace({name: {-1: 0, "-1": "0"}})
            cells = counted(int(empty.sum()), "cell")
            sheet.notes.append(note("empty_cells", f"{sheet.source}: '{name}' is -1 in {cells}, taken as nobody."))
