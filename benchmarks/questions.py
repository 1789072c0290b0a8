"""Everyday questions, put through the public interface alone, so that any release can answer them.

`python -m benchmarks.questions DATA FOLDER [WORD ...]` prints a line of JSON for each question whose title has one of
the words: its CPU seconds from files to answer, and the value of each of its plans. `everyday.py` fills the FOLDER.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from numba.core.event import install_recorder

import siteline

Question = Callable[[], list[float]]


def questions(data: Path, folder: Path) -> dict[str, Question]:
    def city(name: str, demand: str | Path = "demand.geojson", **more: Any) -> siteline.Scenario:
        files = data / "cities" / name
        return siteline.Scenario(files / demand, files / "water.geojson", files / "bridges.geojson", **more)

    def porto_alegre(*, with_clinics: bool) -> siteline.Scenario:
        people = data / "osm" / "porto_alegre.people.csv"
        clinics = pd.read_csv(people).query("healthcare > 0")[["id", "lon", "lat"]].assign(capacity=9_000)
        extract = data / "osm" / "porto_alegre.osm.pbf"
        return siteline.Scenario(people, osm=extract, existing=clinics if with_clinics else None)

    def solve(scenario: Callable[[], siteline.Scenario], k: int, **asked: Any) -> Question:
        return lambda: [siteline.solve(scenario(), k, **asked).objective_value]

    def compare(name: str, k: int) -> Question:
        return lambda: [plan.objective_value for plan in siteline.compare(siteline.example(name), k)["plan"]]

    example, chicago = partial(partial, siteline.example), partial(city, "chicago")
    clinics = partial(porto_alegre, with_clinics=True)
    return {
        "isfahan-22": solve(example("isfahan-22"), 2),
        "isfahan-22, compare": compare("isfahan-22", 2),
        "isfahan-117": solve(example("isfahan-117"), 4),
        "isfahan-117, compare": compare("isfahan-117", 4),
        "synthetic-200, k = 5": solve(example("synthetic-200"), 5),
        "Coquimbo by car, k = 6": solve(example("coquimbo"), 6, mode="drive"),
        "Pittsburgh, k = 8": solve(partial(city, "pittsburgh"), 8),
        "Pittsburgh, center, k = 5": solve(partial(city, "pittsburgh"), 5, objective="center"),
        "Budapest, cover within 2 km, k = 8": solve(partial(city, "budapest"), 8, objective="cover", radius=2),
        "1,000 points in Pittsburgh, k = 20": solve(partial(city, "pittsburgh", folder / "1000.csv"), 20),
        "Chicago, k = 5": solve(chicago, 5),
        "Chicago, fair, k = 5": solve(chicago, 5, objective="fair"),
        "Chicago, capacities, k = 5": solve(chicago, 5, capacity=750_000),
        "Porto Alegre on foot, k = 10": solve(partial(porto_alegre, with_clinics=False), 10, mode="walk"),
        "Porto Alegre, capacities, move 3 clinics": solve(clinics, 3, close=3, mode="walk", capacity=9_000),
        "Porto Alegre, capacities, cost of closing each": lambda: [
            siteline.closing_costs(clinics(), mode="walk")["objective_value"].mean()
        ],
        "isfahan-117, as a command": partial(_command, "solve", "--example", "isfahan-117"),
    }


def _command(*arguments: str) -> list[float]:
    printed = subprocess.run([sys.executable, "-m", "siteline", *arguments, "--json"], check=True, capture_output=True)
    return [json.loads(printed.stdout)["objective_value"]]


def _cpu_seconds() -> float:
    ended = os.times()
    return time.process_time() + ended.children_user + ended.children_system


def measured(question: Question) -> dict[str, Any]:
    """A question that had to compile a kernel is asked again."""
    with install_recorder("numba:compile") as compiled:
        began = _cpu_seconds()
        values = question()
        seconds = _cpu_seconds() - began
    return measured(question) if compiled.buffer else {"seconds": seconds, "values": values}


def _load_libraries_and_kernels() -> None:
    small = siteline.example("isfahan-22")
    siteline.solve(small, 1)
    siteline.solve(small, 2, capacity=130_000, distance="euclidean")


def main(data: str, folder: str, words: Sequence[str]) -> None:
    _load_libraries_and_kernels()
    for title, question in questions(Path(data), Path(folder)).items():
        if not words or any(word in title for word in words):
            print(json.dumps({"title": title, **measured(question)}), flush=True)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], sys.argv[3:])
