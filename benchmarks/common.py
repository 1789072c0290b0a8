"""What the benchmarks share: the real data, a stopwatch, and tables."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from siteline import Scenario
from siteline.model.arrays import Floats
from siteline.scenarios.preparing import prepare
from siteline.scenarios.problem import Problem

T = TypeVar("T")
ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("SITELINE_DATA", ROOT.parent / "shared" / "data"))


def timed(work: Callable[..., T], *arguments: Any, **options: Any) -> tuple[T, float]:
    began = time.perf_counter()
    return work(*arguments, **options), time.perf_counter() - began


def cpu_timed(work: Callable[..., T], *arguments: Any, **options: Any) -> tuple[T, float]:
    """In CPU seconds of all threads, so that neither more cores nor a busy machine favours one side."""
    began = time.process_time()
    return work(*arguments, **options), time.process_time() - began


def city_files(name: str, demand: str = "demand.geojson") -> list[Path]:
    return [DATA / "cities" / name / file for file in (demand, "water.geojson", "bridges.geojson")]


def city(name: str, demand: str = "demand.geojson", **options: Any) -> Scenario:
    """Read anew each time, so that nothing prepared earlier is used again."""
    return Scenario(*city_files(name, demand), **options)


def places_on_land(problem: Problem, count: int, seed: int = 0) -> Floats:
    """Random local points on the main land, within the demand's bounds."""
    xy = np.random.default_rng(seed).uniform(problem.points.min(0), problem.points.max(0), (2 * count, 2))
    return xy[np.isin(problem.geography.terrain.land.piece_of(xy), problem.geography.main_pieces)][:count]


def demand_file(folder: str, count: int) -> Path:
    """So many random points of demand on Pittsburgh's land."""
    problem, path = prepare(city("pittsburgh", "points.csv"), "spd"), Path(folder, f"{count}.csv")
    lon, lat = problem.geography.projection.to_user(places_on_land(problem, count)).round(6).T
    people = np.random.default_rng(0).integers(1, 9, count)
    pd.DataFrame({"lon": lon, "lat": lat, "population": people}).to_csv(path, index=False)
    return path


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, a row at a time, since some take a while."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |")
        sys.stdout.flush()
