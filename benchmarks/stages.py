"""The order of opening: its time, and how near the method for many stages comes to the best."""

import time
from collections.abc import Iterator
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

import siteline
from benchmarks.common import table
from siteline.planning.stages import ordering

_POINTS, _CANDIDATES = 2_000, 200
_ROOM = 1.1  # all the capacity, as a multiple of the demand


def run() -> None:
    header = ["Question", "k", "Stages (CPU s)", "Proved", "The order used beyond 12 is worse by"]
    table(f"{_POINTS:,} points and {_CANDIDATES} candidates", header, _rows())


def _rows() -> Iterator[list[object]]:
    random = np.random.default_rng(0)

    def places(count: int) -> pd.DataFrame:
        return pd.DataFrame(random.uniform(0, 20, (count, 2)), columns=["x", "y"])

    demand = places(_POINTS).assign(weight=random.integers(1, 100, _POINTS))
    town = siteline.Scenario(demand, candidates=places(_CANDIDATES), competitors=places(10), crs="planar")
    full = {"capacity": round(_ROOM * demand.weight.sum() / 10)}
    questions: list[tuple[str, int, dict[str, Any]]] = [
        *((name, 10, {"objective": name}) for name in ("median", "center", "fair", "share")),
        *((name, 10, {"objective": name, "radius": 4}) for name in ("cover", "backup")),
        ("median, capacities, split", 10, full | {"split": True}),
        ("median, capacities", 10, full),
        ("median", 12, {}),
        ("median", 50, {}),
    ]
    for title, k, asked in questions:
        plan = siteline.solve(town, k, time_limit=3, **asked)
        began = time.process_time()
        found = siteline.stages(town, plan)
        seconds, worse = time.process_time() - began, ""
        if found.attrs["proved"] and "capacity" not in asked:
            with mock.patch.object(ordering, "MOST_EXACT", 0):
                worse = f"{siteline.stages(town, plan).objective_value.sum() / found.objective_value.sum() - 1:.2%}"
        yield [title, k, f"{seconds:.2f}", "yes" if found.attrs["proved"] else "no", worse]
