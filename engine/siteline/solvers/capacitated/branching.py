"""The best assignment of a few whole points to given facilities, by depth-first branch and bound.

An assignment costs what the transportation problem does, plus its points' reduced costs, plus the price of the room
that it leaves. So a branch ends once its reduced costs pass the best plan's gap, unless it could still serve more. At
this size that takes a millisecond, where setting up a mixed-integer model takes fifty.
"""

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.plan import UNSERVED
from siteline.runtime.compiled import kernel
from siteline.solvers.capacitated.transport import Flow
from siteline.solvers.site_sums import SLACK

MOST_POINTS = 60  # with more, the search hardly ever leaves its first branches


def branch_and_bound(
    units: Floats, loads: Floats, capacities: Floats, penalty: float, flow: Flow, assignment: Ints, nodes: int
) -> tuple[Ints, bool]:
    """An assignment that is no worse than the one given, and whether it is proved best within so many nodes."""
    order, count = np.argsort(-loads, kind="stable"), len(units)  # heavy points first, as they have least choice
    reduced = np.vstack([units, np.full(len(loads), penalty)]) + np.maximum(flow.prices, 0)[:, None]
    reduced = ((reduced - reduced.min(axis=0)) * loads).T[order]
    costs = (np.vstack([units, np.zeros(len(loads))]) * loads).T[order]
    best, room = np.where(assignment == UNSERVED, count, assignment)[order], np.append(capacities * SLACK, np.inf)
    reduced, costs = np.ascontiguousarray(reduced), np.ascontiguousarray(costs)
    options = np.argsort(reduced, axis=1, kind="stable")
    is_proved = _search(reduced, costs, options, loads[order], room, penalty, flow.cost, flow.unserved, nodes, best)
    return np.where(best == count, UNSERVED, best)[np.argsort(order)], is_proved


@kernel
def _search(
    reduced: Floats, costs: Floats, options: Ints, loads: Floats, room: Floats, penalty: float, split_cost: float,
    split_unserved: float, nodes: int, best: Ints,
) -> bool:  # fmt: skip
    """A row for each point, whose `options` are the sites by rising reduced cost. The last site is going unserved."""
    points, count = costs.shape
    least_cost = least_unserved = total = 0.0
    for point in range(points):
        least_cost += costs[point, best[point]]
        least_unserved += loads[point] * (best[point] == count - 1)
        total += loads[point]
    tried, sent = np.zeros(points + 1, np.int64), best.copy()
    # What the points above each depth add up to. Room that is too small for the lightest point is wasted.
    cost, detours = np.zeros(points + 1), np.zeros(points + 1)
    unserved, wasted = np.zeros(points + 1), np.zeros(points + 1)
    spare, tie = -total, 1e-12 * total
    for site in range(count - 1):
        spare += room[site]
    point = 0
    for _ in range(nodes):
        if point == points and (unserved[point] < least_unserved - tie or cost[point] < least_cost * (1 - 1e-12)):
            least_cost, least_unserved = cost[point], unserved[point]
            for each in range(points):
                best[each] = sent[each]
        if point == points or tried[point] == count:
            if not point:
                return True
            point -= 1
            room[sent[point]] += loads[point]
            continue
        site, load, below = options[point, tried[point]], loads[point], point + 1
        tried[point] += 1
        left = room[site] - load
        if left < 0 or costs[point, site] == np.inf:
            continue
        cost[below], detours[below] = cost[point] + costs[point, site], detours[point] + reduced[point, site]
        unserved[below] = unserved[point] + load * (site == count - 1)
        wasted[below] = wasted[point] + (left if left < loads[points - 1] else 0.0)
        fewest = max(unserved[below], split_unserved, wasted[below] - spare - tie)
        gap = least_cost - split_cost + penalty * (least_unserved - split_unserved + tie)
        if fewest > least_unserved + tie:
            continue
        if fewest >= least_unserved - tie and (detours[below] > gap or cost[below] >= least_cost):
            continue
        sent[point], room[site], tried[below], point = site, left, 0, below
    return False
