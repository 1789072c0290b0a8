"""A target, a budget and a spacing at 2,000 points and 200 candidates, beside a plain integer model or a long run."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, sparse
from scipy.spatial.distance import cdist

import siteline
from benchmarks.common import table
from siteline.model import amount

_RADIUS, _BUDGET, _SPACING = 12.0, 700, 22
_LONG_RUN = range(1, 4)  # seeds
_COVER = {"objective": "cover", "radius": _RADIUS}
QUESTIONS: list[dict[str, Any]] = [
    {"target": 70, **_COVER},
    {"budget": _BUDGET, **_COVER},
    {"k": 10, "spacing": _SPACING, **_COVER},
    {"budget": _BUDGET},
    {"k": 10, "spacing": _SPACING},
    {"budget": _BUDGET, "spacing": _SPACING},
    {"budget": _BUDGET, "objective": "center"},
    {"target": 55, "objective": "backup", "radius": _RADIUS},
    {"budget": _BUDGET, "spacing": _SPACING, "objective": "share"},
]


def town(seed: int = 0) -> dict[str, pd.DataFrame]:
    """Twelve districts and a thin spread in a square of 100. Sites near the middle cost more."""
    random = np.random.default_rng(seed)
    centres = random.uniform(15, 85, (12, 2))
    xy = np.vstack([random.normal(centres[random.integers(12, size=1500)], 7), random.uniform(0, 100, (500, 2))])
    sites = random.uniform(0, 100, (200, 2))
    costs = (random.uniform(60, 140, 200) * (1.4 - np.hypot(*(sites - 50).T) / 100)).round()
    return {
        "demand": pd.DataFrame(xy, columns=["x", "y"]).assign(weight=random.integers(1, 200, len(xy))),
        "candidates": pd.DataFrame(sites, columns=["x", "y"]).assign(fixed_cost=costs),
        "competitors": pd.DataFrame(random.uniform(10, 90, (10, 2)), columns=["x", "y"]),
    }


def run() -> None:
    header = ["Question", "New", "Value", "Reference", "Worse by", "Above its bound", "CPU seconds"]
    table("A target, a budget and a spacing", header, _rows())


def _rows() -> Iterator[list[object]]:
    layers = town()
    scenario = siteline.Scenario(**layers, crs="planar")
    for asked in QUESTIONS:
        siteline.solve(scenario, **asked, time_limit=0.2)  # loads the fast code
        began = time.process_time()
        plan = siteline.solve(scenario, **asked)
        seconds, value = time.process_time() - began, plan.objective_value
        if plan.objective == "cover":
            best, how = _least_left_out(layers, asked, len(plan.facilities)), "model"
        else:
            best, how = min(siteline.solve(scenario, **asked, seed=seed).objective_value for seed in _LONG_RUN), "seeds"
        above = "" if plan.lower_bound is None else f"{value / plan.lower_bound - 1:.2%}"
        title = ", ".join(f"{name} {own}" for name, own in {"objective": "median", **asked}.items() if name != "radius")
        figures = [amount(value), f"{amount(best)} ({how})", f"{value / best - 1:z.2%}", above, f"{seconds:.1f}"]
        yield [title.removeprefix("objective "), len(plan.facilities), *figures]


def _least_left_out(layers: dict[str, pd.DataFrame], asked: dict[str, Any], count: int) -> float:
    """Church and ReVelle's model, with a row for the budget and one for each pair of sites that are too near."""
    demand, candidates = layers["demand"], layers["candidates"]
    sites, points = candidates[["x", "y"]].to_numpy(), len(demand)
    near = np.argwhere(np.triu(cdist(sites, sites) < asked.get("spacing", 0), 1))
    pairs = np.eye(len(sites))[near].sum(axis=1)
    limits = sparse.csr_array(np.vstack([candidates.fixed_cost, np.ones(len(sites)), pairs]))
    most = [asked.get("budget", np.inf), np.inf if "budget" in asked else count, *[1] * len(pairs)]
    covers = sparse.csr_array(cdist(demand[["x", "y"]], sites) <= _RADIUS, dtype=float)
    found = optimize.milp(
        np.append(np.zeros(len(sites)), demand.weight),
        integrality=np.append(np.ones(len(sites)), np.zeros(points)),
        bounds=optimize.Bounds(0, 1),
        constraints=[
            optimize.LinearConstraint(sparse.hstack([covers, sparse.eye(points)]), lb=1),
            optimize.LinearConstraint(sparse.hstack([limits, sparse.csr_array((len(most), points))]), ub=most),
        ],
        options={"mip_rel_gap": 0},
    )
    return float(found.fun)
