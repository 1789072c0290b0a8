"""Kolm and Pollak's equally distributed equivalent: the trip that, made by everyone, would be as bad as the real ones.

    minimise  ln(sum_i w_i exp(kappa d_i) / sum_i w_i) / kappa,   with  kappa = aversion x sum w d / sum w d^2

With kappa held fixed that is a median problem on exp(kappa d) (Horton et al., arXiv 2401.15452), so it goes in rounds.
"""

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.figures import beside_today, trip
from siteline.model.plan import DayFigures, Plan
from siteline.objectives.base import Objective, Outcome, average_trip

_STEEPEST = 18.0  # beyond this exponent costs grow in a straight line, or they would drown all others in rounding


class Fair(Objective):
    title = "Fairest trips"
    explanation = "Long trips count for more than short ones: the more so, the greater the aversion."
    in_rounds = True
    settings = ("aversion",)

    def costs(self, trips: Floats) -> Floats:
        if not (kappa := self.request.tuning):
            return trips
        exponents = kappa * trips
        return (
            np.expm1(np.minimum(exponents, _STEEPEST)) + np.exp(_STEEPEST) * np.maximum(exponents - _STEEPEST, 0)
        ) / kappa

    def tuning_for(self, trips: Floats, weights: Floats) -> float:
        made = np.isfinite(trips)
        squares = float(weights[made] @ trips[made] ** 2)
        return self.request.aversion * float(weights[made] @ trips[made]) / squares if squares else 0.0

    def value(self, outcome: Outcome) -> float:
        return float(self.values(outcome.trips[None], outcome.weights)[0])

    def values(self, trips: Floats, weights: Floats) -> Floats:
        counted = np.isfinite(trips) * weights
        trips = np.where(counted > 0, trips, 0.0)
        longest, people = trips.max(axis=1, initial=0), counted.sum(axis=1)
        with np.errstate(invalid="ignore", divide="ignore"):
            mean = (counted * trips).sum(axis=1) / people
            kappa = self.request.aversion * mean * people / (counted * trips**2).sum(axis=1)
            below = (counted * np.exp(kappa[:, None] * (trips - longest[:, None]))).sum(axis=1) / people
            return np.nan_to_num(np.where(kappa > 0, longest + np.log(below) / kappa, mean))

    def assumptions(self) -> dict[str, str]:
        return {"Aversion to long trips": f"{self.request.aversion:g}"}

    def change_in_words(self, plan: Plan) -> str:
        return f"the fair distance {beside_today(plan, 'fair_distance')}"

    def measure(self, plan: Plan) -> str:
        return "the fair distance"

    def trip_on(self, day: DayFigures) -> float | None:
        return day.objective_value

    def result_in_words(self, plan: Plan) -> str:
        return f"{average_trip(plan)}, or {trip(plan.fair_distance, plan)} with long trips counting for more"
