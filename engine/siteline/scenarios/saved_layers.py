"""A layer as the saved file holds it."""

import math

import msgspec
import numpy as np
import pandas as pd
import shapely

from siteline.model.layer import GRAPH, OSM, Layer
from siteline.model.left_out import NOTHING_LEFT_OUT, LeftOut
from siteline.model.limits import check_limit
from siteline.model.notices import Notice
from siteline.model.roles import ALL_ROLES, MATRIX_ROLES

_Cell = str | int | float | bool | None
_Table = list[tuple[str, list[_Cell]]]


class _LeftOut(msgspec.Struct):
    before: list[int]
    names: tuple[str, ...]
    reasons: tuple[str, ...]
    weights: list[float | None]
    wkb: list[bytes | None]
    table: _Table


class LayerRecord(msgspec.Struct):
    role: str
    wkb: list[bytes]
    names: list[str]
    numbers: dict[str, list[float | None]]
    table: _Table
    source: str
    notes: tuple[Notice, ...]
    columns: dict[str, str]
    read_in: str
    closed: list[int]
    drawn: list[int] = []
    origin: str = ""
    left_out: _LeftOut | None = None
    captions: dict[str, str] = {}
    untyped: tuple[str, ...] = ()
    credit: str = ""
    named_by_user: bool = False


def require(holds: object, fault: str) -> None:
    if not holds:
        raise ValueError(fault)


def stored_layer(layer: Layer) -> LayerRecord:
    gone, left_out = layer.left_out, None
    if len(gone):
        shapes, table = shapely.to_wkb(gone.geometry).tolist(), _stored_table(gone.table)
        left_out = _LeftOut(gone.before.tolist(), gone.names, gone.reasons, gone.weights.tolist(), shapes, table)
    return LayerRecord(
        layer.role, shapely.to_wkb(layer.geometry).tolist(), layer.fields["name"].tolist(),
        {name: layer.numbers(name).tolist() for name in ALL_ROLES[layer.role].numbers}, _stored_table(layer.table),
        layer.source, layer.notes, dict(layer.columns), layer.read_in, sorted(layer.blocked), sorted(layer.drawn),
        layer.origin, left_out, dict(layer.captions), layer.untyped, layer.credit, layer.named_by_user,
    )  # fmt: skip


def opened_layer(record: LayerRecord) -> Layer:
    check_limit("rows", len(record.wkb), "A layer")
    shapes, rows = shapely.from_wkb(np.array(record.wkb, dtype=object)), range(len(record.wkb))
    blank = [None] * len(rows)  # for a column that is newer than the file
    numbers = {name: np.array(record.numbers.get(name, blank), dtype=float) for name in ALL_ROLES[record.role].numbers}
    usable = np.isin(shapely.get_dimensions(shapes), ALL_ROLES[record.role].dimensions) & ~shapely.is_empty(shapes)
    usable |= record.role in MATRIX_ROLES and shapely.is_empty(shapes).all()
    require(usable.all() and np.isfinite(shapely.get_coordinates(shapes)).all(), "a shape is unusable")
    require(not any((values < 0).any() for values in numbers.values()), "a number is negative")
    require(not np.isnan(numbers.get("weight", 0)).any(), "a weight is missing")
    fields = Layer.of_shapes(record.role, shapes, name=record.names, **numbers).fields
    require(set(record.drawn) <= set(rows) and record.origin in ("", OSM, GRAPH), "a layer does not fit")
    layer = Layer(
        record.role, shapes, fields, _opened_table(record.table, len(rows)), record.source, record.notes,
        record.columns, record.read_in, drawn=frozenset(record.drawn), origin=record.origin,
        captions=record.captions, untyped=record.untyped, left_out=_opened_left_out(record.left_out, len(rows)),
        credit=record.credit, named_by_user=record.named_by_user,
    )  # fmt: skip
    return layer.with_blocked(record.closed)


def _opened_left_out(record: _LeftOut | None, used: int) -> LeftOut:
    if record is None:
        return NOTHING_LEFT_OUT
    before, sizes = (
        np.array(record.before, dtype=np.int64),
        map(len, (record.names, record.reasons, record.weights, record.wkb)),
    )
    require(
        set(sizes) == {len(before)} and (np.diff(before, prepend=0, append=used) >= 0).all(), "left-out rows do not fit"
    )
    shapes, weights = shapely.from_wkb(np.array(record.wkb, dtype=object)), np.array(record.weights, dtype=float)
    return LeftOut(before, record.names, record.reasons, weights, shapes, _opened_table(record.table, len(before)))


def _stored_table(table: pd.DataFrame) -> _Table:
    def stored(cell: object) -> _Cell:
        is_infinite = isinstance(cell, float) and math.isinf(cell)  # which JSON cannot hold
        return cell if isinstance(cell, _Cell) and not is_infinite else str(cell)

    return [
        (name, list(map(stored, own.astype(object).where(own.notna(), None).tolist()))) for name, own in table.items()
    ]


def _opened_table(columns: _Table, count: int) -> pd.DataFrame:
    rows = range(count)
    return pd.DataFrame({name: pd.Series(cells, index=rows, dtype=object) for name, cells in columns}, index=rows)
