"""Extracts in the binary format, through libosmium. Nodes are read first, so the file's order does not matter."""

from itertools import islice
from typing import Any

import numpy as np
import osmium
from osmium.osm import NODE, RELATION, WAY

from siteline.files.reading.osm.elements import (
    NODE_KEYS,
    WAY_KEYS,
    Elements,
    Member,
    Way,
    highway_of,
    is_wanted,
    is_wanted_relation,
)
from siteline.model.errors import InputError

_NOWHERE = 2**31 - 1  # libosmium's coordinate for a node that it lacks
_PER_DEGREE = 1e7
_KINDS = {"n": "node", "w": "way", "r": "relation"}
_MOST_FEATURES = 8  # that a header lists as optional; the format names five


def read_pbf(data: bytes, found: Elements) -> None:
    try:
        _read(osmium.io.FileBuffer(data, "pbf"), found)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, MemoryError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{found.source} is a damaged OpenStreetMap extract ({str(error)[:200]}). It may be cut short: get it "
            "again."
        ) from None


def _read(file: Any, found: Elements) -> None:
    header = osmium.FileProcessor(file).header
    if (box := header.box()).valid():
        found.bounds = box.bottom_left.lon, box.bottom_left.lat, box.top_right.lon, box.top_right.lat
    places = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    places.ignore_errors()
    first = osmium.FileProcessor(file, NODE | RELATION).with_filter(places)
    for thing in first.with_filter(osmium.filter.KeyFilter(*NODE_KEYS, *WAY_KEYS, "type")):
        found.count_one()
        if thing.deleted:
            continue
        if not thing.is_node():
            if is_wanted_relation(thing.tags):
                members = [Member(_KINDS[one.type], one.ref, one.role) for one in thing.members]
                found.add_relation(thing.id, _tags(thing), members)
        elif thing.location.valid() and not found.is_outside(thing.lon, thing.lat):
            found.nodes[thing.id] = _tags(thing), thing.lon, thing.lat

    def placed(ways: Any) -> Any:
        """Looking nodes up would wipe the coordinates that `osmium add-locations-to-ways` has stored in the ways."""
        features = (header.get(f"pbf_optional_feature_{number}") for number in range(_MOST_FEATURES))
        return ways if "LocationsOnWays" in features else ways.with_filter(places)

    for way in placed(osmium.FileProcessor(file, WAY).with_filter(osmium.filter.KeyFilter(*WAY_KEYS))):
        found.count_one()
        if not way.visible or not len(way.nodes):
            continue
        if _starts_far_away(way, found) and "highway" in way.tags:
            found.streets_outside += 1
        elif is_wanted(tags := _tags(way)):
            own = _way(way, tags)
            if not found.misses(own.xy):
                found.add_way(way.id, own)
            elif highway_of(tags):
                found.streets_outside += 1

    if lacking := found.members() - found.ways.keys():
        reader = osmium.FileProcessor(file, WAY)
        if min(lacking) > 0:
            reader = reader.with_filter(osmium.filter.IdFilter(lacking))
        for way in placed(reader):
            if way.id in lacking and not way.deleted and len(way.nodes):
                found.add_way(way.id, _way(way, {}))
    _place_new_nodes(file, found)


def _tags(thing: Any) -> dict[str, str]:
    """Reading past the last tag raises an exception in C++, which costs more than all the tags do."""
    return dict(islice(thing.tags, len(thing.tags)))


def _starts_far_away(way: Any, found: Elements) -> bool:
    """A quick test, which spares reading most of a country's streets. It passes any within a long way's length."""
    if found.window is None or (start := way.nodes[0].location).x == _NOWHERE:
        return False
    west, south, east, north = found.window
    return not (west - 0.15 < start.x / _PER_DEGREE < east + 0.15 and south - 0.1 < start.y / _PER_DEGREE < north + 0.1)


def _way(way: Any, tags: dict[str, str]) -> Way:
    listed = [(node.ref, node.location.x, node.location.y) for node in way.nodes]
    nodes = np.array(listed, dtype=np.int64)
    xy, is_whole = nodes[:, 1:] / _PER_DEGREE, all(x != _NOWHERE for _, x, _ in listed)
    if not is_whole:
        xy[nodes[:, 1] == _NOWHERE] = np.nan
    return Way(tags, nodes[:, 0], xy, is_whole)


def _place_new_nodes(file: Any, found: Elements) -> None:
    """An editor gives new nodes negative ids, which libosmium's index does not hold."""
    ways = list(found.ways.values())
    if ways and np.concatenate([way.nodes for way in ways]).min() < 0:
        nodes = osmium.FileProcessor(file, NODE)
        new = {node.id: (node.lon, node.lat) for node in nodes if node.id < 0 and node.location.valid()}
        for way in ways:
            for at in np.flatnonzero(way.nodes < 0):
                way.xy[at] = new.get(way.nodes[at], np.nan)
