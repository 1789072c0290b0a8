"""Plans for a bad day: beside a long run among candidates, and on Pittsburgh's own demand with free placement."""

import time
from collections.abc import Iterator
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

import siteline
from benchmarks.common import city, places_on_land, table
from siteline.scenarios.preparing import prepare
from siteline.solvers.survival import search

_QUESTIONS: list[dict[str, Any]] = [
    {"survive": "bridge"},
    {"survive": "facility"},
    {"survive": "facility", "objective": "cover", "radius": 2},
    {"survive": "facility", "objective": "center"},
]
_LONGER = 8  # times the usual search, from another seed


def run() -> None:
    header = ["Lost", "Objective", "CPU seconds", "Above a long run", "Above its bound"]
    table("2,000 points and 200 candidates in Pittsburgh, k = 10", header, map(_beside_a_long_run, _QUESTIONS))
    header = ["Lost", "CPU seconds", "Dearer on an ordinary day", "Saved on the worst"]
    table("Pittsburgh's own demand, free placement, k = 5", header, _own_demand())


def _solved(scenario: siteline.Scenario, k: int, **asked: Any) -> tuple[Any, float]:
    began = time.process_time()
    return siteline.solve(scenario, k, **asked), time.process_time() - began


def _beside_a_long_run(asked: dict[str, Any]) -> list[str]:
    scenario = city("pittsburgh", "points.csv")
    problem = prepare(scenario, "spd")
    demand, candidates = (
        pd.DataFrame(problem.geography.projection.to_user(places_on_land(problem, count, seed)), columns=["lon", "lat"])
        for seed, count in enumerate((2_000, 200))
    )
    demand["weight"] = np.random.default_rng(0).integers(1, 9, len(demand))
    scenario = scenario.replace(demand=demand, candidates=candidates)
    plan, seconds = _solved(scenario, 10, **asked)
    value, above = plan.worst_case.objective_value, "proved best"
    if plan.stop_reason != "proved":
        longer: dict[str, Any] = {
            "_SEARCH_WORK": _LONGER * search._SEARCH_WORK,
            "_PATIENCE": _LONGER * search._PATIENCE,
        }
        with mock.patch.multiple(search, _BOUND_WORK=0, **longer):
            above = f"{value / _solved(scenario, 10, seed=1, **asked)[0].worst_case.objective_value - 1:.2%}"
    return [asked["survive"], plan.objective, f"{seconds:.1f}", above, f"{value / plan.lower_bound - 1:.2%}"]


def _own_demand() -> Iterator[list[str]]:
    for lost in ("bridge", "facility"):
        plan, seconds = _solved(city("pittsburgh", "points.csv"), 5, survive=lost)
        price = plan.objective_value / plan.cheapest.ordinary.objective_value - 1
        saved = 1 - plan.worst_case.objective_value / plan.cheapest.worst_case.objective_value
        yield [lost, f"{seconds:.1f}", f"{price:.1%}", f"{saved:.1%}"]
