"""The things in an Overpass answer or an XML extract, such as schools or car parks, each as one point."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from siteline.files.crs import WGS84
from siteline.files.reading.osm.elements import is_wanted
from siteline.files.reading.osm.extract import is_pbf
from siteline.files.reading.osm.text import is_deleted, read_elements
from siteline.files.source import Sheet, Upload
from siteline.model.errors import InputError, listing
from siteline.model.notices import Notice, note, reading, warning

SITES = "sites"  # the layer that has every kind
# The keys that say what a thing is. The first that it has gives its kind.
_KIND_KEYS = (
    "amenity", "healthcare", "shop", "emergency", "leisure", "tourism", "office", "craft", "public_transport",
    "railway", "aeroway", "highway", "historic", "power", "man_made", "landuse", "place", "building", "natural",
)  # fmt: skip
_OTHER = "other"
_MOST_TAGS = 100  # that become columns: a town has thousands of keys, nearly all of them rare

Key = tuple[str, int]
Place = tuple[float, float]


class _Things:
    """A `Collector` of every element's tags, members and places."""

    def __init__(self) -> None:
        self.tags: dict[Key, dict[str, str]] = {}
        self.members: dict[Key, list[Key]] = {}
        self._places: dict[Key, list[Place]] = {}

    def add(self, kind: str, element: Mapping[str, Any]) -> None:
        if is_deleted(element):
            return
        key, members = (kind, int(element["id"])), element.get("members", ())
        if tags := element.get("tags"):
            self.tags[key] = {str(name): str(value) for name, value in tags.items()}
        listed = [("node", int(node)) for node in element.get("nodes", ()) if node is not None]
        if listed := listed + [(member["type"], int(member["ref"])) for member in members]:
            self.members[key] = listed
        if places := _places_in(element) or [place for member in members for place in _places_in(member)]:
            self._places[key] = places

    def cover(self, west: float, south: float, east: float, north: float) -> None:
        """The file's own bounds say nothing of its sites."""

    def places(self, key: Key) -> list[Place]:
        """Its own, else those of its nodes and ways."""
        if key in self._places:
            return self._places[key]
        members = [own for own in self.members.get(key, ()) if own[0] not in (key[0], "relation")]  # so no cycles
        return [place for own in members for place in self.places(own)]


def _places_in(element: Mapping[str, Any]) -> list[Place]:
    """Whichever of `out`, `out center`, `out geom` and `out bb` was asked for."""
    for places in ([element], [element.get("center")], element.get("geometry") or []):
        if found := [(float(own["lon"]), float(own["lat"])) for own in places if own and "lon" in own]:
            return found
    box = element.get("bounds")
    return [(float(box[f"{end}lon"]), float(box[f"{end}lat"])) for end in ("min", "max")] if box else []


def read_sites(file: Upload, layer: str | None) -> Sheet:
    """`layer` is `SITES`, or one kind, such as amenity=school."""
    if is_pbf(file.data):
        raise InputError(
            f"{file.name} is a .pbf extract, from which only water, streets and place names are read. For sites, ask "
            "Overpass for them, and give its JSON or XML."
        )
    things = _Things()
    read_elements(file.data, things, file.name)
    kinds = {key: _kind(tags) for key, tags in things.tags.items() if _is_a_site(key, tags)}
    # The outline, the gates and the entrances of a site come with it, and are no sites themselves.
    parts = {
        own for key in things.tags for own in things.members.get(key, ()) if own != key and _is_part(own, key, kinds)
    }
    kinds = {key: kind for key, kind in kinds.items() if key not in parts}
    counts = Counter(kinds.values())
    remedies = [reading("layer", kind, f"Only {kind}") for kind, _ in counts.most_common(20)]
    found = listing(f"{kind} ({count:,})" for kind, count in counts.most_common())
    if layer not in (None, SITES, *counts):
        raise InputError(f"{file.name} has no '{layer}'. Choose one of: {found}.", *remedies, code="no_such_layer")
    keys = [key for key, kind in kinds.items() if layer in (None, SITES, kind)]
    if not keys:
        raise InputError(f"{file.name} has no tagged things that could be sites. End the query with 'out center;'.")
    shapes = np.array([shapely.MultiPoint(things.places(key)) for key in keys], dtype=object)
    if shapely.is_empty(shapes).all():
        raise InputError(f"{file.name} does not say where its things are. End the query with 'out center;'.")

    notes: list[Notice] = []
    if layer is None and len(counts) > 1:
        message = f"{file.name} holds things of several kinds, and all were read: {found}. To use one kind, name it."
        notes.append(warning("several_kinds", message, *remedies, reading("layer", SITES, "Use them all")))
    elif layer is None:
        notes.append(note("osm_sites", f"{file.name}: read {found}, each as one point."))
    common = Counter(name for key in keys for name in things.tags[key]).most_common(_MOST_TAGS)
    columns: dict[str, list[Any]] = {name: [things.tags[key].get(name) for key in keys] for name, _ in common}
    table = pd.DataFrame(columns | {"osm_id": [f"{kind}/{number}" for kind, number in keys]}, dtype=object)
    return Sheet(
        file.name, table, np.arange(1, len(keys) + 1), "feature", shapely.centroid(shapely.convex_hull(shapes)),
        pyproj.CRS(WGS84), layers=(SITES, *counts) if len(counts) > 1 else (), layer=layer or SITES, notes=notes,
    )  # fmt: skip


def _kind(tags: Mapping[str, str]) -> str:
    return next((f"{key}={tags[key]}" for key in _KIND_KEYS if key in tags), _OTHER)


def _is_a_site(key: Key, tags: Mapping[str, str]) -> bool:
    """Streets, water, routes and boundaries are not."""
    if key[0] == "node" or "amenity" in tags:
        return True
    is_an_area = key[0] == "way" or tags.get("type", "multipolygon") in ("multipolygon", "site")
    return is_an_area and not is_wanted(tags)


def _is_part(member: Key, whole: Key, kinds: Mapping[Key, str]) -> bool:
    """A pharmacy on the outline of a building is a site all the same."""
    kind = kinds.get(member, _OTHER)
    is_detail = kind in (_OTHER, "amenity=parking_entrance") or kind.startswith(("highway=cross", "highway=traffic"))
    return is_detail or (whole[0] == "relation" and whole in kinds and kind in (kinds[whole], "building=yes"))
