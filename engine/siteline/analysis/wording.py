"""Plans in plain words, the same for pages, reports and the command line."""

from siteline.model.errors import amount, counted
from siteline.model.plan import STOP_REASONS, Plan


def cost_unit(plan: Plan) -> str:
    return "person-km" if plan.unit == "km" else "weighted units"


def trip(length: float | None, plan: Plan) -> str:
    if length is None:
        return "none"
    return f"{length:,.2f} {plan.unit}" if 0.1 <= length < 100 else f"{amount(length)} {plan.unit}"


def headline(plan: Plan) -> str:
    """One sentence that a planner could repeat to a council."""
    existing = sum(facility.existing for facility in plan.facilities)
    new = len(plan.facilities) - existing
    sites = counted(new or existing, "facility", "facilities")
    if existing:
        sites = f"{sites} added to today's {existing}" if new else f"today's {sites}"
    if plan.mean_distance is None:
        return f"With {sites}, nobody is served."
    average = f"the average trip is {trip(plan.mean_distance, plan)}"
    sentence = f"With {sites}, {average}, and 9 in 10 people are within {trip(plan.p90_distance, plan)}"
    if plan.objective == "center":
        sentence = f"With {sites}, no trip is longer than {trip(plan.max_distance, plan)}, and {average}"
    elif plan.objective != "median" and plan.radius:
        sentence = (
            f"With {sites}, {covered_share(plan)} of people are within {plan.radius:g} {plan.unit}, and {average}"
        )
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


def covered_share(plan: Plan) -> str:
    share = (plan.covered_weight or 0) / (plan.served_weight + plan.unserved_weight)
    return "100%" if share > 1 - 1e-12 else f"{min(share, 0.999):.1%}"


def gain_over_today(plan: Plan) -> str:
    """What the new facilities add to the existing ones; empty if there are none of either."""
    if not plan.today or plan.mean_distance is None:
        return ""
    before, newly = plan.today["mean_distance"], (plan.today["unserved_weight"] or 0) - plan.unserved_weight
    if newly > 0 or not before:
        return f"That serves {amount(newly)} more people than today." if newly > 0 else ""
    return f"The average trip is {1 - plan.mean_distance / before:.1%} shorter than today's {trip(before, plan)}."
