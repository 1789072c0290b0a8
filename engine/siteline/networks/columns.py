"""The cells of a street file as text, numbers, speeds and levels."""

import re

import numpy as np
import pandas as pd

from siteline.model.arrays import Floats, Ints, Mask
from siteline.model.layer import Layer
from siteline.model.units import KMH_PER_MPH, kmh

PRIVATE = "private"  # the column that marks the ways of an extract that no mode may use freely
ON_THE_GROUND = frozenset({"", "no", "n", "false", "f", "0", "building_passage"})  # as a bridge or tunnel
KMH_PER_UNIT = {"km/h": 1.0, "mph": KMH_PER_MPH, "m/s": 3.6, "m/min": 0.06, "ft/min": 0.018288}
UNITS_PER_HOUR = {"seconds": 3600, "minutes": 60, "hours": 1}
_NO_VALUE = {"nan", "<null>", "null", "<na>"}
_LIST = re.compile(r"\[(.*)\]|\(\d+:(.*)\)")  # as Python and JSON write one, and as GDAL does


def plain_text(cells: pd.Series) -> pd.Series:
    """Empty where there is no value. A whole number has no decimals, and a list has semicolons between its items."""
    try:
        codes, values = pd.factorize(cells)
    except TypeError:  # lists cannot be hashed
        codes, values = pd.factorize(cells.map(lambda cell: str(list(cell)) if np.ndim(cell) else cell))
    return pd.Series(np.array([*map(_plain, values), ""], dtype=object)[codes], dtype=object)


def _plain(value: object) -> str:
    text = str(value).strip()
    if listed := _LIST.fullmatch(text):
        return ";".join(
            filter(None, (_plain(item.strip(" '\"")) for item in (listed[1] or listed[2] or "").split(",")))
        )
    return "" if text.lower() in _NO_VALUE else re.sub(r"^(-?\d+)\.0+$", r"\1", text)


def text_of(layer: Layer, column: str | None) -> pd.Series:
    """A column as plain text, or all empty if the layer has no such column."""
    if column not in layer.table:
        return pd.Series("", index=range(len(layer)), dtype=object)
    return plain_text(layer.table[column])


def as_numbers(text: pd.Series) -> Floats:
    return pd.to_numeric(text.str.replace(",", "."), errors="coerce").to_numpy(dtype=float)


def as_kmh(text: pd.Series, unit: str) -> Floats:
    """`unit` is for the cells that name none."""
    codes, values = pd.factorize(text)
    return np.array([kmh(value, KMH_PER_UNIT[unit]) for value in values])[codes]


def unit_of(layer: Layer, meaning: str) -> str:
    """Of the column of limits, speeds or times. Files that older releases saved have only its name to go by."""
    name = layer.columns[meaning]
    if layer.captions.get(name) in (UNITS_PER_HOUR if meaning == "time" else KMH_PER_UNIT):
        return layer.captions[name]
    if meaning == "time":
        return "minutes" if "min" in name.lower() else "seconds"
    return "mph" if "mph" in name.lower() else "km/h"


def end_levels(layer: Layer) -> Ints:
    """For each row, a label for the level of its start and of its end. The commonest level is the ground, and 0."""
    if "level_end" not in layer.columns:
        return np.zeros((len(layer), 2), dtype=np.int64)
    text = pd.concat([text_of(layer, layer.columns[key]) for key in ("level", "level_end")])
    stated = text[text.str.contains(r"\w")]
    ground = "0" if (stated == "0").any() or stated.empty or len(stated) < len(text) / 2 else stated.mode()[0]
    labels = pd.factorize(text.where(text.str.contains(r"\w") & (text != ground)))[0] + 1
    return labels.reshape(2, -1).T


def off_the_ground(layer: Layer) -> Mask:
    """Which rows are bridges or tunnels, or lie on another level from end to end."""
    found = [
        ~text_of(layer, name).str.lower().isin(ON_THE_GROUND).to_numpy()
        for name in layer.table
        if name.lower() in ("bridge", "tunnel")
    ]
    if "level" in layer.columns and "level_end" not in layer.columns:
        found.append(np.abs(as_numbers(text_of(layer, layer.columns["level"]))) > 0)
    return np.any([*found, (end_levels(layer) > 0).all(axis=1)], axis=0)
