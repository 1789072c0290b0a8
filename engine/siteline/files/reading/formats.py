"""Telling what kind of file something is, by its content, and opening it."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from siteline.files.reading import excel, gis
from siteline.files.reading.delimited import read_delimited
from siteline.files.reading.geojson import read_geojson
from siteline.files.reading.graphs import is_graph, read_graph
from siteline.files.reading.kml import read_kml
from siteline.files.reading.layers import choose_layer
from siteline.files.reading.osm.extract import LAYERS, is_osm, read_extract
from siteline.files.reading.text import decode
from siteline.files.source import Choices, Sheet, Source, Upload
from siteline.model.errors import InputError
from siteline.model.layer import Role
from siteline.model.limits import LIMITS, check_limit

SAVED_MEMBER = "siteline.json"
_MAIN_ENDINGS = (
    ".shp",
    ".gpkg",
    ".geojson",
    ".json",
    ".csv",
    ".tsv",
    ".txt",
    ".kml",
    ".kmz",
    ".xlsx",
    ".xls",
    ".parquet",
    ".geoparquet",
    ".osm",
    ".pbf",
)


def open_source(source: Source, role: Role | None, choices: Choices) -> Sheet:
    if isinstance(source, pd.DataFrame):
        return _of_frame(source, f"the {role.title.lower()} table" if role else "the table")
    if is_graph(source):
        return read_graph(source)
    return _of_files(_files_of(source), role, choices)


def only_file(source: Source) -> Upload:
    """The one file that a source is, unpacked."""
    file = _files_of(source)[0]
    check_limit("file_mb", len(file.data) / 1e6, file.name)
    if not _is_archive(file):
        return file
    files = unpacked(file)
    return next((member for member in files if is_osm(member.data)), files[0])


def _is_archive(file: Upload) -> bool:
    return re.match(rb"PK\x03\x04|\x1f\x8b|BZh[1-9]1AY", file.data) is not None


def _files_of(source: Source) -> Sequence[Upload]:
    if isinstance(source, str | os.PathLike):
        return load(Path(source))
    files = [source] if isinstance(source, Upload) else source
    if not isinstance(files, Sequence) or not files or not all(isinstance(file, Upload) for file in files):
        raise InputError(f"A {type(source).__name__} cannot be read. Give a file's path or a GeoDataFrame.")
    return files


def load(path: Path) -> list[Upload]:
    """The file at a path; for a part of a shapefile, its other parts too."""
    try:
        paths = [path]
        if path.suffix.lower() in gis.SHAPEFILE_PARTS:
            paths += [
                other
                for other in path.parent.iterdir()
                if other.stem == path.stem and other != path and other.suffix.lower() in gis.SHAPEFILE_PARTS
            ]
        check_limit("file_mb", sum(part.stat().st_size for part in paths) / 1e6, path.name)
        return [Upload(part.name, part.read_bytes()) for part in paths]
    except OSError as error:
        raise InputError(f"{path} cannot be opened ({error.strerror}). Check the file's name and place.") from None


def _of_frame(frame: pd.DataFrame, name: str) -> Sheet:
    geometry = crs = None
    if (active := getattr(frame, "active_geometry_name", None)) is not None:
        geometry, crs = np.array(frame.geometry.to_numpy(), dtype=object), frame.crs
        frame = frame.drop(columns=active)
    table = pd.DataFrame(frame).reset_index(drop=True).rename(columns=str)
    return Sheet(name, table, np.arange(1, len(table) + 1), geometry=geometry, crs=crs)


def _of_files(files: Sequence[Upload], role: Role | None, choices: Choices, packed: int = 0) -> Sheet:
    """One file, or several that came together: a shapefile's parts, or an archive's content."""
    check_limit("unpacked_mb" if packed else "file_mb", sum(len(f.data) for f in files) / 1e6, files[0].name)
    mains = {file.name: file for file in files if _ending(file.name) in _MAIN_ENDINGS}
    mains = {name: file for name, file in mains.items() if _ending(name) != ".txt"} or mains
    if not mains and any(_ending(file.name) in gis.SHAPEFILE_PARTS for file in files):
        raise InputError(f"{files[0].name} is one part of a shapefile. Give the .shp, .dbf and .prj together.")
    mains = mains or {file.name: file for file in files}
    notes: list[str] = []
    name = next(iter(mains))
    if len(mains) > 1:
        name = choose_layer(dict.fromkeys(mains, ""), role, choices.layer, "The set of files", notes)
        choices = replace(choices, layer=None)
    if _ending(name) == ".shp":
        parts = {_ending(file.name): file for file in files if file.name[:-4].lower() == name[:-4].lower()}
        sheet = gis.read_shapefile({end: parts[end] for end in gis.SHAPEFILE_PARTS if end in parts}, role, choices)
    else:
        sheet = _of_file(mains[name], role, choices, packed)
    if len(mains) > 1:
        sheet.layers, sheet.layer, sheet.notes = tuple(mains), name, notes + sheet.notes
    return sheet


def _of_file(file: Upload, role: Role | None, choices: Choices, packed: int) -> Sheet:
    if file.data.startswith(excel.OLD_MAGIC) or _is_workbook(file):
        return excel.read_excel(file, role, choices)
    if file.name == SAVED_MEMBER:
        raise InputError("This is a file that Siteline saved, not a layer. Choose Open for it (--scenario).")
    if file.is_tiff:
        raise InputError(f"{file.name} is a raster. Use it as a layer of a risk mesh, on the Risk page.")
    if file.data.startswith(b"PAR1"):
        from siteline.files.reading.parquet import read_parquet  # it is slow to import, and seldom needed

        return _of_frame(read_parquet(file), file.name)
    if is_osm(file.data):
        told: list[str] = []
        name = choose_layer(dict.fromkeys(LAYERS, ""), role, choices.layer, file.name, told)
        sheet = read_extract(file, None).sheet(name)
        return replace(sheet, layers=LAYERS, layer=name, notes=sheet.notes + ([] if role else told))
    if _is_archive(file):
        if packed > 1:
            raise InputError(f"{file.name} is an archive inside archives. Unpack it first.")
        return _of_files(unpacked(file), role, choices, packed + 1)
    if file.data.startswith(gis.GEOPACKAGE_MAGIC):
        return gis.read_geopackage(file, role, choices)
    if file.data.startswith(gis.SHAPEFILE_MAGIC):
        return gis.read_shapefile({".shp": file}, role, choices)
    notes: list[str] = []
    text = decode(file, choices.encoding, notes)
    if text[:1000].lstrip(" \t\r\n\x1e[").startswith("{"):
        sheet = read_geojson(text, file.name)
    elif re.match(r"\s*<(\?xml|!DOCTYPE kml|(\w+:)?kml)", text[:1000]):
        sheet = read_kml(text, file.name, role, choices)
    else:
        check_limit("rows", max(text.count("\n"), text.count("\r")) - 100, file.name)
        sheet = read_delimited(text, file.name, plain=choices.plain_table)
    sheet.notes[:0] = notes
    return sheet


def _is_workbook(file: Upload) -> bool:
    if not file.data.startswith(b"PK\x03\x04"):
        return False
    with _undamaged(file), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return False
        excel.check_workbook(archive, file.name)
        return True


@contextmanager
def _undamaged(file: Upload) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError):
        raise InputError(
            f"{file.name} is a damaged or locked archive. Make it again, or use an earlier copy."
        ) from None


def unpacked(file: Upload) -> list[Upload]:
    """An archive's files, in memory: no path in it is ever used."""
    with _undamaged(file):
        if not file.data.startswith(b"PK"):
            with (bz2.open if file.data.startswith(b"BZ") else gzip.open)(io.BytesIO(file.data), "rb") as stream:
                size = 0
                while size <= LIMITS["unpacked_mb"].most * 1e6 and (block := stream.read(1 << 22)):
                    size += len(block)  # counted first, so that a bomb costs no memory
                check_limit("unpacked_mb", size / 1e6, file.name)
                stream.seek(0)
                return [Upload(file.name.removesuffix(".gz").removesuffix(".bz2"), stream.read())]
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            members = [
                member
                for member in archive.infolist()
                if _ending(member.filename) in (*_MAIN_ENDINGS, *gis.SHAPEFILE_PARTS)
                and not PurePosixPath(member.filename).name.startswith(".")
            ]
            if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
                raise InputError(f"{file.name} is packed in an unusual way. Unpack it, or zip it the ordinary way.")
            check_limit("unpacked_mb", sum(member.file_size for member in members) / 1e6, file.name)
            files = [Upload(member.filename, archive.open(member).read(member.file_size + 1)) for member in members]
    if not files:
        raise InputError(f"{file.name} holds no file that Siteline reads. Put a shapefile or a table in it.")
    return files


def _ending(name: str) -> str:
    return PurePosixPath(name).suffix.lower()
