"""What a street layer's columns say about each street, for one way to travel, and what had to be assumed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from siteline.model.arrays import Floats, Ints, Mask
from siteline.model.errors import InputError, counted
from siteline.model.layer import OSM, Layer
from siteline.model.modes import StreetMode, street_modes
from siteline.model.modes.on_streets import (
    ASSUMED_CLASS,
    MOTORWAYS,
    PATHS,
    ROADS,
    WAY_KEYS,
    Tags,
    for_residents,
    is_expressway,
)
from siteline.model.notices import Notice, note
from siteline.model.shown_units import Wording, worded
from siteline.model.travel import Travel
from siteline.networks.columns import PRIVATE, UNITS_PER_HOUR, as_kmh, as_numbers, off_the_ground, text_of, unit_of
from siteline.networks.directions import ALONG, BOTH, directions
from siteline.networks.ferries import ferry_kmh, ferry_rows

_KNOWN_CLASSES = ROADS | PATHS | {"construction", "proposed"}
_FASTEST_KMH = 250.0  # anything more is a code, such as 999 for "not known"
_MOSTLY = 0.5  # of the lines: if so many come in opposite pairs, the file has a line for each direction


@dataclass(frozen=True, eq=False)
class Passage:
    """One entry for each row of the layer."""

    along: Floats  # km/h in the direction that the line was drawn; 0 where it may not be used
    against: Floats
    snappable: Mask  # whether a place may join it
    delayed: Mask  # whether signals and junctions add to its time
    private: Mask  # whether it is only for trips that begin or end there
    notes: tuple[Notice, ...]


def passage(layer: Layer, travel: Travel, km: Floats) -> Passage:
    """With no mode every speed is 1: streets run both ways, and only their lengths count."""
    first, second = _opposite_pairs(layer, km)
    if travel.mode is None:
        used = ~np.isin(np.arange(len(layer)), second)
        if layer.origin == OSM and "highway" in layer.table:
            roads = (layer.table["highway"].isin(ROADS) & (text_of(layer, "area") != "yes")).to_numpy()
            used = roads if roads.any() else ~ferry_rows(layer)
        private = (text_of(layer, PRIVATE) == "yes").to_numpy() & (layer.origin == OSM)
        return Passage(used.astype(float), used.astype(float), used, np.zeros(len(layer), dtype=bool), private, ())
    notes: list[Notice] = []
    mode = street_modes()[travel.mode]
    tags = _tags(layer, mode, np.append(first, second), notes)
    kind, kinds = pd.factorize(pd.Series(list(zip(*(tags[key].tolist() for key in tags), strict=True))))
    each = [{key: value for key, value in zip(tags, values, strict=True) if value} for values in kinds]
    for_all, for_some = (
        np.array([_way_speeds(mode, own, travel.kmh) for own in ways], float)[kind]
        for ways in (each, map(for_residents, each))
    )
    private = ~for_all.any(axis=1)
    along, against = np.where(private[:, None], for_some, for_all).T
    snappable = ~np.array([is_expressway(own) for own in each])[kind] & ~off_the_ground(layer)
    delayed = ~tags["highway"].isin(MOTORWAYS).to_numpy()
    for allowed, given in zip((along, against), _given_speeds(layer, mode, travel, km, notes), strict=True):
        known = (allowed > 0) & (given >= 0)
        allowed[known], delayed[known & (given > 0)] = given[known], False
    # A pair becomes one street, or a home might join one line and a facility next door the other.
    along[first] = np.where(along[first] > 0, along[first], against[second])
    against[first] = np.where(along[second] > 0, along[second], against[first])
    along[second] = against[second] = 0
    if not (along.any() or against.any()):
        raise InputError(
            f"No street in {layer.source or 'the streets'} may be used {mode.phrase}. Choose another "
            "mode (--mode), or give streets that include such ways."
        )
    slower = travel.traffic or 1.0
    along, against, afloat = along / slower, against / slower, ferry_rows(layer)
    if afloat.any():  # neither traffic nor a walker's own pace changes a ferry's
        along, against = (np.where(afloat & (own > 0), ferry_kmh(layer, km), own) for own in (along, against))
    return Passage(along, against, snappable & ~afloat, delayed & ~afloat, private, tuple(notes))


def _way_speeds(mode: StreetMode, tags: Tags, own_kmh: float) -> Floats:
    """A street that was merged from ways of several classes is as slow as the slowest, and closed if one is."""
    classes = tags.get("highway", "").split(";")
    return np.min([mode.way_speeds({**tags, "highway": own}, own_kmh) for own in classes], axis=0)


def _opposite_pairs(layer: Layer, km: Floats) -> tuple[Ints, Ints]:
    """Rows that are one street in its two directions, if the file is made so, as OSMnx's and transport models' are."""
    none = np.empty(0, dtype=np.int64)
    if layer.origin:
        return none, none
    xy, row = shapely.get_coordinates(layer.geometry, return_index=True)
    places, rows = xy[:, 0] + 1j * xy[:, 1], np.arange(len(layer))
    start, end = pd.factorize(places)[0][[np.searchsorted(row, rows), np.searchsorted(row, rows, side="right") - 1]]
    lines = pd.DataFrame({"start": start, "end": end, "km": km.round(4), "row": rows})
    lines = lines.drop_duplicates(["start", "end", "km"])
    pairs = lines[lines["start"] < lines["end"]].merge(
        lines, left_on=["start", "end", "km"], right_on=["end", "start", "km"]
    )
    return (
        (pairs["row_x"].to_numpy(), pairs["row_y"].to_numpy()) if 2 * len(pairs) > _MOSTLY * len(rows) else (none, none)
    )


def _tags(layer: Layer, mode: StreetMode, paired: Ints, notes: list[Notice]) -> pd.DataFrame:
    """The layer's columns in OpenStreetMap's words."""
    tags = pd.DataFrame({key: text_of(layer, key) for key in WAY_KEYS if key in layer.table or key == "highway"})
    if layer.origin == OSM and "highway" in layer.table:
        return tags
    columns, said = layer.columns, list[Wording]()
    classes = text_of(layer, columns.get("class")).str.lower().replace({r"^track_grade\d$": "track"}, regex=True)
    known = {own: ";".join(kind for kind in own.split(";") if kind in _KNOWN_CLASSES) for own in classes.unique()}
    unknown = classes.map(known) == ""
    tags["highway"] = classes.map(known).mask(unknown, ASSUMED_CLASS)
    if "class" in columns:
        said.append(f"'{columns['class']}' gives the class of road")
    if unknown.any():
        which = "all streets" if unknown.all() else counted(int(unknown.sum()), "street") + " of no known class"
        pace = "" if {"speed", "time"} & columns.keys() else mode.assumed_pace
        said.append(lambda units: f"{which} are taken to be open to everyone{worded(pace, units)}")

    tags = tags.drop(columns=["oneway", "maxspeed"], errors="ignore")  # unless they were chosen, as follows
    for meaning, key in (("limit", "maxspeed"), ("limit_back", "maxspeed:backward")):
        if meaning in columns:
            text = text_of(layer, columns[meaning])
            limits = _stated_kmh(text, unit_of(layer, "limit"))
            tags[key] = np.where(limits > 0, limits.astype(str), text.where(text.str.contains("[a-z]"), ""))
    if name := columns.get("oneway"):
        tags["oneway"] = directions(text_of(layer, name), layer.geometry, layer.captions.get(name, ""))
    elif len(paired):
        tags["oneway"] = np.where(np.isin(np.arange(len(layer)), paired), BOTH, ALONG)
        if "oneway" in mode.reads:
            said.append("most streets have a line for each direction, so those with a single line are one-way")
    elif "oneway" in mode.reads:
        said.append("no column says which streets are one-way, so they run both ways")
    if said:
        source = layer.source or "The streets"
        notes.append(
            note("street_columns", lambda units: f"{source}: {'; '.join(worded(own, units) for own in said)}.")
        )
    return tags


def _given_speeds(
    layer: Layer, mode: StreetMode, travel: Travel, km: Floats, notes: list[Notice]
) -> tuple[Floats, Floats]:
    """The speeds that a column of times or speeds gives, along and against; NaN where it gives none, 0 where closed.

    Such a column does not say whom it is for, so it counts only for a mode that could go that fast.
    """
    source, (slowest, fastest) = layer.source or "The streets", mode.plausible_kmh
    for meaning in (own for own in ("time", "speed") if own in layer.columns):
        name, unit = layer.columns[meaning], unit_of(layer, meaning)
        sides = [text_of(layer, own) for own in (name, layer.columns.get(f"{meaning}_back", name))]
        along, against = (
            _stated_kmh(text, unit) if meaning == "speed" else _timed_kmh(text, unit, km) for text in sides
        )
        known = along[along > 0]
        if travel.speed or not len(known) or not slowest < np.median(known) <= fastest:
            notes.append(note("speeds_not_used", f"{source}: '{name}' was not used for travel {mode.phrase}."))
            continue
        if f"{meaning}_back" in layer.columns:  # Esri and pgRouting close one direction with a negative cost
            along[as_numbers(sides[0]) < 0], against[as_numbers(sides[1]) < 0] = 0, 0
        missing = int((np.isnan(along) & np.isnan(against)).sum())
        rest = f" For {counted(missing, 'street')} with none, the speed is by class of road." if missing else ""
        notes.append(note("street_times", f"{source}: travel times come from '{name}', read as {unit}.{rest}"))
        return along, against
    return np.full(len(layer), np.nan), np.full(len(layer), np.nan)


def _stated_kmh(text: pd.Series, unit: str) -> Floats:
    speeds = as_kmh(text, unit)
    return np.where(speeds <= _FASTEST_KMH, speeds, np.nan)


def _timed_kmh(text: pd.Series, unit: str, km: Floats) -> Floats:
    times = as_numbers(text)
    return np.where((times >= 0) & (km > 0), km * UNITS_PER_HOUR[unit] / np.maximum(times, 1e-9), np.nan)


def stated_km(layer: Layer, drawn_km: Floats) -> Floats:
    """Each row's length: the one that a graph states, in metres, or else that of its line."""
    if "length" not in layer.columns:
        return drawn_km
    stated = as_numbers(text_of(layer, layer.columns["length"])) / 1000
    return np.where(stated > 0, stated, drawn_km)
