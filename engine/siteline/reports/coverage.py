"""How many people are within each length of trip."""

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.plan import Plan
from siteline.scenarios.scenario import Scenario, layer_of


def within_reach(scenario: Scenario, plan: Plan, lengths: Floats) -> Floats:
    """The share of all demand, served or not, whose trip is no longer than each length."""
    weights, order = layer_of(scenario, "demand").numbers("weight"), np.argsort(plan.distances)
    reached = np.append(0, np.cumsum(weights[order])) / weights.sum()
    return reached[np.searchsorted(plan.distances[order], lengths, side="right")]
