"""Compiling kernels before they are timed, by running them once on a toy."""

import threading
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from siteline.distances import distance_named
from siteline.model.control import Control
from siteline.model.modes.transit import TRANSIT
from siteline.model.request import Request
from siteline.model.timetable import Feed, Line
from siteline.model.travel import MATRIX, STREETS, Travel
from siteline.objectives import objective_of
from siteline.planning.requests import check_units, has_capacities
from siteline.runtime.compiled import INTERPRETED, has_compiled_before
from siteline.scenarios.preparing import prepare
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario, true_travel
from siteline.solvers import SOLVERS
from siteline.solvers.bounds.median import rising_bounds
from siteline.solvers.capacitated.packing import allocate

COMPILING = "Setting up. This happens once after installing, and takes up to half a minute."
_lock = threading.Lock()
_warm: set[str] = set()


def warm_up(control: Control, distances: Iterable[str], solver: str | None = None, **asked: Any) -> None:
    """`asked` are the fields of a request that decide which of the solver's kernels run."""
    for name in sorted(set(distances) - {MATRIX}):
        distance_named(name)
        if name == TRANSIT:
            warm_up(control, [STREETS])
            _once(name, control, _try_transit)
            continue
        _once(name, control, partial(_try_distance, name))
        if solver == "auto" and not distance_named(name).smooth and objective_of(Request(**asked)).uses_radius:
            _once("covering sets", control, _try_covering_sets)
    if solver and solver in SOLVERS:
        _once(f"{solver} {asked}", control, partial(_try_solver, solver, asked))


def warm_up_bounds(control: Control) -> None:
    def work() -> None:
        list(
            islice(rising_bounds(prepare(_toy(), "spd", cached=False), np.arange(5), np.full(5, 5.0), 1, Control()), 2)
        )

    if not control.stop_reason:
        _once("bounds", control, work)


def _once(key: str, control: Control, work: Callable[[], None]) -> None:
    # With nothing to compile, the toy would only waste time and stop at a debugger's breakpoints.
    if key not in _warm and not INTERPRETED:
        control.stage("Getting ready." if has_compiled_before() else COMPILING)
        with _lock:
            if key not in _warm:
                work()
                _warm.add(key)


def _try_distance(name: str) -> None:
    problem = prepare(_toy(with_streets=name == "streets"), name, cached=False)
    problem.distance.routes(problem.points[0], np.arange(2))
    problem.distance.matrix(problem.points)
    problem.distance.nearest(problem.points)
    if not problem.distance.smooth:  # a mesh has another kernel for open land
        prepare(problem.scenario.replace(obstacles=None), name, cached=False).distance.matrix(problem.points)


def _try_covering_sets() -> None:
    problem = prepare(_toy(with_streets=True), "streets", cached=False)
    problem.distance.covering_sets(np.arange(2), 4.0, problem.ground, lambda: None)


def _try_transit() -> None:
    """One bus, which runs every day between the two ends of a street."""
    ends, pair, zero = np.array([[0, 0], [0.02, 0]]), np.arange(2, dtype=np.int32), np.zeros(1, dtype=np.int32)
    feed = Feed(
        source="", agencies=(), timezone="UTC", stop_names=("", ""), stop_places=ends, lines=(Line("", "", ""),),
        pattern_firsts=2 * pair, call_stops=pair, call_arrivals=pair, call_departures=pair, call_rules=0 * pair,
        trip_patterns=zero, trip_starts=zero + 29_000, trip_lines=zero, trip_services=zero,
        weeks=np.array([[0, 740_000, 740_006, 127]]), exceptions=np.empty((0, 3), int), changes=np.empty((0, 3), int),
    )  # fmt: skip
    demand, street = pd.DataFrame(ends, columns=["lon", "lat"]), pd.DataFrame({"shape": ["LINESTRING (0 0, 0.02 0)"]})
    scenario = Scenario(demand, streets=street, gtfs=feed, crs="EPSG:4326")
    for direction in ("to", "from"):
        problem = prepare(scenario, Travel(TRANSIT, TRANSIT, direction, window=1), cached=False)
        problem.distance.route_lengths(problem.points, 1 - np.arange(2))


def _try_solver(name: str, asked: dict[str, Any]) -> None:
    solver = SOLVERS[name]
    if solver.compiles:
        k = None if objective_of(Request(**asked)).counts_facilities else 2
        request = Request(k=k, radius=4.0, options=solver.settle({}), **asked)
        solver.run(prepare(_toy(), "euclidean", cached=False), request, Control().showing(lambda frame: None))
        if request.capacity:  # the toy's allocation is proved best at once, so it never gets as far as annealing
            allocate(np.array([[2.0, 2, 2], [4, 6, 8]]), np.full(3, 2.0), np.array([3.0, 5]), 0, rounds=1)


def _toy(*, with_streets: bool = False) -> Scenario:
    demand = pd.DataFrame({"x": [0, 9, 0, 9, 4], "y": [0, 0, 5, 6, 9], "weight": [1, 2, 1, 0.5, 1.4]})
    lake, street = "POLYGON ((4 -1, 6 -1, 6 3, 4 3, 4 -1))", "LINESTRING (0 0, 0 5, 9 5, 9 0)"
    obstacles, streets = (pd.DataFrame({"shape": [shape]}) for shape in (lake, street))
    return Scenario(demand, obstacles, streets=streets if with_streets else None, crs="planar", cell_size=1)


def prepared(scenario: Scenario, request: Request, control: Control) -> Problem:
    """The problem, with the code that it needs compiled first, so that no run time includes compiling."""
    check_units(scenario, request)
    distances = {request.distance, true_travel(scenario, request.travel).distance}
    capacity = 3.0 if has_capacities(scenario, request) else None
    warm_up(control, distances, request.solver, objective=request.objective, capacity=capacity)
    control.stage("Preparing the streets." if request.mode else "Preparing the obstacles and bridges.")
    return prepare(scenario, request.travel)
