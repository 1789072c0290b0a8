"""Demand aggregation: the search works on all the demand, or on fewer points that stand for their neighbours.

Moving a point's weight to another place changes its trip by about the length of the move, so the error in a plan's cost
grows with weight x size of each group (Francis, Lowe, Rayco and Tamir, 2009, survey such errors). Points are sorted
along a space-filling curve, on which every square of a quadtree is one run of points, and the runs with the largest
error are halved until there are enough.
"""

from dataclasses import dataclass

import numpy as np

from siteline.geometry.ordering import curve_ranks
from siteline.model.arrays import Floats, Ints, sums
from siteline.scenarios.problem import Problem


@dataclass(frozen=True, eq=False)
class AggregatedDemand:
    rows: Ints  # of the demand
    weights: Floats  # all above 0
    is_complete: bool  # whether every point with any weight stands for itself


def aggregate(problem: Problem, most: float = np.inf) -> AggregatedDemand:
    """About `most` points at the most. Each stands for a square of the map, on its own piece of land.

    It is the real point nearest the square's centre of weight, since the centre itself may lie in water.
    """
    rows = np.flatnonzero(problem.weights > 0)
    if len(rows) <= most:
        return AggregatedDemand(rows, problem.weights[rows], is_complete=True)
    ranks = curve_ranks(problem.points[rows])
    order = np.lexsort((ranks, problem.geography.pieces[rows]))
    rows, ranks = rows[order], ranks[order]
    xy, weights = problem.points[rows], problem.weights[rows]
    starts = np.flatnonzero(np.diff(problem.geography.pieces[rows], prepend=-2))
    while len(starts) < most:
        stops = np.append(starts[1:], len(rows))
        level = np.frexp(ranks[starts] ^ ranks[stops - 1])[1].astype(np.int64)  # the first bit that differs
        # Two bits of rank halve a square's side, so a run's width is about 2 ** (level / 2).
        error = np.add.reduceat(weights, starts) * 2.0 ** (level / 2) * (level > 0)
        # At most a quarter of the runs are split in one round, so that those with the largest error go deepest.
        split = np.argsort(-error, kind="stable")[: int(min(most - len(starts), len(starts) // 4 + 1))]
        split = split[error[split] > 0]
        if not len(split):
            break
        middles = ranks[stops[split] - 1] >> (level[split] - 1) << (level[split] - 1)
        cuts = [
            a + np.searchsorted(ranks[a:b], m) for a, b, m in zip(starts[split], stops[split], middles, strict=True)
        ]
        starts = np.union1d(starts, cuts)
    group = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(rows)))
    totals = sums(group, weights)
    means = np.column_stack([sums(group, weights * values) / totals for values in xy.T])
    nearest = np.lexsort((np.hypot(*(xy - means[group]).T), group))[starts]
    return AggregatedDemand(rows[nearest], totals, is_complete=False)
