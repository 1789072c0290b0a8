"""The bundled examples, which data/generate.py makes."""

import gzip
import json
import threading
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from siteline.files.read import read_layer
from siteline.files.source import Choices
from siteline.model.errors import InputError
from siteline.model.modes.transit import GTFS
from siteline.scenarios.saved_file import read_feed
from siteline.scenarios.scenario import Scenario, layer_of, with_layers

_INSTALLED = Path(__file__).parents[1] / "example_data"
FOLDER = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[3] / "data" / "examples"
_loading = threading.Lock()
_INDEX = FOLDER / "index.json"


@dataclass(frozen=True)
class Example:
    title: str
    about: str
    settings: dict[str, Any]  # fields of a request
    files: dict[str, str]  # by role
    crs: str | None = None
    credit: str = "Synthetic example"


@cache
def bundled_examples() -> dict[str, Example]:
    index = json.loads(_INDEX.read_text(encoding="utf-8"))
    return {name: Example(**entry) for name, entry in index.items()}


def example_files() -> list[Path]:
    """Their data and its licence, without the index that only Siteline reads."""
    return sorted(file for file in FOLDER.iterdir() if file.is_file() and file != _INDEX)


def load_example(name: str) -> Scenario:
    """Always the same object, also for threads that ask at once, so that its streets are prepared only once."""
    with _loading:
        return _read_example(name)


@cache
def _read_example(name: str) -> Scenario:
    if name not in bundled_examples():
        raise InputError(f"There is no example called '{name}'. Choose one of: {', '.join(bundled_examples())}.")
    example = bundled_examples()[name]
    paths: dict[str, Any] = {role: FOLDER / file for role, file in example.files.items()}
    places = [read_layer(paths.pop("places"), "places", Choices())] if "places" in paths else []
    # A timetable is bundled as it was read. Parsing its tables would delay everyone, also those who go by car.
    feed = read_feed(gzip.decompress(paths.pop(GTFS).read_bytes())) if GTFS in paths else None
    scenario = Scenario(**paths, gtfs=feed, crs=example.crs, name=example.title)
    # The credit goes with the layers, so that it lasts when the demand is replaced and the streets are kept.
    return with_layers(scenario, *places, *(replace(layer_of(scenario, role), credit=example.credit) for role in paths))
