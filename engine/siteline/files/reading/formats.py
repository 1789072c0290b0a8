"""Telling what kind of file something is, by its content, and opening it."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd
import shapely

from siteline.files.reading import excel
from siteline.files.reading.archives import MAIN_ENDINGS, PART_ENDINGS, ending_of, is_archive, load, unpacked
from siteline.files.reading.delimited import read_delimited
from siteline.files.reading.gdal import shapefile, vectors
from siteline.files.reading.geojson import read_geojson
from siteline.files.reading.graphs import is_graph, read_graph
from siteline.files.reading.kml import read_kml
from siteline.files.reading.kml_links import with_links_followed
from siteline.files.reading.layers import choose_layer
from siteline.files.reading.osm.extract import LAYERS, is_osm, read_extract
from siteline.files.reading.osm.sites import SITES, read_sites
from siteline.files.reading.paging import page_notices
from siteline.files.reading.records import read_records, read_rows
from siteline.files.reading.text import decode
from siteline.files.reading.unread import refuse_if_known
from siteline.files.source import Choices, Input, Sheet, Upload, unwrapped
from siteline.model.errors import InputError
from siteline.model.limits import check_limit
from siteline.model.notices import Notice
from siteline.model.roles import ROLES, Role

SAVED_MEMBER = "siteline.json"


def open_source(source: Input, role: Role | None, choices: Choices) -> Sheet:
    if isinstance(source, pd.DataFrame):
        return _of_frame(source, f"the {role.title.lower()} table" if role else "the table")
    if is_graph(source):
        return read_graph(source)
    return _of_files(files_of(source), role, choices)


def only_file(source: Input) -> Upload:
    """The one file that a source is, unpacked."""
    file = files_of(unwrapped(source, Choices())[0])[0]
    check_limit("file_mb", len(file.data) / 1e6, file.name)
    if not is_archive(file):
        return file
    files = unpacked(file)
    return next((member for member in files if is_osm(member.data)), files[0])


def files_of(source: Input) -> Sequence[Upload]:
    if isinstance(source, str | os.PathLike):
        return load(Path(source))
    files = [source] if isinstance(source, Upload) else source
    if not isinstance(files, Sequence) or not files or not all(isinstance(file, Upload) for file in files):
        raise InputError(f"A {type(source).__name__} cannot be read. Give a file's path or a GeoDataFrame.")
    return files


def _of_frame(frame: pd.DataFrame, name: str) -> Sheet:
    geometry = crs = None
    if (active := getattr(frame, "active_geometry_name", None)) is not None:
        geometry, crs = np.array(frame.geometry.to_numpy(), dtype=object), frame.crs
        frame = frame.drop(columns=active)
    table = pd.DataFrame(frame).reset_index(drop=True).rename(columns=str)
    if not table.columns.is_unique:
        raise InputError(f"{name} has two columns called '{table.columns[table.columns.duplicated()][0]}'. Rename one.")
    for column in table:
        first = next(iter(table[column].iloc[:200].dropna()), None)
        if isinstance(first, shapely.Geometry):  # a second column of shapes is kept as text
            table[column] = [cell.wkt if shapely.is_geometry(cell) else None for cell in table[column]]
        elif isinstance(first, np.ndarray | list | dict | bytes):
            table[column] = table[column].map(lambda cell: cell.hex() if isinstance(cell, bytes) else str(cell))
    return Sheet(name, table, np.arange(1, len(table) + 1), geometry=geometry, crs=crs)


def _of_files(files: Sequence[Upload], role: Role | None, choices: Choices, packed: int = 0) -> Sheet:
    """One file, or several that came together: a shapefile's parts, or an archive's content."""
    check_limit("unpacked_mb" if packed else "file_mb", sum(len(f.data) for f in files) / 1e6, files[0].name)
    if tables := [file for file in files if ending_of(file.name) in vectors.GEODATABASE_PARTS]:
        return vectors.read_geodatabase(tables, role, choices)
    notes: list[Notice] = []
    files = with_links_followed(files, choices, notes)
    mains = {file.name: file for file in files if ending_of(file.name) in MAIN_ENDINGS}
    mains = {name: file for name, file in mains.items() if ending_of(name) != ".txt"} or mains
    if not mains and choices.plain_table:
        mains = {file.name: file for file in files if ending_of(file.name) == ".dbf"}
    if not mains and any(ending_of(file.name) in shapefile.PARTS for file in files):
        raise InputError(f"{files[0].name} is one part of a shapefile. Give the .shp, .dbf and .prj together.")
    mains = mains or {file.name: file for file in files}
    name = next(iter(mains))
    if len(mains) > 1:
        name = choose_layer(dict.fromkeys(mains, ""), role, choices.layer, "The set of files", notes)
        choices = replace(choices, layer=None)
    stem, ending = name.rpartition(".")[0].lower(), ending_of(name)
    parts = {ending_of(file.name): file for file in files if file.name.rpartition(".")[0].lower() == stem}
    if ending in (".shp", ".dbf"):
        sheet = shapefile.read_shapefile({end: parts[end] for end in shapefile.PARTS if end in parts}, role, choices)
    elif ending in (".tab", ".mif") and re.match(rb"(?i)\s*(!table|version\s+\d)", mains[name].data):
        sheet = vectors.read_mapinfo({end: parts[end] for end in PART_ENDINGS if end in parts}, ending, role, choices)
    else:
        sheet = _of_file(mains[name], role, choices, packed)
    if len(mains) > 1:
        sheet.layers, sheet.layer = tuple(mains), name
    sheet.notes = notes + sheet.notes
    return sheet


def _of_file(file: Upload, role: Role | None, choices: Choices, packed: int) -> Sheet:
    if excel.is_workbook(file):
        return excel.read_excel(file, role, choices)
    if file.name == SAVED_MEMBER:
        raise InputError("This is a file that Siteline saved, not a layer. Choose Open for it (--scenario).")
    if file.is_tiff:
        if (role and "weight" not in role.numbers) or choices.plain_table:
            raise InputError(f"{file.name} is a raster. Use it as demand, or as a layer of a risk mesh.")
        from siteline.files.reading.gdal.population import read_population  # it is slow to import

        return read_population(file, choices)
    if file.data.startswith(b"PAR1"):
        from siteline.files.reading.parquet import read_parquet  # likewise

        return _of_frame(read_parquet(file), file.name)
    if is_osm(file.data):
        return _of_extract(file, role, choices.layer)
    if is_archive(file):
        if packed > 1:
            raise InputError(f"{file.name} is an archive inside archives. Unpack it first.")
        return _of_files(unpacked(file), role, choices, packed + 1)
    if file.data.startswith(b"SQLite format 3\x00"):
        return vectors.read_geopackage(file, role, choices)
    if file.data.startswith(b"fgb\x03fgb"):
        return vectors.read_flatgeobuf(file, role)
    if file.data.startswith(shapefile.MAGIC):
        return shapefile.read_shapefile({".shp": file}, role, choices)
    refuse_if_known(file)
    notes: list[Notice] = []
    text, guessed = decode(file, choices, notes)
    sheet = _of_text(text, file.name, role, choices)
    return replace(sheet, notes=notes + sheet.notes + page_notices(text, sheet), guessed_encoding=guessed)


def _of_extract(file: Upload, role: Role | None, layer: str | None) -> Sheet:
    wants_places = role is not None and role.is_places and role is not ROLES["places"]
    if layer == SITES or "=" in (layer or "") or (wants_places and layer not in LAYERS):
        return read_sites(file, layer)
    told: list[Notice] = []
    name = choose_layer(dict.fromkeys(LAYERS, ""), role, layer, file.name, told)
    extract = read_extract(file, None)
    if role is None and layer is None and not any(len(extract.sheet(own).table) for own in ("water", "streets")):
        return read_sites(file, None)
    sheet = extract.sheet(name)
    return replace(sheet, layers=LAYERS, layer=name, notes=sheet.notes + ([] if role else told))


def _of_text(text: str, name: str, role: Role | None, choices: Choices) -> Sheet:
    head = text[:5000]
    if head.lstrip(" \t\r\n\x1e[").startswith("{"):
        if re.search(r'"type"\s*:\s*"Topology"', head + text[-200:]):
            return vectors.read_json(text, "TopoJSON", name, role, choices)
        if re.search(r'"(geometryType|spatialReference|attributes)"\s*:', head) and '"FeatureCollection"' not in head:
            return vectors.read_json(text, "ESRIJSON", name, role, choices)
        return read_records(text, name) or read_geojson(text, name)
    if (sheet := read_rows(text, name)) is not None:
        return sheet
    if re.match(r"\s*<(\?xml|!DOCTYPE|!--|(\w+:)?(kml|gpx|FeatureCollection)\b)", head):
        root = re.search(r"<(?:[\w.-]+:)?([A-Za-z]\w*)", re.sub(r"(?s)<!--.*?-->", "", head))
        if root and root[1] == "gpx":
            return vectors.read_xml(text, ".gpx", name, role, choices)
        if not (root and root[1] == "kml") and "opengis.net/gml" in head:
            return vectors.read_xml(text, ".gml", name, role, choices)
        if root and root[1] not in ("kml", "Document", "Folder", "Placemark"):
            raise InputError(
                f"{name} is XML of a kind (<{root[1]}>) that Siteline does not read. Export it as GeoJSON or CSV."
            )
        return read_kml(text, name, role, choices)
    check_limit("rows", max(text.count("\n"), text.count("\r")) - 100, name)
    sheet = read_delimited(text, name, plain=choices.plain_table)
    if PurePosixPath(name).name == "stops.txt" and "location_type" in sheet.table:  # not stations or their entrances
        sheet = sheet.only(np.flatnonzero(sheet.table["location_type"].str.strip().isin(["", "0"])))
    return sheet
