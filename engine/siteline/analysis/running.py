"""From a scenario and a request to a checked plan."""

from dataclasses import replace

from siteline.analysis.scoring import score_draft
from siteline.distances import TRUE_DISTANCE
from siteline.model.control import Control
from siteline.model.errors import InputError, counted
from siteline.model.plan import Draft, Plan
from siteline.model.request import Request
from siteline.problem import Problem, prepare
from siteline.scenario import Scenario, layer_of
from siteline.solvers import solver_named
from siteline.solvers.allocation import nearest_sites
from siteline.solvers.warmup import warm_up


def run_solver(scenario: Scenario, request: Request, control: Control) -> Plan:
    solver = solver_named(request.solver)
    request = replace(request, options=solver.settle(request.options))
    if request.k == 0 and len(layer_of(scenario, "existing")):
        return score_existing(scenario, request, control)
    problem = prepared(scenario, request, control)
    _check_count(problem, request)
    control.stage("Solving.")
    clock = control.limited(request.time_limit)
    draft = solver.run(problem, request, clock)
    seconds = clock.seconds
    control.report("Checking the plan.")
    return score_draft(problem, request, draft, seconds)


def score_existing(scenario: Scenario, request: Request, control: Control) -> Plan:
    """Judge the existing facilities as they stand."""
    if not len(layer_of(scenario, "existing")):
        raise InputError("There are no existing facilities to score. Give some (--existing), or draw them.")
    request = replace(request, k=0, solver="none")
    problem = prepared(scenario, request, control)
    clock = control.limited(None)
    draft = Draft(problem.existing, nearest_sites(problem.distance, problem.existing)[0], "given")
    return score_draft(problem, request, draft, clock.seconds)


def prepared(scenario: Scenario, request: Request, control: Control) -> Problem:
    """The problem, with the code that it needs compiled first, so that no run time includes compiling."""
    warm_up(control, {request.distance, TRUE_DISTANCE}, request.solver)
    control.stage("Preparing the obstacles and bridges.")
    return prepare(scenario, request.distance)


def _check_count(problem: Problem, request: Request) -> None:
    if not request.k:
        raise InputError("Say how many facilities to place: give k as 1 or more (-k).")
    if problem.candidates is not None and request.k > len(problem.candidates):
        raise InputError(
            f"k is {request.k}, but only {counted(len(problem.candidates), 'candidate site')} can be used. "
            "Lower k, or add candidates."
        )
    if request.k > problem.distinct_points:
        raise InputError(
            f"k is {request.k}, but the demand has only {counted(problem.distinct_points, 'distinct point')}. "
            f"Lower k to {problem.distinct_points} or less, or add demand."
        )
