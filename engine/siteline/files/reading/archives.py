"""Files from the disk and from archives, as bytes. No path inside an archive is ever used."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from siteline.files.reading.gdal import shapefile, vectors
from siteline.files.reading.unread import refuse_document
from siteline.files.source import Upload
from siteline.model.errors import InputError, listing
from siteline.model.limits import LIMITS, check_limit

MAIN_ENDINGS = (
    ".shp", ".gpkg", ".geojson", ".json", ".topojson", ".csv", ".tsv", ".txt", ".kml", ".kmz", ".xlsx", ".xls", ".ods",
    ".parquet", ".geoparquet", ".osm", ".pbf", ".fgb", ".gml", ".gpx", ".tab", ".mif", ".tif", ".tiff",
)  # fmt: skip
PART_ENDINGS = (*shapefile.PARTS, *vectors.MAPINFO_PARTS)


def ending_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def load(path: Path) -> list[Upload]:
    """The file at a path; for a part of a shapefile or a MapInfo table its other parts too; a geodatabase's tables."""
    try:
        if path.is_dir() and (
            tables := sorted(own for own in path.iterdir() if own.suffix in vectors.GEODATABASE_PARTS)
        ):
            check_limit("file_mb", sum(part.stat().st_size for part in tables) / 1e6, path.name)
            return [Upload(f"{path.name}/{part.name}", part.read_bytes()) for part in tables]
        paths = [path]
        for family in (shapefile.PARTS, vectors.MAPINFO_PARTS):
            if path.suffix.lower() in family:
                others = (own for own in sorted(path.parent.iterdir()) if own.stem == path.stem and own != path)
                paths += [own for own in others if own.suffix.lower() in family]
        check_limit("file_mb", sum(part.stat().st_size for part in paths) / 1e6, path.name)
        return [Upload(part.name, part.read_bytes()) for part in paths]
    except OSError as error:
        raise InputError(f"{path} cannot be opened ({error.strerror}). Check the file's name and place.") from None


def is_archive(file: Upload) -> bool:
    return re.match(rb"PK\x03\x04|\x1f\x8b|BZh[1-9]1AY", file.data) is not None


@contextmanager
def undamaged(file: Upload) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError):
        raise InputError(
            f"{file.name} is a damaged or locked archive. Make it again, or use an earlier copy."
        ) from None


def unpacked(file: Upload) -> list[Upload]:
    """An archive's files, in memory."""
    with undamaged(file):
        if not file.data.startswith(b"PK"):
            with (bz2.open if file.data.startswith(b"BZ") else gzip.open)(io.BytesIO(file.data), "rb") as stream:
                size = 0
                while size <= LIMITS["unpacked_mb"].most * 1e6 and (block := stream.read(1 << 22)):
                    size += len(block)  # counted first, so that a bomb costs no memory
                check_limit("unpacked_mb", size / 1e6, file.name)
                stream.seek(0)
                return [Upload(file.name.removesuffix(".gz").removesuffix(".bz2"), stream.read())]
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            refuse_document(file.name, names := archive.namelist())
            members = [
                member
                for member in archive.infolist()
                if ending_of(member.filename) in (*MAIN_ENDINGS, *PART_ENDINGS, *vectors.GEODATABASE_PARTS)
                and not PurePosixPath(member.filename).name.startswith(".")
            ]
            by_name = {PurePosixPath(member.filename).name: member for member in members}
            if "stops.txt" in by_name and by_name.keys() & {"agency.txt", "routes.txt", "trips.txt"}:
                members = [by_name["stops.txt"]]  # of a GTFS timetable, whose other files are large and have no places
            if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
                raise InputError(f"{file.name} is packed in an unusual way. Unpack it, or zip it the ordinary way.")
            check_limit("unpacked_mb", sum(member.file_size for member in members) / 1e6, file.name)
            files = [Upload(member.filename, archive.open(member).read(member.file_size + 1)) for member in members]
    if not files:
        raise InputError(
            f"{file.name} holds no file that Siteline reads ({listing(names, 4)}). Put a shapefile or a table in it."
        )
    return files
