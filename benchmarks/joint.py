"""Market share and backup cover at 2,000 points, 200 candidates and k = 10, beside a long run and a plain MILP."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, sparse
from scipy.spatial.distance import cdist

import siteline
from benchmarks.common import table
from siteline.model.arrays import Floats, Ints

_POINTS, _CANDIDATES, _COMPETITORS, _K, _BUSY = 2_000, 200, 10, 10, 0.3
_MILP_SECONDS, _LONG_SECONDS = 90, 60
QUESTIONS: list[dict[str, Any]] = [
    {"objective": "share"},
    {"objective": "backup", "radius": 4},
    {"objective": "backup", "radius": 7},
]


def run() -> None:
    header = [
        "Question",
        "`auto`: lost",
        "Bound",
        "CPU s",
        "`exact`: lost",
        "Bound",
        "CPU s",
        "MILP: lost",
        "Bound",
        "CPU s",
    ]
    table("Market share and backup cover", header, _rows())


def town(seed: int = 0) -> dict[str, pd.DataFrame]:
    """A square of 30 km. Half the people live in twelve centres, and the rest anywhere."""
    random = np.random.default_rng(seed)
    centres = random.uniform(3, 27, (12, 2))[random.integers(12, size=_POINTS // 2)]
    homes = np.vstack([centres + random.normal(0, 2, centres.shape), random.uniform(0, 30, centres.shape)])
    sites = {"candidates": _CANDIDATES, "competitors": _COMPETITORS}
    places = {"demand": homes} | {role: random.uniform(0, 30, (count, 2)) for role, count in sites.items()}
    tables = {role: pd.DataFrame(xy, columns=["x", "y"]) for role, xy in places.items()}
    return tables | {"demand": tables["demand"].assign(weight=random.integers(1, 100, _POINTS))}


def _rows() -> Iterator[list[object]]:
    tables = town()
    scenario = siteline.Scenario(**tables, crs="planar")
    weights = tables["demand"].weight.to_numpy(dtype=float)
    trips, rivals = (cdist(tables[role], tables["demand"][["x", "y"]]) for role in ("candidates", "competitors"))
    for asked in QUESTIONS:
        siteline.solve(scenario, 1, time_limit=0.01, **asked)  # loads the compiled code
        row: list[object] = [f"`{asked['objective']}`" + (f" within {asked['radius']}" if "radius" in asked else "")]
        for solver in ("auto", "exact"):
            began = time.process_time()
            plan = siteline.solve(scenario, _K, solver=solver, time_limit=_LONG_SECONDS, **asked)
            row += _cells(plan.objective_value, plan.lower_bound or 0.0, began)
        began = time.process_time()
        found = _daskin(trips <= asked["radius"], weights) if "radius" in asked else _haase(trips, rivals, weights)
        yield row + _cells(*found, began)


def _cells(value: float, bound: float, began: float) -> list[object]:
    words = "proved" if bound >= value * (1 - 1e-7) else f"{bound:,.0f}" if bound > 0 else "none"
    return [f"{value:,.0f}" if np.isfinite(value) else "no plan", words, f"{time.process_time() - began:.2f}"]


def _daskin(covers: Floats, weights: Floats) -> tuple[float, float]:
    """A variable for each point and each count of facilities in reach (Daskin, 1983)."""
    gains = np.outer(weights, (1 - _BUSY) * _BUSY ** np.arange(_K)).ravel()
    counted = sparse.hstack([-sparse.csr_array(covers.T, dtype=float), sparse.kron(sparse.eye(_POINTS), np.ones(_K))])
    sites, most = _solved(gains, [optimize.LinearConstraint(counted, ub=0)])
    return float(weights @ _BUSY ** covers[sites].sum(axis=0)) if len(sites) else np.inf, weights.sum() - most


def _haase(trips: Floats, rivals: Floats, weights: Floats) -> tuple[float, float]:
    """A variable for each site's share of each point, and one for the competitors' share (Haase, 2009)."""
    pulls = (np.maximum(trips, 0.1) ** -2 / (np.maximum(rivals, 0.1) ** -2).sum(axis=0)).T
    site = sparse.kron(np.ones((_POINTS, 1)), sparse.eye(_CANDIDATES))
    point, pairs = sparse.kron(sparse.eye(_POINTS), np.ones((_CANDIDATES, 1))), sparse.eye(pulls.size)
    alone, as_pulled = (sparse.diags(own.ravel()) for own in (pulls / (1 + pulls), pulls))
    nothing = sparse.csr_array((_POINTS, _CANDIDATES))
    constraints = [
        optimize.LinearConstraint(sparse.hstack([-alone @ site, pairs, 0 * point]), ub=0),
        optimize.LinearConstraint(sparse.hstack([0 * site, pairs, -as_pulled @ point]), ub=0),
        optimize.LinearConstraint(sparse.hstack([nothing, point.T, sparse.eye(_POINTS)]), ub=1),
    ]
    sites, most = _solved(np.append(np.repeat(weights, _CANDIDATES), np.zeros(_POINTS)), constraints)
    return float(weights @ (1 / (1 + pulls[:, sites].sum(axis=1)))) if len(sites) else np.inf, weights.sum() - most


def _solved(gains: Floats, constraints: list[optimize.LinearConstraint]) -> tuple[Ints, float]:
    """The sites' variables come first. Returns the open ones, and the most that any plan can gain."""
    is_site = np.append(np.ones(_CANDIDATES), np.zeros(len(gains)))
    found = optimize.milp(
        np.append(np.zeros(_CANDIDATES), -gains),
        integrality=is_site,
        bounds=optimize.Bounds(0, 1),
        constraints=[*constraints, optimize.LinearConstraint(is_site, ub=_K)],
        options={"time_limit": _MILP_SECONDS},
    )
    if found.x is None:
        return np.arange(0), np.inf
    return np.flatnonzero(found.x[:_CANDIDATES] > 0.5), -found.mip_dual_bound
