"""Many solves into one table, on a pool of processes or on a Dask cluster."""

import multiprocessing
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import Any

from siteline.files.source import Upload
from siteline.model.control import Control
from siteline.model.errors import InputError, SitelineError
from siteline.model.request import Request
from siteline.model.travel import STREETS
from siteline.planning.running import run_solver
from siteline.runtime.compiled import THREADS
from siteline.scenarios.saved_file import Case, Project, write_project
from siteline.scenarios.scenario import Scenario
from siteline.studies.opening import open_project

Run = tuple[Case, Request]
_FIGURES = (
    "cost", "true_cost", "total_cost", "mean_distance", "p90_distance", "max_distance", "covered_weight",
    "unserved_weight", "lower_bound", "stop_reason", "seconds", "unit", "fair_distance", "attendance",
)  # fmt: skip


def runs_of(cases: Sequence[Case], varied: Mapping[str, Sequence[Any]]) -> list[Run]:
    """Every case with every combination of the varied fields of its request."""
    runs = []
    for case, values in product(cases, product(*varied.values())):
        request = replace(case.request, **dict(zip(varied, values, strict=True)))
        if request.mode and request.distance != STREETS:
            raise InputError("A mode (--mode) goes along the streets. Leave the distances or the mode out.")
        runs.append((case, request if request.solver == case.request.solver else replace(request, options={})))
    return runs


def run_all(runs: Sequence[Run], pool: Executor) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each run's number and row, as they finish. A run that is refused has the reason in `error`."""
    cases = dict.fromkeys(case for case, _ in runs)
    saved = {case: write_project(Project(Case(case.name, case.scenario, Request()))) for case in cases}
    futures = {pool.submit(_row, saved[case], request): number for number, (case, request) in enumerate(runs)}
    try:
        for future in as_completed(futures):
            case, request = runs[futures[future]]
            asked = {name: getattr(request, name) for name in ("k", "solver", "distance", "mode", "seed")}
            yield futures[future], {"scenario": case.name, **asked, **future.result(), "aversion": request.aversion}
    finally:
        for future in futures:
            future.cancel()


@contextmanager
def worker_pool(count: int | None, cluster: str | None) -> Iterator[Executor]:
    if cluster is None and count == 1:
        with ThreadPoolExecutor(1) as alone:
            yield alone
        return
    if cluster is None:
        # A forked worker would inherit the kernels' thread pool without its threads.
        with ProcessPoolExecutor(count or THREADS, multiprocessing.get_context("spawn")) as pool:
            yield pool
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A cluster needs Dask. Install it with: pip install 'siteline[cluster]'.") from None
    try:
        client = Client(cluster, timeout=5, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {cluster}. Check the address (--cluster).") from None
    with client:
        yield client.get_executor(pure=False)


@lru_cache(maxsize=2)
def _scenario(saved: bytes) -> Scenario:
    """Opened once in each worker, so that its runs share the prepared obstacles."""
    return open_project(Upload("scenario", saved)).current.scenario


def _row(saved: bytes, request: Request) -> dict[str, Any]:
    try:
        plan = run_solver(_scenario(saved), request, Control())
    except SitelineError as error:
        return dict.fromkeys(("facilities", *_FIGURES)) | {"error": str(error)}
    return {"facilities": len(plan.facilities), **{name: getattr(plan, name) for name in _FIGURES}, "error": None}
