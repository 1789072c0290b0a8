"""A plan's curve in words and as a table: the way to a target, or what more money would buy."""

from collections.abc import Sequence

import pandas as pd

from siteline.model.errors import amount, counted
from siteline.model.figures import people, trip_number, trip_unit, trips_apart
from siteline.model.plan import Plan, Step, request_of
from siteline.model.rounding import about, percent, percents_apart
from siteline.objectives import objective_of


def curve_points(plan: Plan) -> tuple[str, list[float], str, list[float]]:
    """The title and the values of each axis."""
    title, values = _measure(plan).removeprefix("the ").capitalize(), [_value(plan, step) for step in plan.curve]
    if plan.curve[0].percent is None:
        title, values = f"{title} ({trip_unit(plan)})", [trip_number(value, plan) for value in values]
    else:
        title = f"{title} (%)"
    if request_of(plan).target is not None:
        return "New facilities", [step.facilities for step in plan.curve], title, values
    return "Budget", [step.budget or 0.0 for step in plan.curve], title, values


def curve_table(plan: Plan) -> pd.DataFrame:
    (across, places, up, values), steps = curve_points(plan), plan.curve
    columns: dict[str, Sequence[float | None]] = {across: places}
    columns["New facilities"] = [step.facilities for step in steps]
    if any(step.fixed_cost for step in steps):
        columns["Spent"] = [step.fixed_cost for step in steps]
    columns |= {
        up: values,
        f"Average trip ({trip_unit(plan)})": [trip_number(own.mean_distance, plan) for own in steps],
    }
    if any(step.unserved_weight for step in steps):
        columns["Unserved"] = [step.unserved_weight for step in steps]
    return pd.DataFrame(columns)


def curve_title(plan: Plan) -> str:
    return "What more would buy" if request_of(plan).target is None else "The way to the target"


def curve_in_words(plan: Plan) -> str:
    return _what_more_buys(plan) if request_of(plan).target is None else _way_there(plan)


def _measure(plan: Plan) -> str:
    return objective_of(request_of(plan)).measure(plan)


def _value(plan: Plan, step: Step) -> float:
    if step.percent is not None:
        return step.percent
    return (step.mean_distance or 0.0) if objective_of(request_of(plan)).linear else step.objective_value


def _way_there(plan: Plan) -> str:
    *before, last = plan.curve
    sites = counted(last.facilities, "new facility brings", "new facilities bring")
    target = request_of(plan).target or 0.0
    reached = _against(last, target)
    words = f"{sites} {reached}" if last.facilities else f"With no new facility it is {reached}"
    if before:
        short = _against(before[-1], target)
        words += f"; with {before[-1].facilities or 'none'}, the best that was found is {short}"
    return f"{words}."


def _against(step: Step, target: float) -> str:
    """With enough digits that a share just short of the target does not read as that."""
    return percents_apart((step.percent or 0.0) / 100, target / 100)[0]


def _what_more_buys(plan: Plan) -> str:
    now, *larger = plan.curve
    better = [
        step
        for step in larger
        if (step.unserved_weight, step.objective_value) != (now.unserved_weight, now.objective_value)
    ]
    if not better:
        return f"No better plan was found with a budget of up to {amount(larger[-1].budget or 0)}."
    step = better[0]
    spending = f"Spending {amount(step.fixed_cost)} ({amount(step.fixed_cost - (now.budget or 0))} over the budget)"
    sites = counted(step.facilities, "new facility", "new facilities")
    if step.percent is not None:
        gained = f"{about(now.objective_value - step.objective_value)} more {people(plan)}"
        old, new = percents_apart((now.percent or 0.0) / 100, step.percent / 100)
        return f"{spending} on {sites} would bring {gained}: {new} in place of {old}."
    if step.unserved_weight < now.unserved_weight:
        served = about(now.unserved_weight - step.unserved_weight)
        return f"{spending} on {sites} would serve {served} more {people(plan)}."
    before, after = _value(plan, now), _value(plan, step)
    old, new = trips_apart(before, after, plan)
    return (
        f"{spending} on {sites} would make {_measure(plan)} {percent(1 - after / before)} shorter: "
        f"{new} in place of {old}."
    )
