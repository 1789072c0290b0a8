"""A sum over large demand, on lists that hold only each point's nearer candidates.

Beyond its list a point is taken to cost what the list's end does, which is no more than the truth. That is a
relaxation, so its bound holds, and so does a plan's value once no point goes beyond its list. Lists that prove too
short are lengthened, and the search is repeated (García, Labbé and Marín, 2011, grow their model likewise).
"""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.objectives import Objective
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand, aggregate
from siteline.solvers.discrete.iterated_local_search import IteratedLocalSearch
from siteline.solvers.discrete.table import Table, penalties
from siteline.solvers.discrete.task import Choice, Run

MOST_WORK = 1.5e8  # in trips measured; demand that would take more is aggregated, and then gets no bound
_MOST_ENTRIES = 1.6e7  # in all the lists: about 200 MB as a table
_AT_ONCE = 2_000_000  # trips measured between two checks of the time limit and of Cancel


def least_sum(
    problem: Problem, objective: Objective, xy: Floats, opening: Floats, start: Ints, run: Run
) -> tuple[Choice, bool]:
    """The best choice among the candidates `xy`, and whether the search saw every point."""
    demand = _affordable(problem, objective, xy, len(start))
    today = problem.distance.nearest(problem.existing, demand.rows)[1]
    limits = (
        np.full(len(today), objective.reach) if objective.within_radius else _limits(problem, xy[start], demand, today)
    )
    choice = Choice(start, np.inf)
    for _ in range(4):
        limits = np.minimum(limits, today)
        if (entries := near_trips(problem, xy, demand.rows, limits, run.control)) is None:
            break
        points, sites, trips = entries
        beyond = np.nextafter(limits, np.inf) if objective.within_radius else limits
        costs = objective.costs(trips) * demand.weights[points]
        fallback = objective.costs(np.minimum(beyond, today)) * demand.weights
        dearest = np.where(np.isfinite(fallback), fallback, -np.inf)
        np.maximum.at(dearest, points, costs)
        unserved = penalties(dearest[None], demand.weights, opening)
        table = Table.of_entries(points, sites, costs, np.minimum(fallback, unserved), opening)
        del entries, points, sites, trips, costs
        found = IteratedLocalSearch(table, objective.request.k, run, choice.sites).solve(unserved)
        lengths = np.minimum(problem.distance.nearest(xy[found.sites], demand.rows)[1], today)
        missed = (lengths > limits * (1 + 1e-9)) & (not objective.within_radius)
        if not missed.any():
            return found, demand.is_complete
        if run.control.stop_reason and np.isinf(lengths[missed]).any():
            break
        value = float(demand.weights @ objective.costs(lengths) + opening[found.sites].sum())
        choice = replace(found, value=value, sites=found.sites if np.isfinite(value) else choice.sites)
        limits, run = np.where(missed, 1.5 * lengths, limits), replace(run, work_factor=run.work_factor / 3)
    return choice, demand.is_complete and np.isfinite(choice.value)


def near_trips(
    problem: Problem, xy: Floats, rows: Ints, limits: Floats, control: Control
) -> tuple[Ints, Ints, Floats] | None:
    """The position in `rows`, the candidate and the trip of each pair within its point's limit. None if stopped."""
    distance, found = problem.distance, []
    is_local = _is_local(problem, limits)
    tree = KDTree(problem.points[rows]) if is_local else None
    step = max(4, _AT_ONCE // len(rows)) * (8 if is_local else 1)
    for first in range(0, len(xy), step):
        if control.stop_reason:
            return None
        control.report(f"Measuring all the demand: candidate {first:,} of {len(xy):,}.")
        block = xy[first : first + step]
        if tree is not None:
            pairs = KDTree(block).sparse_distance_matrix(
                tree, limits.max() / distance.scale * (1 + 1e-9), output_type="ndarray"
            )
            site, point = pairs["i"], pairs["j"]
            trips = distance.trips(block, site, rows[point])[0]
        else:
            trips = distance.matrix(block, rows)
            site, point = np.nonzero((trips <= limits) & (trips < np.inf))
            trips = trips[site, point]
        near = trips <= limits[point]
        found.append((point[near].astype(np.int32), (first + site[near]).astype(np.int32), trips[near]))
    points, sites, trips = (np.concatenate(parts) for parts in zip(*found, strict=True))
    return points, sites, trips


def _is_local(problem: Problem, limits: Floats) -> bool:
    """Whether straight lines rule out most pairs, which then need not be measured."""
    width = float(np.ptp(problem.points, axis=0).max()) * problem.distance.scale
    return problem.distance.never_below_straight and limits.max() < width / 8


def _affordable(problem: Problem, objective: Objective, xy: Floats, count: int) -> AggregatedDemand:
    most, share = MOST_WORK / len(xy), min(1.0, 4 / max(count + len(problem.existing), 1))
    if objective.within_radius:
        some = aggregate(problem).rows[:: len(problem.points) // 2_000 + 1]
        share = float((problem.distance.matrix(xy[:: len(xy) // 50 + 1], some) <= objective.radius).mean()) + 1e-9
        most = np.inf if _is_local(problem, np.array([objective.radius])) else most
    return aggregate(problem, max(2_000, min(most, _MOST_ENTRIES / (share * len(xy)))))


def _limits(problem: Problem, sites: Floats, demand: AggregatedDemand, today: Floats) -> Floats:
    """Out to the fourth nearest facility of a good plan; in one with fewer, all."""
    nearest = np.vstack([np.full((4, len(today)), np.inf), today])
    for first in range(0, len(sites), step := max(4, _AT_ONCE // len(today))):
        trips = problem.distance.matrix(sites[first : first + step], demand.rows)
        nearest = np.partition(np.vstack([nearest, trips]), 3, axis=0)[:4]
    return np.maximum(nearest.max(axis=0), 2 * nearest.min(axis=0)) if len(sites) else today
