"""Writing tables and shapes so that users' text stays text."""

import json
from collections.abc import Mapping

import geopandas as gpd
import pandas as pd
import shapely

from siteline.files.numbers import looks_numeric

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8 with the mark that Excel needs. Text that a spreadsheet would run gets a leading apostrophe."""
    safe = table.rename(columns=_inert)
    for name in safe:
        if not pd.api.types.is_numeric_dtype(safe[name]):
            safe[name] = pd.Series([_inert(cell) for cell in safe[name]], index=safe.index, dtype=object)
    return safe.to_csv(index=False, lineterminator="\n").encode("utf-8-sig")


def geojson_bytes(layers: Mapping[str, gpd.GeoDataFrame]) -> bytes:
    """One collection, in which each feature's `kind` names the layer that it came from."""
    features = []
    for kind, frame in layers.items():
        table = pd.DataFrame(frame.drop(columns=frame.geometry.name)).astype(object)
        rows = table.where(table.notna(), None).to_dict("records")
        for row, geometry in zip(rows, shapely.to_geojson(frame.geometry.to_numpy()), strict=True):
            properties = json.dumps({"kind": kind, **row}, ensure_ascii=False, default=str)
            features.append(f'{{"type":"Feature","properties":{properties},"geometry":{geometry or "null"}}}')
    return ('{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n").encode(errors="replace")


def _inert(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) and not looks_numeric(cell):
        return "'" + cell
    return cell
