"""Plans under capacities, beside Liao and Guo's Table 2 and the OR-Library's optima."""

from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial.distance import cdist

import siteline
from benchmarks import instances
from benchmarks.common import DATA, cpu_timed, table
from siteline.model.arrays import Floats
from siteline.scenarios.examples import bundled_examples, load_example

_SOLVERS = ("auto", "capacitated-kmeans", "genetic")
_PAPER = {  # their clustering, and their best GA
    "uniform-1500": (0.1854, 0.1891),
    "clustered-1500": (0.0850, 0.0851),
    "South Carolina": (0.3269, 0.3120),
}

# For points and sites: the least cost that any run has found, and the bound after 15 minutes of HiGHS.
_LONG_RUNS = {(300, 25): (20_203, 20_054), (500, 40): (25_952, 25_824)}


def run() -> None:
    header = ["Case", "Solver", "V", "The paper's V", "Capacity used", "CPU seconds"]
    table("Liao and Guo's cases; V is the mean trip of those served", header, _paper_cases())
    table("pmedcap with `auto`", ["Optimal", "Mean gap", "Worst gap", "Longest (CPU s)"], [_pmedcap()])
    header = [
        "Points",
        "Sites",
        "Capacity used",
        "`auto`",
        "CPU seconds",
        "Above the best known",
        "Above the proved bound",
    ]
    table("Generated, with tight capacities", header, generated())


def tight_case(count: int, p: int) -> tuple[Floats, Floats, float]:
    """As pmedcap's are made: costs, loads and a capacity. Every point is a candidate."""
    random = np.random.default_rng(count)
    xy, loads = random.uniform(0, 1000, (count, 2)), random.integers(1, 21, count).astype(float)
    return np.floor(cdist(xy, xy)), loads, float(np.ceil(loads.sum() / p / 0.92))


def south_carolina(data: Path) -> tuple[siteline.Scenario, list[int]]:
    """Liao and Guo's case, with its capacities."""
    tracts = gpd.read_file(data / "cities" / "south_carolina" / "demand.geojson")
    x, y = shapely.get_coordinates(shapely.centroid(tracts.geometry.to_numpy())).T
    points = pd.DataFrame({"x": x, "y": y, "weight": tracts["population"]})
    return siteline.Scenario(points, crs="planar"), [223_000, 446_000, 668_000, 891_000, 1_114_000]


def generated() -> Iterator[list[object]]:
    for (count, p), (known, bound) in _LONG_RUNS.items():
        costs, loads, capacity = tight_case(count, p)
        found, seconds = cpu_timed(siteline.solve_matrix, costs, p, loads=loads, capacities=capacity)
        gaps = [f"{found.cost / other - 1:.2%}" for other in (known, bound)]
        yield [count, p, f"{loads.sum() / p / capacity:.0%}", f"{found.cost:,.0f}", f"{seconds:.1f}", *gaps]


def _cases() -> Iterator[tuple[str, siteline.Scenario, list[int]]]:
    for name in bundled_examples():
        if "1500" in name:
            yield name, load_example(name), bundled_examples()[name].settings["capacity"]
    yield "South Carolina", *south_carolina(DATA)
    many = pd.DataFrame(np.random.default_rng(0).random((15_000, 2)), columns=["x", "y"])
    yield "15,000 uniform", siteline.Scenario(many, crs="planar"), [1000, 2000, 3000, 4000, 5000]


def _paper_cases() -> Iterator[list[object]]:
    for name, scenario, capacities in _cases():
        for solver in _SOLVERS:
            plan, seconds = cpu_timed(
                siteline.solve, scenario, solver=solver, capacity=capacities, distance="euclidean"
            )
            paper = f"{_PAPER[name][solver == 'genetic']:.4f}" if name in _PAPER and solver != "auto" else ""
            used = plan.served_weight / sum(capacities)
            yield [name, f"`{solver}`", f"{plan.mean_distance:.4f}", paper, f"{used:.2%}", f"{seconds:.1f}"]


def _pmedcap() -> list[object]:
    gaps, times = [], []
    for costs, p, loads, capacity, optimum in instances.pmedcap(DATA / "benchmarks/orlib-pmedcap/pmedcap1.txt"):
        found, seconds = cpu_timed(siteline.solve_matrix, costs, p, loads=loads, capacities=capacity)
        gaps.append(found.cost / optimum - 1 if (found.assignment >= 0).all() else np.inf)
        times.append(seconds)
    return [f"{gaps.count(0)} of {len(gaps)}", f"{np.mean(gaps):.3%}", f"{max(gaps):.3%}", f"{max(times):.1f}"]
