"""Calling a format that is not read by its name, with what to do instead."""

import re

from siteline.files.source import Upload
from siteline.model.errors import InputError

_TABLE, _SHAPES = "Save the table as CSV or Excel", "Export it as a GeoPackage or a shapefile"
_RASTER, _ARCHIVE = "Export it as a GeoTIFF", "Unpack it, or pack it as a zip"
_KNOWN = (
    (rb"%PDF", "a PDF", "Ask for the data behind it, as CSV or a GIS file"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture", "Give the data behind it, or a GeoTIFF"),
    (rb"AC10\d\d\x00", "an AutoCAD drawing (DWG)", _SHAPES),
    (rb"\s*(999\s[^\n]*\n[^\n]*\n)?\s*0\s+SECTION\s|AutoCAD Binary DXF", "an AutoCAD drawing (DXF)", _SHAPES),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _ARCHIVE),
    (rb"Rar!\x1a", "a RAR archive", _ARCHIVE),
    (rb"\xfd7zXZ", "an xz archive", _ARCHIVE),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _ARCHIVE),
    (rb"(?s).{257}ustar", "a tar archive", _ARCHIVE),
    (rb"CDF[\x01\x02\x05]|\x89HDF", "a NetCDF or HDF file", _RASTER),
    (rb"(?i)\s*ncols\s+\d+\s+nrows", "an Esri ASCII grid", _RASTER),
    (rb"EHFA_HEADER", "an Erdas Imagine raster", _RASTER),
    (rb"\x00\x00\x00\x0cjP", "a JPEG 2000 raster", _RASTER),
    (rb"LASF", "a LAS point cloud", _SHAPES),
    (rb"(?s).{4}Standard (Jet|ACE) DB", "an Access database or a personal geodatabase", _SHAPES),
    (rb"PMTiles", "a set of map tiles (PMTiles)", _SHAPES),
    (rb"\xff\xe0\x04o5m", "an o5m extract", "Convert it to .osm.pbf"),
    (rb"\$FL[23]", "an SPSS file", _TABLE),
    (rb"<stata_dta>", "a Stata file", _TABLE),
    (rb"X\n\x00\x00\x00|RD[AX]\d\n", "an R data file", _TABLE),
    (rb"ARROW1", "an Arrow or Feather file", "Save it as Parquet"),
    (rb"(?i)(\xef\xbb\xbf)?\s*(<!doctype html|<html)", "a web page", "Download the data itself from that page"),
    (rb"(?s).{0,200}<(!DOCTYPE )?qgis", "a QGIS project", "Give the files of its layers"),
    (
        rb"(?s).{0,200}<(OGRVRTDataSource|VRTDataset)",
        "a VRT file, which refers to others",
        "Give those files themselves",
    ),
)


def refuse_if_known(file: Upload) -> None:
    for start, kind, mend in _KNOWN:
        if re.match(start, file.data[:600]):
            raise InputError(f"{file.name} is {kind}, which Siteline does not read. {mend}.")


def refuse_document(name: str, members: list[str]) -> None:
    """A zip that is a document of some other program."""
    for member, kind in (("word/document.xml", "a Word document"), ("ppt/presentation.xml", "a PowerPoint file")):
        if member in members:
            raise InputError(f"{name} is {kind}, which Siteline does not read. {_TABLE}.")
    if any(member.endswith(".qgs") for member in members):
        raise InputError(f"{name} is a QGIS project, which Siteline does not read. Give the files of its layers.")
