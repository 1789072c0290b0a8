"""GeoJSON. It is read here, not by GDAL, so that text stays text and no link in it is followed."""

import json
import re
from typing import Any, Literal

import msgspec
import numpy as np
import pandas as pd
import pyproj
import shapely

from siteline.files.source import Sheet
from siteline.model.errors import InputError
from siteline.model.limits import check_limit


def read_geojson(text: str, source: str) -> Sheet:
    check_limit("vertices", text.count("[") - 3 * text.count('"coordinates"'), source)  # before parsing them all
    features, shapes, declared = _collection(text) or _any_features(text, source)
    check_limit("rows", len(features), source)
    with np.errstate(all="ignore"):  # numbers that overflow are reported later, by their rows
        geometry = shapely.from_geojson(np.array(shapes, dtype=object), on_invalid="ignore")
    for row in np.flatnonzero(shapely.is_missing(geometry)):
        geometry[row] = lenient_shape(json.loads(shapes[row]))
    table = pd.DataFrame([_properties(one) for one in features], index=range(len(features)), dtype=object)
    return Sheet(source, table, np.arange(1, len(features) + 1), "feature", geometry, _declared(declared, source))


class _Feature(msgspec.Struct, gc=False):
    type: Literal["Feature"]
    geometry: msgspec.Raw
    properties: Any = None
    id: Any = msgspec.UNSET


class _Collection(msgspec.Struct):
    features: list[_Feature]
    crs: Any = None


def _collection(text: str) -> tuple[list[dict[str, Any]], list[Any], Any] | None:
    """The features, their shapes as text, and the `crs` member of the usual file. Its coordinates are parsed once."""
    try:
        found = msgspec.json.decode(text, type=_Collection)
    except (msgspec.MsgspecError, ValueError, RecursionError):
        return None
    features = [
        {"properties": one.properties} | ({} if one.id is msgspec.UNSET else {"id": one.id}) for one in found.features
    ]
    return features, [bytes(one.geometry) for one in found.features], found.crs


def _any_features(text: str, source: str) -> tuple[list[dict[str, Any]], list[Any], Any]:
    """The same, of whatever else is called GeoJSON: bare shapes, lists, a feature a line, NaN as a value."""
    documents = _documents(text, source)
    features: list[dict[str, Any]] = []
    for document in documents:
        found = document.get("features", [document]) if isinstance(document, dict) else document
        if not isinstance(found, list) or not all(isinstance(one, dict) and "type" in one for one in found):
            raise InputError(f"{source} is JSON but not GeoJSON. Export it as a GeoJSON FeatureCollection.")
        features += found
    shapes = [json.dumps(one.get("geometry") if one["type"] == "Feature" else one) for one in features]
    return features, shapes, documents[0].get("crs") if documents and isinstance(documents[0], dict) else None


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


def lenient_shape(geometry: Any) -> Any:
    """Shapely's builder closes open rings and takes numbers in quotes, which its GeoJSON parser refuses."""
    try:
        if "geometries" in geometry:
            return shapely.GeometryCollection(
                [shape for one in geometry["geometries"] if (shape := lenient_shape(one))]
            )
        return shapely.geometry.shape(geometry | {"coordinates": _flat(geometry["coordinates"])})
    except (
        shapely.errors.ShapelyError,
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
        OverflowError,
        RecursionError,
    ):
        return None


def _flat(coordinates: list[Any]) -> list[Any]:
    """Without heights and measures."""
    return list(map(_flat, coordinates)) if coordinates and isinstance(coordinates[0], list) else coordinates[:2]


def _declared(member: Any, source: str) -> pyproj.CRS | None:
    """The coordinate system that files from before RFC 7946 may name."""
    named = json.dumps(member)
    code = re.search(r"EPSG\D+(?:\d+\.[\d.]+:|0/)?(\d{4,6})", named, re.IGNORECASE)
    try:
        return pyproj.CRS.from_epsg(code[1]) if code else None
    except pyproj.exceptions.CRSError:
        raise InputError(f"{source} names an unknown coordinate system. Export it again in EPSG:4326.") from None
