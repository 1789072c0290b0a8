"""Noticing that a download is only one page of a server's answer."""

import re
from pathlib import PurePosixPath
from typing import Any

import msgspec

from siteline.files.source import Sheet
from siteline.model.errors import counted
from siteline.model.notices import Notice, note, warning

# How many rows there are in all: WFS 2 and OGC API, GeoServer, CKAN, Opendatasoft, and OData.
_TOTALS = ("numberMatched", "totalFeatures", "total", "total_count", "@odata.count")
_NEXT = ("next", "@odata.nextLink")
_ENVELOPES = ("properties", "result")  # ArcGIS's GeoJSON and CKAN keep those members one level down
_MEMBERS = (*_TOTALS, *_NEXT, "exceededTransferLimit", "links")
# The rows at which each server stops unless it is asked for more, or however many it is asked for.
_SOCRATA, _CKAN, _ARCGIS = (1_000, 50_000), (100, 1_000, 10_000, 32_000), (1_000, 2_000)


def page_notices(text: str, sheet: Sheet) -> list[Notice]:
    """`sheet` was read from `text`. What the server says comes first; a round count of rows is only a sign."""
    rows, said = len(sheet.table), _said_by_the_server(text)
    held = counted(rows, sheet.unit)
    if sheet.unit != "record":
        said.pop("total", None)  # beside features it is as likely a total of people
    totals = [int(said[key]) for key in _TOTALS if re.fullmatch(r"[0-9]{1,15}", str(said.get(key)))]
    links = said["links"] if isinstance(said.get("links"), list) else []
    relations = [link.get("rel") for link in links if isinstance(link, dict)]
    if totals and totals[0] <= rows:  # some servers link to a next page even from the last
        return []
    if totals or said.get("exceededTransferLimit") or "next" in relations or any(said.get(key) for key in _NEXT):
        more = f"the server has {totals[0]:,}" if totals else "the server has more"
        message = f"{sheet.source} is only the first page of its server's answer: it has {held}, and {more}."
        return [warning("first_page_only", f"{message} Download the whole layer.")]
    if "prev" in relations or "previous" in relations:
        message = f"{sheet.source} is only the last page of its server's answer, without the first page."
        return [warning("first_page_only", f"{message} Download the whole layer.")]
    if "exceededTransferLimit" in said:
        return []
    mend = "Compare that with the number on the portal, and download the whole layer if it has more."
    if server := _server_that_stops_here(text, sheet):
        message = f"{sheet.source} may be only the first page: it has exactly {held}, which is where {server} stops."
        return [warning("perhaps_first_page", f"{message} {mend}")]
    if rows in _ARCGIS:
        message = f"{sheet.source} has exactly {held}, as the first page of a server's answer often does."
        return [note("round_row_count", f"{message} If it is a download, check that it is whole.")]
    return []


def _said_by_the_server(text: str) -> dict[str, Any]:
    if root := re.search(r"<(?:[\w.-]+:)?FeatureCollection\b[^<>]*>", text[:20_000]):
        return dict(re.findall(r"""\s(numberMatched|next)\s*=\s*["']([^"']*)""", root[0]))
    try:
        members = msgspec.json.decode(text, type=dict[str, msgspec.Raw]) if re.match(r"\s*\{", text) else {}
        if "geometry" in members:  # a lone feature, whose properties are the user's
            return {}
        for envelope in _ENVELOPES:
            if envelope in members and bytes(members[envelope]).startswith(b"{"):
                members = msgspec.json.decode(members[envelope], type=dict[str, msgspec.Raw]) | members
        return {key: msgspec.json.decode(members[key]) for key in _MEMBERS if key in members}
    except (msgspec.MsgspecError, ValueError, RecursionError):  # several documents, which are no single page
        return {}


def _server_that_stops_here(text: str, sheet: Sheet) -> str | None:
    """Known by the columns that it adds, or by how it names and writes its files."""
    rows, names = len(sheet.table), [str(name).lower() for name in sheet.table]
    if rows in _CKAN and "_id" in names:
        return "CKAN"
    if rows in _ARCGIS and any(name.startswith(("objectid", "shape__", "globalid")) for name in names):
        return "ArcGIS"
    if rows not in _SOCRATA:
        return None
    by_its_id = re.fullmatch(r"[a-z0-9]{4}-[a-z0-9]{4}( ?\(\d+\))?", PurePosixPath(sheet.source).stem)
    quotes_numbers = re.match(r'("[a-z0-9_]+",)+"[a-z0-9_]+"\r?\n.*"-?\d+\.\d+"', text[:20_000])
    return "Socrata" if by_its_id or quotes_numbers or any(name.startswith(":") for name in names) else None
