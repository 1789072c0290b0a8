"""The user's streets as a background: their classes, and where their names can stand."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from siteline.model.arrays import Floats, Ints
from siteline.model.layer import Layer
from siteline.model.modes.on_streets import PATHS
from siteline.networks.columns import text_of
from siteline.scenarios.addresses import is_a_name

MAIN, THROUGH, LOCAL, PATH = STREET_RANKS = range(4)
_RANKS = {
    **dict.fromkeys(["motorway", "trunk", "primary"], MAIN),
    **dict.fromkeys(["secondary", "tertiary", "motorway_link", "trunk_link", "primary_link"], THROUGH),
    **dict.fromkeys([*PATHS, "service", "track"], PATH),
}
_MOST_LABELS = 4_000
_APART = 1 / 30  # of the streets' width, between two labels of one street


@dataclass(frozen=True, eq=False)
class StreetLabels:
    """The most important first."""

    names: list[str]
    chords: Floats  # three places on the street, for each: the name stands at the second, and runs as the others do
    spans: Floats  # how far the whole street reaches, in the user's coordinates


def street_ranks(streets: Layer) -> Ints:
    classes = text_of(streets, streets.columns.get("class", "highway")).str.lower()
    return classes.map(_RANKS).fillna(LOCAL).to_numpy(dtype=np.int64)


def street_labels(streets: Layer) -> StreetLabels:
    lines, row = shapely.get_parts(streets.geometry, return_index=True)
    table = pd.DataFrame({"name": streets.fields["name"].to_numpy()[row], "rank": street_ranks(streets)[row]})
    table = table[table["name"].map(is_a_name).to_numpy(dtype=bool) & (shapely.get_type_id(lines) == 1)]
    if table.empty:
        return StreetLabels([], np.empty((0, 3, 2)), np.empty(0))
    table = table.assign(street=table.groupby(["rank", "name"]).ngroup()).sort_values("street")
    whole = shapely.line_merge(shapely.multilinestrings(lines[table.index], indices=table["street"]))
    own = table.drop_duplicates("street")
    parts, street = shapely.get_parts(whole, return_index=True)
    width = float(np.ptp(streets.bounds.reshape(2, 2), axis=0).max()) or 1.0
    lengths, corners = shapely.length(parts), shapely.bounds(whole)
    counts = np.ceil(lengths / (width * _APART)).clip(1, 20).astype(np.int64)
    part = np.repeat(np.arange(len(parts)), counts)
    along = (np.arange(len(part)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5) / counts[part] * lengths[part]
    spans = np.hypot(*(corners[:, 2:] - corners[:, :2]).T)[street[part]]
    order = np.lexsort((-lengths[part], -spans, own["rank"].to_numpy()[street[part]]))
    # Each street has one label before any has all of its own.
    first = np.isin(np.arange(len(order)), np.unique(street[part][order], return_index=True)[1])
    order = order[np.sort(np.argsort(~first, kind="stable")[:_MOST_LABELS])]
    ends = [
        shapely.line_interpolate_point(parts[part[order]], (along[order] + side * width / 200).clip(min=0))
        for side in (-1, 0, 1)
    ]
    chords = np.stack([shapely.get_coordinates(points) for points in ends], axis=1)
    return StreetLabels(own["name"].to_numpy()[street[part[order]]].tolist(), chords, spans[order])
