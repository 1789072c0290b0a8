"""Set covering:  minimise  the number of new facilities, with everyone's nearest within the radius and not overfull.

A point that may be split is shared only among facilities that are equally near. Where all sites cost the same, the
value is in money.
"""

from dataclasses import replace

from siteline.model.arrays import Floats
from siteline.model.errors import InputError
from siteline.model.plan import Plan
from siteline.model.request import DEFAULT_OBJECTIVE, Request
from siteline.objectives.base import Kind, Objective, Outcome
from siteline.objectives.cover import change_within_radius, share_within_radius


class Fewest(Objective):
    title = "Fewest facilities that reach everyone"
    explanation = "The least number that puts everyone within the radius, the capacity, or both."
    kind = Kind.COUNT
    uses_radius = counts_facilities = True

    def check(self, *, has_capacities: bool) -> None:
        if self.request.k is not None:
            raise InputError("The objective 'fewest' chooses how many facilities there are. Leave k out (-k).")
        if self.request.radius is None and not has_capacities:
            raise InputError("The objective 'fewest' needs a radius (--radius), a capacity (--capacity), or both.")

    def at_a_given_count(self) -> Request:
        return replace(self.request, objective="cover" if self.request.radius else "median")

    def for_given_sites(self) -> Request:
        """They need not reach everyone."""
        return replace(self.request, objective=DEFAULT_OBJECTIVE)

    def allows(self, outcome: Outcome, excused: float) -> bool:
        return not outcome.beyond and outcome.unserved <= excused

    def value(self, outcome: Outcome) -> float:
        return len(outcome.built) * self.value_per_unit(outcome)

    def values(self, trips: Floats, weights: Floats) -> Floats:
        """For a given count, only whether everyone is reached."""
        return (trips > self.reach) @ weights

    def value_per_unit(self, outcome: Outcome) -> float:
        each = self.request.fixed_cost
        return each if each and (outcome.offered == each).all() else 1.0

    def gap_in_words(self, value: float, lower: float, unit: float, who: str) -> str:
        return f"needs fewer than {lower / unit:.0f} new facilities"

    def change_in_words(self, plan: Plan) -> str:
        return change_within_radius(plan) if plan.radius else ""

    def result_in_words(self, plan: Plan) -> str:
        return share_within_radius(plan) if plan.radius else super().result_in_words(plan)
