"""The one way in: any source becomes a checked `Layer`, or one error that lists all its faults."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from siteline.files.advice import advising
from siteline.files.crs import PLANAR, doubts_of_planar, to_lon_lat
from siteline.files.faults import Faults
from siteline.files.reading.formats import open_source
from siteline.files.source import Choices, Input, Sheet, unwrapped
from siteline.files.tables.breakdowns import chosen_rows, counted_again
from siteline.files.tables.fields import read_names, read_numbers
from siteline.files.tables.joins import Join, joined
from siteline.files.tables.margins import without_totals
from siteline.files.tables.no_places import NO_MAP, id_column, places_if_any, wants_no_places
from siteline.files.tables.places import find_places
from siteline.files.tables.registers import beds_notes, set_closed_aside
from siteline.files.tables.streets import street_columns
from siteline.model.arrays import Mask, Shapes
from siteline.model.errors import InputError, counted
from siteline.model.layer import OSM, Layer
from siteline.model.left_out import NOTHING_LEFT_OUT, LeftOut
from siteline.model.limits import check_limit
from siteline.model.notices import note, warning
from siteline.model.roles import ALL_ROLES, MATRIX_ROLES, Role
from siteline.runtime.collector import collector_paused

_KINDS = ("points", "lines", "polygons")
_ANY = Role("File", "Row", (0, 1, 2), ("weight",))


@collector_paused()
def read_layer(
    source: Input, role: str | None, choices: Choices, join: Join | None = None, *, flags_of: str = "",
    beside_matrix: bool = False,
) -> Layer:  # fmt: skip
    """With no role, any shapes are taken. Messages advise the flags of that role, or of `flags_of`.

    `beside_matrix` says that a travel matrix gives the trips, so that demand and sites need no coordinates.
    """
    source, choices = unwrapped(source, choices)
    with advising(flags_of or role):
        sheet = read_sheet(source, role, choices, join)
        return interpret(sheet, role, choices, flags_of=flags_of, beside_matrix=beside_matrix)


def read_sheet(source: Input, role: str | None, choices: Choices, join: Join | None = None) -> Sheet:
    """A file in an unknown code page is read twice: once to see where it lies, which tells the likeliest page."""
    kind = ALL_ROLES.get(role or "")
    if isinstance(choices.area, str) and choices.area.count(",") == 3:
        choices = replace(choices, area=_box(choices.area))
    elif choices.area is not None:
        area = read_layer(choices.area, "area", Choices(crs=None if choices.crs_wins else choices.crs))
        choices = replace(choices, area=shapely.union_all(shapely.make_valid(area.geometry)))
    sheet = open_source(source, kind, choices)
    near = _whereabouts(sheet, choices) if sheet.guessed_encoding or join else None
    if near and sheet.guessed_encoding:
        sheet = open_source(source, kind, replace(choices, near=near))
    if choices.rows:
        sheet = sheet.only(np.flatnonzero(chosen_rows(sheet, choices.rows)))
    if choices.area is not None and sheet.unit != "point":  # a raster is cut as it is read
        sheet = _within_area(sheet, choices)
    return joined(sheet, join, Choices(weight=choices.weight, decimal=choices.decimal, near=near)) if join else sheet


def _box(text: str) -> shapely.Polygon:
    try:
        west, south, east, north = map(float, text.split(","))
    except ValueError:
        raise InputError(f"The area '{text}' is no file and no box. Write a box as west,south,east,north.") from None
    return shapely.box(west, south, east, north)


def _lon_lat(sheet: Sheet, choices: Choices) -> tuple[Shapes, str]:
    """A first look at the places. Their doubts are told when the sheet is interpreted."""
    own = replace(sheet, notes=[])
    shapes = own.geometry if own.geometry is not None else find_places(own, choices)[0]
    return to_lon_lat(shapes, own, choices, Faults(own))


def _within_area(sheet: Sheet, choices: Choices) -> Sheet:
    """Rows with no place stay, so that they are named as faults."""
    shapes = _lon_lat(sheet, choices)[0]
    shapely.prepare(choices.area)
    inside = shapely.intersects(choices.area, shapes)
    if not inside.any():
        raise InputError(f"{sheet.source} has no row in the area that was given. Check that it covers the area.")
    kept = np.flatnonzero(inside | shapely.is_missing(shapes))
    told = f"{sheet.source}: {len(kept):,} of {counted(len(shapes), sheet.unit)} lie in the area; the rest went unused."
    return replace(sheet.only(kept), notes=[*sheet.notes, note("cut_to_area", told)])


def _whereabouts(sheet: Sheet, choices: Choices) -> tuple[float, float] | None:
    try:
        shapes, crs = _lon_lat(sheet.only(np.arange(min(len(sheet.table), 50))), choices)
    except InputError:
        return None
    xy = shapely.get_coordinates(shapes)
    return (float(np.median(xy[:, 0])), float(np.median(xy[:, 1]))) if len(xy) and crs != PLANAR else None


def interpret(
    sheet: Sheet, role: str | None, choices: Choices, *, flags_of: str = "", beside_matrix: bool = False
) -> Layer:
    """Give a sheet's columns their meanings."""
    may_lack_places = role in (*MATRIX_ROLES, None) and (beside_matrix or wants_no_places(sheet, choices))
    layer = _layer_of(replace(sheet, notes=list(sheet.notes)), role, choices, may_lack_places)
    return replace(layer, notes=tuple(notice.for_role(flags_of or layer.role) for notice in layer.notes))


def _layer_of(sheet: Sheet, role: str | None, choices: Choices, may_lack_places: bool) -> Layer:
    kind = ALL_ROLES[role] if role else _ANY
    if not len(sheet.table):
        if role in (None, "demand") or sheet.geometry is None:
            raise InputError(f"{sheet.source} has no rows. It needs one for each place, with its coordinates.")
        notes = (*sheet.notes, warning("no_rows", f"{sheet.source} has no rows."))
        return replace(Layer.of_shapes(str(role)), source=sheet.source, notes=notes)
    check_limit("rows", len(sheet.table), sheet.source)
    columns: dict[str, str] = {}
    if may_lack_places:
        sheet.geometry, columns = places_if_any(sheet, choices)
    elif sheet.geometry is None or choices.x or choices.y:
        sheet.geometry, columns = find_places(sheet, choices)
    sheet = without_totals(sheet)
    assert sheet.geometry is not None
    check_limit("vertices", shapely.get_num_coordinates(sheet.geometry).sum(), sheet.source)
    faults = Faults(sheet)
    if role in ("existing", "competitors"):  # a closed building may well be a candidate
        set_closed_aside(sheet, choices, columns, faults)
    if sheet.unmatched is not None:
        lacking = np.isin(np.arange(len(sheet.table)), sheet.unmatched)
        faults.add(lacking, "the table has no row with that key", "Check that both are of the same year and level")
    is_placeless = may_lack_places and shapely.is_empty(sheet.geometry).all()
    with faults.offering([NO_MAP] if may_lack_places else []):
        shapes, crs = (sheet.geometry, "") if is_placeless else _placed(sheet.geometry, sheet, kind, choices, faults)
    if crs == PLANAR and not choices.crs_wins:
        sheet.notes += doubts_of_planar(shapes, sheet, columns)

    fields = pd.DataFrame({"name": read_names(sheet, choices, columns)}, dtype=object)
    for meaning in kind.numbers:
        try:
            fields[meaning] = read_numbers(sheet, meaning, choices, columns, faults)
        except InputError as error:
            faults.add_general(error)
    if is_placeless and "name" not in columns and not choices.name and (key := id_column(sheet, columns.values())):
        fields["name"] = pd.Series(read_names(sheet, replace(choices, name=key), columns), dtype=object)
    if "weight" in kind.numbers and not (sheet.joined or choices.rows):
        sheet.notes += counted_again(sheet, columns)
    if "capacity" in kind.numbers:
        sheet.notes += beds_notes(sheet, choices, columns)
    faults.raise_if_too_many(strict=choices.strict)
    if role == "streets" and sheet.origin != OSM:
        columns |= street_columns(sheet, choices, shapes, planar=crs == PLANAR)
    left_out, table = _left_out(sheet, kind, shapes, fields, faults), sheet.table
    if len(left_out):
        used = ~faults.rows
        shapes, fields, table = shapes[used], fields[used].reset_index(drop=True), table[used].reset_index(drop=True)
    return Layer(
        role or "demand", shapes, fields, table, sheet.source, tuple(sheet.notes), columns, crs, origin=sheet.origin,
        left_out=left_out, captions=sheet.captions, untyped=sheet.untyped, named_by_user=bool(choices.name),
    )  # fmt: skip


def _placed(shapes: Shapes, sheet: Sheet, role: Role, choices: Choices, faults: Faults) -> tuple[Shapes, str]:
    """The checked shapes in longitude and latitude, and the system that they were read in."""
    shapes = _checked_shapes(shapes, role, faults)
    at_zero = (shapely.bounds(shapes) == 0).all(axis=1)
    shapes, crs = to_lon_lat(shapes, sheet, choices, faults)
    if crs != PLANAR and at_zero.any():
        _check_zeros(shapes, at_zero, faults)
    return shapes, crs


def _left_out(sheet: Sheet, role: Role, shapes: Shapes, fields: pd.DataFrame, faults: Faults) -> LeftOut:
    rows = np.flatnonzero(faults.rows)
    if not len(rows):
        return NOTHING_LEFT_OUT
    names = [name or f"{role.noun} {row + 1}" for name, row in zip(fields["name"].iloc[rows], rows, strict=True)]
    weights = fields["weight"].to_numpy()[rows] if "weight" in fields else np.full(len(rows), np.nan)
    sheet.notes += faults.notes(names, weights)
    table = sheet.table.iloc[rows].reset_index(drop=True)
    return LeftOut(rows - np.arange(len(rows)), tuple(names), tuple(faults.reasons()), weights, shapes[rows], table)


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
                counts="weight" in role.numbers,  # maps of water come with points for their labels, often one each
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
            shapes[at_zero] = None
