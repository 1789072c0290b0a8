"""The candidates of a search, with their trips to the aggregated demand."""

from dataclasses import dataclass

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.model.errors import CancelledError
from siteline.model.plan import Bound, Shares
from siteline.model.request import Request
from siteline.objectives import objective_of
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand
from siteline.solvers.discrete.task import Choice, Task

_AT_ONCE = 128  # candidates measured between two looks at the clock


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

    def measure_first(self, xy: Floats, control: Control) -> bool:
        """The first candidates. False if there was no time; but with no k there is no other plan to give."""
        blocks = [self.trips]
        for first in range(0, len(xy), _AT_ONCE):
            if control.stop_reason and self.request.k:
                return False
            if control.stop_reason == "cancelled":
                raise CancelledError("The work was cancelled.")
            control.report(f"Measuring trips to candidate sites: {first:,} of {len(xy):,}.")
            blocks.append(self.problem.distance.matrix(xy[first : first + _AT_ONCE], self.demand.rows))
        self.xy, self.trips = xy, np.vstack(blocks)
        return True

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

    def task(self) -> Task:
        request = self.request
        fixed = self.problem.site_values("fixed_cost", request.fixed_cost, len(self.xy))
        return Task(
            trips=self.trips,
            weights=self.demand.weights,
            today=self.today,
            opening=np.nan_to_num(fixed) / (request.price_per_unit or 1e-9),
            k=request.k,
            objective=self.objective,
        )

    def bound_of(self, choice: Choice) -> Bound | None:
        """A search's bound speaks of the user's question only with their candidates, and all their demand."""
        if choice.bound is None or self.problem.candidates is None or not self.demand.is_complete:
            return None
        return Bound(choice.bound, len(self.xy), choice.proved)
