"""What one file shows of its role by itself: its format, its shapes, its columns, their values and its name."""

import gzip
import io
import re
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from siteline.files.matrices.router_json import is_router_json
from siteline.files.proposing.bundles import Bundle, members
from siteline.files.proposing.clues import Clue, of_columns, of_matrix, of_raster, of_shapes
from siteline.files.proposing.words import AREA, DECISIVE, FAIR, said_against, said_by, stem_of
from siteline.files.reading.archives import ending_of, is_archive, unpacked
from siteline.files.reading.formats import open_source
from siteline.files.reading.osm.extract import is_osm, is_pbf
from siteline.files.source import Choices, Sheet, Upload
from siteline.files.tables.grids import grid_columns
from siteline.files.tables.no_places import places_if_any
from siteline.model.arrays import Shapes
from siteline.model.elevation import ELEVATION
from siteline.model.errors import InputError
from siteline.model.layer import OSM
from siteline.model.modes.transit import GTFS
from siteline.model.notices import Notice
from siteline.model.roles import AREAS, GIVEN_ROLES, LINES, MATRIX_ROLES
from siteline.model.travel import MATRIX

TABLE, SAVED = "table", "saved"
RASTER, NO_PLACES = "a raster", "a table with no coordinates"
OSM_PLACES = "OpenStreetMap data with no streets or water"  # as Overpass answers a query for schools
_STREETS_OR_WATER = re.compile(rb"""["'](highway|waterway|water|coastline|ferry)["']""")
_SHAPES = ("points", "lines", "polygons")
_HEAD_BYTES = 2_000_000  # of a text table: enough rows to judge by, where a matrix may have a hundred times as many
_MOST_LAYERS = 12  # that are looked at one by one
_LEAST_SHARE = 0.2  # of the rows, for a kind of shape to count: maps of water come with points for their labels


@dataclass(frozen=True, eq=False)
class Evidence:
    bundle: Bundle
    form: str = ""  # what it holds, in words
    possible: tuple[str, ...] = ()  # the roles that its format and its shapes allow
    clues: tuple[Clue, ...] = ()
    against: Mapping[str, str] = field(default_factory=dict)  # why a role may not be taken unasked
    columns: tuple[str, ...] = ()
    ids: frozenset[str] = frozenset()  # texts of its first columns, by which a matrix may name its rows
    layers: tuple[str, ...] = ()
    faults: tuple[Notice, ...] = ()  # why it cannot be opened

    @property
    def has_areas(self) -> bool:
        return AREA in self.possible

    @property
    def is_raster(self) -> bool:
        return self.form == RASTER

    @property
    def may_lack_places(self) -> bool:
        return TABLE in self.possible or bool(self.faults)


def examine(bundle: Bundle) -> list[Evidence]:
    """One for a file, but for a workbook or a GeoPackage whose layers are named for several roles, one for each."""
    whole = _examined(bundle)
    named = [name for name in whole.layers if any(weight >= FAIR for _, weight, _ in said_by(name))]
    if len(whole.layers) > _MOST_LAYERS or not named or whole.is_raster:
        return [whole]
    roles = {max(said_by(name), key=lambda said: said[1])[0] for name in named}
    if len(roles) == 1:  # the layer that is read for that role need not be the first
        return [replace(_examined(replace(bundle, layer=named[0])), bundle=bundle)]
    return [_examined(replace(bundle, layer=name)) for name in whole.layers]


def _examined(bundle: Bundle) -> Evidence:
    try:
        if bundle.is_saved_work:
            return _by_format(bundle, SAVED, "a file that Siteline saved")
        if bundle.is_a_feed:
            return _by_format(bundle, GTFS, "a GTFS feed")
        file = _inner(bundle.files[0])
        if is_osm(file.data):
            if is_pbf(file.data) or _STREETS_OR_WATER.search(file.data):
                return replace(_by_format(bundle, OSM, "OpenStreetMap data"), possible=(OSM, *GIVEN_ROLES))
            return _weighed(Evidence(bundle, OSM_PLACES, (OSM, *GIVEN_ROLES)), [])
        if is_router_json(file.data[:_HEAD_BYTES]):
            return _by_format(bundle, MATRIX, "a router's table of trips")
        if file.is_tiff:
            return _weighed(Evidence(bundle, RASTER, ("demand", ELEVATION)), list(of_raster(file)))
        return _of_sheet(bundle, _opened(bundle, file))
    except InputError as error:
        # A matrix has a reader of its own, which takes far more rows.
        return _weighed(Evidence(bundle, possible=(MATRIX,), faults=error.notices), [])


def _by_format(bundle: Bundle, role: str, form: str) -> Evidence:
    return Evidence(bundle, form, (role,), (Clue(role, DECISIVE, f"it is {form}"),))


def _inner(file: Upload) -> Upload:
    """What is packed, if that is an extract, a raster or a text table. Of a long table, only the first rows."""
    if file.data.startswith(b"\x1f\x8b") and _is_a_text_table(name := file.name.removesuffix(".gz")):
        with suppress(OSError, EOFError, zlib.error), gzip.open(io.BytesIO(file.data)) as stream:
            return _first_rows(Upload(name, stream.read(_HEAD_BYTES + 1)))
    if is_archive(file) and (ending_of(file.name) == ".zip" or not members(file)):
        held = unpacked(file)
        found = [own for own in held if own.is_tiff or is_osm(own.data)] or (held if len(held) == 1 else [file])
        file = found[0]
    return _first_rows(file) if _is_a_text_table(file.name) else file


def _is_a_text_table(name: str) -> bool:
    return ending_of(name) in (".csv", ".tsv", ".txt")


def _first_rows(file: Upload) -> Upload:
    head = file.data[:_HEAD_BYTES]
    can_be_cut = len(file.data) > _HEAD_BYTES and head.count(b"\n") > 3 and b"\x00" not in head  # not UTF-16
    return Upload(file.name, head[: head.rindex(b"\n")]) if can_be_cut else file


def _opened(bundle: Bundle, file: Upload) -> Sheet:
    """The first rows may end inside a quoted cell, and a .dbf alone opens only as a plain table."""
    choices = Choices(layer=bundle.layer)
    if len(bundle.files) == 1 and _is_a_text_table(file.name):
        with suppress(InputError):
            return open_source(file, None, choices)
    try:
        return open_source(bundle.files, None, choices)
    except InputError:
        with suppress(InputError):
            return open_source(bundle.files, None, replace(choices, plain_table=True))
        raise


def _of_sheet(bundle: Bundle, sheet: Sheet) -> Evidence:
    shapes = _shapes(sheet)
    dimensions = shapely.get_dimensions(shapes)
    kinds = [kind for kind in range(len(_SHAPES)) if len(shapes) and (dimensions == kind).mean() >= _LEAST_SHARE]
    possible = [role for role, own in GIVEN_ROLES.items() if set(kinds) & set(own.dimensions)]
    possible += [AREA] if AREAS in kinds else []
    if not kinds:
        possible = list(MATRIX_ROLES)
    # With no header, any two columns of numbers pass for coordinates; and a grid's ids may be those of its shapes.
    is_unsure = not kinds or (sheet.geometry is None and any(name.startswith("column ") for name in sheet.table))
    possible += [TABLE] if is_unsure or (sheet.geometry is None and grid_columns(sheet.table)) else []
    clues = [*of_columns(sheet, has_places=bool(kinds)), *of_shapes(sheet, shapes, kinds)]
    if sheet.geometry is None and not {LINES, AREAS} & set(kinds):  # a table of trips may have its ends' coordinates
        trips = list(of_matrix(sheet.table))
        possible += [MATRIX] if sheet.table.shape[1] > 2 and (trips or is_unsure) else []
        clues += trips
    found = Evidence(
        bundle, " and ".join(_SHAPES[kind] for kind in kinds) or NO_PLACES, tuple(possible), columns=tuple(sheet.table),
        ids=frozenset(map(str, sheet.table.iloc[:5000, :3].to_numpy().ravel())), layers=sheet.layers,
    )  # fmt: skip
    return _weighed(found, clues)


def _shapes(sheet: Sheet) -> Shapes:
    """Those of the rows that have one."""
    try:
        shapes = places_if_any(replace(sheet, notes=[]), Choices())[0]
    except InputError:  # it has coordinates with a doubt, which is asked when it is read
        return shapely.points(np.zeros((len(sheet.table), 2)))
    return shapes[shapely.get_num_coordinates(shapes) > 0]


def _weighed(found: Evidence, clues: list[Clue]) -> Evidence:
    """With the clues of its name too, and none for a role that it cannot have."""
    against = {role: clue.why for clue in clues for role in clue.against}
    against |= said_against(found.bundle.layer or stem_of(found.bundle.name))
    possible = tuple(own for own in (*_of_name(found), *clues) if own.role in found.possible)
    return replace(found, clues=possible, against=against)


def _of_name(found: Evidence) -> Iterator[Clue]:
    """Only the strongest word for each role, so that a long name proves no more than a short one."""
    bundle = found.bundle
    whose, name = ("its layer's name", bundle.layer) if bundle.layer else ("its name", stem_of(bundle.name))
    strongest = {role: (weight, word) for role, weight, word in sorted(said_by(name), key=lambda said: said[1])}
    return (Clue(role, weight, f"{whose} says '{word}'", weight >= FAIR) for role, (weight, word) in strongest.items())
