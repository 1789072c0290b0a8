"""Many solves into one table."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import product
from typing import Any

from siteline.files.source import Upload
from siteline.model.control import Control
from siteline.model.errors import SitelineError
from siteline.model.limits import check_limit
from siteline.model.options import Option
from siteline.model.plan import Plan, request_of
from siteline.model.request import OPTIONS, Request
from siteline.model.shown_units import KM, Units
from siteline.objectives import objective_of
from siteline.planning.guarantee import with_guarantee
from siteline.planning.merging import check_known, merged
from siteline.planning.option_units import typed_unit
from siteline.planning.running import run_solver
from siteline.scenarios.saved_file import Case, Project, write_project
from siteline.scenarios.scenario import Scenario
from siteline.studies.opening import open_project
from siteline.studies.workers import worker_pool

Run = tuple[Case, Request]
_FIGURES = (
    "cost", "true_cost", "total_cost", "mean_distance", "p90_distance", "max_distance", "covered_weight",
    "unserved_weight", "lower_bound", "stop_reason", "seconds", "unit", "fair_distance", "attendance",
)  # fmt: skip
_MORE_FIGURES = (
    "objective_value", "captured_weight", "expected_covered_weight", "covered_twice_weight", "riding_weight",
    "fixed_cost",
)  # fmt: skip
_WORST_CASE = {
    "worst_case": "name",
    "worst_objective_value": "objective_value",
    "worst_unserved_weight": "unserved_weight",
}
_LENGTHS = ("cost", "true_cost", "mean_distance", "p90_distance", "max_distance", "fair_distance")
_VALUES = ("objective_value", "lower_bound", "worst_objective_value")
_VARIED = [name for name, option in OPTIONS.items() if option.sweeps]
# Scripts may read these by position, so any other column goes after them.
_FIRST_COLUMNS = ("scenario", "k", "solver", "distance", "mode", "seed", "facilities", *_FIGURES, "error", "aversion")


def runs_of(cases: Sequence[Case], given: Mapping[str, Any]) -> list[Run]:
    """Every case with every combination of the options that are given as lists."""
    check_known(given)
    lists = {name: _listed(given[name]) for name in _VARIED if name in given}
    check_limit("runs", len(cases) * math.prod(map(len, lists.values())), "The sweep")
    combinations = list(_combinations(given, lists))
    return [(case, merged(case.request, one)) for case in cases for one in combinations]


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _combinations(given: Mapping[str, Any], lists: Mapping[str, list[Any]]) -> Iterator[dict[str, Any]]:
    """Among several modes, an option is for those that it suits. One that suits none stays, and so is refused."""
    wanted = [name for name in given if any(map(OPTIONS[name].suits, lists.get("mode", ())))]
    for entries in product(*map(enumerate, lists.values())):
        chosen = dict(zip(lists, entries, strict=True))
        one = {**given, **{name: value for name, (_, value) in chosen.items()}}
        unsuited = {name for name in wanted if not OPTIONS[name].suits(one["mode"])}
        if all(chosen[name][0] == 0 for name in unsuited & chosen.keys()):  # its other values would repeat the run
            yield {name: value for name, value in one.items() if name not in unsuited}


def run_all(
    runs: Sequence[Run], workers: int | None, cluster: str | None, control: Control, units: Units = KM
) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each run's number and row, as they finish. A run that is refused has the reason in `error`."""
    cases = dict.fromkeys(case for case, _ in runs)
    saved = {case: write_project(Project(Case(case.name, case.scenario, Request()))) for case in cases}
    with worker_pool(workers, cluster, control) as pool:
        futures = {
            pool.submit(_row, saved[case], request, units): number for number, (case, request) in enumerate(runs)
        }
        try:
            for future in pool.finished(futures):
                case, request = runs[futures[future]]
                asked = {name: _as_typed(OPTIONS[name], case.scenario, request, units) for name in _VARIED}
                row = {"scenario": case.name, **future.result(), **asked}
                yield futures[future], dict.fromkeys(_FIRST_COLUMNS) | row
        finally:
            for future in futures:
                future.cancel()


def _as_typed(option: Option, scenario: Scenario, request: Request, units: Units) -> Any:
    value = getattr(request, option.field)
    return value and typed_unit(option, scenario, request, units).shown(value)


@lru_cache(maxsize=2)
def _scenario(saved: bytes) -> Scenario:
    """Opened once in each worker, so that its runs share the prepared obstacles."""
    return open_project(Upload("scenario", saved)).current.scenario


def _row(saved: bytes, request: Request, units: Units) -> dict[str, Any]:
    try:
        plan = run_solver(_scenario(saved), request, Control())
        if request.prove:
            plan = with_guarantee(_scenario(saved), plan, Control())
    except SitelineError as error:
        return dict.fromkeys((*_MORE_FIGURES, *_WORST_CASE)) | {"error": str(error.shown_in(units))}
    figures = {"facilities": len(plan.facilities), **{name: getattr(plan, name) for name in _FIGURES + _MORE_FIGURES}}
    figures |= {column: getattr(plan.worst_case, name, None) for column, name in _WORST_CASE.items()}
    lengths = (*_LENGTHS, *(_VALUES if _is_valued_in_trips(plan) else ()))
    figures |= {name: units.number(figures[name], plan.unit) for name in lengths}
    return figures | {"unit": units.label(plan.unit)}


def _is_valued_in_trips(plan: Plan) -> bool:
    """Not in people, in facilities or in money."""
    objective = objective_of(request_of(plan))
    is_money = objective.counts_money and not math.isclose(plan.objective_value, plan.cost)
    return not (objective.takes_target or objective.counts_facilities or is_money)
