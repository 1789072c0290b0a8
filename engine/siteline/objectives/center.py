"""The p-center problem:  minimise  max_i trip_i."""

from siteline.model.arrays import Floats
from siteline.model.figures import trip
from siteline.model.plan import Plan
from siteline.objectives.base import Kind, Objective, Outcome, average_trip


class Center(Objective):
    title = "Shortest longest trip"
    explanation = "Whoever is farthest from a facility is as near as can be."
    kind = Kind.WORST

    def allocation_costs(self, trips: Floats) -> Floats:
        return trips**4  # a sum of high powers is ruled by the longest trips

    def value(self, outcome: Outcome) -> float:
        return float(outcome.trips.max(initial=0))

    def result_in_words(self, plan: Plan) -> str:
        return f"no trip is longer than {trip(plan.max_distance, plan)}, and {average_trip(plan)}"
