"""Private: the bundled examples, which data/generate.py makes."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from siteline.model.errors import InputError
from siteline.scenario import Scenario

_INSTALLED = Path(__file__).parent / "example_data"
FOLDER = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[2] / "data" / "examples"


@dataclass(frozen=True)
class Example:
    title: str
    about: str
    settings: dict[str, Any]  # fields of a request
    files: dict[str, str]  # by role
    crs: str | None = None
    credit: str = "Synthetic example"


@cache
def examples() -> dict[str, Example]:
    index = json.loads((FOLDER / "index.json").read_text(encoding="utf-8"))
    return {name: Example(**entry) for name, entry in index.items()}


@cache
def load_example(name: str) -> Scenario:
    if name not in examples():
        raise InputError(f"There is no example called '{name}'. Choose one of: {', '.join(examples())}.")
    example = examples()[name]
    paths: dict[str, Any] = {role: FOLDER / file for role, file in example.files.items()}
    return Scenario(**paths, crs=example.crs, name=example.title)
