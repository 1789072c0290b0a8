"""What a street layer's columns say about each street, for one way to travel, and what had to be assumed."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from siteline.model.arrays import Floats, Mask
from siteline.model.errors import InputError, counted, listing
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
from siteline.model.notices import Notice, note, warning
from siteline.model.travel import Travel
from siteline.model.units import KMH_PER_MPH, kmh

ON_THE_GROUND = frozenset({"", "no", "n", "false", "f", "0", "0.0", "building_passage"})  # as a bridge or tunnel
PRIVATE = "private"  # the column that marks the ways of an extract that no mode may use freely
_YES = {"yes", "y", "true", "1", "1.0", "ja", "oui", "si", "sim"}
_ONE_WAY = (
    dict.fromkeys([*_YES, "f", "ft", "forward", "with"], "yes")
    | dict.fromkeys(["-1", "-1.0", "t", "tf", "reverse", "backward", "against"], "-1")
    | dict.fromkeys(["no", "n", "false", "0", "0.0", "b", "both", "2", "2.0", "nein", "non", "alternating"], "no")
    | {"": "", "reversible": "reversible"}
)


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
    if travel.mode is None:
        used = np.ones(len(layer), dtype=bool)
        if layer.origin == OSM and "highway" in layer.table:
            roads = (layer.table["highway"].isin(ROADS) & (text_of(layer, "area") != "yes")).to_numpy()
            used = roads if roads.any() else used
        private = (text_of(layer, PRIVATE) == "yes").to_numpy() & (layer.origin == OSM)
        return Passage(used.astype(float), used.astype(float), used, np.zeros(len(layer), dtype=bool), private, ())
    notes: list[Notice] = []
    mode = street_modes()[travel.mode]
    tags = _tags(layer, mode, notes)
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
        known = (allowed > 0) & (given > 0)
        allowed[known], delayed[known] = given[known], False
    if not (along.any() or against.any()):
        raise InputError(
            f"No street in {layer.source or 'the streets'} may be used {mode.phrase}. Choose another "
            "mode (--mode), or give streets that include such ways."
        )
    slower = travel.traffic or 1.0
    return Passage(along / slower, against / slower, snappable, delayed, private, tuple(notes))


def _way_speeds(mode: StreetMode, tags: Tags, own_kmh: float) -> Floats:
    """A street that was merged from ways of several classes is as slow as the slowest, and closed if one is."""
    classes = tags.get("highway", "").split(";")
    return np.min([mode.way_speeds({**tags, "highway": own}, own_kmh) for own in classes], axis=0)


def text_of(layer: Layer, column: str | None) -> pd.Series:
    """A column as plain text, empty where it has no value or the layer has no such column."""
    if column not in layer.table:
        return pd.Series("", index=range(len(layer)), dtype=object)
    codes, values = pd.factorize(layer.table[column])
    return pd.Series(np.array([*(str(value).strip() for value in values), ""], dtype=object)[codes], dtype=object)


def off_the_ground(layer: Layer) -> Mask:
    """Which rows are bridges or tunnels."""
    found = [
        ~text_of(layer, name).str.lower().isin(ON_THE_GROUND)
        for name in layer.table
        if name.lower() in ("bridge", "tunnel")
    ]
    return np.any(found, axis=0) if found else np.zeros(len(layer), dtype=bool)


def _tags(layer: Layer, mode: StreetMode, notes: list[Notice]) -> pd.DataFrame:
    """The layer's columns in OpenStreetMap's words."""
    tags = pd.DataFrame({key: text_of(layer, key) for key in WAY_KEYS if key in layer.table or key == "highway"})
    if layer.origin == OSM and "highway" in layer.table:
        return tags
    source, columns, assumed = layer.source or "The streets", layer.columns, []
    classes = text_of(layer, columns.get("class")).str.lower().replace({r"^track_grade\d$": "track"}, regex=True)
    unknown = ~classes.isin([*ROADS, *PATHS, "construction", "proposed"])
    tags["highway"] = classes.mask(unknown, ASSUMED_CLASS)
    if unknown.any():
        which = "all streets" if unknown.all() else counted(int(unknown.sum()), "street") + " of no known class"
        pace = "" if {"speed", "time"} & columns.keys() else mode.assumed_pace
        assumed.append(f"{which} are taken to be open to everyone{pace}")
    if "limit" in columns:
        limits = _speeds(layer, columns["limit"])
        tags["maxspeed"] = np.where(limits > 0, limits.astype(str), "")
    if "oneway" in columns:
        tags["oneway"] = _one_way(text_of(layer, columns["oneway"]).str.lower(), columns["oneway"], assumed)
    elif "oneway" in mode.reads:
        assumed.append("no column says which streets are one-way, so they run both ways")
    words = {"class": "class of road", "oneway": "one-way streets", "limit": "speed limit"}
    read = [f"'{columns[key]}' gives the {words[key]}" for key in mode.reads if key in columns]
    if "limit" in columns and "limit" in mode.reads:
        read[-1] += f" (in {_unit(columns['limit'])} where it names no unit)"
    by_guess = mode == "drive" and unknown.all() and not {"limit", "speed", "time"} & columns.keys()
    misread = (
        "oneway" in columns
        and mode != "walk"
        and not text_of(layer, columns["oneway"]).str.lower().isin(_ONE_WAY).all()
    )
    tell = warning if by_guess or misread else note
    notes.append(tell("street_columns", f"{source}: {'; '.join(read + assumed)}."))
    return tags


def _one_way(values: pd.Series, column: str, assumed: list[str]) -> pd.Series:
    """F and T are directions where B stands for both, as in Geofabrik's files, and otherwise false and true."""
    meanings = _ONE_WAY
    if set(values) - {""} == {"t", "f"}:
        meanings = _ONE_WAY | {"t": "yes", "f": "no"}
        assumed.append(f"T and F in '{column}' are taken as true and false")
    if unclear := sorted(set(values) - meanings.keys()):
        assumed.append(f"streets whose '{column}' is {listing(unclear, 4)} are taken to run both ways")
    return values.map(meanings).fillna("no")


def _unit(column: str) -> str:
    return "mph" if "mph" in column.lower() else "km/h"


def _speeds(layer: Layer, column: str) -> Floats:
    bare = KMH_PER_MPH if _unit(column) == "mph" else 1.0
    codes, values = pd.factorize(text_of(layer, column))
    return np.array([kmh(value, bare) for value in values])[codes]


def _given_speeds(
    layer: Layer, mode: StreetMode, travel: Travel, km: Floats, notes: list[Notice]
) -> tuple[Floats, Floats]:
    """The speeds that a column of times or speeds gives, along and against; NaN where it gives none.

    Such a column does not say whom it is for, so it counts only for a mode that could go that fast.
    """
    columns, none = layer.columns, np.full(len(layer), np.nan)
    if "time" in columns:
        name = columns["time"]
        unit, per_hour = ("minutes", 60) if re.search("min", name, re.IGNORECASE) else ("seconds", 3600)
        along, against = (
            km * per_hour / np.maximum(_numbers(layer, column), 1e-9)
            for column in (name, columns.get("time_back", name))
        )
    elif "speed" in columns:
        name = columns["speed"]
        unit, along = _unit(name), _speeds(layer, name)
        against = along
    else:
        return none, none
    slowest, fastest = mode.plausible_kmh
    source, known = layer.source or "The streets", along[along > 0]
    if travel.speed or not len(known) or not slowest < np.median(known) <= fastest:
        tell = warning if travel.mode == "drive" and not travel.speed else note  # such columns are mostly for cars
        notes.append(tell("speeds_not_used", f"{source}: '{name}' was not used for travel {mode.phrase}."))
        return none, none
    missing = len(layer) - len(known)
    rest = f" For {counted(missing, 'street')} with none, the speed is by class of road." if missing else ""
    notes.append(note("street_times", f"{source}: travel times come from '{name}', read as {unit}.{rest}"))
    return along, against


def _numbers(layer: Layer, column: str) -> Floats:
    values = pd.to_numeric(text_of(layer, column).str.replace(",", "."), errors="coerce").to_numpy(dtype=float)
    return np.where(values >= 0, values, np.nan)


def stated_km(layer: Layer, drawn_km: Floats) -> Floats:
    """Each row's length: the one that a graph states, in metres, or else that of its line."""
    if "length" not in layer.columns:
        return drawn_km
    stated = _numbers(layer, layer.columns["length"]) / 1000
    return np.where(stated > 0, stated, drawn_km)
