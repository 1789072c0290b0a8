"""What a reader is given, and what it hands on."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeAlias

import pandas as pd
import pyproj

from siteline.model.arrays import Floats, Ints, Shapes
from siteline.model.notices import Notice


@dataclass(frozen=True)
class Upload:
    """A file's name and content. The name is only ever shown, never opened."""

    name: str
    data: bytes = field(repr=False)

    @property
    def is_tiff(self) -> bool:
        return self.data.startswith((b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+"))


Input: TypeAlias = "str | os.PathLike[str] | Source | Upload | Sequence[Upload] | pd.DataFrame"
NO_COLUMN = "none"  # as a choice of column: use no column


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the user says about a file. Whatever is None is read from the file, or guessed."""

    crs: str | None = None
    weight: str | None = None
    x: str | None = None
    y: str | None = None
    name: str | None = None
    layer: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    capacity: str | None = None
    fixed_cost: str | None = None
    locked: str | None = None
    attraction: str | None = None
    status: str | None = None
    closed: str | None = None
    width: str | None = None
    highway: str | None = None
    oneway: str | None = None
    maxspeed: str | None = None
    speed: str | None = None
    time: str | None = None
    levels: str | None = None
    oneway_codes: str | None = None
    speed_unit: str | None = None
    time_unit: str | None = None
    values: str | None = None
    area: Any = None
    origin: str | None = None
    destination: str | None = None
    cost: str | None = None
    unit: str | None = None
    no_way: str | float | None = None
    rows: str | None = None
    no_data: str | float | None = None
    # The rest is not for users to give by name.
    crs_wins: bool = False  # it was given for this file alone, and so corrects what the file says
    strict: bool = False
    plain_table: bool = False  # it has no coordinates, so they cannot show where its header is
    near: tuple[float, float] | None = None  # where the data lies, which tells the likeliest code page


READ_KEYS = tuple(own.name for own in fields(Choices))[:-4]


class Source:
    """A file or a table, with what is to be read from it. It goes wherever a path does.

    `layer` is the layer, sheet or folder. `x` and `y` name the coordinate columns, or `x` alone a column of shapes.
    `weight`, `name`, `capacity`, `fixed_cost`, `locked`, `attraction` and `width` name columns, or are "none" for no
    column; so do `highway`, `oneway`, `maxspeed`, `speed` and `time` for streets.

    `crs` corrects the file's own. `encoding` and
    `decimal` say how text and numbers are written. A raster's `values` are "count", "density" (per square km),
    "per-hectare", "per-square-mile", "per-acre" or "per-square-metre", and its `layer` is a band. Any layer is cut
    to `area`: polygons, or "west,south,east,north". With `x="none"`, a layer beside a travel matrix has no coordinates.

    Of existing facilities, `status` names the column that says which are open, or is "none", and `closed` lists its
    values that mean closed, with commas between.

    Of streets, `levels` names the column of levels, or those of the two ends with a comma between. `oneway_codes` lists
    the codes for along the line, against it and closed, as in "2,3,4". `speed_unit` is "km/h", "mph", "m/s", "m/min" or
    "ft/min", and `time_unit` is "seconds", "minutes" or "hours".

    Of a travel matrix, `origin`, `destination` and `cost` name columns, `unit` is that of the costs, such as "s" or
    "mi", and `no_way` is the number that stands for no trip, or "none".

    Of a raster of heights, `unit` is "m", "ft", "dm" or "cm", and `no_data` is the stored value for a gap, or "none".

    `rows` says which rows to use, as in "year=2023;sex=F". For a joined table with several rows to an area, it may end
    in "sum" to add up those that are left, or in "largest".
    """

    def __init__(
        self, path: Input, *, layer: str | None = None, x: str | None = None, y: str | None = None,
        weight: str | None = None, name: str | None = None, capacity: str | None = None, fixed_cost: str | None = None,
        locked: str | None = None, width: str | None = None, highway: str | None = None, oneway: str | None = None,
        maxspeed: str | None = None, speed: str | None = None, time: str | None = None, crs: str | None = None,
        encoding: str | None = None, decimal: str | None = None, values: str | None = None, area: Input | None = None,
        origin: str | None = None, destination: str | None = None, cost: str | None = None, unit: str | None = None,
        no_way: str | float | None = None,
        status: str | None = None, closed: str | None = None, rows: str | None = None,
        levels: str | None = None, oneway_codes: str | None = None, speed_unit: str | None = None,
        time_unit: str | None = None, no_data: str | float | None = None, attraction: str | None = None,
    ) -> None:  # fmt: skip
        given = locals()
        self._path = path
        self._said = {key: given[key] for key in READ_KEYS if given[key] is not None}

    def __repr__(self) -> str:
        return f"Source({', '.join([repr(self._path), *(f'{key}={value!r}' for key, value in self._said.items())])})"


def unwrapped(source: Input, choices: Choices) -> tuple[Input, Choices]:
    """What to open, and the choices with a `Source`'s own on top."""
    if not isinstance(source, Source):
        return source, choices
    path, choices = unwrapped(source._path, choices)
    return path, replace(choices, **source._said, crs_wins=choices.crs_wins or "crs" in source._said)


@dataclass
class Sheet:
    """A file's rows as they were found, before any column is given a meaning."""

    source: str
    table: pd.DataFrame
    places: Ints  # where a user finds each row: its line in a table, else its number
    unit: str = "row"  # what `places` counts
    geometry: Shapes | None = None
    crs: pyproj.CRS | None = None
    separator: str | None = None
    layers: tuple[str, ...] = ()
    layer: str | None = None
    notes: list[Notice] = field(default_factory=list)
    origin: str = ""  # as `Layer.origin`
    captions: dict[str, str] = field(default_factory=dict)  # likewise these two
    untyped: tuple[str, ...] = ()
    guessed_encoding: str | None = None
    joined: tuple[str, ...] = ()  # the columns that a joined table brought
    joined_weight: str | None = None  # the one of them that the user named as the weight
    unmatched: Ints | None = None  # the rows that it had nothing for
    shares: Floats | None = None  # of its weight, for rows that have one key between them

    def only(self, kept: Ints) -> Sheet:
        geometry = None if self.geometry is None else self.geometry[kept]
        return replace(
            self, table=self.table.iloc[kept].reset_index(drop=True), places=self.places[kept], geometry=geometry
        )
