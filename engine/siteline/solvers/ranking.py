"""Setting whole solutions against each other."""

from siteline.model.arrays import Floats, Ints
from siteline.model.plan import Shares, Solution
from siteline.model.request import Request
from siteline.objectives import Outcome, objective_of
from siteline.scenarios.problem import Problem


def trips_made(problem: Problem, solution: Solution) -> tuple[Floats, Floats]:
    """The trip and the weight of each flow that has any weight."""
    rows, sites, weights = solution.shares or Shares.whole(solution.assignment, problem.weights)
    some = weights > 0
    return problem.distance.trips(solution.sites, sites[some], rows[some])[0], weights[some]


def new_candidates(problem: Problem, solution: Solution) -> Ints:
    new = solution.sites[len(problem.existing) :]
    return problem.candidates_at(new) if solution.chosen is None else solution.chosen


def standing_of(problem: Problem, request: Request, solution: Solution) -> tuple[float, float, float]:
    """The less, the better: the share that goes without, the objective, and the cost."""
    objective, (trips, weights) = objective_of(request), trips_made(problem, solution)
    chosen, everyone = new_candidates(problem, solution), float(problem.weights.sum())
    unserved = max(everyone - float(weights.sum()), 0.0)
    built = problem.site_values("fixed_cost", request.fixed_cost, len(chosen))[chosen]
    offered = problem.site_values("fixed_cost", request.fixed_cost, 1)
    outcome = Outcome(trips, weights, float(weights[trips > objective.radius].sum()), unserved, built, offered)
    share = 0.0 if objective.within_radius else round(unserved / everyone, 11)
    return share, float(f"{objective.value(outcome):.11g}"), float(weights @ trips)
