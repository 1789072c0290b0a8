"""`annealing` and `genetic` against `exact`, at the sizes of Mohammadkhanloo and Bashiri's Table 4.

Their instances are not published. These have uniform places in a square of side 100 and weights from 1 to 20.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import siteline
from benchmarks.common import table


def run() -> None:
    header = ["n", "c", "`exact`", "`annealing`", "`genetic`", "`annealing`, placed freely", "`auto`, placed freely"]
    table("Cost above the proved best among the demand points (seconds)", header, _rows())


def _rows() -> Iterator[list[object]]:
    for count in (500, 200, 100, 30):
        random = np.random.default_rng(count)
        x, y = random.uniform(0, 100, (2, count))
        demand = pd.DataFrame({"x": x, "y": y, "weight": random.integers(1, 21, count)})
        among, free = (
            siteline.Scenario(demand, candidates=demand, crs="planar"),
            siteline.Scenario(demand, crs="planar"),
        )
        runs = [(among, "exact"), (among, "annealing"), (among, "genetic"), (free, "annealing"), (free, "auto")]
        for k in (10, 5, 3):
            best, *others = (siteline.solve(case, k, solver=name, distance="euclidean") for case, name in runs)
            proved = "" if best.stop_reason == "proved" else ", not proved"
            gaps = [f"{plan.cost / best.cost - 1:+.2%} ({plan.seconds:.1f})" for plan in others]
            yield [count, k, f"{best.cost:,.0f} ({best.seconds:.1f}){proved}", *gaps]
