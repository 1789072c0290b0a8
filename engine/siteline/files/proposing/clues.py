"""The clues to a role that lie in a file's content."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
import shapely

from siteline.files.matrices.names import (
    end_named,
    is_coordinate_name,
    is_cost_name,
    is_plain_cost_name,
    is_plain_end_name,
)
from siteline.files.proposing.words import (
    AREA,
    BRIDGE,
    DECISIVE,
    FAIR,
    SLIGHT,
    STREET,
    STRONG,
    WATER,
    WEAK,
    found_in,
    said_by,
)
from siteline.files.reading.gdal.units import plain_words
from siteline.files.source import Sheet, Upload
from siteline.files.tables.columns import columns_meaning, counts_beds, simplified
from siteline.files.tables.head_counts import head_counts
from siteline.files.tables.numbers import mostly_numbers
from siteline.model.arrays import Shapes
from siteline.model.elevation import ELEVATION
from siteline.model.roles import AREAS, LINES
from siteline.model.travel import MATRIX

_SAMPLE = 300  # rows whose words are read
_MANY = 10  # shapes: fewer may touch or lie apart by chance
_OUTLINES = 40  # polygons whose neighbours are counted
_RASTER_SIDE = 200  # cells that are sampled each way
_OF_STREETS = r"highway|fclass|one_?way\w*|max_?speed|speed_?limit|lanes|road_?class|(street|road)_?(name|type)"
_NOT_DISTRICTS = ("obstacles", "bridges", "streets", "no_build", "closures")  # as in Ponte de Lima and Ocean Township
_WATER_TAGS = ("water", "river", "riverbank", "stream", "canal", "lake", "reservoir", "pond", "coastline")


@dataclass(frozen=True)
class Clue:
    role: str
    weight: int
    why: str
    is_named: bool = False  # it is the user's own word for the file, as a clear name is
    against: tuple[str, ...] = ()  # the roles that it puts in doubt, however clear the name


def of_columns(sheet: Sheet, *, has_places: bool) -> Iterator[Clue]:
    table = sheet.table
    everyone, others = ([name for name in rank if mostly_numbers(table[name])] for rank in head_counts(sheet))
    if everyone or others:
        # Pupils and patients are as often a school's or a clinic's own.
        weight = STRONG if everyone else WEAK if has_places else FAIR
        yield Clue("demand", weight, f"'{(everyone or others)[0]}' counts people")
    sites = {
        "capacity": {"existing": FAIR, "candidates": FAIR}, "locked": {"existing": STRONG},
        "fixed_cost": {"candidates": STRONG}, "attraction": {"competitors": FAIR, "existing": FAIR, "candidates": FAIR},
    }  # fmt: skip
    for meaning, roles in sites.items():
        beds = list(filter(counts_beds, table)) if meaning == "capacity" else []
        for name in (columns_meaning(meaning, table) + beds)[:1]:
            yield from (Clue(role, weight, f"it has a column '{name}'") for role, weight in roles.items())
    for name in [name for name in table if re.fullmatch(_OF_STREETS, simplified(name))][:1]:
        yield Clue("streets", STRONG, f"it has a column '{name}'")
    for name in [name for name in table if simplified(name) in ("natural", "water", "waterway", "fclass")]:
        if table[name].iloc[:_SAMPLE].isin(_WATER_TAGS).mean() > 0.5:
            yield Clue("obstacles", DECISIVE, f"'{name}' calls it water")
            break


def of_shapes(sheet: Sheet, shapes: Shapes, kinds: Sequence[int]) -> Iterator[Clue]:
    """From what the rows are called, and how they lie to each other."""
    if named := _called(sheet.table):
        yield named
    if list(kinds) == [LINES] and len(shapes) >= _MANY:
        lines = shapely.get_parts(shapes[shapely.get_dimensions(shapes) == LINES])
        ends = shapely.get_coordinates(np.concatenate([shapely.get_point(lines, at) for at in (0, -1)]))
        counts = np.unique(ends, axis=0, return_counts=True)[1]
        if counts[counts > 1].sum() > len(ends) / 2:
            yield Clue("streets", WEAK, "its lines form a network")
        else:
            yield Clue("bridges", FAIR if named and named.role == "bridges" else WEAK, "its lines lie apart")
            yield Clue("obstacles", WEAK, "its lines lie apart")
    elif list(kinds) == [AREAS] and len(shapes) >= _MANY:
        some = shapes[:: max(1, len(shapes) // _OUTLINES)]
        touching = shapely.STRtree(shapes).query(some[shapely.is_valid(some)], "intersects")[0]
        if np.median(np.bincount(touching, minlength=len(some))) > 3:  # itself, and three neighbours
            yield Clue("demand", WEAK, "its polygons adjoin, as districts do", against=_NOT_DISTRICTS)
    elif list(kinds) == [AREAS] and len(shapes) == 1:
        yield Clue(AREA, WEAK, "it is a single outline")


def _called(table: pd.DataFrame) -> Clue | None:
    """A bridge is often named for its street or its river, so that word is looked for first."""
    for column in columns_meaning("name", table)[:2]:
        names = [plain_words(name) for name in table[column].dropna().iloc[:_SAMPLE] if isinstance(name, str) and name]
        for role, pattern in (("bridges", BRIDGE), ("obstacles", WATER), ("streets", rf"{STREET}|st|ave|avenue|rd")):
            fitting = [name for name in names if found_in(name, pattern)]
            if len(fitting) > len(names) / 2 and len(fitting) >= min(len(table), _SAMPLE) / 10:
                # One name may be a town's, and points are often named for their address.
                return Clue(role, FAIR if len(fitting) > 1 else WEAK, f"its rows have names like '{fitting[0]}'")
    return None


def of_matrix(table: pd.DataFrame) -> Iterator[Clue]:
    """A long matrix has two ends and a cost. A wide one has a column of numbers for each destination."""
    ends = {end_named(name): name for name in table if is_plain_end_name(name)}
    costs = [name for name in table if is_plain_cost_name(name) and mostly_numbers(table[name])]
    pair = _grid_columns(table.iloc[:20_000, :8])
    if len(ends) == 2 and (costs or pair or table.shape[1] == 3):
        yield Clue(MATRIX, DECISIVE + STRONG, "its columns name the two ends of trips")
    elif pair and costs:
        yield Clue(MATRIX, DECISIVE, f"it has a '{costs[0]}' for each pair of '{pair[0]}' and '{pair[1]}'")
    elif pair and table.shape[1] == 3:  # as has a table with a row for each area and year
        yield Clue(MATRIX, SLIGHT, f"it has a number for each pair of '{pair[0]}' and '{pair[1]}'")
    elif table.shape[1] > 2 and all(mostly_numbers(table[name]) for name in table.columns[1:20]):
        if names_most_columns(set(map(str, table.iloc[:, 0])), list(table)):
            yield Clue(MATRIX, DECISIVE, "its rows and its columns name the same places")
        elif sum(end_named(name) == 1 for name in table) > table.shape[1] / 2:
            yield Clue(MATRIX, STRONG, "it has a column for each site")


def names_most_columns(ids: set[str] | frozenset[str], columns: Sequence[str]) -> bool:
    return len(columns) > 2 and len(ids.intersection(columns[1:])) > len(columns[1:]) / 2


def _grid_columns(table: pd.DataFrame) -> tuple[str, str] | None:
    """Two columns whose values both repeat, and which between them tell all rows apart."""
    names = [name for name in table if not (is_cost_name(name) or is_coordinate_name(name))]
    repeating = [name for name in names if 1 < table[name].nunique() <= len(table) / 2]
    return next((pair for pair in combinations(repeating, 2) if not table.duplicated(list(pair)).any()), None)


def of_raster(file: Upload) -> Iterator[Clue]:
    """Values alone never decide: a modelled population can be as smooth as hills, and a coast as full of zeros."""
    from rasterio.windows import Window  # it is slow to import

    from siteline.files.reading.gdal.raster import band_texts, opened, read_values

    with opened(file) as raster:
        texts = {where: text for where, text in band_texts(raster, file, 1).items() if where != "its name"}
        width, height = min(raster.width, _RASTER_SIDE), min(raster.height, _RASTER_SIDE)
        values = read_values(raster, Window((raster.width - width) // 2, (raster.height - height) // 2, width, height))
    stated = {
        role: Clue(role, STRONG, f"{where} says '{word}'")
        for where, text in reversed(texts.items())
        for role, weight, word in said_by(text)
        if weight == DECISIVE
    }
    yield from stated.values()
    steps, known = np.abs(np.diff(values)), values[np.isfinite(values)]
    if np.isfinite(steps).sum() >= _MANY and known.std() > 0 and not stated:
        # Most people live in few cells, which puts the mean far above the median.
        if known.min() >= 0 and known.mean() > 2 * np.median(known):
            yield Clue("demand", WEAK, "a few cells hold most of its total")
        elif np.nanmean(steps) < known.std() / 3:
            yield Clue(ELEVATION, WEAK, "its values change smoothly")
