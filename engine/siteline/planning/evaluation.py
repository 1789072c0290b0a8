"""Plans whose sites are given: today's facilities, and an earlier plan's sites in a scenario that may have changed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.control import Control
from siteline.model.errors import InputError, listing
from siteline.model.layer import Layer
from siteline.model.notices import Notice, warning
from siteline.model.plan import Closed, Facility, Plan, changes_between, request_of, shares_of, travel_of
from siteline.model.request import Request
from siteline.model.roles import ROLES
from siteline.objectives import objective_of
from siteline.planning.groups import group_figures, group_notes
from siteline.planning.requests import check_capacities
from siteline.planning.scoring import score_solution
from siteline.planning.warmup import prepared
from siteline.scenarios.preparing import go_by_name, local_sites, places_of, prepare
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario, layer_of
from siteline.solvers.allocation import as_given

_TODAY = (
    "cost",
    "mean_distance",
    "p90_distance",
    "max_distance",
    "unserved_weight",
    "covered_weight",
    "fair_distance",
    "attendance",
)
_GROUP_TODAY = ("mean_distance", "p90_distance", "covered_weight", "unserved_weight")


def evaluate_plan(scenario: Scenario, request: Request, control: Control, plan: Plan) -> Plan:
    return evaluate_sites(scenario, request, control, sites=plan.facilities, closed=plan.closed)


def evaluate_sites(
    scenario: Scenario, request: Request, control: Control, *, sites: Sequence[Facility], closed: Sequence[Closed] = ()
) -> Plan:
    """Judge a plan's new facilities where they stand, with those that it closed shut if they are still there."""
    new, rows = [site for site in sites if not site.existing], _rows_of(closed, layer_of(scenario, "existing"))
    if not new and not rows:
        return score_existing(scenario, request, control)
    request = replace(objective_of(request).for_given_sites(), k=len(new), close=len(rows))
    check_capacities(scenario, request)
    problem = prepared(scenario, replace(request, solver="none"), control)
    clock = control.limited(None)
    names = [site.name for site in new]
    by_name = go_by_name(problem, new)
    placed, notes = (
        (problem.candidates_named(names), ()) if by_name else on_allowed_land(problem, places_of(new), names)
    )
    # A lock that was set since does not undo what the plan closed.
    problem = with_only(problem, placed, names).unlocked()
    left = problem.closing(rows)
    if not len(left.existing) + len(new):
        raise InputError("That would leave no facility open. Solve again.")
    solution = as_given(left, request, np.vstack([left.existing, placed]), np.arange(len(new)))
    plan = score_solution(problem, request, replace(solution, notes=notes, closed=rows), clock.seconds)
    return beside_todays_plan(problem, request, control, plan)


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


def with_only(problem: Problem, sites: Floats, names: Sequence[str]) -> Problem:
    """These sites as the only candidates. One with the name of a user's candidate has its capacity and cost."""
    offered = layer_of(problem.scenario, "candidates")
    own = offered.fields.set_axis(offered.labels()).groupby(level=0).first().reindex(names)
    return problem.offering(
        sites, name=list(names), **{name: own[name].to_numpy() for name in ROLES["candidates"].numbers}
    )


def beside_todays_plan(problem: Problem, request: Request, control: Control, plan: Plan) -> Plan:
    if not len(problem.existing):
        return plan
    today = as_it_stands(problem, request, control)
    changes, weights = changes_between(today.distances, plan.distances), problem.weights
    moved = {"longer_weight": float(weights[changes > 0].sum()), "shorter_weight": float(weights[changes < 0].sum())}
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
    shares = shares_of(plan, problem.weights)
    trips = problem.distance.trips(local_sites(problem, plan), shares.sites, shares.rows)[0]
    notices = tuple(dict.fromkeys([*plan.notices, *group_notes(scenario)]))
    plan = replace(plan, groups=group_figures(problem, plan.radius, shares, trips), notices=notices)
    return beside_todays_plan(problem, request_of(plan), control, plan) if plan.today else plan


def score_existing(scenario: Scenario, request: Request, control: Control) -> Plan:
    """Judge the existing facilities as they stand."""
    if not len(layer_of(scenario, "existing")):
        raise InputError("There are no existing facilities to score. Give some (--existing), or draw them.")
    check_capacities(scenario, replace(request, k=0) if not request.k else request)
    return as_it_stands(prepared(scenario, replace(request, solver="none"), control), request, control)


def as_it_stands(problem: Problem, request: Request, control: Control, closed: tuple[int, ...] = ()) -> Plan:
    """The existing facilities alone, but for the rows in `closed`."""
    clock, capacity = control.limited(None), request.capacity
    if isinstance(capacity, tuple):  # the part of a list that is for the existing facilities
        own = capacity[: len(problem.existing)] if len(capacity) != request.k else ()
        capacity = own or None
    request = objective_of(request).for_given_sites()
    request = replace(request, k=0, solver="none", capacity=capacity, close=len(closed), pinned=())
    left = problem.closing(closed)
    solution = replace(as_given(left, request, left.existing, np.arange(0)), closed=closed)
    return score_solution(problem.unlocked(), request, solution, clock.seconds)
