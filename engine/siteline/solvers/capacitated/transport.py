"""The transportation problem: the best assignment to given facilities if points may be split.

    minimise  sum_si unit_si x_si   subject to  sum_s x_si = load_i,   sum_i x_si <= capacity_s,   x >= 0

It is solved by successive shortest paths (Ahuja, Magnanti and Orlin, 1993, chapter 9). There are many points and few
facilities, so the paths run among the facilities alone: an arc from one to another is the cheapest move of any point
between them.

`prices` are the dual values of the capacities: what one more place at each facility would save. Those of a similar
problem are a warm start, which is why a search calls this and not a general solver.
"""

from dataclasses import dataclass

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.runtime.compiled import kernel

# With more points than this, the prices of a random sixth of them are the warm start, so that few points need move.
_DIRECT = 4_000


@dataclass(frozen=True)
class Flow:
    shares: Floats  # load from each point (a column) at each facility (a row); the last row is the unserved
    prices: Floats  # for each of those rows
    cost: float
    unserved: float


def transport(units: Floats, loads: Floats, capacities: Floats, penalty: float, prices: Floats | None = None) -> Flow:
    """`units` is the cost of each unit of load, one row a facility, and `penalty` that of an unserved unit."""
    count, points = units.shape
    if prices is None and points > _DIRECT:
        some = np.random.default_rng(0).permutation(points)[: points // 6]
        prices = transport(units[:, some], loads[some], capacities * (loads[some].sum() / loads.sum()), penalty).prices
    prices = np.zeros(count + 1) if prices is None else prices.copy()
    # One more facility takes the unserved, and one more point takes up all spare room, so the books balance.
    total = loads.sum()
    room = np.append(np.minimum(capacities, 1.01 * total), 1.01 * total)
    costs = np.zeros((points + 1, count + 1))
    costs[:points, :count], costs[:points, count] = units.T, penalty
    shares = np.zeros((count + 1, points + 1))
    cost = _successive_shortest_paths(costs, np.append(loads, room.sum() - total), room, prices, shares)
    unserved = float(shares[count, :points].sum())
    return Flow(shares[:, :points], prices - prices[count], cost, unserved if unserved > 1e-9 * total else 0.0)


@kernel
def _update_moves(costs: Floats, point: int, site: int, moves: Floats, movers: Ints) -> None:
    """A point has come to `site`: it may now be the cheapest to move from there to another facility."""
    for other in range(costs.shape[1]):
        if costs[point, other] - costs[point, site] < moves[site, other]:
            moves[site, other], movers[site, other] = costs[point, other] - costs[point, site], point


@kernel
def _successive_shortest_paths(costs: Floats, loads: Floats, room: Floats, prices: Floats, shares: Floats) -> float:
    """Each point starts where cost plus price is least; load then flows from full facilities to those with room."""
    points, count = costs.shape
    moves, movers = np.empty((count, count)), np.empty((count, count), np.int64)  # the cheapest from each to each
    distance, before, done, carried = (
        np.empty(count),
        np.empty(count, np.int64),
        np.empty(count, np.int64),
        np.empty(count, np.int64),
    )
    for site in range(count):
        for other in range(count):
            moves[site, other] = np.inf
    for point in range(points):
        best = 0
        for site in range(count):
            if costs[point, site] + prices[site] < costs[point, best] + prices[best]:
                best = site
        shares[best, point] = loads[point]
        room[best] -= loads[point]
        _update_moves(costs, point, best, moves, movers)
    tolerance = 1e-12 * max(loads[points - 1], 1e-300)
    for _ in range(20 * points * count):  # far more than it takes; rounding must not keep it going
        source = 0
        for site in range(count):
            distance[site], done[site] = np.inf, 0
            if room[site] < room[source]:
                source = site
        if room[source] >= -tolerance * count:
            break
        # Dijkstra's search from the most overloaded facility to one with room. The prices keep its arcs at 0 or more.
        distance[source], here = 0.0, source
        while here >= 0 and room[here] <= tolerance / 2:
            done[here], nearest = 1, -1
            for other in range(count):
                if not done[other]:
                    through = distance[here] + max(moves[here, other] + prices[other] - prices[here], 0.0)
                    if through < distance[other]:
                        distance[other], before[other], carried[other] = through, here, movers[here, other]
                    if distance[other] < np.inf and (nearest < 0 or distance[other] < distance[nearest]):
                        nearest = other
            here = nearest
        if here < 0:
            break
        for site in range(count):
            if done[site]:
                prices[site] += distance[here] - distance[site]
        amount, site = min(-room[source], room[here]), here
        while site != source:
            while before[site] != source and carried[before[site]] == carried[site]:
                before[site] = before[before[site]]  # a point that only passes through is no bottleneck there
            amount, site = min(amount, shares[before[site], carried[site]]), before[site]
        room[source] += amount
        room[here] -= amount
        while here != source:
            point, left = carried[here], before[here]
            shares[here, point] += amount
            shares[left, point] -= amount
            _update_moves(costs, point, here, moves, movers)
            if shares[left, point] <= 0:
                for other in range(count):
                    moves[left, other] = np.inf
                for member in range(points):
                    if shares[left, member] > 0:
                        _update_moves(costs, member, left, moves, movers)
            here = left
    cost = 0.0
    for site in range(count - 1):
        for point in range(points - 1):
            if shares[site, point] > 0:
                cost += shares[site, point] * costs[point, site]
    return cost
