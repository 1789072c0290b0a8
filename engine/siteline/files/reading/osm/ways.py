"""An extract's streets, paths and ferries, each with the tags that the rules of travel read."""

import math

import numpy as np
import pandas as pd
import shapely

from siteline.files.reading.osm.elements import Elements, Way, highway_of
from siteline.files.reading.osm.ferries import ferry_ways, metres_of
from siteline.files.reading.osm.restrictions import with_restrictions
from siteline.model.arrays import Floats, Ints, Shapes
from siteline.model.modes import StreetMode, street_modes
from siteline.model.modes.on_streets import FERRY, WAY_KEYS, Tags, for_residents
from siteline.model.notices import Notice
from siteline.networks.columns import ON_THE_GROUND, PRIVATE
from siteline.networks.ferries import MINUTES

_NUDGE = 2e-9  # degrees: a fraction of a millimetre


def read_ways(found: Elements, notes: list[Notice]) -> tuple[pd.DataFrame, Shapes]:
    """One row for each stretch of a way that some mode may use. Signals and barriers are listed by position."""
    marks, ferries = _marks(found), ferry_ways(found)
    marked = set().union(*marks.values())
    usable: dict[tuple[tuple[str, str], ...], tuple[bool, bool]] = {}
    rows, nodes, places = [], [], []
    for number, way in found.ways.items():
        given, pace = ferries.get(number, (way.tags, math.nan))
        if not (highway := FERRY if number in ferries else highway_of(given)):
            continue
        tags = {key: given[key] for key in WAY_KEYS if key in given} | {"highway": highway}
        if (kind := tuple(tags.items())) not in usable:
            usable[kind] = _is_usable(tags), _is_usable(for_residents(tags))
        by_all, by_residents = usable[kind]
        if not by_all:
            tags[PRIVATE] = "yes"
        for run in way.runs() if by_residents else ():
            row = {"osm_id": f"way/{number}", "name": given.get("name") or given.get("ref", ""), **tags}
            row |= {key: given[key] for key in ("bridge:name", "tunnel:name", "ford") if key in given}
            if highway == FERRY:
                row |= _as_a_ferry(row["name"], number, way, pace)
            if not marked.isdisjoint(own := way.nodes[run].tolist()):
                for column, members in marks.items():
                    if positions := [str(at) for at, node in enumerate(own) if node in members]:
                        row[column] = " ".join(positions)
            rows.append(row)
            nodes.append(way.nodes[run])
            places.append(way.xy[run])
    if not rows:
        return pd.DataFrame(columns=["osm_id", "name", "highway"], dtype=object), np.empty(0, dtype=object)
    xy = _kept_apart(np.concatenate(nodes), np.vstack(places))
    line = np.repeat(np.arange(len(rows)), list(map(len, nodes)))
    table = with_restrictions(pd.DataFrame(rows, dtype=object), nodes, found, notes)
    return table, shapely.linestrings(xy, indices=line)


def _as_a_ferry(name: str, number: int, way: Way, pace: float) -> dict[str, str]:
    """A ferry is told by its name, so each needs one."""
    minutes = {} if math.isnan(pace) else {MINUTES: f"{pace * metres_of(way):.9g}"}
    return {"name": name or f"Unnamed ferry {number}", **minutes}


def _is_usable(tags: Tags) -> bool:
    return any(mode.may_use(tags) for mode in street_modes().values())


def on_the_ground(table: pd.DataFrame, lines: Shapes) -> Floats:
    """Where streets show that there is land: all of those at ground level, and where bridges and tunnels end."""
    level = (
        table.reindex(columns=["bridge", "tunnel"]).astype(object).fillna("").isin(ON_THE_GROUND).all(axis=1).to_numpy()
    )
    ends, counts = np.unique(
        shapely.get_coordinates(shapely.get_point(lines[~level, None], [0, -1])), axis=0, return_counts=True
    )
    afloat = table["highway"].isin(["platform", FERRY]).to_numpy()
    return np.vstack([shapely.get_coordinates(lines[level & ~afloat]), ends[counts == 1]])


def _marks(found: Elements) -> dict[str, set[int]]:
    marks = {
        "signals": {node for node, (tags, _, _) in found.nodes.items() if tags.get("highway") == "traffic_signals"}
    }
    for name, mode in street_modes().items():
        stops = {node: tags for node, (tags, _, _) in found.nodes.items() if mode.is_stopped_by(tags)}
        gates = {node for node, tags in stops.items() if _is_a_private_gate(tags, mode)}
        marks[f"closed_to_{name}"], marks[f"private_to_{name}"] = stops.keys() - gates, gates
    return marks


def _is_a_private_gate(tags: Tags, mode: StreetMode) -> bool:
    return not mode.is_barrier(tags["barrier"]) and not mode.is_stopped_by(for_residents(tags))


def _kept_apart(nodes: Ints, xy: Floats) -> Floats:
    """Streets join where their coordinates are equal, so two nodes at one place are moved a hair apart."""
    _, first, node = np.unique(nodes, return_index=True, return_inverse=True)
    places = xy[first]
    order = np.lexsort(places.T)
    is_new = np.append(True, (np.diff(places[order], axis=0) != 0).any(axis=1))
    position = np.arange(len(order))
    places[order, 1] += _NUDGE * (position - np.maximum.accumulate(np.where(is_new, position, 0)))
    return places[node]
