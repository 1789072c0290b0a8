"""Maximal covering:  minimise  the weight whose trip is longer than the radius."""

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.errors import amount
from siteline.model.figures import covered_share
from siteline.model.plan import Plan
from siteline.objectives.base import Objective, Outcome, average_trip


class Cover(Objective):
    title = "Most people within a radius"
    explanation = "As many people as possible have a facility within the radius."
    uses_radius = all_or_nothing = True

    def costs(self, trips: Floats) -> Floats:
        return np.where(np.isfinite(trips), trips > self.radius, np.inf)

    def allocation_costs(self, trips: Floats) -> Floats:
        tie_break = trips * (1e-6 / self.radius)
        return tie_break + (trips > self.radius)

    def value(self, outcome: Outcome) -> float:
        return outcome.beyond

    def gap_in_words(self, outcome: Outcome, lower: float, among: str) -> str:
        return f"Best found: no choice among {among} reaches over {amount(outcome.beyond - lower)} people more"

    def result_in_words(self, plan: Plan) -> str:
        return share_within_radius(plan)


def share_within_radius(plan: Plan) -> str:
    return f"{covered_share(plan)} of people are within {plan.radius:g} {plan.unit}, and {average_trip(plan)}"
