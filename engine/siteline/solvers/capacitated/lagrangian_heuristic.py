"""A Lagrangian heuristic: more starts for many facilities, from the sites that the relaxation keeps opening.

The first search starts from the plan without capacities, and its perturbations seldom move a facility across the map.
The share of subgradient steps in which a site is open approximates its value in a fractional solution (the idea of
Barahona and Anbil's volume algorithm, 2000), and so tells how many facilities each part of the map needs.
"""

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.solvers.capacitated.lagrangian import solve_dual
from siteline.solvers.capacitated.search import CapacitatedSearch
from siteline.solvers.capacitated.task import Limits, Packed
from siteline.solvers.discrete.task import Run

_MOST_STARTS = 8  # each is a search of its own, so larger tasks get fewer
_WORK = 4_000  # points in all starts together
_WORK_FACTOR = 0.3  # of a full search, for each start
_NOISE = 0.3  # the spread of the random factors on the shares, which make the later starts differ
_LEAST_OVERLAP = 0.1  # the least overlap at which one site can stand in for another


def lagrangian_heuristic(
    costs: Floats, opening: Floats, limits: Limits, k: int | None, plan: Packed, run: Run
) -> Packed:
    """The better of `plan`, which serves everyone, and searches from the relaxation's sites."""
    if not (starts := round(min(_MOST_STARTS, _WORK / len(limits.loads)) * run.subproblem_work_factor)):
        return plan
    relaxation = solve_dual(costs, opening, limits, k, plan, run.control)
    fixed = len(limits.existing_trips)
    shares = np.bincount(relaxation.rows, relaxation.shares, len(costs))[fixed:]
    used = np.flatnonzero(shares > 0.01)
    count = round(shares.sum()) if k is None else k
    if not 0 < count <= len(used) or relaxation.bound >= plan.cost:
        return plan
    gains = np.maximum(relaxation.multipliers - costs[fixed + used], 0)
    quiet = Run(run.effort, run.random, run.control, work_factor=_WORK_FACTOR * run.work_factor)
    for turn in range(starts):
        if run.control.stop_reason:
            break
        perturbed = shares[used] * run.random.lognormal(0, _NOISE if turn else 0, len(used))
        search = CapacitatedSearch(costs, opening, limits, k is None, quiet)
        if (found := search.solve(used[_rounded(perturbed, gains, count)])[0]).beats(plan):
            plan = found
            run.show(plan.sites, "Facilities start again where they seem most needed.")
    return plan


def _rounded(shares: Floats, gains: Floats, count: int) -> Ints:
    """Whole sites from shares of sites.

    Two sites overlap as far as they gain from the same points (the cosine of their `gains`). The site with the most
    share on and about it is chosen, one whole share is taken from those that overlap it most, and so on.
    """
    directions = gains / np.linalg.norm(gains, axis=1, keepdims=True).clip(min=1e-300)
    overlap, left = directions @ directions.T, shares.copy()
    chosen: list[int] = []
    for _ in range(count):
        support = overlap @ left + left
        support[chosen] = -np.inf
        chosen.append(site := int(support.argmax()))
        alike = np.argsort(-overlap[site], kind="stable")[: (overlap[site] >= _LEAST_OVERLAP).sum()]
        left[alike] = np.minimum(left[alike], (np.cumsum(left[alike]) - 1).clip(min=0))
    return np.array(chosen, dtype=np.int64)
