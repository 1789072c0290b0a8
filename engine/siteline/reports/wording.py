"""Plans in plain words, the same for pages, reports and the command line."""

from collections.abc import Mapping

from siteline.model.errors import amount, counted
from siteline.model.figures import trip
from siteline.model.layer import ALL_ROLES
from siteline.model.plan import STOP_REASONS, Plan, request_of
from siteline.objectives import objective_of


def headline(plan: Plan) -> str:
    """One sentence that a planner could repeat to a council."""
    existing = sum(facility.existing for facility in plan.facilities)
    new = len(plan.facilities) - existing
    sites = counted(new or existing, "facility", "facilities")
    if existing:
        sites = f"{sites} added to today's {existing}" if new else f"today's {sites}"
    if plan.mean_distance is None:
        return f"With {sites}, nobody is served."
    sentence = f"With {sites}, {objective_of(request_of(plan)).result_in_words(plan)}"
    if plan.unserved_weight:
        share = plan.unserved_weight / (plan.served_weight + plan.unserved_weight)
        sentence = sentence.replace("10 people", "10 of those served")
        return f"{sentence}, but {amount(plan.unserved_weight)} ({share:.1%}) go without."
    return sentence + "."


def how_it_ended(plan: Plan) -> str:
    if plan.stop_reason == "given":
        return "The sites were scored as given."
    return f"Stopped after {plan.seconds:.2f} s because {STOP_REASONS[plan.stop_reason]}."


def markers(plan: Plan) -> list[str]:
    """The short labels on the map: E1, E2 and so on for existing facilities, and 1, 2 for new ones."""
    existing = sum(facility.existing for facility in plan.facilities)
    return [f"E{n + 1}" if n < existing else str(n - existing + 1) for n in range(len(plan.facilities))]


def columns_in_words(columns: Mapping[str, str], captions: Mapping[str, str] | None = None) -> str:
    """Which columns of one layer were used: "weight 'pop'; place 'lon', 'lat'"."""

    def named(column: str) -> str:
        return f"'{column}'" + (f" ({captions[column]})" if captions and column in captions else "")

    words = {"fixed_cost": "fixed cost", "limit": "speed limit", "oneway": "one-way"}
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
    before, newly = plan.today["mean_distance"], (plan.today["unserved_weight"] or 0) - plan.unserved_weight
    if newly > 0 or not before:
        return f"That serves {amount(newly)} more people than today." if newly > 0 else ""
    return f"The average trip is {1 - plan.mean_distance / before:.1%} shorter than today's {trip(before, plan)}."
