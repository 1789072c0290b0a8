"""From a scenario and a request to a checked plan."""

from dataclasses import replace

from siteline.model.control import Control
from siteline.model.plan import Plan, Step
from siteline.model.request import Request
from siteline.objectives import objective_of
from siteline.planning.attempts import Attempts
from siteline.planning.budget import with_more_money
from siteline.planning.constraints import check_constraints, check_sites_suit
from siteline.planning.evaluation import beside_todays_plan, score_existing
from siteline.planning.frames import FrameLog
from siteline.planning.guarantee import with_guarantee
from siteline.planning.leeway.finding import with_leeway
from siteline.planning.requests import check_bad_days, check_count, check_map, check_request, chooses_count
from siteline.planning.scoring import score_solution
from siteline.planning.target import TargetSearch
from siteline.planning.trade_offs import price_of_the_cut_off, price_of_whole_points
from siteline.planning.warmup import prepared
from siteline.planning.worst_case import with_insurance, with_worst_case
from siteline.scenarios.preparing import prepare
from siteline.scenarios.scenario import Scenario, layer_of
from siteline.solvers import solver_named


def run_solver(scenario: Scenario, request: Request, control: Control, *, near: Plan | None = None) -> Plan:
    """`near` is a good plan for nearly the same question, from which a shorter search will do."""
    solver = solver_named(request.solver)
    check_constraints(request)
    request = _with_its_count(scenario, replace(request, options=solver.settle(request.options)))
    if request.k == 0 and not request.close and len(layer_of(scenario, "existing")):
        return with_worst_case(scenario, score_existing(scenario, request, control), control)
    check_request(scenario, request, solver)
    problem = prepared(scenario, request, control)
    check_count(problem, request)
    check_map(problem, request)
    check_sites_suit(problem, request)
    check_bad_days(problem, request)
    control.stage("Solving.")
    clock = control.limited(request.time_limit)
    attempts = Attempts(problem, request, solver)
    if near and not request.pinned and not request.close:
        attempts.start_from(near)
    frames = FrameLog(problem, control.on_frame)
    with frames as on_frame:
        if request.target is None:
            solved, curve = attempts.solve(request, clock.showing(on_frame)), tuple[Step, ...]()
        else:
            solved, curve = TargetSearch(attempts, request, clock.showing(on_frame)).solve()
    problem, solution = solved.problem, solved.solution
    seconds = clock.seconds
    control.report("Checking the plan.")
    plan = frames.with_frames(score_solution(problem, request, solution, seconds), solution)
    if request.survive:
        plan = with_insurance(problem, plan, replace(solution, bound=solved.worst_day_bound), control)
    plan = replace(plan, curve=curve)
    if price := price_of_whole_points(problem.closing(solution.closed), plan, solution):
        plan = replace(plan, notices=(*plan.notices, price))
    return beside_todays_plan(problem, request, control, plan)


def _with_its_count(scenario: Scenario, request: Request) -> Request:
    """With no k, closing opens nothing unless fixed costs choose the count. A list of capacities gives the count."""
    if request.k is not None or objective_of(request).counts_facilities:
        return request
    if request.close and (isinstance(request.capacity, tuple) or not chooses_count(scenario, request)):
        return replace(request, k=len(request.pinned))
    return replace(request, k=len(request.capacity)) if isinstance(request.capacity, tuple) else request


def make_plan(scenario: Scenario, request: Request, control: Control) -> Plan:
    """One plan that someone will read: with its leeway, what more money would buy, and the cut-off demand's price."""
    plan = with_leeway(scenario, run_solver(scenario, request, control), control)
    if request.survive:  # the other two compare ordinary days
        return plan
    plan = with_more_money(scenario, plan, control)
    price = price_of_the_cut_off(prepare(scenario, request.travel), plan)
    return replace(plan, notices=(*plan.notices, price)) if price else plan


def make_guaranteed_plan(scenario: Scenario, request: Request, control: Control) -> Plan:
    return with_guarantee(scenario, make_plan(scenario, request, control), control)
