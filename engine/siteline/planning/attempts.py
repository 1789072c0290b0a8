"""Solving one question, or others that differ from it only in their number of facilities or their budget."""

from dataclasses import dataclass, replace

import numpy as np

from siteline.model.control import Control
from siteline.model.plan import Bound, Plan, Solution, Step, request_of
from siteline.model.request import Request
from siteline.objectives import objective_of
from siteline.planning.cut_off import with_the_left_out, with_true_trips
from siteline.planning.pins import solve_around_pins
from siteline.planning.scoring import score_solution
from siteline.scenarios.preparing import local_sites
from siteline.scenarios.problem import Problem
from siteline.solvers import Solver
from siteline.solvers.allocation import as_given
from siteline.solvers.ranking import rank_of_solution


@dataclass(frozen=True, eq=False)
class Solved:
    """Pins change the problem that a solution's candidates are numbered in, so the two go together."""

    problem: Problem
    solution: Solution
    worst_day_bound: Bound | None = None

    def scored(self, request: Request) -> Plan:
        return score_solution(self.problem, request, replace(self.solution, bound=None), 0.0)


class Attempts:
    """`asked` is the problem as a search sees it. Who has no say in it is settled once, by the first request."""

    def __init__(self, problem: Problem, request: Request, solver: Solver) -> None:
        self._problem, self._solver, self._longest = problem, solver, problem.missing_trip(request)
        self.asked = problem.as_asked(request)
        self.can_sketch = solver.sketch is not None and problem.candidates is not None

    def start_from(self, plan: Plan) -> None:
        sites = local_sites(self._problem, plan)
        self.asked = replace(self.asked, earlier=sites[sum(site.existing for site in plan.facilities) :])

    def solve(self, request: Request, control: Control, *, sketch: bool = False) -> Solved:
        """A `sketch` may spare the bound and part of the search."""
        problem, run = self._problem, self._solver.run
        if sketch and self.can_sketch:
            request, run = replace(request, prove=False), self._solver.sketch or run
        if request.pinned:
            problem, solution = solve_around_pins(self.asked, request, control, run)
        elif request.k == 0 and not request.close:
            solution = self._as_it_stands(request)
        else:
            solution = run(self.asked, request, control)
        bound = None
        if (
            request.survive
        ):  # a bound on the worst day is none on the ordinary one, which is all that the next steps know
            bound, solution = solution.bound, replace(solution, bound=None)
        if self._longest is not None:
            problem = replace(problem, distance=self._problem.distance)
            solution = with_true_trips(problem, request, solution, self._longest)
        elif self.asked.ignored is not None:
            solution = with_the_left_out(problem, request, solution, self.asked.ignored)
        return Solved(problem, solution, bound)

    def _as_it_stands(self, request: Request) -> Solution:
        """With nothing to open or close there is only one plan, unless capacities leave open who goes where."""
        asked = self.asked
        solution = as_given(asked, request, asked.existing, np.arange(0))
        if asked.capacities(request).bind:
            return replace(solution, stop_reason="no_gain")
        count = None if asked.candidates is None else len(asked.candidates)
        bound = Bound(rank_of_solution(asked, request, solution).value, count, proved=True)
        return replace(solution, bound=bound, stop_reason="proved")


def step_of(plan: Plan) -> Step:
    request, everyone = request_of(plan), plan.served_weight + plan.unserved_weight
    percent = 100 * (1 - plan.objective_value / everyone) if objective_of(request).takes_target else None
    return Step(
        facilities=sum(not site.existing for site in plan.facilities),
        budget=request.budget,
        fixed_cost=plan.fixed_cost,
        percent=percent,
        objective_value=plan.objective_value,
        mean_distance=plan.mean_distance,
        unserved_weight=plan.unserved_weight,
    )
