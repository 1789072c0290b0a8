"""The p-median problem:  minimise  sum_i weight_i trip_i.

With fixed costs and no budget, the value is in money:  price x that sum + the fixed costs of the new sites.
"""

import numpy as np

from siteline.objectives.base import Objective, Outcome


class Median(Objective):
    title = "Shortest average trip"
    explanation = "The least total travel. With a fixed cost for each facility and no k, it chooses how many."
    linear = True

    def value(self, outcome: Outcome) -> float:
        built = float(np.nansum(outcome.built)) if self.counts_money else 0.0
        return float((outcome.weights * outcome.trips).sum()) * self._price(outcome) + built

    def value_per_unit(self, outcome: Outcome) -> float:
        return self._price(outcome) or 1e-9

    def _price(self, outcome: Outcome) -> float:
        return self.request.price_per_unit if self.counts_money and not np.isnan(outcome.offered).all() else 1.0
