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
    sentence = (
        f"With {sites}, the average trip is {trip(plan.mean_distance, plan)}, and 9 in 10 people are within "
        f"{trip(plan.p90_distance, plan)}"
    )
    if plan.unserved_weight:
        share = plan.unserved_weight / (plan.served_weight + plan.unserved_weight)
        sentence = sentence.replace("people", "of those served")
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
