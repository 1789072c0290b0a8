"""Finding the places in a table: a column of shapes, of pairs or of grid ids, or two columns of coordinates."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd
import pyproj
import shapely

from siteline.files.source import Choices, Sheet
from siteline.files.tables.cells import degrees, is_a_shape, pair_in, shapes_in
from siteline.files.tables.columns import column_named, columns_meaning, simplified
from siteline.files.tables.grids import cell_centres, cells_in, grid_columns
from siteline.files.tables.numbers import decimal_mark, looks_numeric, parse_numbers
from siteline.model.arrays import Floats, Shapes
from siteline.model.errors import InputError, listing
from siteline.model.notices import Remedy, reading, warning

_SAMPLE = 200
_AXIS_WORDS = re.compile(r"longitude|latitude|easting|northing|long?|lng|lat|(?<![a-z])[xy]|[xy](?![a-z])")
_DEGREES = re.compile(r"_?(d|deg|degrees?|grad|grados)$")


def find_places(sheet: Sheet, choices: Choices) -> tuple[Shapes, dict[str, str]]:
    """A shape for each row (None where it has none), and the columns that they came from."""
    table = sheet.table
    x, y = (
        wanted and column_named(wanted, table, sheet.source, reading(axis))
        for axis, wanted in (("x", choices.x), ("y", choices.y))
    )
    if x and y in (x, None) and (shapes := _in_one_column(sheet, x)) is not None:
        return shapes, {"x": x, "y": x}
    if not x and not y and (drawn := [name for name in table if _holds_shapes(table[name])]):
        first = {name: shapes_in(_sample(table[name])[:5])[0] for name in drawn}
        drawn.sort(key=lambda name: -shapely.get_dimensions(first[name]).max())  # an outline beats its centre
        _tell_rivals(sheet, [f"'{name}'" for name in drawn])
        return _shapes(sheet, drawn[0]), {"x": drawn[0], "y": drawn[0]}
    pairs = _named_pairs(sheet, x, y)
    grids = [] if x or y else grid_columns(table)
    if grids and (not pairs or _restate_the_cells(table.iloc[:_SAMPLE], pairs[0], grids[0], choices)):
        _tell_rivals(sheet, [f"'{name}'" for name in grids])
        return _points(*cell_centres(sheet, grids[0]).T), {"x": grids[0], "y": grids[0]}
    if not pairs:
        for name in table:
            if (shapes := _in_one_column(sheet, name)) is not None:
                return shapes, {"x": name, "y": name}
        pairs = [_unnamed_pair(sheet)]
    _tell_rivals(sheet, [f"'{east}' and '{north}'" for east, north in pairs])
    x, y = pairs[0]
    return _points(_axis(table, x, choices), _axis(table, y, choices)), {"x": x, "y": y}


def coordinates(column: pd.Series, choices: Choices) -> Floats:
    """A coordinate such as 51,507 has decimals, never thousands."""
    sample = _sample(column)
    mark = choices.decimal or decimal_mark(column.iloc[: 10 * _SAMPLE])
    values, wrong = parse_numbers(column, mark or ("," if any("," in cell for cell in sample) else "."))
    # To the reader of plain numbers, 50 12 30 and 50°12' have marks between their thousands.
    if any(re.search(r"\d\s*[°º]\s*\d|^[+-]?\d{1,3} \d{1,2}\b", cell) for cell in sample):
        wrong = np.ones(len(column), dtype=bool)
    values[wrong] = [degrees(str(cell)) for cell in column[wrong]]
    return values


def _named_pairs(sheet: Sheet, x: str | None, y: str | None) -> list[tuple[str, str]]:
    """Columns that belong together, the likeliest first: of two pairs named alike, the one with more places."""
    table = sheet.table
    easts, norths = [x] if x else columns_meaning("x", table), [y] if y else columns_meaning("y", table)
    pairs = [(east, north) for east in easts for north in norths if east != north]
    alike = [pair for pair in pairs if len({_AXIS_WORDS.sub("", simplified(name)) for name in pair}) == 1]
    whole = [
        pair for pair in alike if not re.search(r"_(m|min|minutes?|s|sec|seconds?|dir|hem\w*)$", simplified(pair[0]))
    ]
    pairs = whole or alike or pairs[:1]
    if x or y:
        return pairs[:1]

    def places(pair: tuple[str, str]) -> int:
        return len(table[list(pair)].iloc[:_SAMPLE].astype(str).drop_duplicates())

    most = max(map(places, pairs), default=0)
    return sorted(pairs, key=lambda pair: places(pair) <= most / 2)


def _restate_the_cells(table: pd.DataFrame, pair: tuple[str, str], grid: str, choices: Choices) -> bool:
    """Whether coordinates in metres are the same corner, or the centre, of each row's cell. Its id then says more."""
    cells = cells_in(table[grid])
    offsets = np.column_stack([coordinates(table[name], choices) for name in pair]) - cells[:, :2]
    offsets = offsets[~np.isnan(offsets).any(axis=1)] / np.nanmax(cells[:, 2])
    in_metres = np.nanmax(np.abs(cells[:, :2])) > 360
    return bool(in_metres and len(offsets) and np.abs(offsets).max() <= 0.5 and np.ptp(offsets, axis=0).max() < 0.01)


def _tell_rivals(sheet: Sheet, found: list[str]) -> None:
    if len(found) > 1:
        sheet.notes.append(
            warning(
                "rival_places",
                f"{sheet.source}: the places are in {found[0]}, not in {listing(found[1:])}. To change that, name the "
                "columns.",
                reading("x"),
                reading("y"),
            )
        )


def _axis(table: pd.DataFrame, name: str, choices: Choices) -> Floats:
    """With the minutes, seconds and hemisphere that columns beside it may hold."""
    values, stem = coordinates(table[name], choices), _DEGREES.sub("", simplified(name))

    def beside(endings: str) -> pd.Series | None:
        return next(
            (table[own] for own in table if re.fullmatch(f"{re.escape(stem)}_?({endings})", simplified(own))), None
        )

    minutes, seconds = beside("m|min|minutes?"), beside("s|sec|seconds?")
    if minutes is not None and (values[~np.isnan(values)] % 1 == 0).all():
        extra = coordinates(minutes, choices) / 60
        extra += 0 if seconds is None else np.nan_to_num(coordinates(seconds, choices)) / 3600
        values = np.copysign(np.abs(values) + np.abs(extra), values)
    if (side := beside("dir|direction|hem|hemi|hemisphere|ref|ns|ew|n_s|e_w")) is not None:
        values = np.where(side.astype(str).str.strip().str.upper().str[:1].isin(["S", "W"]), -np.abs(values), values)
    return values


def _sample(column: pd.Series) -> list[str]:
    return [text for cell in column.iloc[:_SAMPLE].dropna() if (text := str(cell).strip())]


def _points(x: Floats, y: Floats) -> Shapes:
    points = shapely.points(x, y)
    points[np.isnan(x) | np.isnan(y)] = None
    return points


def _holds_shapes(column: pd.Series) -> bool:
    return sum(map(is_a_shape, _sample(column))) > min(len(column), _SAMPLE) / 2


def _shapes(sheet: Sheet, name: str) -> Shapes:
    shapes, systems = shapes_in([str(cell) for cell in sheet.table[name]])
    if len(systems) > 1:
        raise InputError(f"{sheet.source}: '{name}' mixes the systems {listing(sorted(systems))}. Export it in one.")
    try:
        sheet.crs = pyproj.CRS.from_epsg(systems.pop()) if systems else sheet.crs
    except pyproj.exceptions.CRSError:
        raise InputError(f"{sheet.source}: '{name}' names an unknown SRID. Export it again in EPSG:4326.") from None
    return shapes


def _in_one_column(sheet: Sheet, name: str) -> Shapes | None:
    column = sheet.table[name]
    sample = _sample(column)
    if sum(map(is_a_shape, sample)) > len(sample) / 2:
        return _shapes(sheet, name)
    if grid_columns(sheet.table[[name]]):
        return _points(*cell_centres(sheet, name).T)
    if sum(pair_in(cell) is not None for cell in sample) <= len(sample) / 2:
        return None
    found: Floats = np.array([pair_in(str(cell)) or (np.nan, np.nan, True) for cell in column], float)
    first, second, is_sure = found[:, 0], found[:, 1], found[:, 2] > 0
    if is_sure.all() or re.search(r"(lon|lng).*lat|^x_?y$", simplified(name)) or np.nanmedian(np.abs(first)) > 90:
        return _points(first, second)
    if not re.search(r"lat.*(lon|lng)", simplified(name)):
        sheet.notes.append(
            warning(
                "axis_order_guessed",
                f"{sheet.source}: '{name}' was read as latitude, then longitude. If it is the other way round, call "
                "the column 'lon, lat'.",
            )
        )
    return _points(np.where(is_sure, first, second), np.where(is_sure, second, first))


def _unnamed_pair(sheet: Sheet) -> tuple[str, str]:
    """With no header: the first two neighbouring columns of fractions, else the only two of numbers."""
    table = sheet.table
    samples = {name: _sample(table[name]) for name in table if name.startswith("column ")}
    numeric = [name for name, cells in samples.items() if sum(map(looks_numeric, cells)) > len(cells) / 2]
    fractions = [name for name in numeric if any(re.search(r"[.,]\d", cell) for cell in samples[name])]
    pairs = [pair for pair in pairwise(table) if set(pair) <= set(fractions)]
    if not pairs and len(numeric) != 2:
        raise InputError(
            f"{sheet.source} has no coordinates that Siteline can find. Call its coordinate columns lon and "
            f"lat (or x and y), or name them. Its columns are: {listing(table, 12)}. If it is a table of "
            "districts, give their boundaries as the demand and join it to them. With a travel matrix, demand "
            "and sites need no coordinates.",
            reading("x"),
            reading("y"),
            Remedy("table"),
            Remedy("matrix"),
            code="no_coordinates",
        )
    x, y = pairs[0] if pairs else numeric
    first, second = (pd.Series(coordinates(table[name], Choices())).abs().dropna().median() for name in (x, y))
    if first <= 90 < second <= 180:
        x, y = y, x
    sheet.notes.append(
        warning(
            "no_header",
            f"{sheet.source} has no header: {x} was read as longitude or x, and {y} as latitude or y. If that is "
            "wrong, name the columns.",
            reading("x"),
            reading("y"),
        )
    )
    return x, y
