"""`auto` and `exact` on published instances, with one setting for all, beside the peers that are installed."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

import siteline
from benchmarks import instances, peers
from benchmarks.common import DATA, city, cpu_timed, table
from siteline.model.arrays import Floats

_SETS = DATA / "benchmarks"
_PITTSBURGH = {3: 2.593, 5: 2.062, 8: 1.562, 12: 1.248}  # km: the best found by a swap search on a 250 m grid
_Case = tuple[tuple[Any, ...], float]  # a method's arguments, and the best known value


def run() -> None:
    header = ["Set", "Method", "At the best known", "Mean gap", "Worst gap", "Median (CPU s)", "Longest (CPU s)"]
    table("Published instances", header, _published())
    header = ["k", "Best known (km)", "`auto` (km)", "CPU seconds, from files", "`kmeans`, median of 10 seeds"]
    table("Pittsburgh, SPD, free placement: mean trip", header, _pittsburgh())
    if peers.have("spopt"):
        header = ["Instance", "Points", "`exact` (CPU s)", "spopt (CPU s)"]
        table("From the same matrix to a proved optimum, both with HiGHS", header, _proofs())


def _published() -> Iterator[list[object]]:
    medians = [
        ((*instances.pmed(_SETS / "orlib-pmed" / f"{name}.txt"), value), value)
        for name, _, value in instances.best_known(_SETS / "orlib-pmed")
    ]
    yield _summary("pmed1 to 40", "`auto`", _on_a_matrix, medians)
    if peers.have("kmedoids"):
        peers.faster_pam(1 - np.eye(2), 1, 0)  # so that loading it is not timed
        yield _summary("pmed1 to 40", "FasterPAM, 10 starts", peers.faster_pam, medians)
    priced = [
        (instances.uncapacitated(_SETS / "orlib-uncap" / f"{name}.txt"), value)
        for name, _, value in instances.best_known(_SETS / "orlib-uncap")
    ]
    yield _summary("cap71 to 134", "`auto`", _with_fixed_costs, priced)

    xy = instances.tsp_points(_SETS / "tsplib-pmedian-real" / "fl1400.tsp")
    cases = list(_cases("tsplib-pmedian-real", cdist(xy, xy)))
    yield _summary("fl1400", "`auto`", _on_a_matrix, cases)
    if peers.have("kmedoids"):
        yield _summary("fl1400", "FasterPAM, 10 starts", peers.faster_pam, cases)
    cases = list(_cases("weber", instances.tsp_points(_SETS / "weber" / "p654.tsp")))
    yield _summary("p654", "`auto`", _placed_freely, cases)


def _cases(folder: str, data: Floats) -> Iterator[_Case]:
    return (((data, int(p), value), value) for _, p, value in instances.best_known(_SETS / folder))


def _on_a_matrix(costs: Floats, p: int, best: float) -> float:
    found = siteline.solve_matrix(costs, p)
    rounding = 1e-9 if best == round(best) else 5e-5  # fl1400's published values are good to about five digits
    if (found.lower_bound or 0) > best * (1 + rounding):
        raise AssertionError(f"The bound {found.lower_bound} is above the best known value {best}.")
    return found.cost


def _with_fixed_costs(costs: Floats, fixed: Floats) -> float:
    return siteline.solve_matrix(costs, None, fixed_costs=fixed).cost


def _placed_freely(xy: Floats, p: int, _: float) -> float:
    scenario = siteline.Scenario(pd.DataFrame(xy, columns=["x", "y"]), crs="planar")
    return siteline.solve(scenario, p, distance="euclidean").cost


def _summary(name: str, title: str, method: Callable[..., float], cases: Iterable[_Case]) -> list[object]:
    runs = [(*cpu_timed(method, *arguments), best) for arguments, best in cases]
    values, seconds, best = np.transpose(runs)
    gaps = values / best - 1
    reached = f"{(gaps < 5e-5).sum()} of {len(gaps)}"
    return [name, title, reached, f"{gaps.mean():.4%}", f"{gaps.max():.4%}", *np.quantile(seconds, [0.5, 1]).round(2)]


def _pittsburgh() -> Iterator[list[object]]:
    for k, best in _PITTSBURGH.items():
        plan, seconds = cpu_timed(partial(lambda k: siteline.solve(city("pittsburgh", "points.csv"), k), k))
        scenario = city("pittsburgh", "points.csv")
        paper = np.median([siteline.solve(scenario, k, solver="kmeans", seed=seed).cost for seed in range(10)])
        yield [k, best, f"{plan.mean_distance:.4f}", f"{seconds:.2f}", f"{paper / plan.cost - 1:+.1%}"]


def _proofs() -> Iterator[list[object]]:
    peers.spopt_median(1 - np.eye(2), 1)  # so that loading it is not timed
    for name in ("pmed1", "pmed2"):
        costs, p = instances.pmed(_SETS / "orlib-pmed" / f"{name}.txt")
        found, ours = cpu_timed(siteline.solve_matrix, costs, p, solver="exact")
        cost, theirs = cpu_timed(peers.spopt_median, costs, p)
        if not found.optimal or not np.isclose(found.cost, cost):
            raise AssertionError(f"On {name}, `exact` ends at {found.cost} and spopt at {cost}.")
        yield [name, len(costs), f"{ours:.2f}", f"{theirs:.1f}"]
