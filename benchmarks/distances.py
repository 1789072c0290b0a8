"""Trips round Pittsburgh's rivers: a large matrix, and a few trips beside pyvisgraph."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

import siteline
from benchmarks import peers
from benchmarks.common import city, cpu_timed, places_on_land, table
from siteline.distances import DISTANCES
from siteline.model.arrays import Floats, Shapes
from siteline.scenarios.preparing import prepare

_PAIRS = 50


def run() -> None:
    header = ["Thinned to", "Vertices", "SPD", "P2D", "PD"]
    table("A matrix of 10,000 x 1,000 in Pittsburgh, in CPU seconds with its preparation", header, _matrices())
    if peers.have("pyvisgraph"):
        header = ["Vertices", "Siteline (CPU s)", "pyvisgraph (CPU s)", "Lengths that agree to 0.1%"]
        table(f"From the outlines to the lengths of {_PAIRS} trips", header, [_beside_pyvisgraph()])


def _matrices() -> Iterator[list[object]]:
    def measure(name: str) -> None:
        DISTANCES[name](terrain, xy[:10_000], 0.001).matrix(xy[10_000:])

    for simplify in (5, 0):
        problem = prepare(city("pittsburgh", "points.csv", simplify=simplify), "euclidean")
        terrain, xy = problem.geography.terrain, places_on_land(problem, 11_000)
        seconds = [f"{cpu_timed(measure, name)[1]:.1f}" for name in ("spd", "p2d", "pd")]
        yield [f"{simplify} m", f"{len(terrain.outlines.edges):,}", *seconds]


def _beside_pyvisgraph() -> list[object]:
    """Both get the same outlines and pairs, and build their graphs on the clock. pyvisgraph cannot take islands."""
    problem = prepare(city("pittsburgh", "points.csv", simplify=20), "euclidean")
    water = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(problem.geography.terrain.water.geoms)))
    xy = places_on_land(problem, 4 * _PAIRS)
    polygons, pairs = shapely.get_parts(water), xy[~shapely.contains_xy(water, *xy.T)][: 2 * _PAIRS].reshape(-1, 4)
    ours, our_seconds = cpu_timed(_lengths, polygons, pairs)
    theirs, their_seconds = cpu_timed(peers.pyvisgraph_lengths, polygons, pairs)
    agree = f"{np.isclose(ours, theirs, rtol=1e-3).sum()} of {len(pairs)}"
    return [f"{shapely.get_num_coordinates(water):,}", f"{our_seconds:.2f}", f"{their_seconds:.0f}", agree]


def _lengths(polygons: Shapes, pairs: Floats) -> Floats:
    scenario = siteline.Scenario(obstacles=pd.DataFrame({"shape": shapely.to_wkt(polygons)}), crs="planar", simplify=0)
    found = siteline.distances(scenario, pd.DataFrame(pairs, columns=["sx", "sy", "tx", "ty"]), distance="spd")
    return np.asarray(found["distance"])
