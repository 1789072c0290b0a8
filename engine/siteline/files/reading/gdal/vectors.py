"""The formats that GDAL reads for us as they are, each with the check that keeps it from reaching outside itself."""

import json
import re
import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path, PurePosixPath

from siteline.files.reading.gdal.copies import read_copies
from siteline.files.reading.gdal.recoding import BYTE_FOR_BYTE, decode_cells
from siteline.files.source import Choices, Sheet, Upload
from siteline.model.errors import InputError
from siteline.model.limits import check_limit
from siteline.model.notices import Notice, note
from siteline.model.roles import Role

MAPINFO_PARTS = (".tab", ".dat", ".map", ".id", ".mif", ".mid")
GEODATABASE_PARTS = (".gdbtable", ".gdbtablx")
_PLAIN_TABLE = re.compile(r"""CREATE (TABLE\b|VIRTUAL TABLE ("[^"]*"|'[^']*'|\w+)\s+USING rtree\s*\()""", re.IGNORECASE)


def read_geopackage(file: Upload, role: Role | None, choices: Choices) -> Sheet:
    if file.data[68:70] != b"GP":
        raise InputError(
            f"{file.name} is an SQLite database, such as SpatiaLite, but not a GeoPackage. Export it as one."
        )
    return read_copies(
        {"layer.gpkg": file.data}, "layer.gpkg", file.name, role, choices.layer,
        prepare=lambda path, notes: _disarm(path, file.name, notes),
    )  # fmt: skip


def read_flatgeobuf(file: Upload, role: Role | None) -> Sheet:
    return read_copies({"layer.fgb": file.data}, "layer.fgb", file.name, role, None)


def read_geodatabase(files: Sequence[Upload], role: Role | None, choices: Choices) -> Sheet:
    """The tables of a File Geodatabase, which are named by number."""
    folder = PurePosixPath(files[0].name).parent
    own = [(PurePosixPath(file.name), file.data) for file in files]
    tables = {
        f"layer.gdb/{path.name}": data
        for path, data in own
        if path.parent == folder and re.fullmatch(r"a[0-9a-f]{8}\.gdbtabl[ex]", path.name)
    }
    return read_copies(tables, "layer.gdb", folder.name or "The geodatabase", role, choices.layer)


def read_mapinfo(parts: Mapping[str, Upload], main: str, role: Role | None, choices: Choices) -> Sheet:
    head = parts[main].data
    if main == ".tab" and (
        re.search(rb"(?im)^\s*(open table|create view|file\s+\")|IsSeamless", head)
        or not re.search(rb"(?i)type\s+native", head)
    ):
        raise InputError(
            f"{parts[main].name} is a MapInfo table that refers to other files. Save a copy as a native table."
        )
    if main == ".tab" and (missing := [ending for ending in (".dat", ".map", ".id") if ending not in parts]):
        raise InputError(f"{parts[main].name} is one part of a MapInfo table. Give its {', '.join(missing)} with it.")
    files = {"layer" + ending: part.data for ending, part in parts.items()}
    if re.search(rb'(?i)charset\s+"(?!neutral)', head[:2000]):  # GDAL decodes it then
        return read_copies(files, "layer" + main, parts[main].name, role, None)
    sheet = read_copies(files, "layer" + main, parts[main].name, role, None, encoding=BYTE_FOR_BYTE)
    decode_cells(sheet, choices.encoding, choices)
    return sheet


def read_xml(text: str, ending: str, source: str, role: Role | None, choices: Choices) -> Sheet:
    """GML or GPX, with no mention left of a schema, which GDAL would fetch."""
    if "<!ENTITY" in text or "<!DOCTYPE" in text:
        raise InputError(f"{source} declares XML entities, which are not read. Export it again.")
    text = re.sub(r"""\s[\w.-]+:\w*[sS]chemaLocation\s*=\s*("[^"]*"|'[^']*')""", "", text)
    text = '<?xml version="1.0" encoding="UTF-8"?>' + re.sub(r"^\s*<\?xml[^>]*>", "", text)
    files, options = (
        {"layer" + ending: text.encode(errors="replace")},
        {"DOWNLOAD_SCHEMA": "NO"} if ending == ".gml" else {},
    )
    sheet = read_copies(files, "layer" + ending, source, role, choices.layer, driver="", prepare=None, **options)
    sheet.table = sheet.table.dropna(axis=1, how="all")
    return sheet


def read_json(text: str, driver: str, source: str, role: Role | None, choices: Choices) -> Sheet:
    """TopoJSON or Esri JSON, without a coordinate system that is given as a link."""
    check_limit("vertices", text.count("[") // 2, source)
    try:
        document = json.loads(text)
        if '"name"' not in json.dumps(document.get("crs", "")) or "href" in json.dumps(document["crs"]):
            document.pop("crs", None)
    except (ValueError, AttributeError, RecursionError):
        raise InputError(f"{source} is not valid JSON. It may be cut short: export it again.") from None
    sheet = read_copies(
        {"layer.json": json.dumps(document).encode()}, "layer.json", source, role, choices.layer, driver=driver
    )
    sheet.table = sheet.table.dropna(axis=1, how="all")
    return sheet


def _disarm(path: Path, source: str, notes: list[Notice]) -> None:
    """A database can hold programs: a virtual table may open any file, and a view may never end."""
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        for kind, name, sql in database.execute("SELECT type, name, sql FROM sqlite_master").fetchall():
            if str(kind).lower() == "view":
                database.execute('DROP VIEW "{}"'.format(str(name).replace('"', '""')))
                notes.append(
                    note(
                        "view_passed_over",
                        f"{source}: the view '{name}' was passed over. Export it as a layer to use it.",
                    )
                )
            elif str(kind).lower() == "table" and not _PLAIN_TABLE.match(str(sql)):
                raise InputError(f"{source} has a virtual table ('{name}'). Export the layer alone to a new file.")
