"""A plan's figures as text, each with its unit: miles, if the plan is `shown_in` them."""

from typing import Any

from siteline.model.layer import Layer
from siteline.model.plan import Plan, request_of, units_of
from siteline.model.rounding import about, percent, percents_apart, rounded
from siteline.model.shown_units import as_typed
from siteline.model.travel import MODES


def trip_unit(plan: Plan) -> str:
    """ "km", "mi", "min" or "units", for a column's title or an axis."""
    return units_of(plan).label(plan.unit)


def trip_number(length: Any, plan: Plan) -> Any:
    """In `trip_unit`, for a table or a chart. `length` is a number, an array or None."""
    return units_of(plan).number(length, plan.unit)


def trip(length: float | None, plan: Plan) -> str:
    """ "1.2 km", for a sentence."""
    return "none" if length is None else units_of(plan).text(length, plan.unit)


def trips_apart(first: float | None, second: float | None, plan: Plan) -> tuple[str, str]:
    """Two trips that a sentence sets against each other. The texts are equal only if the trips are."""
    if first is None or second is None:
        return trip(first, plan), trip(second, plan)
    return units_of(plan).apart(first, second, plan.unit)


def plan_trip(plan: Plan, figure: str) -> str:
    """One of the plan's fields, in the digits that it has beside today's, so that it reads the same everywhere."""
    return trips_apart((plan.today or {}).get(figure), getattr(plan, figure), plan)[1]


def trip_change(before: float | None, after: float | None, plan: Plan) -> str:
    """ "goes from 1.8 km to 2.2 km", or "stays at 1.8 km"."""
    old, new = trips_apart(before, after, plan)
    return f"stays at {new}" if old == new else f"goes from {old} to {new}"


def trip_column(title: str, length: Any, plan: Plan) -> dict[str, Any]:
    """A cell or a column of a table, under its title and unit."""
    return {f"{title} ({trip_unit(plan)})": trip_number(length, plan)}


def radius_text(plan: Plan) -> str:
    """ "2 mi", as it was typed."""
    return "none" if plan.radius is None else units_of(plan).typed(plan.radius, plan.unit)


def spacing_text(plan: Plan) -> str:
    return units_of(plan).typed(request_of(plan).spacing or 0.0, plan.spacing_unit or "")


def cost_unit(plan: Plan) -> str:
    unit = trip_unit(plan)
    return f"person-{unit}" if plan.counts_people and unit != "units" else f"weighted {unit}"


def cost_number(cost: Any, plan: Plan) -> Any:
    """In `cost_unit`. A cost is a sum of weighted trips, so it converts as a trip does."""
    return trip_number(cost, plan)


def cost_column(title: str, cost: Any, plan: Plan) -> dict[str, Any]:
    return {f"{title} ({cost_unit(plan)})": cost_number(cost, plan)}


def cost_text(cost: float | None, plan: Plan) -> str:
    """ "152,000 person-km", for a sentence."""
    return "none" if cost is None else f"{rounded(cost_number(cost, plan))} {cost_unit(plan)}"


def people(counted: Plan | Layer) -> str:
    """What follows an amount of demand."""
    return "people" if counted.counts_people else "units of weight"


def weight_text(weight: float, counted: Plan | Layer) -> str:
    """ "about 29,760 people"."""
    return "1 person" if weight == 1 and counted.counts_people else f"{about(weight)} {people(counted)}"


def price_unit(plan: Plan) -> str:
    """What the price is for. With a mode it is still the km of each route."""
    return "km" if plan.mode else plan.unit.rstrip("s")


def price_text(plan: Plan) -> str:
    """ "1.61 per mi"."""
    units, unit = units_of(plan), price_unit(plan)
    return f"{as_typed(plan.price_per_km * units.size(unit))} per {units.label(unit)}"


def by_mode(plan: Plan) -> str:
    """What follows a trip in a sentence: " on foot", say, or nothing."""
    return f" {MODES[plan.mode].phrase}" if plan.mode else ""


def beside_today(plan: Plan, figure: str) -> str:
    """ "falls from 14 to 11 minutes"."""
    before, after = (plan.today or {}).get(figure), getattr(plan, figure)
    old, new = trips_apart(before, after, plan)
    old, new = old.removesuffix(f" {trip_unit(plan)}"), new.replace(" min", " minutes")
    if before is None or after is None:
        return f"is {new}"
    return (
        f"stays at {new}" if old == new.split()[0] else f"{'falls' if after < before else 'rises'} from {old} to {new}"
    )


def covered_share(plan: Plan, weight: float | None = None) -> str:
    """The share of all demand that is within the radius, or that `weight` is."""
    covered = (plan.covered_weight or 0) if weight is None else weight
    return percent(covered / (plan.served_weight + plan.unserved_weight))


def shares_apart(first: float, second: float, plan: Plan) -> tuple[str, str]:
    """Two weights as shares of all the demand. The texts are equal only if the weights are."""
    everyone = plan.served_weight + plan.unserved_weight
    return percents_apart(first / everyone, second / everyone)
