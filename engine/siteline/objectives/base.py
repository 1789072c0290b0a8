"""What every objective offers to the searches, the scorer and the pages."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import ClassVar

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.errors import InputError, amount
from siteline.model.figures import by_mode, shares_apart, trip, trips_apart
from siteline.model.plan import DayFigures, Plan
from siteline.model.request import DEFAULT_OBJECTIVE, Request

# A trip is within the radius if it passes it by no more than rounding does, as 0.1 + 0.2 passes 0.3.
_ROUNDING = 1 + 1e-9
_LEAST_GAP = 0.01  # per cent; nobody decides by less


class Kind(Enum):
    """Each kind has its own searches. Only the solvers ask for it; all others ask the objective itself."""

    SUM = auto()  # of weight x the cost of each trip
    WORST = auto()  # the longest trip
    COUNT = auto()  # of facilities, with every trip within the radius
    JOINT = auto()  # of weight x a convex function of all open facilities' pulls


@dataclass(frozen=True, eq=False)
class Outcome:
    """What the scorer measured of a finished plan."""

    trips: Floats  # of the demand that is served and has weight
    weights: Floats
    beyond: float  # the served weight outside the radius
    unserved: float
    built: Floats  # the fixed cost of each new facility; NaN where it has none
    offered: Floats  # likewise for each candidate, or one for any site
    pulled: Callable[[], tuple[Floats, Floats]]  # measures all open sites' pull on each point; also gives its weight


class Objective:
    """A value to make small, bound to a request. As it stands here it is a sum: a subclass need only give `costs`."""

    title: ClassVar[str]
    title_by_weight: ClassVar[str] = ""  # for demand that is no head count, if the title speaks of people
    explanation: ClassVar[str]
    kind: ClassVar[Kind] = Kind.SUM
    counts_facilities: ClassVar[bool] = False  # it chooses how many there are, so it takes no k
    takes_capacities: ClassVar[bool] = True
    takes_target: ClassVar[bool] = False  # its value is the weight that is not won, so a share can be asked for
    uses_radius: ClassVar[bool] = False  # if not, a radius is only reported on
    linear: ClassVar[bool] = False  # a trip costs its length, so money can be set against it
    within_radius: ClassVar[bool] = False  # a trip costs at most 1, as do any beyond the radius and the unserved
    all_or_nothing: ClassVar[bool] = False  # also, a trip within the radius costs 0
    in_rounds: ClassVar[bool] = False  # its costs hang on the plan itself, through `tuning_for`
    settings: ClassVar[tuple[str, ...]] = ()  # the fields of a request that are its own
    decays: ClassVar[tuple[str, ...]] = ("linear", "exponential")  # the usual one first; any plan reports attendance

    def __init__(self, request: Request) -> None:
        self.request = request
        self.radius = math.inf if request.radius is None else request.radius
        self.reach = self.radius * _ROUNDING  # the longest trip that counts as within it, for searches and scorer alike

    @classmethod
    def titled(cls, *, counts_people: bool) -> str:
        return cls.title if counts_people else cls.title_by_weight or cls.title

    @property
    def decay(self) -> str:
        """One that is left from another objective gives way to the usual one."""
        return self.request.decay if self.request.decay in self.decays else self.decays[0]

    @property
    def counts_money(self) -> bool:
        """Whether fixed costs are set against travel. Under a budget they are a limit instead."""
        return self.linear and self.request.budget is None

    @property
    def is_smooth_sum(self) -> bool:
        """Whether every trip counts, and counts more the longer it is, so that small moves show the way."""
        return self.kind is Kind.SUM and not self.within_radius

    @property
    def only_reach_counts(self) -> bool:
        """Whether all that matters is who is within some radius, so that the best sites lie where circles cross."""
        return self.kind in (Kind.WORST, Kind.COUNT) or self.all_or_nothing

    def check(self, *, has_capacities: bool) -> None:
        """Refuse a request that lacks what this objective needs."""
        if self.uses_radius and self.request.radius is None:
            raise InputError(f"The objective '{self.request.objective}' needs a radius (--radius).")

    def at_a_given_count(self) -> Request:
        """The nearest question that can be asked for a number of facilities that the user gives."""
        return replace(self.request, target=None, budget=None)

    def for_given_sites(self) -> Request:
        """The question by which facilities are judged where they stand."""
        lacks_a_radius = self.uses_radius and not self.request.radius
        return replace(self.request, objective=DEFAULT_OBJECTIVE) if lacks_a_radius else self.request

    def allows(self, outcome: Outcome, excused: float) -> bool:
        """Whether a plan keeps the objective's own constraints. So much weight as is `excused` may go unserved."""
        return True

    def costs(self, trips: Floats) -> Floats:
        """What one person's trip adds to a sum. It never falls as the trip grows. With no way it is 1 or infinite."""
        return trips

    def value(self, outcome: Outcome) -> float:
        return float(outcome.weights @ self.costs(outcome.trips)) + (outcome.unserved if self.within_radius else 0)

    def values(self, trips: Floats, weights: Floats) -> Floats:
        """For each row of trips, a plan's measure without money, over those who have a way."""
        costs = self.costs(trips)
        return np.where(np.isfinite(costs), costs, 0) @ weights

    def unserved(self, trips: Floats, weights: Floats) -> Floats:
        """Likewise the weight with no way, which comes first unless `values` counts it."""
        return np.zeros(len(trips)) if self.within_radius else np.isinf(trips) @ weights

    def worse_by(self, values: Floats, best: float, demand: float) -> Floats:
        """As a share: of the value, or of the people who are reached where only they count."""
        whole = demand - best if self.within_radius else best
        return (values - best) / whole if whole > 0 else np.where(values > best, np.inf, 0.0)

    def tuning_for(self, trips: Floats, weights: Floats) -> float | None:
        """What to hold fixed in the next round, after a plan with these trips."""
        return None

    def value_per_unit(self, outcome: Outcome) -> float:
        """What one unit of a search's own measure is worth in `value`."""
        return 1.0

    def gap_in_words(self, value: float, lower: float, unit: float, who: str) -> str:
        """What follows "No plan anywhere ", given a bound below the value. `unit` is `value_per_unit`.

        `who` is what follows an amount of demand.
        """
        return f"is more than {at_most(max(100 * (1 - lower / value), _LEAST_GAP))}% better"

    def result_in_words(self, plan: Plan) -> str:
        """What follows "Open 3 facilities: "."""
        most = "9 in 10 of those served are" if plan.unserved_weight else "9 in 10 people are"
        most = most if plan.counts_people else "90% of the weight is"
        return f"{average_trip(plan)}, and {most} within {trip(plan.p90_distance, plan)}"

    def shares_of_people(self, plan: Plan) -> dict[str, str]:
        """The figures that only it gives, each a weight to be shown as a share: their labels by the plan's fields."""
        return {}

    def measure(self, plan: Plan) -> str:
        """What a planner reads its value as: "the average trip"."""
        return "the average trip"

    def reading(self, day: DayFigures, plan: Plan) -> str:
        """That measure on one of the plan's days, with its unit."""
        return self.readings(day, day, plan)[0]

    def readings(self, first: DayFigures, second: DayFigures, plan: Plan) -> tuple[str, str]:
        """The same on two days, with the digits that tell them apart."""
        if not self.takes_target:
            return trips_apart(self.trip_on(first), self.trip_on(second), plan)
        everyone = plan.served_weight + plan.unserved_weight
        old, new = (max(everyone - day.objective_value, 0.0) for day in (first, second))
        return shares_apart(old, new, plan)

    def trip_on(self, day: DayFigures) -> float | None:
        """Its measure, where that is a trip."""
        return day.mean_distance

    def assumptions(self) -> dict[str, str]:
        """Its own settings, by their labels in a report."""
        return {}

    def change_in_words(self, plan: Plan) -> str:
        """What it measures, beside today, if that is more than the average trip."""
        return ""


def at_most(limit: float) -> str:
    """A limit above 0, to two digits (one below 1). It is rounded up, so that it still holds."""
    step = 10.0 ** (math.floor(math.log10(limit)) - (limit >= 1))
    return amount(math.ceil(limit / step - 1e-9) * step)


def share_beside_today(plan: Plan, figure: str) -> str:
    """ "rises from 61% to 64%", for a figure that is a weight."""
    before, after = (plan.today or {}).get(figure) or 0.0, getattr(plan, figure) or 0.0
    old, new = shares_apart(before, after, plan)
    return f"stays at {new}" if old == new else f"{'falls' if after < before else 'rises'} from {old} to {new}"


def average_trip(plan: Plan) -> str:
    return f"the average trip is {trip(plan.mean_distance, plan)}{by_mode(plan)}"
