"""The candidates of a search, with their trips to the aggregated demand."""

from dataclasses import dataclass

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.plan import Bound, Shares
from siteline.model.request import Request
from siteline.objectives import objective_of
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand
from siteline.solvers.discrete.task import Choice, Task


@dataclass(frozen=True, eq=False)
class Found:
    """What a search of `auto` or `exact` ends with."""

    new: Floats
    chosen: Ints | None = None  # which of the user's candidates they are
    bound: Bound | None = None
    shares: Shares | None = None  # None: everyone goes to their nearest


class CandidateSet:
    """With the user's own candidates, a place in the set is their number in `Problem.candidates`."""

    def __init__(self, problem: Problem, request: Request, demand: AggregatedDemand) -> None:
        self.problem, self.request, self.demand = problem, request, demand
        self.objective = objective_of(request)
        self.xy: Floats = np.empty((0, 2))
        self.trips: Floats = np.empty((0, len(demand.rows)))
        self.today = problem.distance.nearest(problem.existing, demand.rows)[1]

    def add(self, xy: Floats) -> Ints:
        """The numbers of these places, which are added where they are new."""
        known = {place: number for number, place in enumerate(map(tuple, self.xy.tolist()))}
        new = [place for place in dict.fromkeys(map(tuple, xy.tolist())) if place not in known]
        if new:
            known |= {place: len(self.xy) + number for number, place in enumerate(new)}
            self.xy = np.vstack([self.xy, new])
            self.trips = np.vstack([self.trips, self.problem.distance.matrix(np.array(new), self.demand.rows)])
        return np.array([known[place] for place in map(tuple, xy.tolist())], dtype=np.int64)

    def keep(self, numbers: Ints) -> None:
        self.xy, self.trips = self.xy[numbers], self.trips[numbers]

    def also_serve(self, rows: Ints) -> None:
        """Let more demand points stand for themselves."""
        distance, demand = self.problem.distance, self.demand
        self.demand = AggregatedDemand(
            np.append(demand.rows, rows), np.append(demand.weights, self.problem.weights[rows]), False
        )
        self.trips = np.hstack([self.trips, distance.matrix(self.xy, rows)])
        self.today = np.append(self.today, distance.nearest(self.problem.existing, rows)[1])

    def opening(self, count: int) -> Floats:
        """The fixed cost of each of the user's candidates, or of so many free sites, as weight x distance."""
        fixed = self.problem.site_values("fixed_cost", self.request.fixed_cost, count)
        if self.request.budget is not None:  # the costs are then a limit, and no part of the objective
            return np.zeros(len(fixed))
        return np.nan_to_num(fixed) / (self.request.price_per_unit or 1e-9)

    def task(self) -> Task:
        return Task(
            trips=self.trips,
            weights=self.demand.weights,
            today=self.today,
            opening=self.opening(len(self.xy)),
            k=self.request.k,
            objective=self.objective,
        )

    def bound_of(self, choice: Choice) -> Bound | None:
        """A search's bound speaks of the user's question only with their candidates, and all their demand."""
        if choice.bound is None or self.problem.candidates is None or not self.demand.is_complete:
            return None
        return Bound(choice.bound, len(self.xy), choice.proved)
