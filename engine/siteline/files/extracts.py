"""`--osm`: the layers that one OpenStreetMap extract gives a scenario."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from siteline.files.read import interpret
from siteline.files.reading.formats import only_file
from siteline.files.reading.osm.elements import Window
from siteline.files.reading.osm.extract import BRIDGE_LAYERS, is_osm, read_extract
from siteline.files.source import Choices, Input
from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.layer import Layer
from siteline.model.notices import note
from siteline.runtime.collector import collector_paused

EXTRACT_ROLES = ("obstacles", "bridges", "streets", "places")
USABLE_CROSSINGS = BRIDGE_LAYERS[:2]
_MARGIN_KM = 10.0  # at least, or half the demand's width: room for the way round to a far bridge
_KM_PER_DEGREE = 111.2


@collector_paused()
def extract_layers(
    source: Input,
    around: Iterable[Layer],
    obstacles: Layer | None = None,
    kinds: Collection[str] = USABLE_CROSSINGS,
    control: Control | None = None,
) -> dict[str, Layer]:
    """By role. The extract is cut to the layers `around`, and its crossings are those of `obstacles` if given."""
    file = only_file(source)
    if not is_osm(file.data):
        raise InputError(
            f"{file.name} is not an OpenStreetMap extract. Give an .osm or .pbf file, which may be packed."
        )
    window, margin = window_around([layer for layer in around if len(layer)])
    extract = read_extract(file, window, control)
    water = None if obstacles is None else (obstacles.geometry, obstacles.numbers("width"))
    sheets = {
        "obstacles": extract.sheet("water"), "bridges": extract.crossings(kinds, water),
        "streets": extract.sheet("streets"), "places": extract.sheet("places"),
    }  # fmt: skip
    layers = {
        role: interpret(sheet, role, Choices()) if len(sheet.table) else Layer.of_shapes(role)
        for role, sheet in sheets.items()
    }
    if not len(layers["obstacles"]) and not len(layers["streets"]):
        none_there, mend = f"{file.name} has no water, bridges or streets", "Give an extract of the whole area."
        if not extract.was_cut:
            raise InputError(f"{none_there} in it. {mend}")
        raise InputError(
            lambda units: f"{none_there} within {units.text(margin)} of the demand. Check where the demand lies. {mend}"
        )
    if not len(layers["obstacles"]):
        none = note(
            "no_water",
            f"{file.name} has no water in this area. If there should be some, the extract was filtered or cut short.",
        )
        layers["obstacles"] = replace(layers["obstacles"], notes=(*sheets["obstacles"].notes, none))
    if extract.was_cut:
        cut = note(
            "extract_cut",
            lambda units: f"{file.name} was cut to the demand's area, with a margin of {units.text(margin)}.",
        )
        layers["streets"] = replace(layers["streets"], notes=(*layers["streets"].notes, cut))
    return layers


def window_around(layers: list[Layer]) -> tuple[Window | None, float]:
    """The area that a large file is cut to, and its margin in km."""
    if not layers:
        return None, 0.0
    bounds = np.array([layer.bounds for layer in layers])
    low, high = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
    km = _KM_PER_DEGREE * np.array([np.cos(np.radians(min(max(abs(low[1]), abs(high[1])), 89))), 1])
    margin = max(_MARGIN_KM, float(((high - low) * km).max()) / 2)
    (west, south), (east, north) = (low - margin / km).tolist(), (high + margin / km).tolist()
    return (None if west < -180 or east > 180 else (west, south, east, north)), margin
