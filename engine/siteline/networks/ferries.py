"""Ferries, which are rows of an extract's streets: which there are, and how they join the network."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from siteline.geometry.merging import groups
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Ints, Mask, sums
from siteline.model.errors import listing
from siteline.model.layer import OSM, Layer
from siteline.model.modes.on_streets import FERRY
from siteline.model.notices import Notice, note
from siteline.model.shown_units import Units
from siteline.networks.columns import as_numbers, text_of
from siteline.networks.segments import Segments

MINUTES = "ferry_minutes"  # the column with each row's share of its ferry's duration
FERRY_KMH = 15.0  # with no duration
_GAP_M = 300.0  # a ferry's line is often drawn to the shore or the harbour, and not to a street
_LANDING_M = 200.0  # a network that is shorter, and that only a ferry leads to, is a landing stage


class Ferry(NamedTuple):
    name: str
    rows: tuple[int, ...]  # of the streets
    blocked: bool


def ferry_rows(layer: Layer) -> Mask:
    if layer.origin != OSM or "highway" not in layer.table:
        return np.zeros(len(layer), dtype=bool)
    return (layer.table["highway"] == FERRY).to_numpy(dtype=bool)


def ferries_of(layer: Layer) -> list[Ferry]:
    """Lines with one name are one ferry."""
    rows = np.flatnonzero(ferry_rows(layer))
    found: dict[str, list[int]] = {}
    for row, name in zip(rows.tolist(), layer.labels(rows), strict=True):
        found.setdefault(name, []).append(row)
    return [Ferry(name, tuple(own), not layer.blocked.isdisjoint(own)) for name, own in found.items()]


def names_of(layer: Layer, rows: Ints) -> str:
    return listing(dict.fromkeys(layer.labels(np.unique(rows))))


def ferry_kmh(layer: Layer, km: Floats) -> Floats:
    """What each row's speed would be as a ferry."""
    minutes = as_numbers(text_of(layer, MINUTES))
    return np.divide(60 * km, minutes, out=np.full(len(km), FERRY_KMH), where=minutes > 0)


def with_landings(segments: Segments, layer: Layer, loose: Ints, landings: Ints, notes: list[Notice]) -> Segments:
    """Join the `loose` ends of ferries to the nearest of the `landings`, and drop the ferries that lead nowhere.

    The joins are streets of the row after the layer's last.
    """
    afloat = ferry_rows(layer)[segments.rows]
    if not afloat.any():
        return segments
    if len(loose) and len(landings):
        gaps, nearest = KDTree(segments.xy[landings]).query(segments.xy[loose])
        joins = np.column_stack([loose, landings[nearest]])[gaps <= _GAP_M]
        if len(joins):
            joined = segments.rows[afloat & np.isin(segments.pairs, joins[:, 0]).any(axis=1)]
            said = f"These ferries end short of a street, and were joined to the nearest: {names_of(layer, joined)}."
            notes.append(note("ferries_joined", said))
        rows = np.append(segments.rows, np.full(len(joins), len(layer)))
        segments = Segments(segments.xy, np.vstack([segments.pairs, joins]), rows)
        afloat = np.append(afloat, np.zeros(len(joins), dtype=bool))
    line = groups(len(segments.xy), *segments.pairs[afloat].T)
    calls = np.bincount(line[np.unique(segments.pairs[~afloat])], minlength=len(segments.xy))
    idle = afloat & (calls[line[segments.pairs[:, 0]]] < 2)
    if idle.any():
        said = f"These ferries do not join two streets that may be used: {names_of(layer, segments.rows[idle])}."
        notes.append(note("ferries_left_out", said))
    return segments.only(~idle)


def on_landing_stages(segments: Segments, afloat: Mask, terrain: Terrain) -> Mask:
    """A pier that joins no street is no place for homes to start from, unless it is all that their land has."""
    part = groups(len(segments.xy), *segments.pairs[~afloat].T)[segments.pairs[:, 0]]
    length = sums(part[~afloat], segments.lengths[~afloat], len(segments.xy))[part]
    short = (
        ~afloat
        & (length < _LANDING_M)
        & np.isin(part, part[np.isin(segments.pairs, segments.pairs[afloat]).any(axis=1)])
    )
    if short.any():
        piece = terrain.land.piece_of(segments.xy[segments.pairs[:, 0]])
        short &= np.isin(piece, piece[~afloat & (length >= _LANDING_M)])
    return short


def pace_notes(layer: Layer, used: Ints) -> list[Notice]:
    """`used` are the ferries' rows that are in the network."""
    guessed = used[~(as_numbers(text_of(layer, MINUTES))[used] > 0)] if len(used) else used

    def said(units: Units) -> str:
        speed = units.text(FERRY_KMH, "km/h")
        return f"These ferries have no known duration, and go at {speed}: {names_of(layer, guessed)}."

    return [note("ferry_speed", said)] if len(guessed) else []
