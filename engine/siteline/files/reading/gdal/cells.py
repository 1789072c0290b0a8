"""The inhabited cells of a raster, read piece by piece and added up in blocks, with the total kept."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import shapely
from rasterio.windows import Window

from siteline.files.reading.gdal.raster import read_values
from siteline.files.source import Upload
from siteline.model.arrays import Floats, Mask, Shape, sums
from siteline.model.limits import LIMITS, check_limit

_MOST_POINTS = 20_000
_FINEST = 2_000_000  # blocks that are held at once
_STRIP = 2_000_000  # cells that are read at once
_MOST_TILES = 500_000  # that are looked up in search of the empty ones
# What tools write for "no value": the largest number of each type of integer, and runs of nines.
_CODES = (2**8 - 1, 2**15 - 1, 2**16 - 1, 2**31 - 1, 2**31, 2**32 - 1, 2**32, *(10**n - 1 for n in range(4, 10)))


@dataclass
class Cells:
    """Square blocks of cells that hold people."""

    middles: Floats  # the column and row of the middle of each block's people
    values: Floats  # the sum of each block
    side: int = 1  # of a block, in cells
    inhabited: int = 0  # cells
    largest: float = 0.0  # value of one cell
    on_the_edge: float = 0.0  # the share of the values that is in cells beside one with no value
    negative: int = 0  # cells below 0
    code: float | None = None  # a value that was taken for "no value", though the file does not say so
    coded: int = 0  # cells that hold it


def inhabited_cells(raster: Any, file: Upload, band: int, window: Window, area: Shape | None) -> Cells:
    pieces = _pieces(raster, file, band, window)
    cells = _gathered(raster, band, pieces, area, None)
    if coded := _cells_with_a_code(raster, band, pieces, cells.largest):
        code = cells.largest
        cells = _gathered(raster, band, pieces, area, code)
        cells.code, cells.coded = code, coded
    return cells


def in_few_blocks(cells: Cells, people: Floats) -> tuple[Floats, Floats, int]:
    """The middles, people and side of the smallest square blocks that give few enough points."""
    step = cells.side
    side, low = step * max(1, math.isqrt(len(people) // _MOST_POINTS)), np.floor(cells.middles.min(axis=0))
    while len(people) > _MOST_POINTS:
        middles, merged = _merged(cells.middles - low, people, side)
        if len(merged) <= _MOST_POINTS:
            return middles + low, merged, side
        side += step * max(1, side // step // 8)
    return cells.middles, people, step


def _pieces(raster: Any, file: Upload, band: int, window: Window) -> list[Window]:
    """What must be read of a window. The limit on cells is for that, so an island country's sea does not count."""
    size = window.width * window.height
    if size > LIMITS["raster_cells"].most and size / math.prod(raster.block_shapes[band - 1]) <= _MOST_TILES:
        parts, size = [], 0
        for tile in _tiles_with_people(raster, file, band, window):
            size += tile.width * tile.height
            check_limit("raster_cells", size, file.name)
            parts.append(tile)
    else:
        check_limit("raster_cells", size, file.name)
        parts = [window]
    return [strip for part in parts for strip in _strips(part)]


def _strips(window: Window) -> Iterator[Window]:
    height, bottom = max(1, _STRIP // window.width), window.row_off + window.height
    for top in range(window.row_off, bottom, height):
        yield Window(window.col_off, top, window.width, min(height, bottom - top))


def _tiles_with_people(raster: Any, file: Upload, band: int, window: Window) -> Iterator[Window]:
    """A TIFF is stored in tiles, each packed alone. Empty ones have the same bytes, or none, so one speaks for all."""
    height, width = raster.block_shapes[band - 1]
    rows = range(window.row_off // height, math.ceil((window.row_off + window.height) / height))
    columns = range(window.col_off // width, math.ceil((window.col_off + window.width) / width))
    is_empty: dict[tuple[object, ...], bool] = {}
    unpacked = 0
    for row, column in product(rows, columns):
        start, length = (
            int(raster.get_tag_item(f"BLOCK_{item}_{column}_{row}", "TIFF", band) or 0) for item in ("OFFSET", "SIZE")
        )
        tile = Window(column * width, row * height, width, height).intersection(window)
        content = (hash(file.data[start : start + length]), tile.col_off % width, tile.row_off % height)
        if (key := (*content, tile.width, tile.height)) not in is_empty:
            unpacked += tile.width * tile.height
            check_limit("raster_cells", unpacked, file.name)
            # A mask of its own could hide this tile's people and show those of its twin.
            is_empty[key] = not any((read_values(raster, own, band, masks=False) > 0).any() for own in _strips(tile))
        if not is_empty[key]:
            yield tile


def _gathered(raster: Any, band: int, pieces: list[Window], area: Shape | None, code: float | None) -> Cells:
    """Blocks grow only when too many are held, so that a few towns in a wide raster keep their single cells."""
    cells = Cells(np.empty((0, 2)), np.empty(0))
    held, count, on_the_edge = [(cells.middles, cells.values)], 0, 0.0

    def merged() -> tuple[Floats, Floats]:
        return _merged(np.vstack([own for own, _ in held]), np.concatenate([own for _, own in held]), cells.side)

    for piece in pieces:
        values = read_values(raster, piece, band)
        cells.negative += int((values < 0).sum())
        row, column = np.nonzero(values > 0 if code is None else (values > 0) & (values != code))
        is_edge = _beside(np.isnan(values) | (values < 0))[row, column]
        middles, values = np.column_stack([column + piece.col_off, row + piece.row_off]) + 0.5, values[row, column]
        if area is not None:
            inside = shapely.intersects_xy(area, *(raster.transform * middles.T))
            middles, values, is_edge = middles[inside], values[inside], is_edge[inside]
        on_the_edge += float(values[is_edge].sum())
        cells.inhabited += len(values)
        cells.largest = float(values.max(initial=cells.largest))
        held.append((middles, values) if cells.side == 1 else _merged(middles, values, cells.side))
        count += len(held[-1][1])
        while count > _FINEST:
            cells.side *= 2  # so that each block lies whole in a new one
            held = [merged()]
            count = len(held[0][1])
    cells.middles, cells.values = merged()
    cells.on_the_edge = on_the_edge / (cells.values.sum() or 1.0)
    return cells


def _beside(cells: Mask) -> Mask:
    """The cells that share a side with one of these."""
    wider = np.pad(cells, 1)
    return wider[:-2, 1:-1] | wider[2:, 1:-1] | wider[1:-1, :-2] | wider[1:-1, 2:]


def _cells_with_a_code(raster: Any, band: int, pieces: list[Window], largest: float) -> int:
    """How many cells hold the largest value, if that is a code for "no value"; else 0.

    Crowded cells are rare, so a true largest value is not more common than all those down to its half.
    """
    stored = round((largest - raster.offsets[band - 1]) / (raster.scales[band - 1] or 1), 6)
    if stored not in _CODES:
        return 0
    same = near = lower = 0
    for piece in pieces:
        values = read_values(raster, piece, band)
        same += int((values == largest).sum())
        near += int(((values >= largest / 2) & (values < largest)).sum())
        lower += int(((values > 0) & (values < largest)).sum())
    kind = np.dtype(raster.dtypes[band - 1])
    fills_its_type = kind.kind in "iu" and kind.itemsize > 1 and stored == np.iinfo(kind).max
    return same if fills_its_type or (lower and same > max(near, 1)) else 0


def _merged(middles: Floats, values: Floats, side: int) -> tuple[Floats, Floats]:
    column, row = (middles / side).astype(np.int64).T
    block = pd.factorize(row * (column.max(initial=0) + 1) + column, sort=True)[0]
    totals = sums(block, values)
    return np.column_stack([sums(block, values * axis) / totals for axis in middles.T]), totals
