"""Shapefiles, and their .dbf tables alone."""

import codecs
import re
from collections.abc import Mapping

import pyproj

from siteline.files.reading.gdal.copies import read_copies
from siteline.files.reading.gdal.recoding import BYTE_FOR_BYTE, decode_cells
from siteline.files.source import Choices, Sheet, Upload
from siteline.model.errors import InputError
from siteline.model.notices import warning
from siteline.model.roles import Role

MAGIC = b"\x00\x00\x27\x0a"
PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# The .dbf's own byte for its language. Its usual values mean only "that of the machine".
_LANGUAGES = {0x01: "cp437", 0x02: "cp850", 0x13: "cp932", 0x4D: "gbk", 0x4E: "cp949", 0x4F: "big5", 0x64: "cp852"}
_LANGUAGES |= {0x26: "cp866", 0x65: "cp866", 0x7D: "cp1255", 0x7E: "cp1256", 0xC8: "cp1250", 0xC9: "cp1251"}
_LANGUAGES |= {0xCA: "cp1254", 0xCB: "cp1253", 0xCC: "cp1257"}


def read_shapefile(parts: Mapping[str, Upload], role: Role | None, choices: Choices) -> Sheet:
    """`parts` are the files of one shapefile, by their endings."""
    main = ".shp" if ".shp" in parts else ".dbf"
    source = parts[main].name
    files = {"layer" + ending: part.data for ending, part in parts.items() if ending not in (".prj", ".cpg")}
    if main == ".shp":
        if not parts[".shp"].data.startswith(MAGIC):
            raise InputError(f"{source} is not a shapefile, or it is damaged. Export it again.")
        files.setdefault("layer.shx", _index_of(parts[".shp"].data))
    sheet = read_copies(files, "layer" + main, source, role, None, encoding=BYTE_FOR_BYTE)
    if ".dbf" in parts:
        decode_cells(sheet, choices.encoding or _declared(parts), choices)
    else:
        sheet.notes.append(warning("no_dbf", f"{source} came without its .dbf file, so it has no names or weights."))
    if ".prj" in parts:
        try:
            sheet.crs = pyproj.CRS.from_wkt(parts[".prj"].data.decode("utf-8-sig", errors="replace"))
        except pyproj.exceptions.CRSError:
            sheet.notes.append(
                warning("unreadable_prj", f"The .prj file of {source} could not be read and was passed over.")
            )
    return sheet


def _declared(parts: Mapping[str, Upload]) -> str | None:
    """A .cpg file may say UTF-8, 65001, ANSI 1252 or 88591."""
    if ".cpg" not in parts:
        return _LANGUAGES.get(parts[".dbf"].data[29])
    text = parts[".cpg"].data.decode("utf-8-sig", errors="replace").strip()
    if number := re.fullmatch(r"(?:ANSI|OEM)? ?(\d+)", text, re.IGNORECASE):
        text = f"iso8859-{number[1][4:]}" if number[1].startswith("8859") else f"cp{number[1]}"
    try:
        return codecs.lookup(text).name
    except (LookupError, ValueError):
        return None


def _index_of(shp: bytes) -> bytes:
    """The .shx file that belongs to a .shp: its header, then each record's offset and size in words."""
    records, at = [], 100
    while at + 8 <= len(shp):
        records.append((at // 2).to_bytes(4) + shp[at + 4 : at + 8])
        at += 8 + 2 * max(int.from_bytes(shp[at + 4 : at + 8]), 2)
    return shp[:24] + (50 + 4 * len(records)).to_bytes(4) + shp[28:100] + b"".join(records)
