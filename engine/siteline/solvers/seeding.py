"""Where centres start: the user's points, then seeded ones, with every reachable bank looked after."""

import numpy as np
from scipy.spatial import KDTree

from siteline.model.arrays import Floats, Ints
from siteline.model.errors import InputError, counted
from siteline.scenarios.problem import Problem


def starting_sites(
    problem: Problem, k: int, random: np.random.Generator, *, any_candidate: bool = False
) -> tuple[Floats, Ints]:
    """`k` allowed sites, and for each a demand point that can reach it.

    Seeds are drawn as in k-means++ (Arthur and Vassilvitskii, 2007): each with a chance in proportion to weight x
    squared distance from the nearest earlier one. Straight lines are used, so that one seed gives every distance the
    same start.
    """
    if len(problem.starts) > k:
        raise InputError(
            f"There are {counted(len(problem.starts), 'starting centre')} but k is {k}. Raise k, or remove "
            "some of the starting centres."
        )
    wanted, rows = problem.starts.copy(), _nearest_rows(problem, problem.starts)
    squares = np.full(len(problem.points), np.inf)
    for site in np.vstack([problem.existing, wanted]):
        squares = np.minimum(squares, ((problem.points - site) ** 2).sum(axis=1))
    while len(wanted) < k:
        odds = problem.weights * squares if np.isfinite(squares[0]) else problem.weights
        if not odds.any():
            odds = squares if squares.any() else np.ones(len(squares))
        row = random.choice(len(odds), p=odds / odds.sum())
        wanted, rows = np.vstack([wanted, problem.points[row]]), np.append(rows, row)
        squares = np.minimum(squares, ((problem.points - problem.points[row]) ** 2).sum(axis=1))
    _reach_the_most(problem, wanted, rows)
    sites = _placed(problem, wanted, rows)
    lost = np.isnan(sites[:, 0])
    if lost.any() and any_candidate and problem.candidates is not None:  # those that nobody can reach
        unused = ~(problem.candidates[:, None] == sites).all(axis=2).any(axis=1)
        sites[lost] = problem.candidates[np.argsort(~unused, kind="stable")[: lost.sum()]]
    elif lost.any():
        raise InputError(
            f"Only {counted(int((~lost).sum()), 'candidate site')} can be reached by any demand, but k is {k}. "
            "Lower k, or add candidates."
        )
    return sites, rows


def usable_regions(problem: Problem) -> Ints:
    """For each region where a facility can be built, its heaviest point; the most demand first."""
    regions = np.unique(problem.distance.regions, return_inverse=True)[1]
    by_weight = np.argsort(-problem.weights, kind="stable")
    rows = by_weight[np.unique(regions[by_weight], return_index=True)[1]]
    totals = np.bincount(regions, problem.weights)
    order = np.argsort(-totals, kind="stable")
    rows = rows[order[totals[order] > 0]]
    rows = rows[~np.isnan(problem.place(problem.points[rows], rows)[:, 0])]
    if not len(rows) and problem.candidates is None:  # candidates can be opened even if nobody reaches them
        raise InputError("No demand can reach a place where a facility may be built. Make the no-build zones smaller.")
    return rows


def _nearest_rows(problem: Problem, xy: Floats) -> Ints:
    """The demand point nearest each place: on the same land, if that land has any."""
    rows = np.zeros(len(xy), dtype=np.int64)
    regions = problem.distance.region_of(xy)
    for region in np.unique(regions):
        near = np.flatnonzero(problem.distance.regions == region)
        near = near if len(near) else np.arange(len(problem.points))
        rows[regions == region] = near[KDTree(problem.points[near]).query(xy[regions == region])[1]]
    return rows


def _reach_the_most(problem: Problem, wanted: Floats, rows: Ints) -> None:
    """Serving more beats a lower cost: move spare centres to the heaviest regions that have no facility."""
    regions = problem.distance.regions
    usable = usable_regions(problem)
    needy = usable[~np.isin(regions[usable], problem.distance.region_of(problem.existing))][: len(rows)]
    for row in needy:
        if regions[row] not in regions[rows]:
            first_there = np.unique(regions[rows], return_index=True)[1]
            needed = first_there[np.isin(regions[rows[first_there]], regions[needy])]
            spare = np.setdiff1d(np.arange(len(rows)), needed)[-1]
            wanted[spare], rows[spare] = problem.points[row], row


def _placed(problem: Problem, wanted: Floats, rows: Ints) -> Floats:
    """Centres on land with no room for them go to the next region that has some."""
    sites = problem.place(wanted, rows)
    for row in usable_regions(problem) if np.isnan(sites).any() else ():
        lost = np.isnan(sites[:, 0])
        rows[lost] = row
        order = np.argsort(lost, kind="stable")
        sites[order] = problem.place(np.where(lost[:, None], wanted, sites)[order], rows[order])
    return sites
