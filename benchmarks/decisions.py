"""Moving clinics, and leeway, on Porto Alegre's streets."""

import time
from collections.abc import Iterator

import pandas as pd

import siteline
from benchmarks.common import DATA, cpu_timed, table


def run() -> None:
    table(
        "Porto Alegre on foot: 1,227 cells, 14,824 streets",
        ["Work", "CPU seconds"],
        ([work, f"{took:.1f}"] for work, took in _times()),
    )


def _times() -> Iterator[tuple[str, float]]:
    people = DATA / "osm" / "porto_alegre.people.csv"
    clinics = pd.read_csv(people).query("healthcare > 0")[["id", "lon", "lat"]]
    city, seconds = cpu_timed(siteline.Scenario, people, osm=DATA / "osm" / "porto_alegre.osm.pbf", existing=clinics)
    yield "Read the extract", seconds
    yield f"Move 3 of the {len(clinics)} clinics", cpu_timed(siteline.solve, city, 3, close=3, mode="walk")[1]
    yield "Close each alone", cpu_timed(siteline.closing_costs, city, mode="walk")[1]
    stages: list[tuple[str, float]] = []
    began = time.process_time()
    siteline.solve(
        city.replace(existing=None),
        10,
        mode="walk",
        leeway=1,
        progress=lambda text: stages.append((text, time.process_time())),
    )
    yield "A plan of 10 sites, with its leeway and its guarantee", time.process_time() - began
    solved = max(when for text, when in stages if text.startswith("Checking the plan"))
    yield "Of that, the leeway", max(when for text, when in stages if text.startswith("Finding the leeway")) - solved
