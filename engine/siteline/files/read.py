"""The one way in: any source becomes a checked `Layer`, or one error that lists all its faults."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from siteline.files.crs import PLANAR, checked_crs, to_lon_lat
from siteline.files.faults import Faults
from siteline.files.reading.formats import open_source
from siteline.files.source import Choices, Sheet, Source
from siteline.files.tables.columns import column_named, columns_meaning
from siteline.files.tables.numbers import decimal_mark, either_way, parse_numbers
from siteline.files.tables.places import find_places
from siteline.files.tables.streets import street_columns
from siteline.model.arrays import Floats, Mask, Shapes
from siteline.model.errors import InputError, listing
from siteline.model.layer import ALL_ROLES, OSM, Layer, Role
from siteline.model.limits import check_limit

NO_COLUMN = "none"  # as a choice of column: use no column
_KINDS = ("points", "lines", "polygons")
_ANY = Role("File", "Row", (0, 1, 2), ("weight",))


def read_layer(source: Source, role: str | None, choices: Choices) -> Layer:
    """Read a source for a role; with no role, any shapes are taken."""
    return interpret(open_source(source, ALL_ROLES.get(role or ""), choices), role, choices)


def interpret(sheet: Sheet, role: str | None, choices: Choices) -> Layer:
    """Give a sheet's columns their meanings."""
    sheet = replace(sheet, notes=list(sheet.notes))
    kind = ALL_ROLES[role] if role else _ANY
    if not len(sheet.table):
        if role in (None, "demand") or sheet.geometry is None:
            raise InputError(f"{sheet.source} has no rows. It needs one for each place, with its coordinates.")
        return replace(
            Layer.of_shapes(str(role)), source=sheet.source, notes=(*sheet.notes, f"{sheet.source} has no rows.")
        )
    check_limit("rows", len(sheet.table), sheet.source)
    shapes, columns = (sheet.geometry, {}) if sheet.geometry is not None else find_places(sheet, choices)
    check_limit("vertices", shapely.get_num_coordinates(shapes).sum(), sheet.source)
    faults = Faults(sheet)
    shapes = _checked_shapes(shapes, kind, faults)
    at_zero = (shapely.bounds(shapes) == 0).all(axis=1)
    shapes, crs = to_lon_lat(shapes, sheet, checked_crs(choices.crs), faults)
    if crs != PLANAR and at_zero.any():
        _check_zeros(shapes, at_zero, faults)

    fields = pd.DataFrame({"name": _names(sheet, choices, columns)}, dtype=object)
    for meaning in kind.numbers:
        try:
            fields[meaning] = _numbers(sheet, meaning, choices, columns, faults)
        except InputError as error:
            faults.add_general(error)
    faults.raise_any()
    if role == "streets" and sheet.origin != OSM:
        columns |= street_columns(sheet)
    notes = tuple(sheet.notes)
    return Layer(role or "demand", shapes, fields, sheet.table, sheet.source, notes, columns, crs, origin=sheet.origin)


def _checked_shapes(shapes: Shapes, role: Role, faults: Faults) -> Shapes:
    missing = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    faults.add(missing, "the coordinates are missing or cannot be read", "Fill them in, or remove the row")
    shapes = np.where(missing, np.array(None), shapes)
    raised = shapely.has_z(shapes) | shapely.has_m(shapes)
    shapes[raised] = shapely.force_2d(shapes[raised])
    dimensions = shapely.get_dimensions(shapes)
    for dimension, found in enumerate(_KINDS):
        if dimension not in role.dimensions:
            faults.add(
                dimensions == dimension,
                f"{found} cannot be {role.title.lower()}",
                f"Give {' or '.join(_KINDS[allowed] for allowed in role.dimensions)}",
            )
    return shapes


def _check_zeros(shapes: Shapes, at_zero: Mask, faults: Faults) -> None:
    """A geocoder that finds nothing often writes 0, 0. It is a real place only if the other rows are near."""
    others = shapely.bounds(shapes[~at_zero & ~faults.rows])
    if len(others):
        low, high = others[:, :2].min(axis=0), others[:, 2:].max(axis=0)
        zero = shapely.get_coordinates(shapes[at_zero])[0]
        if np.hypot(*(zero - zero.clip(low, high))) > max(1.0, (high - low).min() / 2):
            faults.add(
                at_zero, "the place is 0, 0, far from all other rows", "Fill in the true place, or remove the row"
            )


def _names(sheet: Sheet, choices: Choices, columns: dict[str, str]) -> list[str]:
    found = columns_meaning("name", sheet.table)
    if choices.name == NO_COLUMN or not (found or choices.name):
        return [""] * len(sheet.table)
    columns["name"] = column_named(choices.name, sheet.table, sheet.source, "--name") if choices.name else found[0]
    column = sheet.table[columns["name"]]
    return ["" if blank else str(cell).strip() for cell, blank in zip(column.tolist(), column.isna(), strict=True)]


def _numbers(sheet: Sheet, meaning: str, choices: Choices, columns: dict[str, str], faults: Faults) -> Floats:
    """A field's values. Only weights must be there for every row; without any, each row counts as 1."""
    is_weight = meaning == "weight"
    name = _weight_column(sheet, choices) if is_weight else next(iter(columns_meaning(meaning, sheet.table)), None)
    if name is None:
        return np.full(len(sheet.table), 1.0 if is_weight else np.nan)
    values, wrong = parse_numbers(sheet.table[name], _decimal(sheet, name, choices, columns))
    columns[meaning] = name
    if meaning == "width":  # map data often holds widths such as "3 lanes", or 0 for "not known"
        unusable = wrong | (values <= 0)
        if unusable.any():
            sheet.notes.append(
                f"{sheet.source}, {faults.where(unusable)}: '{name}' is no width in metres, so the default is used."
            )
        return np.where(unusable, np.nan, values)
    examples = listing((f"'{cell}'" for cell in sheet.table[name][wrong].iloc[:3]), 3)
    faults.add(wrong, f"'{name}' is not a number ({examples})", "Write plain numbers")
    faults.add(values < 0, f"'{name}' is negative", "Use 0 or more")
    faults.add(values > 1e15, f"'{name}' is too large", "Use a larger unit")
    if is_weight:
        faults.add(np.isnan(values) & ~wrong, f"'{name}' is missing", "Fill in the weight, or 0 for no demand")
    return values


def _weight_column(sheet: Sheet, choices: Choices) -> str | None:
    if choices.weight == NO_COLUMN and NO_COLUMN not in sheet.table:
        return None
    if choices.weight:
        return column_named(choices.weight, sheet.table, sheet.source, "--weight")
    found = columns_meaning("weight", sheet.table)
    if not found:
        sheet.notes.append(
            f"{sheet.source} has no column that looks like a weight, so every row counts as 1. To weigh rows, "
            "name the column (--weight)."
        )
    elif len(found) > 1:
        sheet.notes.append(
            f"{sheet.source}: '{found[0]}' is the weight, not {listing(found[1:])}. Choose another with --weight."
        )
    return found[0] if found else None


def _decimal(sheet: Sheet, name: str, choices: Choices, columns: dict[str, str]) -> str:
    """A column's decimal mark: by the user's word, its own cells, or how the coordinates are written."""
    column = sheet.table[name]
    if choices.decimal or pd.api.types.is_numeric_dtype(column):
        return choices.decimal or "."
    mark = decimal_mark(column)
    row = None if mark else either_way(column)
    if row is None:
        return mark or "."
    mark = decimal_mark(cell for axis in "xy" if axis in columns for cell in sheet.table[columns[axis]].iloc[:200])
    if mark is None and sheet.separator == ",":
        mark = "."
    # Coordinates often keep their points where all else is written the local way.
    if mark is None or (mark == "." and sheet.separator == ";"):
        raise InputError(
            f"{sheet.source}, {sheet.unit} {sheet.places[row]}: '{column.iloc[row]}' in '{name}' could have "
            "decimals or thousands. Say which mark is the decimal one (--decimal . or --decimal ,)."
        )
    return mark
