"""What a reader is given, and what it hands on."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import pandas as pd
import pyproj

from siteline.model.arrays import Ints, Shapes


@dataclass(frozen=True)
class Upload:
    """A file's name and content. The name is only ever shown, never opened."""

    name: str
    data: bytes = field(repr=False)

    @property
    def is_tiff(self) -> bool:
        return self.data.startswith((b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+"))


Source: TypeAlias = "str | os.PathLike[str] | Upload | Sequence[Upload] | pd.DataFrame"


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
    plain_table: bool = False  # it has no coordinates, so they cannot show where its header is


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
    notes: list[str] = field(default_factory=list)
    origin: str = ""  # as `Layer.origin`
