"""networkx graphs as OSMnx makes them: nodes with `x` and `y`, and directed edges with a street's tags."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from siteline.files.source import Sheet
from siteline.model.errors import InputError, listing
from siteline.model.layer import GRAPH
from siteline.model.limits import check_limit
from siteline.model.modes.on_streets import WAY_KEYS

_KEYS = ("osmid", "name", "length", "travel_time", "speed_kph", *WAY_KEYS)
_SOURCE = "the street graph"


def is_graph(source: object) -> bool:
    return hasattr(source, "is_directed") and hasattr(source, "edges")


def read_graph(graph: Any) -> Sheet:
    """A street that runs both ways is two edges, and becomes one row with a time for each way."""
    check_limit("rows", graph.number_of_edges(), "The street graph")
    places = {node: _place(own) for node, own in graph.nodes(data=True)}
    if lost := [node for node, place in places.items() if place is None and graph.degree(node)]:
        raise InputError(f"In {_SOURCE}, these nodes have no place: {listing(lost)}. Give each an 'x' and a 'y'.")
    rows: list[dict[str, Any]] = []
    lines = []
    one_way: dict[tuple[Any, ...], list[dict[str, Any]]] = defaultdict(list)
    for start, end, own in graph.edges(data=True):
        bends = shapely.get_coordinates(own["geometry"]).tolist() if shapely.is_geometry(own.get("geometry")) else []
        if bends and math.dist(bends[0], places[start] or ()) > math.dist(bends[-1], places[start] or ()):
            bends.reverse()
        line = (places[start], *map(tuple, bends[1:-1]), places[end])
        if twins := one_way[tuple(reversed(line))]:
            twins.pop().update(oneway="no", travel_time_back=_one(own.get("travel_time")))
            continue
        rows.append({key: _one(own[key]) for key in _KEYS if key in own})
        if isinstance(classes := own.get("highway"), list | tuple | set):  # a footway among them keeps cars out
            rows[-1]["highway"] = ";".join(sorted(map(str, classes)))
        rows[-1] |= {"oneway": "yes" if graph.is_directed() else "no", "travel_time_back": rows[-1].get("travel_time")}
        lines.append(shapely.linestrings(line))
        if graph.is_directed():
            one_way[line].append(rows[-1])
    try:
        crs = pyproj.CRS.from_user_input(graph.graph["crs"]) if graph.graph.get("crs") else None
    except pyproj.exceptions.CRSError:
        raise InputError(f"The 'crs' of {_SOURCE} is not known. Give an EPSG code such as 'EPSG:4326'.") from None
    table = pd.DataFrame(rows, dtype=object).dropna(axis=1, how="all")
    return Sheet(_SOURCE, table, np.arange(1, len(rows) + 1), "edge", np.array(lines, dtype=object), crs, origin=GRAPH)


def _place(node: dict[str, Any]) -> tuple[float, float] | None:
    try:
        return float(node["x"]), float(node["y"])
    except (KeyError, TypeError, ValueError):
        return None


def _one(value: Any) -> Any:
    """An edge that was simplified from several ways has a list of their values."""
    return next(iter(value), None) if isinstance(value, list | tuple | set) else value
