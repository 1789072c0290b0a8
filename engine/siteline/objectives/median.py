"""The p-median problem:  minimise  sum_i weight_i trip_i.

With fixed costs the value is in money:  price x that sum + the fixed costs of the new sites.
"""

import numpy as np

from siteline.objectives.base import Objective, Outcome


class Median(Objective):
    title = "Shortest average trip"
    explanation = "The least total travel. With a fixed cost for each facility and no k, it chooses how many."
    linear = True

    def value(self, outcome: Outcome) -> float:
        return float((outcome.weights * outcome.trips).sum()) * self._price(outcome) + float(np.nansum(outcome.built))

    def value_per_unit(self, outcome: Outcome) -> float:
        return self._price(outcome) or 1e-9

    def _price(self, outcome: Outcome) -> float:
        return 1.0 if np.isnan(outcome.offered).all() else self.request.price_per_unit
