"""Other libraries on the same work. They are optional: `pip install -e ".[peers]"`."""

import importlib.util
from itertools import pairwise

import numpy as np

from siteline.model.arrays import Floats, Shapes


def have(module: str) -> bool:
    return importlib.util.find_spec(module) is not None


def faster_pam(costs: Floats, p: int, _: float) -> float:
    import kmedoids

    return min(kmedoids.fasterpam(costs, p, random_state=seed, n_cpu=1).loss for seed in range(10))


def spopt_median(costs: Floats, p: int) -> float:
    """The least cost, proved by HiGHS."""
    import pulp
    from spopt.locate import PMedian

    model = PMedian.from_cost_matrix(costs, np.ones(len(costs)), p).solve(pulp.HiGHS(msg=False), results=False)
    return float(model.problem.objective.value())


def pyvisgraph_lengths(polygons: Shapes, pairs: Floats) -> Floats:
    """Of the shortest ways round the polygons. A pair is a row of sx, sy, tx and ty."""
    from pyvisgraph import Point, VisGraph

    graph = VisGraph()
    graph.build([[Point(*xy) for xy in polygon.exterior.coords[:-1]] for polygon in polygons], status=False)
    paths = (graph.shortest_path(Point(sx, sy), Point(tx, ty)) for sx, sy, tx, ty in pairs)
    return np.array([sum(np.hypot(a.x - b.x, a.y - b.y) for a, b in pairwise(path)) for path in paths])
