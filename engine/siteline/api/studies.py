"""The questions whose answers are tables. `**asked` are any of the keyword arguments of `solve`."""

import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

import pandas as pd

from siteline.api.arguments import options_and_control, question_of
from siteline.api.files import checked_pair
from siteline.files.pairs import read_pairs
from siteline.files.source import Input
from siteline.files.writing.columns import free_names
from siteline.model.control import Control
from siteline.model.errors import InputError, listing
from siteline.model.plan import Plan, Stage, request_of
from siteline.model.request import Request
from siteline.model.shown_units import KM, Units
from siteline.model.values import check_number
from siteline.planning.file_rows import by_file_rows
from siteline.planning.guarantee import with_guarantee
from siteline.planning.leeway.finding import with_leeway
from siteline.planning.merging import check_known, usual_request
from siteline.planning.stages.finding import STAGE_CODES, with_stages
from siteline.reports.stages import is_best_order, stages_in_words
from siteline.scenarios.saved_file import Case
from siteline.scenarios.scenario import Scenario, crs_of, matrix_of, true_distance
from siteline.studies import bridge_ranking, bridge_suggestions
from siteline.studies import moves as moving
from siteline.studies.bridge_plan import plan_for_bridges
from siteline.studies.bridge_ranking import Closure
from siteline.studies.bridge_suggestions import Crossing
from siteline.studies.comparing import compare_distances
from siteline.studies.moves import Loss
from siteline.studies.pairs import Pairs, pair_distances
from siteline.studies.sweep import run_all, runs_of

_FIGURES = ("cost", "true_cost", "mean_distance", "p90_distance", "max_distance", "unit", "unserved_weight", "seconds")


def _row(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    return {**{name: getattr(plan, name) for name in _FIGURES}, "plan": by_file_rows(scenario, plan)}


def _table(kind: type, records: Iterable[Any]) -> pd.DataFrame:
    return pd.DataFrame(map(asdict, records), columns=[own.name for own in fields(kind)])


def _finished(scenario: Scenario, plan: Plan, control: Control) -> Plan:
    """With its leeway and its proof, if asked for. Among many plans, a bound that nobody asked for costs too much."""
    plan = with_leeway(scenario, plan, control)
    return with_guarantee(scenario, plan, control) if request_of(plan).prove else plan


def compare(scenario: Scenario, k: int | None = None, **asked: Any) -> pd.DataFrame:
    """Solve by SPD, P2D, PD, Euclidean and any streets, from one start. Only `true_cost` can rank the rows.

    Each has its `distance`, its main figures and its `plan`, with the leeway and the proof if those are asked for.
    """
    request, control = question_of(scenario, k=k, **asked)
    plans = [_finished(scenario, plan, control) for plan in compare_distances(scenario, request, control)]
    return pd.DataFrame({"distance": plan.distance, **_row(scenario, plan)} for plan in plans)


def _plan_to_evaluate(
    scenario: Scenario, plan: Plan | int | None, asked: dict[str, Any]
) -> tuple[Plan, Request, Control]:
    """A given plan brings its own question. Else one is made, or with no k the existing facilities are taken."""
    if isinstance(plan, Plan):
        given, control = options_and_control(asked)
        check_known(given)
        if given:
            raise InputError(f"A plan is measured as it was made. Leave out {listing(given)}, or give k in its place.")
        return checked_pair(scenario, plan)[1], request_of(plan), control
    usual = {} if asked.get("mode") or matrix_of(scenario) else {"distance": true_distance(scenario)}
    request, control = question_of(scenario, **{"k": plan, **usual, **asked})
    return plan_for_bridges(scenario, request, control), request, control


def rank_bridges(
    scenario: Scenario, plan: Plan | int | None = None, *, solve_again: bool = False, **asked: Any
) -> pd.DataFrame:
    """What blocking each bridge costs a plan, the dearest first.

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
    table = _table(Crossing, bridge_suggestions.suggest_bridges(scenario, request, control, plan=held, longest=longest))
    return table.join(pd.DataFrame(list(table.pop("ends")), columns=["sx", "sy", "tx", "ty"]))


def closing_costs(scenario: Scenario, **asked: Any) -> pd.DataFrame:
    """What closing each existing facility alone would cost, the least missed first."""
    return _table(Loss, moving.closing_costs(scenario, *question_of(scenario, **asked)).each)


def moves(scenario: Scenario, most: int = 5, **asked: Any) -> pd.DataFrame:
    """Today's plan, and the best with 1, 2 and up to `most` facilities moved, each with its `gain_percent`."""
    request, control = question_of(scenario, **asked)
    plans = moving.plans_by_moves(scenario, request, control, most=most)
    plans = {count: _finished(scenario, plan, control) for count, plan in plans.items()}
    gains = moving.gains_by_moves(plans)
    return pd.DataFrame(
        {"moves": count, "gain_percent": gains[count], **_row(scenario, plan)} for count, plan in plans.items()
    )


def stages(
    scenario: Scenario,
    plan: Plan,
    *,
    progress: Callable[[str], None] | None = None,
    cancel: threading.Event | None = None,
) -> pd.DataFrame:
    """The order in which to open a plan's new facilities, one at a time: a row for each stage.

    It makes the sum of the plan's objective over the stages least, after serving as many as can be at each. The columns
    are `name`, `x`, `y`, and the `objective_value` and `mean_distance` once that facility is open. The table's `attrs`
    have a `summary`, whether the order is `proved` best, `notices`, and `stages` with who is unserved at each.
    """
    if not isinstance(plan, Plan):
        raise InputError(f"A plan is needed, not {type(plan).__name__}. Make one with siteline.solve first.")
    staged = with_stages(scenario, checked_pair(scenario, plan)[1], Control(cancel, progress))
    table, notes = _table(Stage, staged.stages), [own for own in staged.notices if own.code in STAGE_CODES]
    table = table[["name", "x", "y", "objective_value", "mean_distance"]]
    table.attrs |= {"summary": stages_in_words(staged), "proved": is_best_order(staged)}
    table.attrs |= {
        "stages": list(map(asdict, staged.stages)),
        "notices": [own.shown_in(KM).to_dict() for own in notes],
    }
    table.attrs["notices_in_miles"] = [own.in_miles for own in notes]  # for a report, which may be in either
    return table


def sweep(
    scenarios: Scenario | Sequence[Scenario] | Mapping[str, Scenario],
    k: int | Iterable[int] | None = None,
    *,
    workers: int = 1,
    cluster: str | None = None,
    **asked: Any,
) -> pd.DataFrame:
    """Solve every scenario with each combination of the values that are given.

    `k`, `solver`, `distance`, `mode`, `seed`, `aversion`, `depart`, `target`, `budget`, `spacing`, `beta` and `busy`
    may each be one value or several. Among several modes, a travel option is for those that it suits.
    A run that is refused has the reason in `error`. With several `workers`, a script must start under
    `if __name__ == "__main__":`. `cluster` is a Dask scheduler's address.
    """
    check_number(workers, "The number of workers", whole=True, above_zero=True)
    if not isinstance(scenarios, Mapping):
        listed = [scenarios] if isinstance(scenarios, Scenario) else list(scenarios)
        names = [one.name or f"Scenario {number + 1}" for number, one in enumerate(listed)]
        pairs = list(zip(names, listed, strict=True))
    else:
        pairs = list(scenarios.items())
    given, control = options_and_control({"k": k, **asked})
    runs, rows = runs_of([Case(name, one, usual_request(one)) for name, one in pairs], given), {}
    for number, row in run_all(runs, workers, cluster, control):
        rows[number] = row
        control.report(f"{len(rows)} of {len(runs)} runs are done.")
        if control.stop_reason:
            break
    return pd.DataFrame(rows[number] for number in sorted(rows))


def distances(scenario: Scenario, pairs: Input, **asked: Any) -> pd.DataFrame:
    """A table with the columns sx, sy, tx and ty again, with each pair's `distance`, and with a mode its `km`.

    A pair with no way gets infinity. What the command would warn of is in the table's `attrs["warnings"]`.
    """
    request, _ = question_of(scenario, **asked)
    table, starts, ends = read_pairs(pairs, crs_of(scenario))
    return with_distances(table, pair_distances(scenario, starts, ends, request.travel))


def with_distances(table: pd.DataFrame, found: Pairs, units: Units = KM, unit: str = "km") -> pd.DataFrame:
    """`unit` is that of the distances as they were found."""
    columns = {"distance": units.number(found.distances, unit)}
    columns |= {} if found.km is None else {units.value: units.number(found.km)}
    table = table.set_axis(free_names(table, columns), axis=1).assign(**columns)
    table.attrs["warnings"] = found.warnings
    table.attrs["notices"] = [notice.to_dict() for notice in found.notices]  # pandas writes attrs as JSON
    return table
