"""Compiling kernels before they are timed, by running them once on a toy."""

import threading
from collections.abc import Iterable

import numpy as np
import pandas as pd

from siteline.compiled import has_compiled_before
from siteline.distances import distance_named
from siteline.model.control import Control
from siteline.problem import prepare
from siteline.scenario import Scenario

COMPILING = "Compiling the fast code. This happens once after installing, and takes up to half a minute."
_lock = threading.Lock()
_warm: set[str] = set()


def warm_up(control: Control, distances: Iterable[str], solver: str | None = None) -> None:
    for name in sorted(set(distances) - _warm):
        distance_named(name)
        control.stage("Loading the fast code." if has_compiled_before() else COMPILING)
        with _lock:
            if name not in _warm:
                problem = prepare(_toy(), name, cached=False)
                problem.distance.routes(problem.points[0], np.arange(2))
                problem.distance.matrix(problem.points)
                _warm.add(name)


def _toy() -> Scenario:
    demand = pd.DataFrame({"x": [0, 9, 0, 9, 4], "y": [0, 0, 5, 6, 9], "weight": 1})
    return Scenario(demand, pd.DataFrame({"shape": ["POLYGON ((4 -1, 6 -1, 6 3, 4 3, 4 -1))"]}), crs="planar")
