"""How a plan serves each group of people."""

from dataclasses import replace

import numpy as np

from siteline.files.tables.groups import group_counts
from siteline.model.arrays import Floats
from siteline.model.errors import counted, listing
from siteline.model.notices import Notice, warning
from siteline.model.plan import Group, Plan, Shares
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario, groups_of, layer_of


def group_figures(problem: Problem, radius: float | None, shares: Shares, trips: Floats) -> tuple[Group, ...]:
    """`trips` are those of the flows. A point that is split sends the same part of each group along."""
    demand, whole, found = layer_of(problem.scenario, "demand"), problem.weights[shares.rows], []
    parts = np.divide(shares.weights, whole, out=np.ones(len(whole)), where=whole > 0)
    for column in groups_of(problem.scenario):
        counts = np.nan_to_num(group_counts(demand, column))
        going = counts[shares.rows] * parts
        own, weights = trips[going > 0], going[going > 0]
        unserved = float(counts.sum() - weights.sum())
        found.append(
            Group(
                name=column,
                weight=float(counts.sum()),
                mean_distance=float(np.average(own, weights=weights)) if len(own) else None,
                p90_distance=trip_quantile(own, weights, 0.9),
                covered_weight=None if radius is None else float(weights[own <= radius * (1 + 1e-9)].sum()),
                unserved_weight=unserved if unserved > 1e-9 * counts.sum() else 0.0,
            )
        )
    return tuple(found)


def with_group_chances(problem: Problem, plan: Plan) -> Plan:
    """With how many of each group are captured, or can expect to find a facility free, if the plan counts that."""
    if plan.chances is None:
        return plan
    demand, groups = layer_of(problem.scenario, "demand"), []
    for group in plan.groups:
        weight = float(np.nan_to_num(group_counts(demand, group.name)) @ plan.chances)
        captured, expected = (None, weight) if plan.captured_weight is None else (weight, None)
        groups.append(replace(group, captured_weight=captured, expected_covered_weight=expected))
    return replace(plan, groups=tuple(groups))


def group_notes(scenario: Scenario) -> list[Notice]:
    demand = layer_of(scenario, "demand")
    blanks = {column: np.flatnonzero(np.isnan(group_counts(demand, column))) for column in groups_of(scenario)}
    return [
        demand.concerning(
            rows,
            warning(
                "blank_group",
                f"'{column}' is blank in {counted(len(rows), 'row')}, taken as nobody: {listing(demand.labels(rows))}.",
            ),
        )
        for column, rows in blanks.items()
        if len(rows)
    ]


def trip_quantile(trips: Floats, weights: Floats, share: float) -> float | None:
    """The shortest trip that this share of the weight stays within."""
    if not len(trips):
        return None
    return float(trips.max() if share == 1 else np.quantile(trips, share, weights=weights, method="inverted_cdf"))
