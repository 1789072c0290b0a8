"""Maximal covering:  minimise  the weight that is not served within the radius."""

from siteline.model.arrays import Floats
from siteline.model.figures import covered_share, radius_text
from siteline.model.plan import Plan
from siteline.objectives.base import Objective, Outcome, at_most, average_trip, share_beside_today


class Cover(Objective):
    title = "Most people within a radius"
    title_by_weight = "Most weight within a radius"
    explanation = "As many people as possible have a facility within the radius."
    uses_radius = within_radius = all_or_nothing = takes_target = True

    def costs(self, trips: Floats) -> Floats:
        return (trips > self.reach).astype(float)

    def value(self, outcome: Outcome) -> float:
        return outcome.beyond + outcome.unserved

    def gap_in_words(self, value: float, lower: float, unit: float, who: str) -> str:
        return f"reaches more than {at_most(value - lower)} extra {who}"

    def change_in_words(self, plan: Plan) -> str:
        return change_within_radius(plan)

    def measure(self, plan: Plan) -> str:
        return f"the share within {radius_text(plan)}"

    def result_in_words(self, plan: Plan) -> str:
        return share_within_radius(plan)


def change_within_radius(plan: Plan) -> str:
    return f"the share within {radius_text(plan)} {share_beside_today(plan, 'covered_weight')}"


def share_within_radius(plan: Plan) -> str:
    who = "people are" if plan.counts_people else "the weight is"
    return f"{covered_share(plan)} of {who} within {radius_text(plan)}, and {average_trip(plan)}"
