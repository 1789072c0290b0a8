"""What the report's first page says beside the decision: the three figures that matter, and the warnings."""

import re
from dataclasses import dataclass
from textwrap import shorten

from siteline.model.figures import covered_share, people
from siteline.model.notices import of_level
from siteline.model.plan import Plan, request_of, units_of
from siteline.model.rounding import rounded
from siteline.objectives import objective_of
from siteline.reports.sections import before_and_after
from siteline.reports.worst_day import what_is_lost

_FIGURES = 3
# What fits on a Letter page beside the longest title and a map that can still be read.
_MOST_WARNINGS, _WARNING_LETTERS = 6, 1_000
# A warning ends on what the analyst can do, which a council cannot. Many warnings come from saved files as text
# alone, so that ending is known by its form: an order, with or without an "If" before it, or an offer.
_ORDERS = "add|call|check|choose|download|export|extend|fill|give|keep|name|raise|run|say|solve|split|use"
_ADVICE = re.compile(
    rf"(?<=\.) (?:(?:{_ORDERS.title()})|(?:If|To) [^.]*, (?:{_ORDERS})|They can be) (?:[^.]|\.(?! ))*\.$"
)
# The plan's field by which a goal is judged, where that is neither the average trip nor one of its own shares.
_JUDGED_BY = {
    "cover": "covered_weight",
    "fewest": "covered_weight",
    "center": "max_distance",
    "fair": "fair_distance",
    "attendance": "attendance",
}


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    beside: str = ""  # what it is to be held against


def key_figures(plan: Plan) -> list[Figure]:
    """What the goal measures comes first. Then what was asked beside it, who is left out, and who gains or loses."""
    own = list(objective_of(request_of(plan)).shares_of_people(plan))
    goal = own[0] if own else _JUDGED_BY.get(plan.objective, "mean_distance")
    found = [_measured(plan, goal), _worst_day(plan), _built(plan), _unserved(plan)]
    found += [_measured(plan, name) for name in own[1:]]
    found += [_taken(plan), *_changed_trips(plan)]
    found += [_measured(plan, name) for name in ("mean_distance", "covered_weight", "p90_distance", "max_distance")]
    return list(dict.fromkeys(filter(None, found)))[:_FIGURES]


def first_warnings(plan: Plan) -> tuple[list[str], bool]:
    """What is in doubt, without the ways to mend it, and whether that is all of it."""
    found = of_level("warning", plan.notices)
    # That land is cut off need not be said again beside what came of it.
    settled = {row for own in found if own.code in ("unserved", "cut_off_served") for row in own.rows}
    found = [own for own in found if not (own.code == "cut_off_land" and own.rows and settled.issuperset(own.rows))]
    whole = [_ADVICE.sub("", notice.message_in(units_of(plan))) for notice in found]
    shown = whole[:_MOST_WARNINGS]
    if sum(map(len, shown)) > _WARNING_LETTERS:
        shown = [shorten(text, _WARNING_LETTERS // len(shown), placeholder="…") for text in shown]
    return shown, shown == whole


def _measured(plan: Plan, name: str) -> Figure | None:
    """One of the plan's fields, beside today's."""
    if getattr(plan, name) is None:
        return None
    label, old, new = before_and_after(plan, name)
    return Figure(label, new, _beside_today(old, new) if plan.today else "")


def _beside_today(old: str, new: str) -> str:
    return old and ("The same as today" if old == new else f"Today: {old}")


def _worst_day(plan: Plan) -> Figure | None:
    if not (worst := plan.worst_case):
        return None
    lost, objective = f"With {what_is_lost(plan, worst)}", objective_of(request_of(plan))
    if (more := worst.unserved_weight - plan.unserved_weight) > 1e-9 * plan.served_weight:
        return Figure(f"{people(plan).capitalize()} cut off on the worst day", rounded(more), lost)
    return Figure("On the worst day", objective.reading(worst, plan), lost)


def _built(plan: Plan) -> Figure | None:
    """Where the number of facilities was the question."""
    request, new = request_of(plan), sum(not site.existing for site in plan.facilities)
    if request.budget is not None and new:
        return Figure("Spent", rounded(plan.fixed_cost), f"Of a budget of {rounded(request.budget)}")
    if request.k is None and not request.close and plan.stop_reason != "given":
        return Figure("New facilities", f"{new:,}", f"Cost: {rounded(plan.fixed_cost)}" if plan.fixed_cost else "")
    return None


def _unserved(plan: Plan) -> Figure | None:
    before = (plan.today or {}).get("unserved_weight")
    if not plan.unserved_weight and not before:
        return None
    old, new = "" if before is None else rounded(before), rounded(plan.unserved_weight)
    return Figure(f"{people(plan).capitalize()} with no facility", new, _beside_today(old, new))


def _taken(plan: Plan) -> Figure | None:
    if not plan.taken_from:
        return None
    own = f"From today's own facilities: {rounded(plan.taken_from['existing'])}" if plan.today else ""
    return Figure(f"{people(plan).capitalize()} won from competitors", rounded(plan.taken_from["competitors"]), own)


def _changed_trips(plan: Plan) -> list[Figure]:
    """Losers come first, so that a closing never shows its gains alone."""
    today, found = plan.today or {}, []
    for name, verb in (("longer_weight", "lose"), ("shorter_weight", "gain")):
        if weight := today.get(name):
            label = f"People who {verb}" if plan.counts_people else f"Weight that {verb}s"
            found.append(Figure(label, rounded(weight), f"{covered_share(plan, weight)} of all"))
    return found
