"""A plan's bad days, measured on all the demand. The search and the scorer both ask here."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.model.limits import check_limit
from siteline.model.plan import OpenSites
from siteline.model.request import Request
from siteline.objectives import JointObjective, objective_of
from siteline.runtime.compiled import THREADS
from siteline.scenarios.crossings import Routes, open_crossings, without_crossing
from siteline.scenarios.problem import Problem
from siteline.scenarios.pulls import rivalry
from siteline.solvers.ranking import Rank, rank_of_trips, rounded
from siteline.solvers.site_sums import cost_of

_WORST_OFF = 20  # points of each kind that a day names
# With up to so many, the whole map is prepared for each day, which then serves every plan. With more, as Chicago's 151,
# each plan's ways round are found on a small part of it.
_FEW_CROSSINGS = 30


@dataclass(frozen=True, eq=False)
class Day:
    lost: int | None  # among the problem's open crossings, or among the sites; None on an ordinary day
    rank: Rank
    unserved_weight: float
    mean_distance: float | None
    worst_off: Ints  # rows of a few points with no way, and of those with the longest trips


def open_sites(problem: Problem, request: Request, sites: Floats, chosen: Ints) -> OpenSites:
    """`chosen` says which candidates the new ones are."""
    built = problem.site_values("fixed_cost", request.fixed_cost, len(chosen))[chosen]
    return OpenSites(sites, built, problem.attractions(sites, chosen))


def days_of(problem: Problem, request: Request, sites: OpenSites, control: Control) -> tuple[Day, list[Day]]:
    """The ordinary day, and the bad ones with the worst first."""
    objective, xy, rows = objective_of(request), sites.xy, np.flatnonzero(problem.weights > 0)
    weights, (assignment, trips) = problem.weights[rows], problem.distance.nearest(xy)

    def pulls_on(own: Problem, xy: Floats) -> Floats:
        """A row for each site; no columns unless every open facility counts."""
        if not isinstance(objective, JointObjective):
            return np.empty((len(xy), 0))
        check_limit("trips", len(xy) * len(rows), "Demand times facilities")
        return objective.pulls(own.distance.matrix(xy, rows), sites.attraction, rivalry(own, objective)[rows])

    def day(lost: int | None, own: Problem, trips: Floats, pulls: Floats) -> Day:
        served, travel = np.isfinite(trips), cost_of(weights, trips)
        if isinstance(objective, JointObjective):
            rank = Rank(0.0, rounded(float(weights @ objective.missed(pulls.sum(axis=0)))), travel)
        else:
            rank = rank_of_trips(own, request, xy, trips[served], weights[served], sites.fixed_costs)
        mean = travel / float(weights[served].sum()) if served.any() else None
        return Day(lost, rank, float(weights[~served].sum()), mean, rows[_worst_off(own.distance.regions[rows], trips)])

    def facility_out(site: int) -> Day:
        theirs, longer = np.flatnonzero(assignment[rows] == site), trips[rows]
        longer[theirs] = problem.distance.nearest(np.delete(xy, site, axis=0), rows[theirs])[1]
        return day(site, problem, longer, np.delete(pulls, site, axis=0))

    def crossing_out(number: int) -> Day:
        if routes and not routes.in_use[number]:
            return replace(ordinary, lost=number)
        control.report(f"Trying a day without {crossings[number].name}.")
        if routes and len(crossings) > _FEW_CROSSINGS and (longer := routes.trips_without(number, trips)) is not None:
            return day(number, problem, longer[rows], pulls)
        own = without_crossing(problem, crossings[number])
        ashore = np.vstack([own.existing, xy[len(own.existing) :]])
        return day(number, own, own.distance.nearest(ashore, rows)[1], pulls_on(own, ashore))

    pulls = pulls_on(problem, xy)
    ordinary = day(None, problem, trips[rows], pulls)
    if request.survive == "facility":
        bad = list(map(facility_out, range(len(xy))))
    else:
        crossings = open_crossings(problem)
        # Where every open facility counts, so do the trips that nobody makes.
        routes = Routes(problem, crossings, xy, assignment) if Routes.suit(problem) and not pulls.size else None
        with ThreadPoolExecutor(THREADS) as pool:
            bad = list(pool.map(crossing_out, range(len(crossings))))
    # Of days that tie on the objective, the one named is that with more people cut off, and then with longer trips.
    bad.sort(key=lambda own: (own.rank.without_tie_break(), own.unserved_weight, own.rank.travel), reverse=True)
    return ordinary, bad


def _worst_off(regions: Ints, trips: Floats) -> Ints:
    lost, served = np.flatnonzero(np.isinf(trips)), np.flatnonzero(np.isfinite(trips))
    if len(served) > _WORST_OFF:
        served = served[np.argpartition(-trips[served], _WORST_OFF)[:_WORST_OFF]]
    return np.append(lost[np.unique(regions[lost], return_index=True)[1]][:_WORST_OFF], served)
