"""Private home of the library's public functions."""

import os
import threading
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, cast

from siteline.files.reading import archives
from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.plan import Plan, travel_of
from siteline.model.request import DEFAULT_OBJECTIVE, DEFAULT_SOLVER, Request
from siteline.model.travel import DEFAULT_DISTANCE
from siteline.planning.file_rows import by_file_rows, by_used_rows
from siteline.planning.opening import open_project
from siteline.planning.requests import distance_for
from siteline.planning.running import make_guaranteed_plan, score_existing
from siteline.reports.export import FORMATS
from siteline.scenarios.problem import prepare
from siteline.scenarios.scenario import Scenario


class _NotGiven(str):
    """A default that can be told from the same name given on purpose."""


_USUAL = _NotGiven(DEFAULT_DISTANCE)


def _distance(scenario: Scenario, given: str, mode: str | None) -> str:
    return distance_for(scenario, None if given is _USUAL else given, mode)


def solve(
    scenario: Scenario,
    k: int | None = None,
    *,
    solver: str = DEFAULT_SOLVER,
    distance: str = _USUAL,
    mode: str | None = None,
    direction: str = "to",
    speed: float | None = None,
    traffic: float | None = None,
    objective: str = DEFAULT_OBJECTIVE,
    radius: float | None = None,
    fixed_cost: float | None = None,
    capacity: float | Sequence[float] | None = None,
    split: bool = False,
    cut_off: str = "serve",
    prove: bool = False,
    seed: int = 0,
    time_limit: float | None = None,
    price_per_km: float = 1.0,
    options: Mapping[str, object] | None = None,
    progress: Callable[[str], None] | None = None,
    cancel: threading.Event | None = None,
) -> Plan:
    """Place `k` new facilities, on top of the scenario's existing ones.

    `objective` is "median" (shortest average trip), "cover" (most weight within `radius`), "center" (shortest
    longest trip) or "fewest" (fewest facilities that reach everyone within `radius`). With a `fixed_cost` for
    each facility, or a column of them in the candidates, and no `k`, the solver chooses how many.
    `capacity` is in weight: one number for all, or one for each new facility. With `split`, a point's people may
    go to several. `cut_off` is "serve" or "leave", for demand that cannot reach the rest. `prove` goes on until the
    plan is known to be within 0.5% of the best, or to the time limit.

    `mode` is "walk", "bike" or "drive": trips then follow the streets, and they and the radius are in minutes.
    `direction` is "to" the facility or "from" it. `speed` is a walker's or a cyclist's in km/h, and `traffic` a factor
    on driving times. A scenario with a matrix is measured by it, unless a distance or a mode is given.

    The same `seed` gives the same plan, unless `time_limit` (seconds of solving) or `cancel` cuts it short;
    then the best plan so far comes back. `options` are the solver's own. `progress` is called with a sentence
    now and then.
    """
    request = Request(
        k=k,
        solver=solver,
        distance=_distance(scenario, distance, mode),
        mode=mode,
        direction=direction,
        speed=speed,
        traffic=traffic,
        objective=objective,
        radius=radius,
        fixed_cost=fixed_cost,
        capacity=cast(Any, capacity),
        split=split,
        cut_off=cut_off,
        prove=prove,
        seed=seed,
        time_limit=time_limit,
        price_per_km=price_per_km,
        options=options or {},
    )
    return by_file_rows(scenario, make_guaranteed_plan(scenario, request, Control(cancel, progress)))


def score(
    scenario: Scenario,
    *,
    distance: str = _USUAL,
    mode: str | None = None,
    direction: str = "to",
    speed: float | None = None,
    traffic: float | None = None,
    radius: float | None = None,
    capacity: float | Sequence[float] | None = None,
    price_per_km: float = 1.0,
) -> Plan:
    """Judge the scenario's existing facilities, and solve nothing."""
    request = Request(
        distance=_distance(scenario, distance, mode),
        mode=mode,
        direction=direction,
        speed=speed,
        traffic=traffic,
        radius=radius,
        capacity=cast(Any, capacity),
        price_per_km=price_per_km,
    )
    return by_file_rows(scenario, score_existing(scenario, request, Control()))


def export(scenario: Scenario, plan: Plan, path: str | os.PathLike[str]) -> None:
    """Write a scenario's plan in the format that the path's ending names."""
    path = Path(path)
    check_export_path(path)
    problem, plan = prepare(scenario, travel_of(plan)), by_used_rows(plan)
    if len(plan.assignment) != len(problem.points):
        raise InputError("This plan was made for other demand. Give the scenario that it was solved for.")
    write_file(path, FORMATS[path.suffix.lower()](problem, plan))


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}). Choose another place.") from None


def load(path: str | os.PathLike[str]) -> Scenario:
    """The current scenario of a saved `.siteline` file."""
    return open_project(archives.load(Path(path))[0]).current.scenario


def check_export_path(path: Path, endings: Collection[str] = tuple(FORMATS)) -> None:
    if path.suffix.lower() not in endings:
        raise InputError(f"{path.name} has an ending that Siteline cannot write. Use {', '.join(endings)}.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Make it, or choose another place.")
