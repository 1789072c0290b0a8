"""Crossings: the ways that get over or under water, be it by a bridge, a tunnel, a ford or a dam."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial.distance import cdist

from siteline.geometry.merging import groups
from siteline.geometry.projection import Projection
from siteline.geometry.rings import joined_lines, parts_of, repaired
from siteline.geometry.terrain import DEFAULT_WIDTH
from siteline.model.arrays import Floats, Ints, Shape, Shapes

_ASHORE_M = 3.0  # a crossing starts this far from the bank
_SIDE_BY_SIDE_M = 20.0  # carriageways and pavements as near as this are one crossing
_SAVES_M = 20.0  # a way that spares less of a walk round the bank only clips it


def find_crossings(ways: pd.DataFrame, lines: Shapes, water: Shapes, widths: Floats) -> tuple[pd.DataFrame, Shapes]:
    """One row for each crossing. `water` holds areas, and lines of these widths."""
    nothing = pd.DataFrame(columns=["osm_id", "name"], dtype=object), np.empty(0, dtype=object)
    if not len(water) or not len(lines):
        return nothing
    projection = Projection.around(shapely.get_coordinates(water), planar=False)
    local = projection.shapes_to_local(water)
    is_line = shapely.get_dimensions(local) == 1
    local[is_line] = shapely.buffer(local[is_line], np.nan_to_num(widths[is_line], nan=DEFAULT_WIDTH) / 2, quad_segs=2)
    bodies = parts_of(shapely.union_all(repaired(local)))
    body, way = shapely.STRtree(lines).query(repaired(projection.shapes_to_user(bodies)), predicate="intersects")

    pieces, owners = [], []
    for number in np.unique(body):
        own = way[body == number]
        for row, piece in _across(bodies[number], shapely.transform(lines[own], projection.to_local)):
            pieces.append(piece)
            owners.append(own[row])
    if not pieces:
        return nothing
    found, owner = np.array(pieces, dtype=object), np.array(owners)
    tags = ways.reindex(columns=["osm_id", "name", "highway", "bridge", "tunnel", "ford", "bridge:name", "tunnel:name"])
    tags = tags.iloc[owner].reset_index(drop=True).astype(object).fillna("").assign(length=shapely.length(found))
    group = _together(found, ~tags["tunnel"].isin(["", "no"]).to_numpy())
    table = pd.DataFrame(
        [(";".join(dict.fromkeys(own["osm_id"])), _name(own)) for _, own in tags.groupby(group)],
        columns=["osm_id", "name"],
        dtype=object,
    )
    repeat = table.groupby("name").cumcount() + 1
    table["name"] = table["name"].where(~table["name"].duplicated(keep=False), table["name"] + " " + repeat.astype(str))
    order = np.argsort(group, kind="stable")
    return table, projection.shapes_to_user(shapely.multilinestrings(found[order], indices=group[order]))


def _across(body: Shape, lines: Shapes) -> list[tuple[int, Shape]]:
    """The stretches of these lines that together lead from one bank of the water to another."""
    wide = body.buffer(_ASHORE_M, quad_segs=2)
    pieces, rows = [], []
    for row, line in enumerate(lines):
        west, south, east, north = line.bounds
        near = shapely.make_valid(shapely.clip_by_rect(wide, west - 1, south - 1, east + 1, north + 1))
        for piece in joined_lines(line.intersection(near)):
            pieces.append(piece)
            rows.append(row)
    if not pieces:
        return []
    found, banks = np.array(pieces, dtype=object), shapely.get_rings(body)
    shapely.prepare(body)
    chain = groups(len(found), *shapely.STRtree(found).query(found, predicate="intersects"))
    ends = shapely.get_point(found[:, None], [0, -1])
    ashore = ~shapely.contains(body, ends)
    wet = shapely.intersects(body, found)
    kept = [
        number
        for number in np.unique(chain[wet])
        if _spares_a_walk(ends[chain == number][ashore[chain == number]], banks)
    ]
    return [(rows[at], found[at]) for at in np.flatnonzero(np.isin(chain, kept) & wet)]


def _spares_a_walk(landings: Shapes, banks: Shapes) -> bool:
    """Whether two landings are on different banks, or much farther apart along one than straight across."""
    if len(landings) < 2:
        return False
    bank = shapely.distance(landings[:, None], banks).argmin(axis=1)
    if (bank != bank[0]).any():
        return True
    along = shapely.line_locate_point(banks[bank[0]], landings)
    apart = np.abs(along[:, None] - along)
    round_the_bank = np.minimum(apart, banks[bank[0]].length - apart)
    places = shapely.get_coordinates(landings)
    return bool((round_the_bank > 2 * cdist(places, places) + _SAVES_M).any())


def _together(pieces: Shapes, below: np.ndarray) -> Ints:
    first, second = shapely.STRtree(pieces).query(pieces, "dwithin", _SIDE_BY_SIDE_M)
    joined = (below[first] == below[second]) | shapely.touches(pieces[first], pieces[second])
    return groups(len(pieces), first[joined], second[joined])


def _name(ways: pd.DataFrame) -> str:
    """The crossing's own name, or else what it is and the street that it carries."""
    ways = ways.sort_values("length", ascending=False)
    if own := next(filter(None, [*ways["bridge:name"], *ways["tunnel:name"]]), ""):
        return str(own)
    kinds = [kind for kind in ("bridge", "tunnel", "ford") if not ways[kind].isin(["", "no"]).all()]
    kind, street = kinds[0] if kinds else "crossing", next(filter(None, ways["name"]), "")
    return str(street) if street else f"Unnamed {kind}"
