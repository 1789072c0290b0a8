"""Free sites for a radius on streets: the plan, its bound, and a plain integer model over all junctions."""

import time
from collections.abc import Iterator

import numpy as np
from scipy import optimize, sparse

import siteline
from benchmarks.common import DATA, table
from siteline.model import Request
from siteline.scenarios.preparing import prepare

_MOST_POINTS = 200  # for the integer model, which takes far longer with more


def run() -> None:
    header = ["Question", "Plan", "Bound", "Best on junctions", "CPU seconds"]
    table("People left out, or facilities needed", header, _rows())


def _rows() -> Iterator[list[object]]:
    coquimbo = siteline.example("coquimbo")
    porto_alegre = siteline.Scenario(DATA / "osm/porto_alegre.people.csv", osm=DATA / "osm/porto_alegre.osm.pbf")
    for city, scenario, mode, objective, k, radius in [
        ("Coquimbo", coquimbo, "drive", "cover", 6, 5),
        ("Coquimbo", coquimbo, "drive", "fewest", None, 10),
        ("Coquimbo", coquimbo, "drive", "attendance", 6, 10),
        ("Porto Alegre", porto_alegre, "walk", "cover", 20, 15),
        ("Porto Alegre", porto_alegre, "drive", "cover", 3, 8),
        ("Porto Alegre", porto_alegre, "walk", "fewest", None, 20),
        ("Porto Alegre", porto_alegre, "walk", "attendance", 20, 15),
    ]:
        siteline.solve(scenario, 1, mode=mode, objective="cover", radius=0.1, time_limit=0.01)  # prepares the streets
        began = time.process_time()
        plan = siteline.solve(scenario, k, mode=mode, objective=objective, radius=radius)
        seconds = time.process_time() - began
        is_modelled = k and objective == "cover" and len(plan.assignment) <= _MOST_POINTS
        best = f"{_least_left_out(scenario, mode, k or 0, radius):,.0f}" if is_modelled else ""
        title = f"{city}, {mode}, `{objective}` within {radius} min" + (f", k = {k}" if k else "")
        bound = "proved" if plan.stop_reason == "proved" else f"{plan.lower_bound:,.0f}"
        yield [title, f"{plan.objective_value:,.0f}", bound, best, f"{seconds:.1f}"]


def _least_left_out(scenario: siteline.Scenario, mode: str, k: int, radius: float) -> float:
    """Church and ReVelle's model. Its trips come from a search from every junction, not from the solver's lists."""
    problem = prepare(scenario, Request(distance="streets", mode=mode).travel)
    covers = np.unique(problem.distance.matrix(problem.distance.graph.nodes) <= radius, axis=0)  # type: ignore[attr-defined]
    is_site = np.append(np.ones(len(covers)), np.zeros(len(problem.weights)))
    reached = sparse.hstack([sparse.csr_array(covers.T, dtype=float), sparse.eye(len(problem.weights))])
    found = optimize.milp(
        np.append(np.zeros(len(covers)), problem.weights),
        integrality=is_site,
        bounds=optimize.Bounds(0, 1),
        constraints=[optimize.LinearConstraint(reached, lb=1), optimize.LinearConstraint(is_site, ub=k)],
        options={"mip_rel_gap": 0},
    )
    return float(found.fun)
