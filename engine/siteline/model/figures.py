"""A plan's figures as text, each with its unit."""

from siteline.model.errors import amount
from siteline.model.plan import Plan
from siteline.model.travel import MODES


def cost_unit(plan: Plan) -> str:
    return "weighted units" if plan.unit == "units" else f"person-{plan.unit}"


def trip(length: float | None, plan: Plan) -> str:
    if length is None:
        return "none"
    if plan.unit == "min" and 1 <= length < 100:
        return f"{length:.1f} min"
    return f"{length:,.2f} {plan.unit}" if 0.1 <= length < 100 else f"{amount(length)} {plan.unit}"


def price_unit(plan: Plan) -> str:
    """What the price is for. With a mode it is still the km of each route."""
    return "km" if plan.mode else plan.unit.rstrip("s")


def by_mode(plan: Plan) -> str:
    """What follows a trip in a sentence: " on foot", say, or nothing."""
    return f" {MODES[plan.mode].phrase}" if plan.mode else ""


def covered_share(plan: Plan) -> str:
    share = (plan.covered_weight or 0) / (plan.served_weight + plan.unserved_weight)
    return "100%" if share > 1 - 1e-12 else f"{min(share, 0.999):.1%}"
