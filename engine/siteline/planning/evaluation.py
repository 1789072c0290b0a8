"""Plans whose sites are given: today's facilities, and an earlier plan's sites in a scenario that may have changed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.model.errors import InputError, listing
from siteline.model.layer import Layer
from siteline.model.notices import Notice, note, warning
from siteline.model.plan import UNSERVED, Closed, Facility, Plan, Solution, request_of, travel_of
from siteline.model.request import Request
from siteline.model.roles import ROLES
from siteline.objectives import objective_of
from siteline.planning.changes import allocation_of, changes, site_numbers
from siteline.planning.groups import group_figures, group_notes, with_group_chances
from siteline.planning.requests import check_capacities
from siteline.planning.scoring import score_solution
from siteline.planning.warmup import prepared
from siteline.scenarios.preparing import go_by_name, places_of, prepare
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario, layer_of
from siteline.solvers.allocation import THOROUGH, as_given
from siteline.solvers.ranking import rank_of_plan
from siteline.solvers.site_sums import fits

_TODAY = (
    "cost",
    "mean_distance",
    "p90_distance",
    "max_distance",
    "unserved_weight",
    "covered_weight",
    "fair_distance",
    "attendance",
    "captured_weight",
    "expected_covered_weight",
    "covered_twice_weight",
)
# Everything is compared with today's allocation, so it gets more search than any of the others.
_STEPS_TODAY = 3 * THOROUGH
_GROUP_TODAY = (
    "mean_distance",
    "p90_distance",
    "covered_weight",
    "unserved_weight",
    "captured_weight",
    "expected_covered_weight",
)


def evaluate_plan(scenario: Scenario, request: Request, control: Control, plan: Plan) -> Plan:
    return evaluate_sites(scenario, request, control, sites=plan.facilities, closed=plan.closed, start=plan.assignment)


def evaluate_sites(
    scenario: Scenario, request: Request, control: Control, *, sites: Sequence[Facility], closed: Sequence[Closed] = (),
    start: Ints | None = None,
) -> Plan:  # fmt: skip
    """Judge a plan's new facilities where they stand, with those that it closed shut if they are still there.

    `start` is who went where before. Where a search allocates, it does no worse than that.
    """
    new, rows = [site for site in sites if not site.existing], _rows_of(closed, layer_of(scenario, "existing"))
    if not new and not rows:
        return score_existing(scenario, request, control, start)
    asked = replace(request, k=len(new), close=len(rows), target=None)
    request = objective_of(asked).for_given_sites()
    check_capacities(scenario, request)
    problem = prepared(scenario, replace(request, solver="none"), control)
    clock = control.limited(None)
    names = [site.name for site in new]
    by_name = go_by_name(problem, new)
    placed, notes = (
        (problem.candidates_named(names), ()) if by_name else on_allowed_land(problem, places_of(new), names)
    )
    # A lock that was set since does not undo what the plan closed.
    problem = with_only(problem, placed, names, own_candidates(problem, new, placed)).unlocked()
    left = problem.closing(rows)
    if not len(left.existing) + len(new):
        raise InputError("That would leave no facility open. Solve again.")
    solution = _held(left, asked, placed, start)
    plan = score_solution(problem, request, replace(solution, notes=notes + solution.notes, closed=rows), clock.seconds)
    return beside_todays_plan(problem, asked, control, plan)


def allocating(request: Request) -> Request:
    """The question by which people are sent to given sites. For `fewest` it keeps as many as it can in the radius."""
    return objective_of(objective_of(request).at_a_given_count()).for_given_sites()


def _held(problem: Problem, request: Request, new: Floats, start: Ints | None, steps: int = THOROUGH) -> Solution:
    sites, chosen = np.vstack([problem.existing, new]), np.arange(len(new))
    if start is not None and (len(start) != len(problem.weights) or start.max() >= len(sites)):  # another scenario's
        start = None
    solution = as_given(problem, allocating(request), sites, chosen, start, steps)
    capacities = problem.capacities(request).of(chosen)
    if not objective_of(request).counts_facilities or np.isinf(capacities).all():
        return solution
    if fits(problem.distance.nearest(sites)[0], problem.weights, capacities):
        return solution
    passing = note(
        "past_the_nearest",
        "These facilities do not have room for all who are nearest to them, so some people are sent to another.",
    )
    return replace(solution, notes=(passing,))


def own_candidates(problem: Problem, new: Sequence[Facility], places: Floats) -> Ints:
    """The row of the candidate that each facility was, or -1. It keeps its name when it is dragged.

    Of several with one name it is one at its place, then one with its capacity, the nearest, and the cheapest.
    """
    offered, rows = layer_of(problem.scenario, "candidates"), np.full(len(new), -1)
    if problem.candidates is None:
        return rows
    labels = np.array(offered.labels(problem.candidate_rows))
    sizes, costs = (problem.site_values(name, None, 0) for name in ("capacity", "fixed_cost"))
    for number, (site, place) in enumerate(zip(new, places, strict=True)):
        named = np.flatnonzero((labels == site.name) & ~np.isin(problem.candidate_rows, rows))
        if len(named):
            gaps = np.hypot(*(problem.candidates[named] - place).T)
            is_elsewhere, differs = gaps > 2 * problem.geography.terrain.margin, sizes[named] != site.capacity
            best = np.lexsort((np.nan_to_num(costs[named]), gaps, differs, is_elsewhere))[0]
            rows[number] = problem.candidate_rows[named[best]]
    return rows


def _rows_of(closed: Sequence[Closed], existing: Layer) -> tuple[int, ...]:
    """Each by its row, or by its name if rows have shifted."""
    labels, rows = existing.labels(), set()
    for site in closed:
        same = [row for row, label in enumerate(labels) if label == site.name]
        rows.update([site.row] if site.row in same else same[:1])
    return tuple(sorted(rows))


def on_allowed_land(problem: Problem, places: Floats, names: Sequence[str]) -> tuple[Floats, tuple[Notice, ...]]:
    """From the user's coordinates to local sites, and what to say of any that had to move."""
    geography = problem.geography
    if not problem.scenario.planar and (np.abs(places) > (360, 90)).any():
        raise InputError("A facility's place is not on Earth. Give its longitude first, and then its latitude.")
    placed = geography.projection.to_local(places)
    barred = problem.ground.is_unbuildable(placed) | geography.terrain.in_obstacle(placed)
    if not barred.any():
        return placed, ()
    placed[barred] = problem.ground.nearest(placed[barred], np.unique(geography.pieces).tolist())
    if np.isnan(placed).any():
        raise InputError("There is no land left to build on. Make the no-build zones smaller.")
    moved = listing(names[row] for row in np.flatnonzero(barred).tolist())
    return placed, (warning("sites_moved", f"Moved to the nearest land that may be built on: {moved}."),)


def with_only(problem: Problem, sites: Floats, names: Sequence[str], rows: Ints) -> Problem:
    """These sites as the only candidates. Each has the capacity and cost in its row of the user's; -1 is no row."""
    offered = layer_of(problem.scenario, "candidates")
    own = {name: np.append(offered.numbers(name), np.nan)[rows] for name in ROLES["candidates"].numbers}
    return problem.offering(sites, name=list(names), **own)


def beside_todays_plan(problem: Problem, request: Request, control: Control, plan: Plan) -> Plan:
    if not len(problem.existing):
        return plan
    is_hurried = plan.stop_reason in ("cancelled", "time_limit")
    today = as_it_stands(problem, request, control, steps=THOROUGH if is_hurried else _STEPS_TODAY)
    numbers, weights = site_numbers(plan), problem.weights
    if plan.closed and not any(site.load for site in plan.facilities if not site.existing):
        # Today's facilities can send everyone where this plan does, so closing must not seem to help by luck.
        start = np.append(np.where(numbers < len(problem.existing), numbers, UNSERVED), UNSERVED)[plan.assignment]
        if plan.objective == today.objective and rank_of_plan(plan) < rank_of_plan(today):
            today = as_it_stands(problem, request, control, start, steps=THOROUGH)
    found = changes(weights, allocation_of(problem, today), allocation_of(problem, plan).renumbered(numbers))
    moved = {"longer_weight": found.weight_of(found.extra > 0), "shorter_weight": found.weight_of(found.extra < 0)}
    return replace(
        plan,
        today={name: getattr(today, name) for name in _TODAY} | moved,
        today_distances=today.distances,
        groups=tuple(
            replace(group, today={name: getattr(before, name) for name in _GROUP_TODAY})
            for group, before in zip(plan.groups, today.groups, strict=True)
        ),
    )


def with_its_groups(scenario: Scenario, plan: Plan, control: Control) -> Plan:
    """The same plan, for a scenario that differs only in which groups it names."""
    problem = prepare(scenario, travel_of(plan))
    own = allocation_of(problem, plan)
    notices = tuple(dict.fromkeys([*plan.notices, *group_notes(scenario)]))
    plan = replace(plan, groups=group_figures(problem, plan.radius, own.shares, own.trips), notices=notices)
    plan = with_group_chances(problem, plan)
    return beside_todays_plan(problem, request_of(plan), control, plan) if plan.today else plan


def score_existing(scenario: Scenario, request: Request, control: Control, start: Ints | None = None) -> Plan:
    """Judge the existing facilities as they stand."""
    if not len(layer_of(scenario, "existing")):
        raise InputError("There are no existing facilities to score. Give some (--existing), or draw them.")
    check_capacities(scenario, replace(request, k=0) if not request.k else request)
    return as_it_stands(prepared(scenario, replace(request, solver="none"), control), request, control, start)


def as_it_stands(
    problem: Problem, request: Request, control: Control, start: Ints | None = None, *, steps: int = _STEPS_TODAY
) -> Plan:
    """The existing facilities alone. `start` is an assignment that a search is to do no worse than."""
    clock, capacity = control.limited(None), request.capacity
    if isinstance(capacity, tuple):  # the part of a list that is for the existing facilities
        own = capacity[: len(problem.existing)] if len(capacity) != request.k else ()
        capacity = own or None
    request = replace(request, k=0, solver="none", capacity=capacity, close=0, pinned=(), target=None)
    solution = _held(problem, request, problem.existing[:0], start, steps)
    return score_solution(problem, objective_of(request).for_given_sites(), solution, clock.seconds)
