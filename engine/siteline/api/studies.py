"""The questions whose answers are tables. `**asked` are any of the keyword arguments of `solve`."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, fields
from itertools import product
from typing import Any

import pandas as pd

from siteline.api.arguments import question_of, request_for
from siteline.api.files import checked_pair
from siteline.files.pairs import read_pairs
from siteline.files.source import Input
from siteline.files.writing.columns import free_names
from siteline.model.control import Control
from siteline.model.errors import InputError, listing
from siteline.model.limits import check_limit
from siteline.model.plan import Plan, request_of
from siteline.model.request import Request, check_number
from siteline.planning.evaluation import score_existing
from siteline.planning.file_rows import by_file_rows
from siteline.planning.requests import chooses_count
from siteline.planning.running import run_solver
from siteline.scenarios.saved_file import Case
from siteline.scenarios.scenario import Scenario, crs_of, matrix_of, true_distance
from siteline.studies import bridge_ranking, bridge_suggestions
from siteline.studies import moves as moving
from siteline.studies.bridge_ranking import Closure
from siteline.studies.bridge_suggestions import Crossing
from siteline.studies.comparing import compare_distances
from siteline.studies.moves import Loss
from siteline.studies.pairs import Pairs, pair_distances
from siteline.studies.sweep import run_all, worker_pool

_FIGURES = ("cost", "true_cost", "mean_distance", "p90_distance", "max_distance", "unit", "unserved_weight", "seconds")
_VARIED = ("k", "solver", "distance", "mode", "seed", "aversion")


def _row(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    return {**{name: getattr(plan, name) for name in _FIGURES}, "plan": by_file_rows(scenario, plan)}


def _table(kind: type, records: Iterable[Any]) -> pd.DataFrame:
    return pd.DataFrame(map(asdict, records), columns=[own.name for own in fields(kind)])


def compare(scenario: Scenario, k: int | None = None, **asked: Any) -> pd.DataFrame:
    """Solve by SPD, P2D, PD, Euclidean and any streets, from one start. Only `true_cost` can rank the rows.

    Each has its `distance`, its main figures and its `plan`.
    """
    plans = compare_distances(scenario, *question_of(scenario, {"k": k, **asked}))
    return pd.DataFrame({"distance": plan.distance, **_row(scenario, plan)} for plan in plans)


def _plan_to_evaluate(
    scenario: Scenario, plan: Plan | int | None, asked: dict[str, Any]
) -> tuple[Plan, Request, Control]:
    """A given plan brings its own question. Else one is made, or with no k the existing facilities are taken."""
    if isinstance(plan, Plan):
        control = Control(asked.pop("cancel", None), asked.pop("progress", None))
        if asked:
            raise InputError(f"A plan is measured as it was made. Leave out {listing(asked)}, or give k in its place.")
        return checked_pair(scenario, plan)[1], request_of(plan), control
    usual = {} if asked.get("mode") or matrix_of(scenario) else {"distance": true_distance(scenario)}
    request, control = question_of(scenario, {"k": plan, **usual, **asked})
    is_given = request.k is None and not request.close and not chooses_count(scenario, request)
    return (score_existing if is_given else run_solver)(scenario, request, control), request, control


def rank_bridges(
    scenario: Scenario, plan: Plan | int | None = None, *, solve_again: bool = False, **asked: Any
) -> pd.DataFrame:
    """What closing each bridge costs a plan, the dearest first.

    In place of a plan give k, or nothing for the existing facilities. With `solve_again` new sites may move after
    each closure. The columns are `name`, `closed`, `extra_cost`, `affected_weight`, `cut_off_weight` and `cut_off`.
    """
    held, request, control = _plan_to_evaluate(scenario, plan, asked)
    closures = bridge_ranking.rank_bridges(scenario, request, control, plan=held, again=solve_again)
    return _table(Closure, closures).drop(columns="rows")


def suggest_bridges(
    scenario: Scenario, plan: Plan | int | None = None, *, longest: float, **asked: Any
) -> pd.DataFrame:
    """The best places for one new bridge of at most `longest` metres, from `sx`, `sy` to `tx`, `ty`."""
    held, request, control = _plan_to_evaluate(scenario, plan, asked)
    return crossing_table(bridge_suggestions.suggest_bridges(scenario, request, control, plan=held, longest=longest))


def crossing_table(crossings: list[Crossing]) -> pd.DataFrame:
    table = _table(Crossing, crossings)
    return table.join(pd.DataFrame(list(table.pop("ends")), columns=["sx", "sy", "tx", "ty"]))


def closing_costs(scenario: Scenario, **asked: Any) -> pd.DataFrame:
    """What closing each existing facility alone would cost, the least missed first."""
    return _table(Loss, moving.closing_costs(scenario, *question_of(scenario, asked)).each)


def moves(scenario: Scenario, most: int = 5, **asked: Any) -> pd.DataFrame:
    """Today's plan, and the best with 1, 2 and up to `most` facilities moved, each with its `gain_percent`."""
    plans = moving.plans_by_moves(scenario, *question_of(scenario, asked), most=most)
    gains = moving.gains_by_moves(plans)
    return pd.DataFrame(
        {"moves": count, "gain_percent": gains[count], **_row(scenario, plan)} for count, plan in plans.items()
    )


def sweep(
    scenarios: Scenario | Sequence[Scenario] | Mapping[str, Scenario],
    k: int | Iterable[int] | None = None,
    *,
    workers: int = 1,
    cluster: str | None = None,
    **asked: Any,
) -> pd.DataFrame:
    """Solve every scenario with every combination of `k`, `solver`, `distance`, `mode`, `seed` and `aversion`.

    Each of those may be one value or several. A run that is refused has the reason in `error`. With several
    `workers`, a script must start under `if __name__ == "__main__":`. `cluster` is a Dask scheduler's address.
    """
    check_number(workers, "The number of workers", whole=True, above_zero=True)
    if not isinstance(scenarios, Mapping):
        listed = [scenarios] if isinstance(scenarios, Scenario) else list(scenarios)
        names = [one.name or f"Scenario {number + 1}" for number, one in enumerate(listed)]
        pairs = list(zip(names, listed, strict=True))
    else:
        pairs = list(scenarios.items())
    asked |= {"k": k}
    varied = {name: asked.pop(name) for name in _VARIED if name in asked}
    lists = [
        list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        for value in varied.values()
    ]
    check_limit("runs", len(pairs) * math.prod(map(len, lists)), "The sweep")
    runs = []
    for name, scenario in pairs:
        case = Case(name, scenario, Request())
        runs += [
            (case, request_for(scenario, **dict(zip(varied, own, strict=True)), **asked)) for own in product(*lists)
        ]
    with worker_pool(workers, cluster) as pool:
        rows = dict(run_all(runs, pool))
    return pd.DataFrame(rows[number] for number in range(len(runs)))


def distances(scenario: Scenario, pairs: Input, **asked: Any) -> pd.DataFrame:
    """A table with the columns sx, sy, tx and ty again, with each pair's `distance`, and with a mode its `km`.

    A pair with no way gets infinity. What the command would warn of is in the table's `attrs["warnings"]`.
    """
    request = request_for(scenario, **asked)
    table, starts, ends = read_pairs(pairs, crs_of(scenario))
    return with_distances(table, pair_distances(scenario, starts, ends, request.travel))


def with_distances(table: pd.DataFrame, found: Pairs) -> pd.DataFrame:
    columns = {"distance": found.distances} | ({} if found.km is None else {"km": found.km})
    table = table.set_axis(free_names(table, columns), axis=1).assign(**columns)
    table.attrs["warnings"] = found.warnings
    return table
