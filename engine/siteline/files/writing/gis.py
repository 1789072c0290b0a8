"""GeoJSON and GeoPackage."""

import json
import tempfile
import warnings
from collections import Counter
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
            seen: Counter[str] = Counter()
            columns = []
            for column in frame:  # SQLite takes names that differ only in case for one
                seen[column.lower()] += 1
                columns.append(column if seen[column.lower()] == 1 else f"{column}_{seen[column.lower()]}")
            about = {"layer_metadata": {"DESCRIPTION": credit, "attribution": credit}} if credit else {}
            frame = frame.set_axis(columns, axis=1).infer_objects()
            frame.to_file(path, layer=name, index=False, VERSION="1.2", **about)
        return path.read_bytes()
