"""Preparing real cities, and distance matrices among Pittsburgh's rivers."""

from collections.abc import Iterator

import numpy as np

import siteline
from benchmarks import peers
from benchmarks.common import city, places_on_land, table, timed
from siteline.distances import DISTANCES
from siteline.model.travel import Travel
from siteline.scenarios.preparing import prepare


def run() -> None:
    table("From files to a k-means plan with SPD, k = 5", ["City", "Thinned to", "Seconds"], _plans())
    header = ["Thinned to", "Vertices", "Distance", "Binding the points (s)", "Matrix (s)", "Pairs a second"]
    table("10,000 x 1,000 matrix in Pittsburgh, median of 3", header, _matrices())
    if peers.have("pyvisgraph"):
        header = ["pyvisgraph: build (s)", "pyvisgraph: pairs a second", "SPD: pairs a second", "Times as many"]
        table("Beside pyvisgraph, in Pittsburgh thinned to 20 m", header, [_beside_pyvisgraph()])


def _beside_pyvisgraph() -> list[str]:
    problem = prepare(city("pittsburgh", "points.csv", simplify=20), "spd")
    xy = places_on_land(problem, 11_000)
    distance = problem.geography.bind(Travel("spd"), xy[:10_000])
    ours = 1e7 / np.median([timed(distance.matrix, xy[10_000:])[1] for _ in range(3)])
    build, theirs = peers.pyvisgraph_rate(problem.geography.terrain.water, xy[:40], xy[-40:])
    return [f"{build:.0f}", f"{theirs:.1f}", f"{ours:,.0f}", f"{ours / theirs:,.0f}"]


def _plan(name: str, simplify: float | None) -> siteline.Plan:
    return siteline.solve(city(name, simplify=simplify), 5, solver="kmeans")


def _plans() -> Iterator[list[object]]:
    for name, simplify in (("pittsburgh", None), ("pittsburgh", 0), ("budapest", None), ("chicago", None)):
        plan, seconds = timed(_plan, name, simplify)
        yield [name.title(), f"{plan.thinned_to_m:g} m", f"{seconds:.2f}"]


def _matrices() -> Iterator[list[object]]:
    for simplify in (20, 5, 0):
        problem = prepare(city("pittsburgh", "points.csv", simplify=simplify), "spd")
        terrain, xy = problem.geography.terrain, places_on_land(problem, 11_000)
        for name in ("spd", "p2d", "pd"):
            distance, binding = timed(DISTANCES[name], terrain, xy[:10_000], 0.001)
            seconds = np.median([timed(distance.matrix, xy[10_000:])[1] for _ in range(3)])
            size = f"{len(terrain.outlines.edges):,}"
            yield [f"{simplify} m", size, name.upper(), f"{binding:.2f}", f"{seconds:.2f}", f"{1e7 / seconds:,.0f}"]
