"""An extract's streets and paths, each with the tags that the rules of travel read."""

import numpy as np
import pandas as pd
import shapely

from siteline.files.reading.osm.elements import Elements, highway_of
from siteline.model.arrays import Floats, Ints, Shapes
from siteline.model.modes import street_modes
from siteline.model.modes.on_streets import WAY_KEYS
from siteline.networks.attributes import ON_THE_GROUND

_NUDGE = 2e-9  # degrees: a fraction of a millimetre


def read_ways(found: Elements) -> tuple[pd.DataFrame, Shapes]:
    """One row for each stretch of a way that some mode may use. Signals and barriers are listed by position."""
    marks = _marks(found)
    marked = set().union(*marks.values())
    usable: dict[tuple[tuple[str, str], ...], bool] = {}
    rows, nodes, places = [], [], []
    for number, way in found.ways.items():
        if not (highway := highway_of(way.tags)):
            continue
        tags = {key: way.tags[key] for key in WAY_KEYS if key in way.tags} | {"highway": highway}
        if (kind := tuple(tags.items())) not in usable:
            usable[kind] = any(mode.may_use(tags) for mode in street_modes().values())
        for run in way.runs() if usable[kind] else ():
            row = {"osm_id": f"way/{number}", "name": way.tags.get("name") or way.tags.get("ref", ""), **tags}
            row |= {key: way.tags[key] for key in ("bridge:name", "tunnel:name", "ford") if key in way.tags}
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
    return pd.DataFrame(rows, dtype=object), shapely.linestrings(xy, indices=line)


def on_the_ground(table: pd.DataFrame, lines: Shapes) -> Floats:
    """Where streets show that there is land: all of those at ground level, and where bridges and tunnels end."""
    level = (
        table.reindex(columns=["bridge", "tunnel"]).astype(object).fillna("").isin(ON_THE_GROUND).all(axis=1).to_numpy()
    )
    ends, counts = np.unique(
        shapely.get_coordinates(shapely.get_point(lines[~level, None], [0, -1])), axis=0, return_counts=True
    )
    afloat = (table["highway"] == "platform").to_numpy()
    return np.vstack([shapely.get_coordinates(lines[level & ~afloat]), ends[counts == 1]])


def _marks(found: Elements) -> dict[str, set[int]]:
    marks = {
        "signals": {node for node, (tags, _, _) in found.nodes.items() if tags.get("highway") == "traffic_signals"}
    }
    for name, mode in street_modes().items():
        marks[f"closed_to_{name}"] = {node for node, (tags, _, _) in found.nodes.items() if mode.is_stopped_by(tags)}
    return marks


def _kept_apart(nodes: Ints, xy: Floats) -> Floats:
    """Streets join where their coordinates are equal, so two nodes at one place are moved a hair apart."""
    _, first, node = np.unique(nodes, return_index=True, return_inverse=True)
    places = xy[first]
    order = np.lexsort(places.T)
    is_new = np.append(True, (np.diff(places[order], axis=0) != 0).any(axis=1))
    position = np.arange(len(order))
    places[order, 1] += _NUDGE * (position - np.maximum.accumulate(np.where(is_new, position, 0)))
    return places[node]
