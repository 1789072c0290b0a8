"""Water, bridges and streets from an OpenStreetMap extract."""

import tempfile
from collections import defaultdict
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import pandas as pd
import pyproj
import shapely

from siteline.files.crs import WGS84
from siteline.files.source import Sheet, Upload
from siteline.files.tables.numbers import looks_numeric
from siteline.model.errors import InputError, counted
from siteline.model.limits import check_limit

BRIDGE_LAYERS = ("road bridges", "foot bridges", "rail bridges")
_ROADS = {"motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "living_street"}
_ROADS |= {"service", "road", "busway"}
_PATHS = {"footway", "path", "cycleway", "pedestrian", "steps", "bridleway", "track"}
_RAILS = {"rail", "light_rail", "subway", "tram", "narrow_gauge", "monorail"}
_NEAR_WATER = 1e-4  # degrees; other bridges are flyovers
_Rows = dict[str, list[tuple[str, str, str, str]]]  # by layer: id, name, width, shape


def is_osm(data: bytes) -> bool:
    return b"OSMHeader" in data[:20] or (
        data[:2000].lstrip(b"\xef\xbb\xbf \r\n")[:1] == b"<" and b"<osm" in data[:2000]
    )


def read_osm(file: Upload) -> dict[str, Sheet]:
    """The layers "water", "streets" and `BRIDGE_LAYERS`; any may be empty."""
    with tempfile.TemporaryDirectory(prefix="siteline-") as folder:
        path = Path(folder, "extract.osm.pbf" if b"OSMHeader" in file.data[:20] else "extract.osm")
        path.write_bytes(file.data)
        try:
            rows, notes = _rows(path, file.name)
        except InputError:
            raise
        except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
            reason = str(error).replace(str(path), file.name)[:200]
            raise InputError(f"{file.name} is not a usable OpenStreetMap extract ({reason}). Get it again.") from None
    sheets = {}
    for layer in ("water", "streets", *BRIDGE_LAYERS):
        table = pd.DataFrame(rows[layer], columns=["osm_id", "name", "width", "shape"], dtype=object)
        shapes = shapely.from_wkb(table.pop("shape").to_numpy(), on_invalid="fix")
        if layer == "water":
            water = shapely.STRtree(shapes)
        elif layer in BRIDGE_LAYERS:
            over = np.unique(water.query(shapes, "dwithin", _NEAR_WATER)[0])
            table, shapes = table.iloc[over].reset_index(drop=True), shapes[over]
        places, own = np.arange(1, len(table) + 1), notes if layer == "water" else []
        sheets[layer] = Sheet(f"{file.name} ({layer})", table, places, "feature", shapes, pyproj.CRS(WGS84), notes=own)
    return sheets


def _is_water(tags: Any) -> bool:
    wet = tags.get("natural") == "water" or tags.get("waterway") in ("riverbank", "dock")
    return bool(wet or tags.get("landuse") == "reservoir") and not _is_covered(tags)


def _is_covered(tags: Any) -> bool:
    return bool(tags.get("tunnel", "no") != "no" or tags.get("covered") == "yes")


def _layers_of_way(tags: Any) -> list[str]:
    if tags.get("waterway") in ("river", "canal"):
        return [] if _is_covered(tags) else ["water"]
    road = tags.get("highway", "").removesuffix("_link") in _ROADS and tags.get("area") != "yes"
    kinds = (road, tags.get("highway") in _PATHS, tags.get("railway") in _RAILS)
    bridge = [BRIDGE_LAYERS[kinds.index(True)]] if any(kinds) and tags.get("bridge", "no") != "no" else []
    return bridge + ["streets"] * road


def _rows(path: Path, source: str) -> tuple[_Rows, list[str]]:
    rows: _Rows = defaultdict(list)
    factory, keys = osmium.geom.WKBFactory(), ("natural", "waterway", "landuse", "highway", "railway")
    reader = osmium.FileProcessor(path).with_areas(osmium.filter.KeyFilter(*keys[:3]))
    reader = reader.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY | osmium.osm.RELATION | osmium.osm.AREA))
    expected, vertices, coast = set(), 0, False
    for thing in reader.with_filter(osmium.filter.KeyFilter(*keys)):
        tags = thing.tags
        name = tags.get("bridge:name") or tags.get("name", "")
        if thing.is_area():
            key = f"{'way' if thing.from_way() else 'relation'}/{thing.orig_id()}"
            if _is_water(tags) and thing.num_rings()[0]:
                rows["water"].append((key, name, "", factory.create_multipolygon(thing)))
        elif _is_water(tags):
            expected.add(f"{'way' if thing.is_way() else 'relation'}/{thing.id}")
        elif thing.is_way() and (layers := _layers_of_way(tags)):
            # An extract that was cut at its edge names nodes that it lacks.
            xy = [(node.lon, node.lat) if node.location.valid() else None for node in thing.nodes]
            shapes = [run for there, own in groupby(xy, bool) if there and len(run := list(own)) > 1]
            check_limit("vertices", vertices := vertices + len(xy), source)
            width = tags.get("width", "").removesuffix("m").strip()
            width = width if "water" in layers and looks_numeric(width) else ""
            for layer in layers if shapes else ():
                rows[layer].append((f"way/{thing.id}", name, width, shapely.MultiLineString(shapes).wkb_hex))
        coast |= tags.get("natural") == "coastline"
    notes = []
    if lost := expected - {row[0] for row in rows["water"]}:
        notes.append(
            f"{source}: left out {counted(len(lost), 'water area')} whose outline is not whole in the extract. "
            "Use a larger extract, or draw what is missing."
        )
    if coast:
        notes.append(f"{source} has a coastline, but OpenStreetMap holds no shape for the sea. Draw it if it matters.")
    return rows, notes
