"""A plan's figures as text, each with its unit."""

from siteline.model.errors import amount
from siteline.model.plan import Plan


def cost_unit(plan: Plan) -> str:
    return "person-km" if plan.unit == "km" else "weighted units"


def trip(length: float | None, plan: Plan) -> str:
    if length is None:
        return "none"
    return f"{length:,.2f} {plan.unit}" if 0.1 <= length < 100 else f"{amount(length)} {plan.unit}"


def covered_share(plan: Plan) -> str:
    share = (plan.covered_weight or 0) / (plan.served_weight + plan.unserved_weight)
    return "100%" if share > 1 - 1e-12 else f"{min(share, 0.999):.1%}"
