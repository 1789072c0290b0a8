"""KML. Only placemarks are read: no link is followed here, and no entity is expanded."""

import html
import re
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely
from defusedxml import DefusedXmlException, ElementTree

from siteline.files.crs import WGS84
from siteline.files.reading.layers import choose_layer
from siteline.files.source import Choices, Sheet
from siteline.model.arrays import Shape
from siteline.model.errors import InputError, listing
from siteline.model.notices import Notice, warning
from siteline.model.roles import Role

_TABLE_ROW = re.compile(r"<tr[^<>]*>\s*<t[dh][^<>]*>([^<]*)</t[dh]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>", re.IGNORECASE)
_ALL = "all folders"


def parse_kml(text: str, source: str) -> Any:
    try:
        return ElementTree.fromstring(text.lstrip())
    except DefusedXmlException:
        raise InputError(f"{source} declares XML entities, which are not read. Export it again as KML.") from None
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{source} is not valid KML ({error}). Export it again.") from None


def link_target(link: Any) -> str:
    """What a NetworkLink names."""
    return (link.findtext(".//{*}href") or "").strip()


def read_kml(text: str, source: str, role: Role | None, choices: Choices) -> Sheet:
    root = parse_kml(text, source)
    folders = {_ALL: root.findall(".//{*}Placemark")}
    for folder in root.iterfind(".//{*}Folder"):
        if 0 < len(marks := folder.findall("{*}Placemark")) < len(folders[_ALL]):
            folders.setdefault(folder.findtext("{*}name") or "Folder", []).extend(marks)
    shapes = {mark: _shape(mark) for mark in folders[_ALL]}
    kinds = {
        name: " ".join({own.geom_type for mark in marks if (own := shapes[mark])}) for name, marks in folders.items()
    }
    notes: list[Notice] = []
    chosen = choose_layer(kinds, role, choices.layer, source, notes)
    if targets := [link_target(link) or "nothing" for link in root.iterfind(".//{*}NetworkLink")]:
        told = (
            f"{source} links to {listing(dict.fromkeys(targets), 3)}, which did not come with it and is never "
            "fetched. Download the data itself, and give that."
        )
        if not folders[_ALL]:
            raise InputError(f"{told} The file has no places of its own.", code="links_not_opened")
        notes.append(warning("links_not_opened", f"{told} Only the file's own places were read."))
    marks = folders[chosen]
    table = pd.DataFrame(list(map(_properties, marks)), index=range(len(marks)), dtype=object)
    geometry = np.array([shapes[mark] for mark in marks], dtype=object)
    sheet = Sheet(source, table, np.arange(1, len(marks) + 1), "placemark", geometry, pyproj.CRS(WGS84), notes=notes)
    sheet.layers, sheet.layer = tuple(folders) if len(folders) > 1 else (), chosen
    return sheet


def _properties(mark: Any) -> dict[str, str]:
    found = {"name": name.strip()} if (name := mark.findtext("{*}name")) else {}
    description = mark.findtext("{*}description") or ""
    # ArcGIS writes the attributes as a table in the description.
    table = {html.unescape(key).strip(): html.unescape(value).strip() for key, value in _TABLE_ROW.findall(description)}
    found |= table or ({"description": description.strip()} if description else {})
    found |= {data.get("name", "data"): data.findtext("{*}value") or "" for data in mark.iterfind(".//{*}Data")}
    return found | {data.get("name", "data"): data.text or "" for data in mark.iterfind(".//{*}SimpleData")}


def _shape(mark: Any) -> Shape | None:
    def places(element: Any) -> list[list[float]]:
        text = re.sub(r"\s*,\s*", ",", " ".join((element.findtext(".//{*}coordinates") or "").split()))
        return [[float(number) for number in place.split(",")[:2]] for place in text.split()]

    def polygon(element: Any) -> Shape:
        holes = element.iterfind("{*}innerBoundaryIs/{*}LinearRing")
        return shapely.Polygon(places(element.find("{*}outerBoundaryIs")), list(map(places, holes)))

    try:
        # An area often comes with a point for its label.
        parts = list(map(polygon, mark.iterfind(".//{*}Polygon")))
        parts += [shapely.LineString(places(line)) for line in mark.iterfind(".//{*}LineString")]
        parts = parts or [shapely.Point(places(point)[0]) for point in mark.iterfind(".//{*}Point")]
        if len(parts) < 2:
            return parts[0]
        if parts[0].geom_type != parts[-1].geom_type:
            return shapely.GeometryCollection(parts)
        return getattr(shapely, "Multi" + parts[0].geom_type)(parts)
    except (shapely.errors.ShapelyError, AttributeError, LookupError, TypeError, ValueError):
        return None
