"""Other libraries on the same work. They are optional: `pip install -e ".[peers]"`."""

import importlib.util
from contextlib import suppress

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks.common import timed
from siteline.model.arrays import Floats, Shape

SPOPT_LIMIT = 120  # seconds


def have(module: str) -> bool:
    return importlib.util.find_spec(module) is not None


def faster_pam(costs: Floats, p: int, _: float) -> float:
    import kmedoids

    return min(kmedoids.fasterpam(costs, p, random_state=seed, n_cpu=1).loss for seed in range(10))


def k_means(xy: Floats, p: int, _: float) -> float:
    from sklearn.cluster import KMeans

    return float(cdist(KMeans(p, n_init=10, random_state=0).fit(xy).cluster_centers_, xy).min(axis=0).sum())


def spopt_median(costs: Floats, p: int) -> None:
    import pulp
    from spopt.locate import PMedian

    with suppress(RuntimeError):  # raised when it stops at the limit with no proof
        PMedian.from_cost_matrix(costs, np.ones(len(costs)), p).solve(pulp.HiGHS(msg=False, timeLimit=SPOPT_LIMIT))


def pyvisgraph_rate(water: Shape, starts: Floats, ends: Floats) -> tuple[float, float]:
    """Seconds to build its graph, and pairs a second. It knows no holes, so islands are left out."""
    from pyvisgraph import Point, VisGraph

    graph = VisGraph()
    outlines = [[Point(*xy) for xy in part.exterior.coords[:-1]] for part in water.geoms]
    build = timed(graph.build, outlines, status=False)[1]
    seconds = [timed(graph.shortest_path, Point(*a), Point(*b))[1] for a, b in zip(starts, ends, strict=True)]
    return build, len(seconds) / sum(seconds)
