"""The p-center problem:  minimise  max_i trip_i."""

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.figures import beside_today, trip
from siteline.model.plan import DayFigures, Plan
from siteline.objectives.base import Kind, Objective, Outcome, average_trip


class Center(Objective):
    title = "Shortest longest trip"
    explanation = "Whoever is farthest from a facility is as near as can be."
    kind = Kind.WORST

    def value(self, outcome: Outcome) -> float:
        return float(outcome.trips.max(initial=0))

    def values(self, trips: Floats, weights: Floats) -> Floats:
        return np.max(trips, axis=1, where=np.isfinite(trips), initial=0)

    def change_in_words(self, plan: Plan) -> str:
        return f"the longest trip {beside_today(plan, 'max_distance')}"

    def measure(self, plan: Plan) -> str:
        return "the longest trip"

    def trip_on(self, day: DayFigures) -> float | None:
        return day.objective_value

    def result_in_words(self, plan: Plan) -> str:
        return f"the longest trip is {trip(plan.max_distance, plan)}, and {average_trip(plan)}"
