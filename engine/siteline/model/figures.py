"""A plan's figures as text, each with its unit."""

from siteline.model.errors import amount
from siteline.model.layer import Layer
from siteline.model.plan import DayFigures, Plan
from siteline.model.travel import MODES


def cost_unit(plan: Plan) -> str:
    return f"person-{plan.unit}" if plan.counts_people and plan.unit != "units" else f"weighted {plan.unit}"


def people(counted: Plan | Layer) -> str:
    """What follows an amount of demand."""
    return "people" if counted.counts_people else "units of weight"


def trip(length: float | None, plan: Plan) -> str:
    if length is None:
        return "none"
    if plan.unit == "min" and 1 <= length < 100:
        return f"{length:.1f} min"
    return f"{length:,.2f} {plan.unit}" if 0.1 <= length < 100 else f"{amount(length)} {plan.unit}"


def as_typed(length: float | None) -> str:
    """A radius or a spacing. One that came in another unit, as 3.218688 km did, is rounded."""
    if length is None:
        return "none"
    return f"{length:g}" if length >= 100 or round(length, 3) == length else f"{length:.3g}"


def price_unit(plan: Plan) -> str:
    """What the price is for. With a mode it is still the km of each route."""
    return "km" if plan.mode else plan.unit.rstrip("s")


def by_mode(plan: Plan) -> str:
    """What follows a trip in a sentence: " on foot", say, or nothing."""
    return f" {MODES[plan.mode].phrase}" if plan.mode else ""


def beside_today(plan: Plan, figure: str) -> str:
    """ "falls from 14.0 to 11.2 minutes"."""
    before, after = (plan.today or {}).get(figure), getattr(plan, figure)
    old, new = trip(before, plan), trip(after, plan)
    if before and after and before != after and old == new:  # a small change needs another digit
        old, new = (f"{length:.4g} {plan.unit}" for length in (before, after))
    old, new = old.removesuffix(f" {plan.unit}"), new.replace(" min", " minutes")
    if before is None or after is None:
        return f"is {new}"
    return (
        f"stays at {new}" if old == new.split()[0] else f"{'falls' if after < before else 'rises'} from {old} to {new}"
    )


def covered_share(plan: Plan, weight: float | None = None) -> str:
    """The share of all demand that is within the radius, or that `weight` is."""
    share = ((plan.covered_weight or 0) if weight is None else weight) / (plan.served_weight + plan.unserved_weight)
    return "100%" if share > 1 - 1e-12 else f"{min(share, 0.999):.1%}"


def share_reached(plan: Plan, day: DayFigures) -> str:
    """For an objective whose value is the weight that is missed."""
    return covered_share(plan, max(plan.served_weight + plan.unserved_weight - day.objective_value, 0.0))
