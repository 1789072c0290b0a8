"""GeoJSON and GeoPackage."""

import json
import math
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely


def geojson_bytes(layers: Mapping[str, gpd.GeoDataFrame], credit: str = "") -> bytes:
    """One collection, in which each feature's `kind` names the layer that it came from."""
    features = []
    for kind, frame in layers.items():
        table = pd.DataFrame(frame.drop(columns=frame.geometry.name)).astype(object)
        for name in table:  # JSON has no infinity
            table[name] = table[name].mask(table[name].isin([math.inf, -math.inf]), table[name].astype(str))
        rows = table.where(table.notna(), None).to_dict("records")
        for row, geometry in zip(rows, shapely.to_geojson(frame.geometry.to_numpy()), strict=True):
            properties = json.dumps({"kind": kind, **row}, ensure_ascii=False, default=str)
            features.append(f'{{"type":"Feature","properties":{properties},"geometry":{geometry or "null"}}}')
    head = '{"type":"FeatureCollection",' + (
        f'"attribution":{json.dumps(credit, ensure_ascii=False)},' if credit else ""
    )
    return (head + '"features":[\n' + ",\n".join(features) + "\n]}\n").encode(errors="replace")


def geopackage_bytes(layers: Mapping[str, gpd.GeoDataFrame], credit: str = "") -> bytes:
    with tempfile.TemporaryDirectory(prefix="siteline-") as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")  # planar data has none
        path = Path(folder, "plan.gpkg")
        for name, frame in layers.items():
            about = {"layer_metadata": {"DESCRIPTION": credit, "attribution": credit}} if credit else {}
            _with_types(frame).to_file(path, layer=name, index=False, VERSION="1.2", **about)
        return path.read_bytes()


def _with_types(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A column of a database has one type. Whole numbers with a gap among them stay whole."""
    frame = frame.copy()
    kinds = {"integer": "Int64", "boolean": "boolean", "floating": "float64", "mixed-integer-float": "float64"}
    for name in frame.columns[frame.dtypes == "object"]:
        try:
            frame[name] = frame[name].astype(kinds[pd.api.types.infer_dtype(frame[name].dropna())])
        except (KeyError, OverflowError, TypeError):
            frame[name] = pd.Series([None if pd.isna(cell) else str(cell) for cell in frame[name]], frame.index, object)
    return frame
