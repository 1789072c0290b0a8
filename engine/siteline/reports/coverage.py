"""How many people are within each length of trip."""

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.plan import Plan, travel_of
from siteline.reports.routes import flow_trips
from siteline.scenarios.preparing import prepare
from siteline.scenarios.scenario import Scenario, layer_of


def within_reach(scenario: Scenario, plan: Plan, lengths: Floats) -> Floats:
    """The share of all demand, served or not, whose trip is no longer than each length."""
    weights, trips = layer_of(scenario, "demand").numbers("weight"), plan.distances
    total = weights.sum()
    if plan.flows is not None:
        (_, _, weights), trips = flow_trips(prepare(scenario, travel_of(plan)), plan)
    order = np.argsort(trips)
    reached = np.append(0, np.cumsum(weights[order])) / total
    return reached[np.searchsorted(trips[order], lengths, side="right")]
