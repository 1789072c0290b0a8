"""Extracts as XML or JSON.

libosmium is not used for these: it knows neither JOSM's deletions nor the coordinates that Overpass puts inside ways.
"""

import json
from array import array
from collections.abc import Mapping
from typing import Any, Protocol
from xml.parsers import expat

import numpy as np

from siteline.files.reading.osm.elements import (
    NODE_KEYS,
    Elements,
    Member,
    Way,
    highway_of,
    is_wanted,
    is_wanted_relation,
)
from siteline.model.errors import InputError

_MADE_UP = -(2**50)  # ids from here down are for nodes and ways that came with none


class Collector(Protocol):
    """Takes elements in any order, in the form that Overpass's JSON has."""

    def add(self, kind: str, element: Mapping[str, Any]) -> None: ...

    def cover(self, west: float, south: float, east: float, north: float) -> None: ...


def is_deleted(element: Mapping[str, Any]) -> bool:
    return element.get("action") == "delete" or str(element.get("visible")).lower() == "false"


class _Collector:
    """Keeps the streets, their turn restrictions, ferries, water and places."""

    def __init__(self, found: Elements) -> None:
        self._found = found
        self._ids, self._places = array("q"), array("d")
        self._ways: dict[int, tuple[dict[str, str], array[int]]] = {}
        self._made_up: dict[tuple[float, float], int] = {}

    def add(self, kind: str, element: Mapping[str, Any]) -> None:
        self._found.count_one()
        if is_deleted(element):
            return
        number, tags = int(element["id"]), {str(k): str(v) for k, v in (element.get("tags") or {}).items()}
        if kind == "node" and "lon" in element:
            x, y = self._place(number, element)
            if any(key in tags for key in NODE_KEYS) and not self._found.is_outside(x, y):
                self._found.nodes[number] = tags, x, y
        elif kind == "way" and (tags or number not in self._ways):  # Overpass may repeat one without its tags
            self._ways[number] = tags if is_wanted(tags) else {}, self._nodes_of(element)
        elif kind == "relation" and is_wanted_relation(tags):
            members = element.get("members", ())
            listed = [Member(own["type"], int(own["ref"]), str(own.get("role", ""))) for own in members]
            self._found.add_relation(number, tags, listed)
            for member in members:
                if member["type"] == "way" and member.get("geometry"):
                    self._ways.setdefault(int(member["ref"]), ({}, self._nodes_of(member)))

    def cover(self, west: float, south: float, east: float, north: float) -> None:
        """An editor's file has bounds for each area that was downloaded."""
        if -180 <= west < east <= 180 and -90 <= south < north <= 90:
            own = self._found.bounds or (west, south, east, north)
            self._found.bounds = min(own[0], west), min(own[1], south), max(own[2], east), max(own[3], north)

    def finish(self) -> None:
        found, ids = self._found, np.append(self._ids, np.iinfo(np.int64).max).astype(np.int64)
        order = np.argsort(ids, kind="stable")
        ids, places = ids[order], np.append(self._places, [np.nan, np.nan]).reshape(-1, 2)[order]
        members = found.members()
        for number, (tags, listed) in self._ways.items():
            if tags or number in members:
                nodes = np.array(listed, dtype=np.int64)
                at = np.searchsorted(ids, nodes)
                way = Way(tags, nodes, np.where((ids[at] == nodes)[:, None], places[at], np.nan))
                if number in members or not found.misses(way.xy):
                    found.add_way(number, way)
                elif highway_of(tags):
                    found.streets_outside += 1

    def _place(self, number: int, element: Mapping[str, Any]) -> tuple[float, float]:
        x, y = float(element["lon"]), float(element["lat"])
        if not (abs(x) <= 180 and abs(y) <= 90):
            raise ValueError(f"node {number} is not on Earth")
        self._ids.append(number)
        self._places.extend((x, y))
        return x, y

    def _nodes_of(self, way: Mapping[str, Any]) -> "array[int]":
        places = way.get("geometry") or []
        numbers = list(way.get("nodes") or [None] * len(places))
        for at, place in enumerate(places):
            if place and "lon" in place:
                if numbers[at] is None:
                    numbers[at] = self._made_up.setdefault(
                        (place["lon"], place["lat"]), _MADE_UP - len(self._made_up) - 1
                    )
                self._place(int(numbers[at]), place)
        return array("q", (_MADE_UP if number is None else int(number) for number in numbers))


class _XmlReader:
    def __init__(self, collector: Collector) -> None:
        self._collector = collector
        self._element: dict[str, Any] = {}
        self._way: dict[str, Any] = {}  # the way, or the member, that `nd` elements belong to
        self._in_remark = False
        self.remark = ""

    def start(self, name: str, attributes: dict[str, Any]) -> None:
        if name == "nd":
            self._way["nodes"].append(attributes.get("ref"))
            if "lon" in attributes or self._way.get("geometry"):
                places = self._way.setdefault("geometry", [])
                places.extend([*[None] * (len(self._way["nodes"]) - 1 - len(places)), attributes])
        elif name == "tag":
            self._element.setdefault("tags", {})[attributes["k"]] = attributes["v"]
        elif name in ("node", "way", "relation"):
            self._element = self._way = attributes
            attributes["nodes"] = []
        elif name == "bounds" and not self._element and "minlon" in attributes:  # a way may have its own
            self._collector.cover(*(float(attributes[key]) for key in ("minlon", "minlat", "maxlon", "maxlat")))
        elif name in ("center", "bounds") and self._element:
            self._element[name] = attributes
        elif name == "member":
            self._way = attributes | {"nodes": []}
            self._element.setdefault("members", []).append(self._way)
        self._in_remark = name == "remark"

    def end(self, name: str) -> None:
        if name in ("node", "way", "relation"):
            self._collector.add(name, self._element)

    def text(self, text: str) -> None:
        if self._in_remark:
            self.remark += text

    def entity(self, *_: object) -> None:
        raise ValueError("it declares XML entities")


def read_text(data: bytes, found: Elements) -> None:
    collector = _Collector(found)
    read_elements(data, collector, found.source)
    collector.finish()


def read_elements(data: bytes, collector: Collector, source: str) -> None:
    data = data.removeprefix(b"\xef\xbb\xbf").lstrip()
    try:
        remark = _read_json(data, collector) if data.startswith(b"{") else _read_xml(data, collector)
    except InputError:
        raise
    except (
        expat.ExpatError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise InputError(
            f"{source} is a damaged OpenStreetMap extract ({str(error)[:200]}). It may be cut short: get it again."
        ) from None
    if "runtime error" in remark:
        raise InputError(
            f"{source} is not whole: the server that made it gave up ({remark.strip()[:200]}). Get it again, "
            "for a smaller area."
        )


def _read_xml(data: bytes, collector: Collector) -> str:
    reader, parser = _XmlReader(collector), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = reader.text, reader.entity
    parser.Parse(data, True)
    return reader.remark


def _read_json(data: bytes, collector: Collector) -> str:
    document = json.loads(data)
    for element in document["elements"]:
        collector.add(element["type"], element)
    return str(document.get("remark", ""))
