"""One parse of an extract, which gives all its layers."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import pyproj
import shapely

from siteline.files.crs import WGS84
from siteline.files.reading.osm.crossings import find_crossings
from siteline.files.reading.osm.elements import Elements, Window, is_rail_bridge
from siteline.files.reading.osm.text import read_text
from siteline.files.reading.osm.water import read_water
from siteline.files.reading.osm.ways import on_the_ground, read_ways
from siteline.files.source import Sheet, Upload
from siteline.model.arrays import Floats, Shapes
from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.layer import OSM
from siteline.model.modes.on_streets import FERRY, ROADS
from siteline.model.notices import Notice
from siteline.networks.columns import PRIVATE
from siteline.runtime.caches import sized_cache

BRIDGE_LAYERS = ("road bridges", "foot bridges", "rail bridges")
LAYERS = ("water", "streets", *BRIDGE_LAYERS, "places")
_PLACE_KINDS = ("city", "town", "borough", "suburb", "village", "quarter", "neighbourhood", "hamlet", "island")


def is_osm(data: bytes) -> bool:
    head = data[:2000].lstrip(b"\xef\xbb\xbf \t\r\n")
    as_xml = head.startswith(b"<") and re.search(rb"<osm[\s>]", head) is not None
    as_json = (
        head.startswith(b"{") and re.search(rb'"elements"\s*:\s*\[', head) is not None and b'"features"' not in head
    )
    return is_pbf(data) or as_xml or as_json


def is_pbf(data: bytes) -> bool:
    return b"OSMHeader" in data[:20]


class Extract:
    """With a window, only what lies in it or leads into it is kept."""

    def __init__(self, file: Upload, window: Window | None, control: Control) -> None:
        self.name = file.name
        found = self._found = Elements(file.name, window, control=control)
        if is_pbf(file.data):
            from siteline.files.reading.osm.pbf import read_pbf  # libosmium is slow to import

            read_pbf(file.data, found)
        else:
            read_text(file.data, found)
        if found.ways and not any(way.runs() for way in found.ways.values()):
            raise InputError(
                f"{file.name} has ways but not their nodes, so nothing in it has a shape. Export it again with its "
                "nodes: in Overpass, end the query with 'out geom;'."
            )
        control.stage(f"Reading {file.name}: making its streets and water.")
        self._notes: dict[str, list[Notice]] = {"water": [], "streets": []}
        self._ways, self._lines = read_ways(found, self._notes["streets"])
        self._water = read_water(found, on_the_ground(self._ways, self._lines), self._notes["water"])
        self._rails = [
            (f"way/{number}", way.tags.get("name", ""), "yes", shapely.linestrings(way.xy[run]))
            for number, way in found.ways.items()
            for run in (way.runs() if is_rail_bridge(way.tags) else ())
        ]
        found.ways = {}

    @property
    def was_cut(self) -> bool:
        return self._found.streets_outside > 0

    def sheet(self, layer: str) -> Sheet:
        """One of `LAYERS`, which may be empty."""
        if layer in BRIDGE_LAYERS:
            return self.crossings([layer])
        table, shapes = {"water": self._water, "streets": (self._ways, self._lines), "places": self._places}[layer]
        return self._sheet(layer, table, shapes, self._notes.get(layer, []))

    def crossings(self, kinds: Collection[str], water: tuple[Shapes, Floats] | None = None) -> Sheet:
        """Those of some `BRIDGE_LAYERS`, over the extract's water or over other shapes with their widths."""
        road = self._ways["highway"].isin(ROADS).to_numpy()
        wanted = np.where(road, "road bridges" in kinds, "foot bridges" in kinds)
        wanted &= ~self._ways["highway"].isin(["platform", FERRY]).to_numpy()
        if PRIVATE in self._ways:
            wanted &= self._ways[PRIVATE].isna().to_numpy()
        table, lines = self._ways[wanted], self._lines[wanted]
        if "rail bridges" in kinds and self._rails:
            rails = pd.DataFrame(self._rails, columns=["osm_id", "name", "bridge", "shape"], dtype=object)
            lines = np.append(lines, rails.pop("shape").to_numpy())
            table = pd.concat([table, rails])
        water = water or (self._water[1], self._water[0]["width"].to_numpy())
        return self._sheet(", ".join(kinds), *find_crossings(table, lines, *water), [])

    @cached_property
    def _places(self) -> tuple[pd.DataFrame, Shapes]:
        rows = [
            (f"node/{number}", tags["name"], tags["place"], shapely.Point(x, y))
            for number, (tags, x, y) in self._found.nodes.items()
            if tags.get("place") in _PLACE_KINDS and tags.get("name")
        ]
        rows.sort(key=lambda row: _PLACE_KINDS.index(row[2]))
        table = pd.DataFrame(rows, columns=["osm_id", "name", "place", "shape"], dtype=object)
        return table.drop(columns="shape"), table["shape"].to_numpy()

    def _sheet(self, layer: str, table: pd.DataFrame, shapes: Shapes, notes: list[Notice]) -> Sheet:
        places = np.arange(1, len(table) + 1)
        source = f"{self.name} ({layer})"
        return Sheet(source, table, places, "feature", shapes, pyproj.CRS(WGS84), notes=list(notes), origin=OSM)


@dataclass(frozen=True)
class _Asked:
    file: Upload
    window: Window | None
    control: Control = field(compare=False)  # who waits for it is no part of the cache's key


def read_extract(file: Upload, window: Window | None, control: Control | None = None) -> Extract:
    return _read(_Asked(file, window, control or Control()))


@sized_cache(1)  # one file is often given for several roles in a row
def _read(asked: _Asked) -> Extract:
    return Extract(asked.file, asked.window, asked.control)
