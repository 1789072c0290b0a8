"""Shapefiles and GeoPackages, through GDAL.

GDAL only ever sees copies under names of ours, whose first bytes prove their format. So a file cannot pose
as one of the virtual formats that make it open other files or addresses.
"""

import re
import sqlite3
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from siteline.files.reading.layers import choose_layer
from siteline.files.source import Choices, Sheet, Upload
from siteline.model.errors import InputError
from siteline.model.layer import Role
from siteline.model.limits import check_limit

SHAPEFILE_MAGIC = b"\x00\x00\x27\x0a"
GEOPACKAGE_MAGIC = b"SQLite format 3\x00"
_PLAIN_TABLE = re.compile(r"""CREATE (TABLE\b|VIRTUAL TABLE ("[^"]*"|'[^']*'|\w+)\s+USING rtree\s*\()""", re.IGNORECASE)
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def read_shapefile(parts: Mapping[str, Upload], role: Role | None, choices: Choices) -> Sheet:
    """`parts` are the files of one shapefile, by their endings."""
    source = parts[".shp"].name
    if not parts[".shp"].data.startswith(SHAPEFILE_MAGIC):
        raise InputError(f"{source} is not a shapefile, or it is damaged. Export it again.")
    files = {ending: part.data for ending, part in parts.items() if ending != ".prj"}
    files.setdefault(".shx", _index_of(files[".shp"]))
    sheet = _read(files, ".shp", source, role, choices)
    if ".dbf" not in parts:
        sheet.notes.append(f"{source} came without its .dbf file, so it has no names or weights.")
    if ".prj" in parts:
        try:
            sheet.crs = pyproj.CRS.from_wkt(parts[".prj"].data.decode("utf-8-sig", errors="replace"))
        except pyproj.exceptions.CRSError:
            sheet.notes.append(f"The .prj file of {source} could not be read and was passed over.")
    return sheet


def read_geopackage(upload: Upload, role: Role | None, choices: Choices) -> Sheet:
    if upload.data[68:70] != b"GP":
        raise InputError(f"{upload.name} is a database but not a GeoPackage. Export it as one.")
    return _read({".gpkg": upload.data}, ".gpkg", upload.name, role, choices)


def _read(files: Mapping[str, bytes], main: str, source: str, role: Role | None, choices: Choices) -> Sheet:
    notes: list[str] = []
    with tempfile.TemporaryDirectory(prefix="siteline-") as folder:
        for ending, data in files.items():
            Path(folder, "layer" + ending).write_bytes(data)
        path = Path(folder, "layer" + main)
        try:
            if main == ".gpkg":
                _disarm(path, source, notes)
            kinds = {str(name): str(kind) for name, kind in pyogrio.list_layers(path) if kind}
            layer = choose_layer(kinds, role, choices.layer if main == ".gpkg" else None, source, notes)
            check_limit("rows", pyogrio.read_info(path, layer=layer)["features"], source)
            encoding = choices.encoding if main == ".shp" else None
            meta, _, shapes, values = pyogrio.raw.read(
                path, layer=layer, encoding=encoding, force_2d=True, datetime_as_string=True
            )
            crs = pyproj.CRS(meta["crs"]) if meta["crs"] else None
        except InputError:
            raise
        except (RuntimeError, ValueError, LookupError, MemoryError, sqlite3.Error) as error:
            reason = str(error).replace(str(path), source).split(";")[0]
            raise InputError(f"{source} could not be read ({reason}). Export it again.") from None
    geometry = shapely.from_wkb(shapes, on_invalid="fix")
    table = pd.DataFrame(dict(zip(meta["fields"], values, strict=True)), index=range(len(geometry)))
    if crs is not None and not (crs.is_geographic or crs.is_projected):
        crs = None
    layers = tuple(kinds) if len(kinds) > 1 else ()
    places = np.arange(1, len(geometry) + 1)
    return Sheet(source, table, places, "feature", geometry, crs, layers=layers, layer=layer, notes=notes)


def _disarm(path: Path, source: str, notes: list[str]) -> None:
    """A database can hold programs: a virtual table may open any file, and a view may never end."""
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        for kind, name, sql in database.execute("SELECT type, name, sql FROM sqlite_master").fetchall():
            if str(kind).lower() == "view":
                database.execute('DROP VIEW "{}"'.format(str(name).replace('"', '""')))
                notes.append(f"{source}: the view '{name}' was passed over. Export it as a layer to use it.")
            elif str(kind).lower() == "table" and not _PLAIN_TABLE.match(str(sql)):
                raise InputError(f"{source} has a virtual table ('{name}'). Export the layer alone to a new file.")


def _index_of(shp: bytes) -> bytes:
    """The .shx file that belongs to a .shp: its header, then each record's offset and size in words."""
    records, at = [], 100
    while at + 8 <= len(shp):
        records.append((at // 2).to_bytes(4) + shp[at + 4 : at + 8])
        at += 8 + 2 * max(int.from_bytes(shp[at + 4 : at + 8]), 2)
    return shp[:24] + (50 + 4 * len(records)).to_bytes(4) + shp[28:100] + b"".join(records)


# GDAL's remarks name our temporary copy, and what matters in them is checked again after reading.
warnings.filterwarnings("ignore", category=RuntimeWarning, module=r"pyogrio\.")
