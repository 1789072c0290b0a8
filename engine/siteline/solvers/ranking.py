"""Which of two plans is better: first who is served, then the objective, then shorter trips.

Searches, closing, leeway and the studies all compare plans by a `Rank`, so a change to that order is made here alone.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.plan import Plan, Shares, Solution, request_of
from siteline.model.request import Request
from siteline.objectives import Objective, Outcome, objective_of
from siteline.scenarios.problem import Problem
from siteline.scenarios.pulls import pulled

_DIGITS = 11  # sums of the same numbers in another order agree this far, so what differs later is a tie
TIE = 10.0**-_DIGITS


class Rank(NamedTuple):
    """Ordered as tuples are (lexicographically), and the less the better."""

    unserved: float  # the share of the demand that goes without
    value: float  # of the objective
    travel: float = 0.0  # weight x trip; 0 where ties are left unbroken

    @classmethod
    def of(cls, objective: Objective, unserved: float, value: float, travel: float = 0.0) -> Rank:
        """No plan wins by dropping people. An objective that counts the unserved itself needs no such guard."""
        return cls(0.0 if objective.within_radius else round(unserved, _DIGITS), value, travel)

    def without_tie_break(self) -> Rank:
        return self._replace(travel=0.0)

    def beats(self, other: Rank, *, by: float) -> bool:
        """Better, where a gain in the last term that is in use must be this share of it."""
        if other.travel:
            return self < other._replace(travel=other.travel * (1 - by))
        return self < other._replace(value=other.value - by * abs(other.value))


class Ranks(NamedTuple):
    """Many plans at once, each given as a row of trips. Money is left out, and `unserved` is a weight."""

    unserved: Floats
    values: Floats

    @classmethod
    def of(cls, objective: Objective, trips: Floats, weights: Floats, left_out: float = 0.0) -> Ranks:
        """`left_out` is further weight, which none of the plans serves."""
        unserved, values = objective.unserved(trips, weights), objective.values(trips, weights)
        return cls(unserved, values + left_out) if objective.within_radius else cls(unserved + left_out, values)

    def best(self, travel: Floats | None = None) -> int:
        """The first of equals. `travel` is each plan's weight x trip, if that is to break ties."""
        serves_fewer = self.unserved > self.unserved.min() * (1 + TIE)
        return int(np.lexsort((self.values if travel is None else travel, self.values, serves_fewer))[0])


def rank_of_plan(plan: Plan) -> Rank:
    return Rank.of(objective_of(request_of(plan)), _unserved_share(plan), rounded(plan.objective_value), plan.cost)


def rank_by_mean_trip(plan: Plan) -> Rank:
    """For plans that answer different questions: it depends on neither the objective nor the amount of demand."""
    return Rank(round(_unserved_share(plan), _DIGITS), plan.mean_distance or 0.0)


def rank_of_solution(problem: Problem, request: Request, solution: Solution) -> Rank:
    chosen = new_candidates(problem, solution)
    built = problem.site_values("fixed_cost", request.fixed_cost, len(chosen))[chosen]
    return rank_of_trips(problem, request, solution.sites, *trips_made(problem, solution), built, chosen)


def rank_of_trips(
    problem: Problem,
    request: Request,
    sites: Floats,
    trips: Floats,
    weights: Floats,
    built: Floats,
    chosen: Ints | None = None,
) -> Rank:
    """`trips` and `weights` are those of the served, and `built` has each new site's fixed cost."""
    objective, everyone = objective_of(request), float(problem.weights.sum())
    unserved = max(everyone - float(weights.sum()), 0.0)
    offered = problem.site_values("fixed_cost", request.fixed_cost, 1)
    beyond = float(weights[trips > objective.reach].sum())
    outcome = Outcome(
        trips, weights, beyond, unserved, built, offered, partial(pulled, problem, objective, sites, chosen)
    )
    return Rank.of(objective, unserved / everyone, rounded(objective.value(outcome)), float(weights @ trips))


def trips_made(problem: Problem, solution: Solution) -> tuple[Floats, Floats]:
    """The trip and the weight of each flow that has any weight."""
    rows, sites, weights = solution.shares or Shares.whole(solution.assignment, problem.weights)
    some = weights > 0
    return problem.distance.trips(solution.sites, sites[some], rows[some])[0], weights[some]


def new_candidates(problem: Problem, solution: Solution) -> Ints:
    new = solution.sites[len(problem.existing) :]
    return problem.candidates_at(new) if solution.chosen is None else solution.chosen


def _unserved_share(plan: Plan) -> float:
    return plan.unserved_weight / (plan.served_weight + plan.unserved_weight)


def rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")


def all_rounded(values: Floats) -> Floats:
    """To about as many digits as `rounded` keeps."""
    mantissas, exponents = np.frexp(values)
    return np.ldexp(mantissas.round(_DIGITS), exponents)
