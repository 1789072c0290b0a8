"""With NUMBA_DISABLE_JIT=1 the kernels run as plain Python, for a debugger or for coverage, and answer the same."""

import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import shapely

import siteline
from siteline.distances import DISTANCES
from siteline.networks import dial
from siteline.solvers import SOLVERS
from tests.helpers import ROOT, planar, points, shapes
from tests.transit.feeds import FEEDS, TUESDAY, on_the_long_street

XY = np.array([(0, 0.3), (9, 0), (0.4, 5), (9, 6.2), (4, 9), (2.5, 2), (7, 1.5), (7.5, 8), (1, 8.5)])
WEIGHTS = [1, 2, 1, 3, 2, 4, 1, 2, 3]
SHORT = {"genetic": {"generations": 3}, "cbo": {"iterations": 3}, "annealing": {"cooling": 0.3, "chain": 40}}


def questions():
    """By name: a scenario, k, and the other arguments of `solve`."""
    lake = shapely.Polygon([(4, -1), (6, -1), (6.5, 5), (5, 3), (3.5, 5)])
    free = planar(XY, WEIGHTS, [lake], cell_size=1.5)
    listed = free.replace(candidates=points(XY[:6] + 0.1)[["x", "y"]])
    ring = shapely.LineString([(0, 0), (0, 9), (9, 9), (9, 0)]), shapely.LineString([(0, 6), (9, 6)])
    trips = pd.DataFrame([(a, b, 1 + abs(a - b)) for a in range(9) for b in range(9)], columns=["from", "to", "km"])
    ids = points(XY, WEIGHTS, id=range(9))
    special = {
        "streets": listed.replace(streets=shapes(*ring)),
        "matrix": siteline.Scenario(ids, candidates=ids[["x", "y", "id"]], matrix=trips, crs="planar"),
    }
    for distance in DISTANCES:
        if distance != "transit":
            yield distance, special.get(distance, listed), 2, {"distance": distance}
    stops = FEEDS / "12_transfer_forbidden" / "stops.txt"
    by_bus = on_the_long_street(FEEDS / "11_station_min_transfer", demand=stops, candidates=stops)
    for direction in ("to", "from"):
        yield f"transit {direction}", by_bus, 1, {**TUESDAY, "direction": direction, "window": 3}
    for name in SOLVERS:
        capacity = None if name == "kmeans" else 9  # too little for all, so that points are packed and refilled
        yield name, listed, 2, {"solver": name, "capacity": capacity, "options": SHORT.get(name, {})}
    few = planar(XY[:5], WEIGHTS[:5])
    yield "open mesh", listed.replace(obstacles=None), 2, {"distance": "mesh"}
    yield "on foot", special["streets"], 2, {"mode": "walk"}
    yield "tight capacity", listed, 2, {"capacity": [6, 13]}
    yield "center", listed, 2, {"objective": "center"}
    for objective, k in (("median", 2), ("cover", 2), ("fewest", None)):
        yield f"{objective} anywhere", few, k, {"objective": objective, "radius": 3.5, "distance": "euclidean"}


def answers():
    plans = {name: siteline.solve(scenario, k, **asked) for name, scenario, k, asked in questions()}
    return {name: [plan.objective_value, plan.cost] for name, plan in plans.items()}


def test_plain_python_gives_the_compiled_answers():
    plain = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-m", "tests.runtime.test_without_jit"],
        cwd=ROOT,
        env={**os.environ, "NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert plain.returncode == 0, plain.stderr
    assert json.loads(plain.stdout) == {name: pytest.approx(values, rel=1e-6) for name, values in answers().items()}


if __name__ == "__main__":
    assert not hasattr(dial.lower, "py_func"), "the kernels are compiled"
    print(json.dumps(answers()))
