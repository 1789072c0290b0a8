"""A plan's worst day in words and as a table, with the price of the insurance and what it saves."""

import numpy as np
import pandas as pd

from siteline.model.figures import people
from siteline.model.plan import DayFigures, Plan, request_of, was_cut_short
from siteline.model.rounding import about, percent
from siteline.objectives import objective_of


def what_is_lost(plan: Plan, day: DayFigures) -> str:
    """ "Khaju Bridge blocked"."""
    lost, name = request_of(plan).survive, day.name or "one facility"
    if not any(map(str.isalpha, name)):  # "with 50 blocked" would read as a count
        name = f"{lost} {name}"
    return f"{name} {'blocked' if lost == 'bridge' else 'out'}"


def worst_day_clause(plan: Plan) -> str:
    """What follows the ordinary day in a plan's one sentence."""
    assert plan.worst_case is not None
    worst, objective = plan.worst_case, objective_of(request_of(plan))
    more = worst.unserved_weight - plan.unserved_weight
    is_cut_off = more > 1e-9 * (plan.served_weight + plan.unserved_weight)
    if not is_cut_off and np.isclose(worst.objective_value, plan.objective_value, rtol=1e-9, atol=0):
        return f"losing any one {request_of(plan).survive} leaves {objective.measure(plan)} as it is"
    cut_off = f", and {about(more)} {people(plan)} are cut off" if is_cut_off else ""
    reading = f"{objective.measure(plan)} is {objective.readings(ordinary_day(plan), worst, plan)[1]}"
    return f"on the worst day, with {what_is_lost(plan, worst)}, {reading}{cut_off}"


def insurance(plan: Plan) -> str:
    """What planning for the worst day costs on an ordinary one, and what it saves; empty if nothing was solved."""
    if plan.worst_case is None or plan.cheapest is None:
        return ""
    objective, own = objective_of(request_of(plan)), plan.worst_case
    ordinary, worst = plan.cheapest.ordinary, plan.cheapest.worst_case
    everyone = plan.served_weight + plan.unserved_weight

    def worse(value: float, than: float) -> float:
        return float(objective.worse_by(np.array(value), than, everyone))

    def change(one: DayFigures, other: DayFigures, share: float) -> str:
        mine, theirs = objective.readings(one, other, plan)
        size = "under 0.1%" if share < 5e-4 else f"{percent(share)}"
        if not np.isfinite(share):
            return f"{mine} against {theirs}"
        return size if mine == theirs else f"{size} ({mine}, against {theirs})"

    saving = -worse(own.objective_value, worst.objective_value)
    kept = (worst.unserved_weight - own.unserved_weight) * (not objective.within_radius)
    if kept > 1e-9 * everyone:
        saves = f"keeps {about(kept)} more {people(plan)} served on the worst"
    elif saving > 1e-9:
        saves = f"saves {change(own, worst, saving)} on the worst"
    elif np.isclose(plan.objective_value, ordinary.objective_value, rtol=1e-9, atol=0):
        if was_cut_short(plan):
            return "The search was stopped before it found a plan that is safer than the cheapest."
        return "The cheapest plan is also the safest that was found, so this insurance costs nothing."
    else:  # it gains only for those who count in the search, as on a matrix that lacks the long trips
        saves = "saves nothing for those who are served on the worst"
    price, dropped = (
        worse(plan.objective_value, ordinary.objective_value),
        plan.unserved_weight - ordinary.unserved_weight,
    )
    costs = f"costs {change(ordinary_day(plan), ordinary, price)}" if price > 1e-9 else "costs nothing"
    if dropped > 1e-9 * everyone and not objective.within_radius:
        costs = f"leaves {about(dropped)} more {people(plan)} unserved"
    return f"Beside the cheapest plan, this insurance {costs} on an ordinary day, and {saves}."


def ordinary_day(plan: Plan) -> DayFigures:
    return DayFigures(
        name="",
        objective_value=plan.objective_value,
        unserved_weight=plan.unserved_weight,
        mean_distance=plan.mean_distance,
    )


def _rows(plan: Plan) -> list[tuple[str, DayFigures]]:
    if plan.worst_case is None:
        return []
    rows = [("This plan", ordinary_day(plan)), ("This plan", plan.worst_case)]
    if plan.cheapest:
        rows += [("The cheapest plan", day) for day in (plan.cheapest.ordinary, plan.cheapest.worst_case)]
    return rows


def days_in_words(plan: Plan) -> pd.DataFrame:
    objective, rows = objective_of(request_of(plan)), _rows(plan)
    title = objective.measure(plan).removeprefix("the ")
    pairs = zip(rows[::2], rows[1::2], strict=True)  # each plan's ordinary day and its worst
    readings = [text for (_, ordinary), (_, worst) in pairs for text in objective.readings(ordinary, worst, plan)]
    table = pd.DataFrame(
        {
            "Plan": whose,
            "Day": "Ordinary" if day.lost is None else f"Worst: {what_is_lost(plan, day)}",
            title[0].upper() + title[1:]: reading,
        }
        for (whose, day), reading in zip(rows, readings, strict=True)
    )
    unserved = [day.unserved_weight for _, day in rows]
    return table.assign(Unserved=unserved) if any(unserved) else table


def day_table(plan: Plan) -> pd.DataFrame:
    """The same for other programs."""
    return pd.DataFrame(
        {
            "plan": whose,
            "day": "ordinary" if day.lost is None else "worst",
            **{name: value for name, value in vars(day).items() if name != "lost"},
        }
        for whose, day in _rows(plan)
    )
