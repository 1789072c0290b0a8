"""Allocation rules: who goes to which facility, once the sites are known.

Plans, `today`, closing, bridges and leeway all get their rule from `allocation_rule`, so they cannot disagree on it.
A rule only sends people; the objective values the outcome, and `ranking` compares outcomes. Another rule is a subclass
with `allocate`, and a line in `allocation_rule`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from siteline.model.arrays import Floats, Ints, sums
from siteline.model.limits import check_limit
from siteline.model.plan import UNSERVED, Shares, Solution
from siteline.model.request import Request
from siteline.objectives import Kind, Objective, Share, objective_of
from siteline.scenarios.problem import Problem
from siteline.scenarios.pulls import in_blocks
from siteline.solvers.aggregation import AggregatedDemand
from siteline.solvers.capacitated.packing import THOROUGH, allocate, unit_costs
from siteline.solvers.capacitated.transport import transport
from siteline.solvers.ranking import TIE, Rank, Ranks, rounded
from siteline.solvers.site_sums import SLACK, cost_of, fits, own_trips

_ROUNDS = 4  # of annealing, for every THOROUGH steps of the packing search
_TUNINGS = 3  # allocations for an objective whose costs depend on the trips, each tuned to the one before
_BRIEF = 200  # for those beyond the radius, who do not count in the objective
_FEW_PAIRS = 200  # of site and point, with which even a brief search affords the bisection for the longest trip
_MOST_LIMITS = 10  # steps of that bisection, each a whole packing: they leave a thousandth of the trips undecided
_TIE_BREAK = 1e-6  # of one person: shorter trips decide only among allocations that reach as many


@dataclass(frozen=True, eq=False)
class Allocation:
    assignment: Ints  # for each point that was asked about, the site that gets most of it
    shares: Shares
    trips: Floats  # one for each share

    @classmethod
    def whole(cls, assignment: Ints, weights: Floats, trips: Floats) -> "Allocation":
        """Of every point, each with its own trip."""
        return cls(assignment, Shares.whole(assignment, weights), trips[assignment != UNSERVED])

    def renumbered(self, numbers: Ints) -> "Allocation":
        """With these numbers for its sites."""
        assignment = np.append(numbers, UNSERVED)[self.assignment]
        return Allocation(assignment, self.shares._replace(sites=numbers[self.shares.sites]), self.trips)

    def rank(self, objective: Objective, weights: Floats) -> Rank:
        """Among allocations to the same sites, so without money. `weights` are those of all who were asked about."""
        some = self.shares.weights > 0
        people, trips = self.shares.weights[some], self.trips[some]
        unserved = max(float(weights.sum() - people.sum()), 0.0)
        value = float(Ranks.of(objective, trips[None], people, unserved).values[0]) if some.any() else unserved
        return Rank.of(objective, unserved / weights.sum(), rounded(value), self.cost)

    @property
    def cost(self) -> float:
        return cost_of(self.shares.weights, self.trips)


class AllocationRule(ABC):
    """`capacities` has one for each site that will be asked about, and is infinite where there is no limit.

    `chosen` says which candidates the new ones are, where two may share a place.
    """

    splits: ClassVar[bool] = False  # a point's people may go to several facilities
    always_nearest: ClassVar[bool] = False  # so one point's trip can be worked out without regard to the others

    def __init__(self, problem: Problem, request: Request, capacities: Floats, chosen: Ints | None = None) -> None:
        self.problem, self.objective, self.capacities, self.chosen = problem, objective_of(request), capacities, chosen

    @property
    def can_fill_up(self) -> bool:
        return bool((self.capacities < self.problem.weights.sum()).any())

    @abstractmethod
    def allocate(self, sites: Floats, demand: AggregatedDemand | None = None, *, steps: int = THOROUGH) -> Allocation:
        """For `demand`, or else for every point. `steps` is the effort of a rule that has to search."""

    def _points(self, demand: AggregatedDemand | None) -> tuple[Ints, Floats]:
        if demand is None:
            return np.arange(len(self.problem.weights)), self.problem.weights
        return demand.rows, demand.weights

    def _whole(self, demand: AggregatedDemand | None, assignment: Ints, trips: Floats) -> Allocation:
        (rows, weights), served = self._points(demand), assignment != UNSERVED
        return Allocation(assignment, Shares(rows[served], assignment[served], weights[served]), trips[served])

    def trip_matrix(self, sites: Floats, rows: Ints | None) -> Floats:
        count = len(self.problem.weights if rows is None else rows)
        check_limit("trips", len(sites) * count, "Demand times facilities with capacities")
        return self.problem.distance.matrix(sites, rows)


class Nearest(AllocationRule):
    """Closest assignment: everyone goes to their nearest facility, however full it is."""

    always_nearest = True

    def allocate(self, sites: Floats, demand: AggregatedDemand | None = None, *, steps: int = THOROUGH) -> Allocation:
        return self._whole(demand, *self.problem.distance.nearest(sites, None if demand is None else demand.rows))


class ByChoice(AllocationRule):
    """Huff's rule: each point's people divide among all facilities, and the competitors, in proportion to their pulls.

    A point is assigned to the facility that pulls it most, or else the nearest. The scorer counts the visitors.
    """

    objective: Share

    def allocate(self, sites: Floats, demand: AggregatedDemand | None = None, *, steps: int = THOROUGH) -> Allocation:
        rows, attraction = self._points(demand)[0], self.problem.attractions(sites, self.chosen)
        assignment, most, lengths = (
            np.full(len(rows), UNSERVED),
            np.full(len(rows), -np.inf),
            np.full(len(rows), np.inf),
        )
        for some, trips in in_blocks(self.problem, sites, rows):
            for site, pulls in enumerate(self.objective.log_pulls(trips, attraction[some])):
                wins = (pulls > most) | ((pulls == most) & (trips[site] < lengths))
                assignment[wins], most[wins], lengths[wins] = some.start + site, pulls[wins], trips[site, wins]
        return self._whole(demand, assignment, lengths)


class WholePoints(AllocationRule):
    """Single sourcing: each point goes whole to one facility with room.

    That is the generalised assignment problem, which is NP-hard, so the answer is a search's and may not be the best.
    """

    def allocate(
        self, sites: Floats, demand: AggregatedDemand | None = None, *, steps: int = THOROUGH, start: Ints | None = None
    ) -> Allocation:
        """The answer is no worse than the assignment in `start`, if that fits."""
        rows, weights = None if demand is None else demand.rows, self._points(demand)[1]
        assignment, lengths = self.problem.distance.nearest(sites, rows)
        if fits(assignment, weights, self.capacities):
            return self._whole(demand, assignment, lengths)
        trips, rounds = self.trip_matrix(sites, rows), _ROUNDS * (steps // THOROUGH)
        assignment = self.assign(trips, weights, self.capacities, steps, rounds=rounds, start=start)
        return self._whole(demand, assignment, own_trips(trips, assignment))

    def assign(
        self, trips: Floats, weights: Floats, capacities: Floats, steps: int, *, rounds: int, start: Ints | None = None
    ) -> Ints:
        """The same from a matrix with a row for each site, and with so many rounds of annealing."""
        objective = self.objective
        each = np.where(weights > 0, weights, 1)  # a point with no weight should still prefer a near facility
        if objective.kind is Kind.WORST:
            return _bottleneck_assignment(trips, weights, capacities, steps, start)
        if not objective.within_radius:
            return allocate(objective.costs(trips) * each, weights, capacities, steps, rounds=rounds, start=start)
        if start is not None:
            start = np.where(own_trips(trips, start) <= objective.reach, start + 1, 0)
        costs = with_nowhere(objective, trips) * each
        within = allocate(costs, weights, np.append(np.inf, capacities), steps, rounds=rounds, start=start)
        return with_the_rest(trips, weights, capacities, (within - 1).clip(min=UNSERVED))


class SplitPoints(AllocationRule):
    """A point's people may go to several facilities: the transportation problem, which is solved exactly."""

    splits = True

    def allocate(self, sites: Floats, demand: AggregatedDemand | None = None, *, steps: int = THOROUGH) -> Allocation:
        rows, weights = self._points(demand)
        nearest, lengths = self.problem.distance.nearest(sites, rows)
        stays = (nearest != UNSERVED) & ((weights == 0) | fits(nearest, weights, self.capacities))
        shared = np.flatnonzero((nearest != UNSERVED) & ~stays)
        trips = flows = np.zeros((len(sites), 0))
        if len(shared):
            trips = self.trip_matrix(sites, rows[shared])
            flows = self.best_flows(trips, weights[shared])
        site, column = np.nonzero(flows > 1e-10 * weights[shared])  # less is left over from rounding
        points, goals = np.append(np.flatnonzero(stays), shared[column]), np.append(nearest[stays], site)
        order = np.lexsort((goals, rows[points]))
        shares = Shares(points[order], goals[order], np.append(weights[stays], flows[site, column])[order])
        made = np.append(lengths[stays], trips[site, column])[order]
        return Allocation(shares.largest(len(rows)), shares._replace(rows=rows[shares.rows]), made)

    def best_flows(self, trips: Floats, loads: Floats) -> Floats:
        """The load from each point at each site, laid out as `trips` is."""
        objective, capacities = self.objective, self.capacities
        if objective.within_radius:  # those within the radius first; the rest take the room that is left
            flows = _flows(with_nowhere(objective, trips), loads, np.append(np.inf, capacities))[1:]
            left, room = np.maximum(loads - flows.sum(axis=0), 0), np.maximum(capacities - flows.sum(axis=1), 0)
            return flows + _flows(trips, left, room)
        if objective.kind is Kind.WORST:
            return _bottleneck_flows(trips, loads, capacities)
        if objective.counts_facilities:  # only among those that are equally near
            return _flows(np.where(trips <= trips.min(axis=0) * SLACK, trips, np.inf), loads, capacities)
        return _flows(objective.costs(trips), loads, capacities)


def allocation_rule(
    problem: Problem, request: Request, capacities: Floats, chosen: Ints | None = None
) -> AllocationRule:
    if isinstance(objective_of(request), Share):
        return ByChoice(problem, request, capacities, chosen)
    # Set covering promises that everyone's nearest facility has room, so it never sends anyone past one.
    if np.isinf(capacities).all() or (objective_of(request).counts_facilities and not request.split):
        return Nearest(problem, request, capacities)
    return (SplitPoints if request.split else WholePoints)(problem, request, capacities)


def tuned_rule(problem: Problem, request: Request, capacities: Floats, like: Allocation) -> AllocationRule:
    """For allocations whose trips will be like these, on which the costs of the fair objective depend."""
    tuning = objective_of(request).tuning_for(like.trips, like.shares.weights)
    return allocation_rule(problem, replace(request, tuning=tuning), capacities)


def best_allocation(
    problem: Problem,
    request: Request,
    sites: Floats,
    capacities: Floats,
    start: Ints | None = None,
    steps: int = THOROUGH,
    chosen: Ints | None = None,
) -> Allocation:
    """Of all the demand, for a user to see. `start` is an assignment that a search is to do no worse than."""

    def by(rule: AllocationRule) -> Allocation:
        return rule.allocate(sites, steps=steps, start=start) if isinstance(rule, WholePoints) else rule.allocate(sites)

    rule = allocation_rule(problem, replace(request, tuning=None), capacities, chosen)
    found = [by(rule)]
    if not (rule.objective.in_rounds and rule.can_fill_up):
        return found[0]
    for _ in range(_TUNINGS):
        found.append(by(tuned_rule(problem, request, capacities, found[-1])))
        if found[-1].cost == found[-2].cost:
            break
    if start is not None and not rule.splits and fits(start, problem.weights, capacities):
        trips = problem.distance.trips(sites, start)[0]
        if np.isfinite(trips[start != UNSERVED]).all() and np.array_equal(start < 0, found[-1].assignment < 0):
            found.append(Allocation.whole(start, problem.weights, trips))
    return min(found, key=lambda one: one.rank(rule.objective, problem.weights))


def as_given(
    problem: Problem, request: Request, sites: Floats, chosen: Ints, start: Ints | None = None, steps: int = THOROUGH
) -> Solution:
    """The solution with these sites, the existing ones first. The new ones are the candidates in `chosen`."""
    capacities = problem.capacities(request).of(chosen)
    found = best_allocation(problem, request, sites, capacities, start, steps, chosen)
    splits = allocation_rule(problem, request, capacities).splits
    return Solution(sites, found.assignment, "given", chosen=chosen, shares=found.shares if splits else None)


def with_nowhere(objective: Objective, trips: Floats) -> Floats:
    """Costs where only those within the radius count. The first row is a dummy facility, which has room for all."""
    tie_break = _TIE_BREAK * np.minimum(trips / objective.radius, 1)
    costs = np.where(trips <= objective.reach, objective.costs(trips) + tie_break, np.inf)
    return np.vstack([np.full(trips.shape[1], 1 + 2 * _TIE_BREAK), costs])


def with_the_rest(trips: Floats, weights: Floats, capacities: Floats, assignment: Ints) -> Ints:
    """Those who have no facility yet take the room that is left."""
    rest, assignment = np.flatnonzero(assignment == UNSERVED), assignment.copy()
    if len(rest):
        room = np.maximum(capacities - sums(assignment + 1, weights, len(capacities) + 1)[1:], 0)
        costs = trips[:, rest] * np.where(weights[rest] > 0, weights[rest], 1)
        assignment[rest] = allocate(costs, weights[rest], room, _BRIEF)
    return assignment


def _bottleneck_assignment(trips: Floats, loads: Floats, capacities: Floats, steps: int, start: Ints | None) -> Ints:
    """Whole points with the shortest longest trip, and then the least travel: bisect on a limit for trips."""

    def within(limit: float, power: int) -> tuple[Rank, Ints]:
        costs = np.where((trips <= limit) | (loads == 0), trips**power * np.where(loads > 0, loads, 1), np.inf)
        assignment = allocate(costs, loads, capacities, steps, start=start)
        made, served = own_trips(trips, assignment), assignment != UNSERVED
        longest = float(made[served & (loads > 0)].max(initial=0))
        return Rank(float(loads[~served].sum()), longest, cost_of(loads, made)), assignment

    best = within(np.inf, 4)  # a sum of high powers is ruled by the longest trips, so this is a good start
    if start is not None:
        longest = own_trips(trips, start)[(start != UNSERVED) & (loads > 0)].max(initial=0)
        best = min(best, within(longest, 4), key=lambda found: found[0])
    if steps < THOROUGH and trips.size > _FEW_PAIRS:
        return best[1]
    limits = np.unique(trips[trips < best[0].value])
    low, middle = 0, len(limits) - 1  # the first try is just under the start, as one failure there settles it
    for _ in range(_MOST_LIMITS):
        if middle < low:
            break
        found = within(limits[middle], 4)
        if found[0].unserved <= best[0].unserved * (1 + TIE):
            best = found
        else:
            low = middle + 1
        middle = (low + int(np.searchsorted(limits, best[0].value)) - 1) // 2
    found = within(best[0].value, 1)
    return (found if found[0].unserved <= best[0].unserved * (1 + TIE) and found[0][1:] < best[0][1:] else best)[1]


def _flows(units: Floats, loads: Floats, capacities: Floats) -> Floats:
    """As much load as fits, and then the least cost. `units` is the cost of one unit of load, a row for each site."""
    penalty = unit_costs(units, np.ones(len(loads)), np.inf)[1]
    return transport(units, loads, capacities, penalty).shares[:-1] if loads.any() else np.zeros_like(units)


def _bottleneck_flows(trips: Floats, loads: Floats, capacities: Floats) -> Floats:
    """The bottleneck transportation problem: bisect on the longest trip that serves as many as no limit does."""
    best, limits = _flows(trips, loads, capacities), np.unique(trips[np.isfinite(trips)])
    low, high, most = 0, len(limits) - 1, best.sum()
    while low < high:
        middle = (low + high) // 2
        flows = _flows(np.where(trips <= limits[middle], trips, np.inf), loads, capacities)
        if flows.sum() >= most * (1 - 1e-9):
            best, high = flows, middle
        else:
            low = middle + 1
    return best
