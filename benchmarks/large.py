"""Every objective at large sizes, through `solve`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import siteline
from benchmarks import instances
from benchmarks.common import DATA, cpu_timed, table
from siteline.model.arrays import Floats

_FOLDER = DATA / "benchmarks" / "tsplib-large"


def run() -> None:
    header = ["p", "Above the optimum", "The bound's gap", "CPU seconds"]
    table("rl5934, every point a candidate; the cost is rounded down as in the published optima", header, rl5934())
    table("Cover, center and fewest", ["Case", "`auto`", "To beat", "CPU seconds"], others())


def frame(xy: Floats) -> pd.DataFrame:
    return pd.DataFrame(xy, columns=["x", "y"])


def rl5934(only: tuple[int, ...] = ()) -> Iterator[list[object]]:
    points = frame(instances.tsp_points(_FOLDER / "rl5934.tsp"))
    for _, p, optimum in instances.best_known(_FOLDER):
        if p in only or not only:
            scenario = siteline.Scenario(points, candidates=points, crs="planar")
            plan, seconds = cpu_timed(siteline.solve, scenario, int(p), distance="euclidean")
            gap = "none" if plan.lower_bound is None else f"{1 - plan.lower_bound / plan.objective_value:.3%}"
            yield [p, f"{np.floor(plan.distances).sum() / optimum - 1:.3%}", gap, f"{seconds:.1f}"]


def others(only: str = "") -> Iterator[list[object]]:
    def uniform(count: int) -> pd.DataFrame:
        return frame(np.random.default_rng(0).uniform(0, 10, (count, 2)))

    usa = frame(instances.tsp_points(_FOLDER / "usa13509.tsp") / 1000)
    offered = usa.iloc[np.random.default_rng(0).choice(len(usa), 3000, replace=False)]
    pr439 = frame(instances.tsp_points(_FOLDER / "pr439.tsp"))
    for title, demand, candidates, k, objective, radius, to_beat in [
        ("usa13509, cover, 50 of 3,000 candidates", usa, offered, 50, "cover", 2, "1,709, the optimum"),
        ("pr439, center, 100 free sites", pr439, None, 100, "center", None, "256.68, the best known"),
        ("5,000 uniform, center, k = 9", uniform(5_000), None, 9, "center", None, "2.357, a grid"),
        ("5,000 uniform, cover, k = 10", uniform(5_000).round(3), None, 10, "cover", 0.3, "280, greedy"),
        ("50,000 uniform, center, k = 100", uniform(50_000), None, 100, "center", None, "0.707, a grid"),
        ("50,000 uniform, cover, k = 100", uniform(50_000), None, 100, "cover", 0.5, ""),
        ("50,000 uniform, fewest", uniform(50_000), None, None, "fewest", 0.7072, "100, a grid"),
    ]:
        if only in title:
            scenario = siteline.Scenario(demand, candidates=candidates, crs="planar")
            plan, seconds = cpu_timed(
                siteline.solve, scenario, k, objective=objective, radius=radius, distance="euclidean"
            )
            to_beat = to_beat or f"{(np.hypot(*(demand.to_numpy() % 1 - 0.5).T) <= radius).sum():,}, a grid"
            found = {"cover": plan.covered_weight, "center": plan.max_distance, "fewest": len(plan.facilities)}
            yield [title, f"{found[objective]:,.5g}", to_beat, f"{seconds:.1f}"]
