"""From a scenario and a request to a checked plan."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.model.errors import CancelledError, InputError, listing
from siteline.model.layer import ROLES, Layer
from siteline.model.plan import Facility, Plan, Solution, request_of
from siteline.model.request import DEFAULT_OBJECTIVE, Request
from siteline.objectives import Kind, objective_of
from siteline.planning.guarantee import with_guarantee
from siteline.planning.prices import price_of_the_cut_off, price_of_whole_points, spent_on_the_cut_off
from siteline.planning.requests import check_capacities, check_count, check_request, has_capacities
from siteline.planning.scoring import score_solution
from siteline.planning.warmup import warm_up
from siteline.scenarios.problem import Problem, prepare
from siteline.scenarios.scenario import Scenario, layer_of, true_travel, with_layers
from siteline.solvers import solver_named
from siteline.solvers.assignment import assign, share_out

_TODAY = ("cost", "mean_distance", "p90_distance", "max_distance", "unserved_weight", "covered_weight")


def run_solver(scenario: Scenario, request: Request, control: Control) -> Plan:
    objective, solver = objective_of(request), solver_named(request.solver)
    request = replace(request, options=solver.settle(request.options))
    if request.k == 0 and len(layer_of(scenario, "existing")):
        return score_existing(scenario, request, control)
    if isinstance(request.capacity, tuple) and request.k is None and objective.kind is not Kind.COUNT:
        request = replace(request, k=len(request.capacity))
    check_request(scenario, request, solver)
    problem = prepared(scenario, request, control)
    check_count(problem, request)
    control.stage("Solving.")
    clock = control.limited(request.time_limit)
    solution = solver.run(
        replace(problem, ignored=problem.cut_off) if request.cut_off == "leave" else problem, request, clock
    )
    seconds = clock.seconds
    control.report("Checking the plan.")
    plan = score_solution(problem, request, solution, seconds)
    if price := price_of_whole_points(problem, plan, solution):
        plan = replace(plan, warnings=(*plan.warnings, price))
    return _beside_today(problem, request, control, plan)


def make_plan(scenario: Scenario, request: Request, control: Control) -> Plan:
    """One plan that someone will read, and so with what serving cut-off demand costs, which takes a second solve."""
    plan = run_solver(scenario, request, control)
    request, objective = request_of(plan), objective_of(request)
    problem = prepare(scenario, request.travel)
    if objective.within_radius or not request.k or not spent_on_the_cut_off(problem, plan):
        return plan
    left = None if request.time_limit is None else request.time_limit - plan.seconds
    without = None
    if not control.stop_reason and (left is None or left > plan.seconds):
        with suppress(InputError, CancelledError):
            without = run_solver(
                scenario,
                replace(request, cut_off="leave", time_limit=left, prove=False),
                control.titled("Without the cut-off"),
            )
    return replace(plan, warnings=(*plan.warnings, price_of_the_cut_off(problem, plan, without)))


def make_guaranteed_plan(scenario: Scenario, request: Request, control: Control) -> Plan:
    return with_guarantee(scenario, make_plan(scenario, request, control), control)


def hold_sites(scenario: Scenario, request: Request, control: Control, *, sites: Sequence[Facility]) -> Plan:
    """Judge a plan's new facilities where they stand, in a scenario that may have changed since."""
    new = [site for site in sites if not site.existing]
    if not new:
        return score_existing(scenario, request, control)
    if objective_of(request).kind is Kind.COUNT:  # held sites need not reach everyone
        request = replace(request, objective=DEFAULT_OBJECTIVE)
    request = replace(request, k=len(new))
    check_capacities(scenario, request)
    problem = prepared(scenario, replace(request, solver="none"), control)
    geography, clock, offered = problem.geography, control.limited(None), layer_of(scenario, "candidates")
    given = geography.projection.to_local(np.array([(site.x, site.y) for site in new]))
    own = offered.fields.set_axis(offered.labels()).groupby(level=0).first().reindex([site.name for site in new])
    layer = Layer.of_shapes(
        "candidates", shapely.points(given), name=list(own.index),
        **{name: own[name].to_numpy() for name in ROLES["candidates"].numbers},
    )  # fmt: skip
    placed, barred = given.copy(), problem.ground.buries(given) | geography.terrain.drowns(given)
    notes = []
    if barred.any():
        placed[barred] = problem.ground.nearest(given[barred], np.unique(geography.pieces).tolist())
        if np.isnan(placed).any():
            raise InputError("There is no land left to build on. Make the no-build zones smaller.")
        notes.append(
            f"Moved to the nearest land that may be built on: {listing(layer.labels(np.flatnonzero(barred)))}."
        )
    chosen, every = np.arange(len(new)), np.vstack([problem.existing, placed])
    problem = replace(problem, scenario=with_layers(scenario, layer), candidates=placed, candidate_rows=chosen)
    solution = replace(_given(problem, request, every, chosen), notes=tuple(notes))
    return _beside_today(problem, request, control, score_solution(problem, request, solution, clock.seconds))


def _beside_today(problem: Problem, request: Request, control: Control, plan: Plan) -> Plan:
    if not len(problem.existing):
        return plan
    today = _as_it_stands(problem, request, control)
    return replace(plan, today={name: getattr(today, name) for name in _TODAY})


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
    objective = request.objective if objective_of(request).within_radius and request.radius else DEFAULT_OBJECTIVE
    request = replace(request, k=0, solver="none", objective=objective, capacity=capacity)
    return score_solution(problem, request, _given(problem, request, problem.existing, np.arange(0)), clock.seconds)


def _given(problem: Problem, request: Request, sites: Floats, chosen: Ints) -> Solution:
    capacities = problem.capacities(request).of(chosen)
    if not request.split:
        return Solution(sites, assign(problem, request, sites, capacities)[0], "given", chosen=chosen)
    shares = share_out(problem, request, sites, capacities)
    return Solution(sites, shares.largest(len(problem.weights)), "given", chosen=chosen, shares=shares)


def prepared(scenario: Scenario, request: Request, control: Control) -> Problem:
    """The problem, with the code that it needs compiled first, so that no run time includes compiling."""
    warm_up(
        control,
        {request.distance, true_travel(scenario, request.travel).distance},
        request.solver,
        objective=request.objective,
        capacity=3.0 if has_capacities(scenario, request) else None,
    )
    control.stage("Preparing the streets." if request.mode else "Preparing the obstacles and bridges.")
    return prepare(scenario, request.travel)
