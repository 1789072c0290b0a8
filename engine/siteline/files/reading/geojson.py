"""GeoJSON. It is read here, not by GDAL, so that text stays text and no link in it is followed."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from siteline.files.source import Sheet
from siteline.model.errors import InputError
from siteline.model.limits import check_limit


def read_geojson(text: str, source: str) -> Sheet:
    check_limit("vertices", text.count("[") - 3 * text.count('"coordinates"'), source)  # before parsing them all
    documents = _documents(text, source)
    features: list[dict[str, Any]] = []
    for document in documents:
        found = document.get("features", [document]) if isinstance(document, dict) else document
        if not isinstance(found, list) or not all(isinstance(one, dict) and "type" in one for one in found):
            raise InputError(f"{source} is JSON but not GeoJSON. Export it as a GeoJSON FeatureCollection.")
        features += found
    check_limit("rows", len(features), source)
    shapes = [json.dumps(one.get("geometry") if one["type"] == "Feature" else one) for one in features]
    geometry = shapely.from_geojson(np.array(shapes, dtype=object), on_invalid="ignore")
    for row in np.flatnonzero(shapely.is_missing(geometry)):
        geometry[row] = _lenient(json.loads(shapes[row]))
    table = pd.DataFrame([_properties(one) for one in features], index=range(len(features)), dtype=object)
    crs = _declared(documents[0], source) if documents else None
    return Sheet(source, table, np.arange(1, len(features) + 1), "feature", geometry, crs)


def _documents(text: str, source: str) -> list[Any]:
    """One document, or one a line."""
    decoder, gap = json.JSONDecoder(), re.compile(r"[\s\x1e]*")
    documents, at = [], 0
    try:
        while (space := gap.match(text, at)) and space.end() < len(text):
            document, at = decoder.raw_decode(text, space.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source} is not valid JSON at line {error.lineno}, column {error.colno} ({error.msg}). "
            "It may be cut short: export it again."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{source} is not valid GeoJSON. Export it again.") from None
    return documents


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    given = feature.get("properties")
    properties = {"id": feature["id"]} if "id" in feature else {}
    properties |= given if isinstance(given, dict) else {}
    return {
        key: json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
        for key, value in properties.items()
    }


def _lenient(geometry: Any) -> Any:
    """Shapely's builder closes open rings and takes numbers in quotes, which its GeoJSON parser refuses."""
    try:
        return shapely.geometry.shape(geometry)
    except (shapely.errors.ShapelyError, AttributeError, LookupError, TypeError, ValueError, OverflowError):
        return None


def _declared(document: Any, source: str) -> pyproj.CRS | None:
    """The coordinate system that files from before RFC 7946 may name."""
    named = json.dumps(document.get("crs")) if isinstance(document, dict) else ""
    code = re.search(r"EPSG\D+(?:\d+\.[\d.]+:|0/)?(\d{4,6})", named, re.IGNORECASE)
    try:
        return pyproj.CRS.from_epsg(code[1]) if code else None
    except pyproj.exceptions.CRSError:
        raise InputError(f"{source} names an unknown coordinate system. Export it again in EPSG:4326.") from None
