"""One input layer: its shapes, the values that Siteline uses, and the user's own columns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from siteline.model.arrays import Floats, Ints, Shape, Shapes
from siteline.model.errors import listing
from siteline.model.left_out import NOTHING_LEFT_OUT, LeftOut
from siteline.model.notices import Notice, note
from siteline.model.roles import ALL_ROLES

RISK_MESH = "Risk mesh of "  # how its source begins
OSM, GRAPH = "osm", "graph"  # origins of streets that say themselves where they join


def no_places(count: int) -> Shapes:
    """The shapes of rows that have no coordinates: empty points."""
    return np.full(count, shapely.Point(), dtype=object)


@dataclass(frozen=True, eq=False)
class Layer:
    """Rows of shapes in longitude and latitude, or in planar units. A change returns a copy."""

    role: str
    geometry: Shapes
    fields: pd.DataFrame  # "name" and the role's numbers; "" and NaN where none was given
    table: pd.DataFrame  # the user's columns as they were read
    source: str = ""
    notes: tuple[Notice, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)  # the column that each field came from
    read_in: str = ""  # the coordinate system that the source was read in
    blocked: frozenset[int] = frozenset()  # rows of bridges that cannot be crossed
    drawn: frozenset[int] = frozenset()  # rows of bridges that the user added, which are streets too
    origin: str = ""  # OSM, GRAPH, or nothing for a plain file
    left_out: LeftOut = NOTHING_LEFT_OUT
    captions: Mapping[str, str] = field(default_factory=dict)  # what a row of labels or units says of each column
    untyped: tuple[str, ...] = ()  # columns that came as text, in which numbers are not marked as such
    credit: str = ""  # what must be printed with anything that is made from it
    named_by_user: bool = False  # the column of names was chosen, and so is the one to match ids by

    @cached_property
    def bounds(self) -> Floats:
        """West, south, east and north."""
        return shapely.total_bounds(self.geometry)

    @cached_property
    def has_areas(self) -> bool:
        return bool((shapely.get_dimensions(self.geometry) == 2).any())

    @property
    def lacks_coordinates(self) -> bool:
        """Whether its rows are only names in a travel matrix. Either all rows have a place, or none has."""
        return len(self) > 0 and not shapely.get_num_coordinates(self.geometry[0])

    @property
    def counts_people(self) -> bool:
        """A risk mesh's weights are shares."""
        return not self.source.startswith(RISK_MESH)

    @cached_property
    def unblocked(self) -> Layer:
        """The layer with nothing blocked. It is the same object for all that differ only in what is blocked."""
        return replace(self, blocked=frozenset()) if self.blocked else self

    def with_blocked(self, rows: Iterable[int]) -> Layer:
        blocked = frozenset(rows)
        if not blocked:
            return self.unblocked
        changed = replace(self, blocked=blocked)
        vars(changed)["unblocked"] = self.unblocked
        return changed

    @classmethod
    def of_shapes(cls, role: str, shapes: Shapes | Sequence[Shape] = (), **values: Any) -> Layer:
        """A layer that came from no file. With no shapes it is empty."""
        rows = range(len(shapes))
        fields = pd.DataFrame({"name": pd.Series(values.get("name", ""), index=rows, dtype=object)})
        for name in ALL_ROLES[role].numbers:
            fields[name] = pd.Series(values.get(name, np.nan), index=rows, dtype=float)
        return cls(role, np.array(shapes, dtype=object), fields, pd.DataFrame(index=rows))

    def __len__(self) -> int:
        return len(self.geometry)

    def is_like(self, other: Layer) -> bool:
        """Whether it has the same rows, as a layer has that was saved and opened again."""
        if self is other:
            return True
        same = (len(self), self.source, self.blocked) == (len(other), other.source, other.blocked)
        return (
            same
            and self.fields.equals(other.fields)
            and bool(shapely.equals_exact(self.geometry, other.geometry).all())
        )

    def numbers(self, name: str) -> Floats:
        return self.fields[name].to_numpy(dtype=float, copy=True)

    def labels(self, rows: Sequence[int] | Ints | None = None) -> list[str]:
        """What to call each row: its name, or else its number."""
        names = self.fields["name"].to_numpy()
        noun = ALL_ROLES[self.role].noun
        rows = np.arange(len(self)) if rows is None else np.asarray(rows, dtype=np.int64)
        return [name or f"{noun} {row + 1}" for name, row in zip(names[rows], self.in_file(rows).tolist(), strict=True)]

    def with_row(self, shape: Shape, **values: Any) -> Layer:
        rows = range(len(self) + 1)
        longer = replace(
            self,
            geometry=np.append(self.geometry, np.array([shape], dtype=object)),
            fields=self.fields.reindex(rows),
            table=self.table.astype(object).reindex(rows),
        )
        return longer.with_values(len(self), **{"name": "", **values})

    def with_shape(self, row: int, shape: Shape) -> Layer:
        geometry = self.geometry.copy()
        geometry[row] = shape
        return replace(self, geometry=geometry)

    def with_values(self, row: int, **values: Any) -> Layer:
        fields = self.fields.copy()
        for name, value in values.items():
            fields.loc[row, name] = value
        return replace(self, fields=fields)

    def without(self, rows: Sequence[int]) -> Layer:
        kept = np.setdiff1d(np.arange(len(self)), rows)
        return replace(
            self,
            geometry=self.geometry[kept],
            fields=self.fields.iloc[kept].reset_index(drop=True),
            table=self.table.iloc[kept].reset_index(drop=True),
            blocked=frozenset(np.flatnonzero(np.isin(kept, list(self.blocked))).tolist()),
            drawn=frozenset(np.flatnonzero(np.isin(kept, list(self.drawn))).tolist()),
            left_out=self.left_out.renumbered(np.isin(np.arange(len(self)), kept)),
        )

    def leaving_out(self, rows: Sequence[int], reason: str) -> Layer:
        """Without these rows, which stay known as left out."""
        gone, fewer = np.unique(rows), self.without(rows)
        weights = self.numbers("weight")[gone] if "weight" in self.fields else np.full(len(gone), np.nan)
        more = LeftOut(
            gone - np.arange(len(gone)), tuple(self.labels(gone)), (reason,) * len(gone), weights, self.geometry[gone],
            self.table.iloc[gone].reset_index(drop=True),
        )  # fmt: skip
        told = self.concerning(
            gone,
            note("left_out_by_user", f"Left out of {self.source or 'the drawing'}: {listing(more.names)}. {reason}"),
        )
        order = np.argsort(np.append(self.left_out.rows, self.in_file(gone)))
        return replace(fewer, left_out=fewer.left_out.merged(more, order), notes=(*self.notes, told))

    def concerning(self, rows: Sequence[int] | Ints, notice: Notice) -> Notice:
        return notice.about(self.in_file(np.asarray(rows, dtype=np.int64)).tolist(), self.role)

    def in_file(self, rows: Ints) -> Ints:
        """These rows' numbers when those that were left out count too."""
        return rows + np.searchsorted(self.left_out.before, rows, side="right")
