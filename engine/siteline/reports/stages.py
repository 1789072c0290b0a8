"""A plan's stages in words and as a table."""

import numpy as np
import pandas as pd

from siteline.model.errors import counted, in_a_row
from siteline.model.figures import people, trip
from siteline.model.plan import DayFigures, Plan, Stage, request_of
from siteline.model.rounding import about
from siteline.objectives import Objective, objective_of
from siteline.planning.stages.finding import NOT_PROVED
from siteline.reports.wording import has_own_name, markers

_MOST_NAMED = 4


def is_best_order(plan: Plan) -> bool:
    return all(notice.code != NOT_PROVED for notice in plan.notices)


def _measured_by(plan: Plan) -> Objective:
    return objective_of(objective_of(request_of(plan)).at_a_given_count())


def stage_figure(plan: Plan, stage: Stage) -> tuple[str, str]:
    """What the objective measures, and its value once this stage is open: "the longest trip", "3.2 km"."""
    objective = _measured_by(plan)
    return objective.measure(plan), objective.reading(_as_a_day(plan, stage), plan)


def _as_a_day(plan: Plan, stage: Stage) -> DayFigures:
    value = stage.objective_value
    if _measured_by(plan).all_or_nothing:  # the plan's own value may be a count of facilities
        value = plan.served_weight + plan.unserved_weight - (stage.covered_weight or 0.0)
    return DayFigures(
        name="", objective_value=value, unserved_weight=stage.unserved_weight, mean_distance=stage.mean_distance
    )


def stages_in_words(plan: Plan) -> str:
    """One sentence that a planner could repeat to a council."""
    first, last, count = plan.stages[0], plan.stages[-1], len(plan.stages)
    site, measure = plan.facilities[first.facility], _measured_by(plan).measure(plan)
    early, late = _measured_by(plan).readings(_as_a_day(plan, first), _as_a_day(plan, last), plan)
    name = first.name if has_own_name(site) or not site.address else f"{first.name} ({site.address})"
    if count == 1:
        return f"There is only one to open, {name}: with it {measure} is {late}."
    later = [stage.name for stage in plan.stages[1:]]
    if count > _MOST_NAMED:
        later = [*later[: _MOST_NAMED - 2], f"{count - _MOST_NAMED + 1} more"]
    waiting, whole = first.unserved_weight - last.unserved_weight, "both" if count == 2 else f"all {count}"
    if waiting > 0 and not _measured_by(plan).within_radius:  # a trip is then of other people at each stage
        ending = f"{about(waiting)} {people(plan)} must wait for a later stage, and with {whole} {measure} is {late}"
    else:
        ending = f"{measure} is {early} after the first, and {late} with {whole}"
    return f"Open {name} first, then {in_a_row(later)}: {ending}."


def stages_method(plan: Plan) -> str:
    if len(plan.stages) == 1:
        return ""
    stages = counted(len(plan.stages), "stage")
    if is_best_order(plan):
        return f"No other order of these sites does better, summed over the {stages}."
    return f"This order is good, summed over the {stages}, but it is not proved best."


def stage_rows(plan: Plan) -> pd.DataFrame:
    """For people to read."""
    labels, objective = markers(plan), objective_of(request_of(plan))
    is_money = objective.linear and plan.fixed_cost and not np.isclose(plan.objective_value, plan.cost)
    rows = []
    for number, stage in enumerate(plan.stages, start=1):
        measure, value = stage_figure(plan, stage)
        site = plan.facilities[stage.facility]
        row: dict[str, object] = {"Stage": number, "Opens": stage.name}
        row["No. on the map"] = None if stage.name == f"Facility {labels[stage.facility]}" else labels[stage.facility]
        row["Where"] = site.address or None
        row[measure.removeprefix("the ").capitalize()] = value
        row["Average trip"] = trip(stage.mean_distance, plan)
        row["With fixed costs"] = stage.objective_value if is_money else None
        rows.append(row | {f"Unserved ({people(plan)})": stage.unserved_weight or None})
    return pd.DataFrame(rows).dropna(axis=1, how="all")
