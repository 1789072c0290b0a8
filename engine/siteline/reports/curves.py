"""A plan's curve in words and as a table: the way to a target, or what more money would buy."""

from collections.abc import Sequence

import pandas as pd

from siteline.model.errors import amount, counted
from siteline.model.figures import people, trip
from siteline.model.plan import Plan, Step, request_of
from siteline.objectives import objective_of


def curve_points(plan: Plan) -> tuple[str, list[float], str, list[float]]:
    """The title and the values of each axis."""
    title, values = _measure(plan).removeprefix("the ").capitalize(), [_value(plan, step) for step in plan.curve]
    title = f"{title} ({'%' if plan.curve[0].percent is not None else plan.unit})"
    if request_of(plan).target is not None:
        return "New facilities", [step.facilities for step in plan.curve], title, values
    return "Budget", [step.budget or 0.0 for step in plan.curve], title, values


def curve_table(plan: Plan) -> pd.DataFrame:
    (across, places, up, values), steps = curve_points(plan), plan.curve
    columns: dict[str, Sequence[float | None]] = {across: places}
    columns["New facilities"] = [step.facilities for step in steps]
    if any(step.fixed_cost for step in steps):
        columns["Spent"] = [step.fixed_cost for step in steps]
    columns |= {up: values, f"Average trip ({plan.unit})": [step.mean_distance for step in steps]}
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
    words = f"{sites} {_percent(last)}" if last.facilities else f"With no new facility it is {_percent(last)}"
    if before:
        short = _percent(before[-1], below=request_of(plan).target)
        words += f"; with {before[-1].facilities or 'none'}, the best that was found is {short}"
    return f"{words}."


def _percent(step: Step, below: float | None = None) -> str:
    """With enough digits that a share just short of a target, or of everyone, does not read as that."""
    percent = step.percent or 0.0
    digits = next((own for own in range(1, 7) if round(percent, own) < (below or 100)), 1)
    return f"{percent:.{digits}f}%"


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
        gained = f"{amount(now.objective_value - step.objective_value)} more {people(plan)}"
        return f"{spending} on {sites} would bring {gained}: {_percent(step)} in place of {_percent(now)}."
    if step.unserved_weight < now.unserved_weight:
        served = amount(now.unserved_weight - step.unserved_weight)
        return f"{spending} on {sites} would serve {served} more {people(plan)}."
    before, after = _value(plan, now), _value(plan, step)
    return (
        f"{spending} on {sites} would make {_measure(plan)} {1 - after / before:.1%} shorter: "
        f"{trip(after, plan)} in place of {trip(before, plan)}."
    )
