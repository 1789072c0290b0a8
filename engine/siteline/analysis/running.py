"""From a scenario and a request to a checked plan."""

from dataclasses import replace

from siteline.analysis.requests import check_capacities, check_count, check_request, has_capacities
from siteline.analysis.scoring import score_draft
from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.plan import Draft, Plan
from siteline.model.request import Request
from siteline.problem import Problem, prepare
from siteline.scenario import Scenario, layer_of, true_distance
from siteline.solvers import solver_named
from siteline.solvers.filling import send
from siteline.solvers.warmup import warm_up

_TODAY = ("cost", "mean_distance", "p90_distance", "max_distance", "unserved_weight", "covered_weight")


def run_solver(scenario: Scenario, request: Request, control: Control) -> Plan:
    solver = solver_named(request.solver)
    request = replace(request, options=solver.settle(request.options))
    if request.k == 0 and len(layer_of(scenario, "existing")):
        return score_existing(scenario, request, control)
    if isinstance(request.capacity, tuple) and request.k is None and request.objective != "fewest":
        request = replace(request, k=len(request.capacity))
    check_request(scenario, request, solver)
    problem = prepared(scenario, request, control)
    check_count(problem, request)
    control.stage("Solving.")
    clock = control.limited(request.time_limit)
    draft = solver.run(problem, request, clock)
    seconds = clock.seconds
    control.report("Checking the plan.")
    plan = score_draft(problem, request, draft, seconds)
    if len(problem.existing):
        today = _as_it_stands(problem, request, control)
        plan = replace(plan, today={name: getattr(today, name) for name in _TODAY})
    return plan


def score_existing(scenario: Scenario, request: Request, control: Control) -> Plan:
    """Judge the existing facilities as they stand."""
    if not len(layer_of(scenario, "existing")):
        raise InputError("There are no existing facilities to score. Give some (--existing), or draw them.")
    check_capacities(scenario, replace(request, k=0) if not request.k else request)
    return _as_it_stands(prepared(scenario, replace(request, solver="none"), control), request, control)


def _as_it_stands(problem: Problem, request: Request, control: Control) -> Plan:
    clock = control.limited(None)
    capacity = request.capacity
    if isinstance(capacity, tuple):  # the part of a list that is for the existing facilities
        own = capacity[: len(problem.existing)] if len(capacity) != request.k else ()
        capacity = own or None
    request = replace(request, k=0, solver="none", objective="median", capacity=capacity)
    assignment = send(problem, request, problem.existing, problem.capacities(request).existing)[0]
    return score_draft(problem, request, Draft(problem.existing, assignment, "given"), clock.seconds)


def prepared(scenario: Scenario, request: Request, control: Control) -> Problem:
    """The problem, with the code that it needs compiled first, so that no run time includes compiling."""
    warm_up(
        control,
        {request.distance, true_distance(scenario)},
        request.solver,
        objective=request.objective,
        capacity=3.0 if has_capacities(scenario, request) else None,
    )
    control.stage("Preparing the obstacles and bridges.")
    return prepare(scenario, request.distance)
