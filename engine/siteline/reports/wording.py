"""Plans in plain words, the same for pages, reports and the command line."""

import re
from collections.abc import Mapping

from siteline.model.errors import amount, counted, in_a_row
from siteline.model.figures import as_typed, beside_today, covered_share, people, trip
from siteline.model.plan import STOP_REASONS, Closed, Facility, Plan, open_rows, request_of, travel_of, was_cut_short
from siteline.model.roles import ALL_ROLES
from siteline.model.travel import MODES
from siteline.objectives import objective_of
from siteline.reports.worst_day import worst_day_clause


def headline(plan: Plan) -> str:
    """One sentence that a planner could repeat to a council."""
    new = [site for site in plan.facilities if not site.existing]
    existing = len(plan.facilities) - len(new)
    if plan.closed:
        sentence = f"{_decision(plan, new)}: {_effect(plan)}"
    else:
        sites = counted(len(new) or existing, "facility", "facilities")
        if existing:
            sites = f"{sites} added to today's {existing}" if new else f"today's {sites}"
        if where := _whereabouts(new, most=2):
            sites += f" ({where})"
        if plan.mean_distance is None:
            return f"With {sites}, nobody is served."
        sentence = f"With {sites}, {objective_of(request_of(plan)).result_in_words(plan)}"
    if lead := _what_was_asked(plan, len(new)):
        sentence = f"{lead}: {sentence[0].lower()}{sentence[1:]}"
    if plan.unserved_weight:
        share = plan.unserved_weight / (plan.served_weight + plan.unserved_weight)
        sentence += f", but {amount(plan.unserved_weight)} ({share:.1%}) go without"
    return f"{sentence}; {worst_day_clause(plan)}." if plan.worst_case else f"{sentence}."


def who_rides(plan: Plan) -> str:
    """Empty for any mode but public transport."""
    if plan.riding_weight is None or plan.walking_weight is None or not plan.served_weight:
        return ""
    return (
        f"{amount(plan.riding_weight)} {people(plan)} ({plan.riding_weight / plan.served_weight:.0%}) ride, and "
        f"{amount(plan.walking_weight)} walk all the way."
    )


def own_shares(plan: Plan) -> dict[str, str]:
    """The shares of all the demand that only the plan's objective counts, by their labels."""
    labels = objective_of(request_of(plan)).shares_of_people(plan)
    return {label: covered_share(plan, getattr(plan, name)) for name, label in labels.items()}


def _what_was_asked(plan: Plan, new: int) -> str:
    """The target, the budget and the spacing, as far as the plan keeps them."""
    request, codes, parts = request_of(plan), {notice.code for notice in plan.notices}, []
    if request.target is not None and "target_missed" not in codes:
        parts.append(f"meets the target of {request.target:g}%")
    if request.budget is not None and request.k != 0 and "over_budget" not in codes:
        parts.append(f"spends {amount(plan.fixed_cost)} of the budget of {amount(request.budget)}")
    if request.spacing is not None and new and "spacing_broken" not in codes:
        parts.append(f"keeps a spacing of {as_typed(request.spacing)} {plan.spacing_unit}")
    return f"The plan {in_a_row(parts)}" if parts else ""


def has_own_name(site: Facility | Closed) -> bool:
    return not re.fullmatch(r"(Facility|Candidate|Existing) \d+", site.name)


def _whereabouts(new: list[Facility], most: int) -> str:
    """Each one's place, or of many only the busiest's."""
    shown = new if len(new) <= most else [max(new, key=lambda site: site.load)]
    places = [f"at {site.name}" if has_own_name(site) or site.x is None else site.address for site in shown]
    if not places or not all(places):  # a plan from an older file has no addresses
        return ""
    if len(shown) < len(new):
        return f"the busiest {places[0]}"
    return "; ".join(places) if any(" and " in place or "," in place for place in places) else in_a_row(places)


def _decision(plan: Plan, new: list[Facility]) -> str:
    names = [site.name for site in plan.closed]
    closing = "Close " + in_a_row(names if len(names) <= 4 else [*names[:3], f"{len(names) - 3} more"])
    if not new:
        return closing
    count = f"{len(new)} facilities, " if len(new) > 3 else ""
    return f"{closing}{',' if len(names) > 1 else ''} and open {count}{_whereabouts(new, most=3)}"


def _effect(plan: Plan) -> str:
    own = travel_of(plan).is_routed
    noun = MODES[str(plan.mode)].noun if own else "trip"
    further = "wait longer" if plan.direction == "from" else f"{noun if own else 'travel'} further"
    longer = (plan.today or {}).get("longer_weight")
    losing = f"{amount(longer)} {people(plan)} {further}" if longer else "no trip grows"
    if longer and plan.unserved_weight > ((plan.today or {}).get("unserved_weight") or 0):
        losing += " or lose their facility"
    changes = [
        objective_of(request_of(plan)).change_in_words(plan),
        f"the average {noun} {beside_today(plan, 'mean_distance')}",
    ]
    return f"{', '.join(filter(None, changes))}, and {losing}"


def how_it_ended(plan: Plan) -> str:
    if plan.stop_reason == "given":
        return "The sites were scored as given."
    ended = f"Stopped after {plan.seconds:.2f} s because {STOP_REASONS[plan.stop_reason]}."
    return f"{ended} This is the best plan found so far." if was_cut_short(plan) else ended


def markers(plan: Plan) -> list[str]:
    """The short labels on the map: E1, E2 and so on for existing facilities, and 1, 2 for new ones."""
    rows = open_rows(plan)
    return [*(f"E{row + 1}" for row in rows), *(str(number + 1) for number in range(len(plan.facilities) - len(rows)))]


def columns_in_words(columns: Mapping[str, str], captions: Mapping[str, str] | None = None) -> str:
    """Which columns of one layer were used: "weight 'pop'; place 'lon', 'lat'"."""

    def named(column: str) -> str:
        return f"'{column}'" + (f" ({captions[column]})" if captions and column in captions else "")

    words = {"fixed_cost": "fixed cost", "limit": "speed limit", "oneway": "one-way", "level_end": "end level"}
    words |= {"limit_back": "speed limit back", "speed_back": "speed back"}
    parts = [
        f"{words.get(key, key)} {named(name)}" for key, name in columns.items() if key not in ("x", "y", "time_back")
    ]
    place = ", ".join(dict.fromkeys(f"'{columns[axis]}'" for axis in "xy" if axis in columns))
    return "; ".join(parts + ([f"place {place}"] if place else []))


def columns_read(plan: Plan) -> str:
    return " ".join(f"{ALL_ROLES[role].title}: {columns_in_words(own)}." for role, own in plan.columns.items())


def gain_over_today(plan: Plan) -> str:
    """What the new facilities add to the existing ones; empty if there are none of either."""
    if not plan.today or plan.mean_distance is None:
        return ""
    if plan.closed:
        return (
            f"{amount(plan.today['shorter_weight'] or 0)} {people(plan)} get a shorter trip."
            if plan.today.get("shorter_weight")
            else ""
        )
    before, newly = plan.today["mean_distance"], (plan.today["unserved_weight"] or 0) - plan.unserved_weight
    if newly > 0 or not before:
        return f"That serves {amount(newly)} more {people(plan)} than today." if newly > 0 else ""
    return f"The average trip is {1 - plan.mean_distance / before:.1%} shorter than today's {trip(before, plan)}."


def gainers_and_losers(plan: Plan) -> str:
    today = plan.today or {}
    if "longer_weight" not in today:
        return ""
    gain, lose = amount(today["shorter_weight"] or 0), amount(today["longer_weight"] or 0)
    return f"{gain} {people(plan)} get a shorter trip than today, and {lose} a longer one."
