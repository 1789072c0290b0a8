"""The facilities that exist: what closing each would cost, and what moving one, two or three would gain."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from siteline.model.control import Control
from siteline.model.errors import CancelledError, InputError, counted
from siteline.model.figures import people, trip_change
from siteline.model.layer import Layer
from siteline.model.plan import Plan, request_of
from siteline.model.request import Request
from siteline.model.rounding import about, percent
from siteline.model.travel import MATRIX
from siteline.model.values import check_number
from siteline.objectives import JointObjective, objective_of
from siteline.planning.changes import allocation_of, changes
from siteline.planning.constraints import refuse_constraints
from siteline.planning.cut_off import rank_as_asked
from siteline.planning.evaluation import allocating, as_it_stands, score_existing
from siteline.planning.running import run_solver
from siteline.planning.verdict import judge
from siteline.scenarios.preparing import prepare
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario, with_layers
from siteline.solvers.allocation import Allocation, best_allocation
from siteline.solvers.closing.each import Closings
from siteline.solvers.ranking import rank_of_plan, rounded


@dataclass(frozen=True)
class Loss:
    """What closing one facility alone does."""

    name: str
    address: str
    locked: bool
    load: float
    objective_value: float
    mean_distance: float | None
    extra_cost: float  # of those who are served before and after
    longer_weight: float
    cut_off_weight: float


@dataclass(frozen=True, eq=False)
class Losses:
    today: Plan
    each: list[Loss]  # the least missed first


def closing_costs(scenario: Scenario, request: Request, control: Control) -> Losses:
    today = score_existing(scenario, request, control)
    if len(today.facilities) < 2:
        raise InputError(
            "There is only one existing facility, so closing it would leave nobody served. Add the others."
        )
    problem, asked = prepare(scenario, request.travel), replace(request_of(today), objective=request.objective)
    objective, before = objective_of(request_of(today)), allocation_of(problem, today)
    if isinstance(objective, JointObjective):
        return Losses(today, _joint_losses(problem, today, before, control))
    closings, found = Closings(problem, allocating(asked), before), []
    for row in range(len(today.facilities)):
        control.stage(f"Closing each in turn: {row + 1} of {len(today.facilities)}.")
        after = closings.without(row)
        rank = after.rank(objective, problem.weights)
        # Whole points are a search's answer. If it did better with a facility fewer, today can do as well.
        if rank.without_tie_break().beats(before.rank(objective, problem.weights).without_tie_break(), by=1e-9):
            today = as_it_stands(problem, asked, control, after.assignment)
            before = allocation_of(problem, today)
            closings = Closings(problem, allocating(asked), before)
        found.append((rank, _loss(problem, today, row, before, after)))
    return Losses(today, [loss for _, loss in sorted(found, key=lambda entry: entry[0])])


def _joint_losses(problem: Problem, today: Plan, before: Allocation, control: Control) -> list[Loss]:
    """Every facility counts for everyone, so each closing is valued on all the demand."""
    found, count = [], len(today.facilities)
    for row in range(count):
        control.stage(f"Closing each in turn: {row + 1} of {count}.")
        left = problem.closing([row])
        after = best_allocation(left, request_of(today), left.existing, np.full(count - 1, np.inf))
        found.append(_loss(problem, today, row, before, after.renumbered(np.delete(np.arange(count), row))))
    return sorted(found, key=lambda loss: (rounded(loss.objective_value), loss.cut_off_weight, loss.extra_cost))


def _loss(problem: Problem, today: Plan, row: int, before: Allocation, after: Allocation) -> Loss:
    site, found, some = today.facilities[row], changes(problem.weights, before, after), after.shares.weights > 0
    served, left = float(after.shares.weights.sum()), problem.closing([row])
    verdict = judge(left, request_of(today), left.existing, after.trips[some], after.shares.weights[some], np.empty(0))
    cut_off = today.served_weight - served
    return Loss(
        site.name, site.address, not problem.closable[row], site.load, verdict.value,
        after.cost / served if served else None, found.extra_cost,
        found.weight_of(np.isfinite(found.extra) & (found.extra > 0)), cut_off if cut_off > 1e-9 * served else 0.0,
    )  # fmt: skip


def least_missed(losses: Losses) -> str:
    today, free = losses.today, [loss for loss in losses.each if not loss.locked]
    if not free:
        return "Every facility is locked."
    first, last = free[0], losses.each[-1]
    lost = f", and {about(first.cut_off_weight)} {people(today)} go without" if first.cut_off_weight else ""
    most = "" if last is first else f" {last.name} would be missed most."
    if isinstance(objective_of(request_of(today)), JointObjective):
        fewer = about(first.objective_value - today.objective_value)
        return f"{first.name} would be missed least: without it {fewer} fewer {people(today)} are reached{lost}.{most}"
    change = trip_change(today.mean_distance, first.mean_distance, today)
    return f"{first.name} would be missed least: without it the average trip {change}{lost}.{most}"


def plans_by_moves(scenario: Scenario, request: Request, control: Control, *, most: int) -> dict[int, Plan]:
    """For each number up to `most`, the best plan with at most so many moves. Cancelling keeps those that are done."""
    check_number(most, "The most moves to try (--most)", whole=True, above_zero=True)
    if isinstance(request.capacity, tuple):
        raise InputError("A list of capacities fixes how many facilities there are. Give one for all (--capacity).")
    refuse_constraints(request, "Trying each number of moves", "target", "budget")
    request = replace(objective_of(request).at_a_given_count(), pinned=())
    plans = {0: score_existing(scenario, request, control)}
    problem = prepare(scenario, request.travel)
    last = max(min(most, int(problem.closable.sum()), problem.distinct_points), 1)
    if problem.candidates is not None or problem.travel.distance == MATRIX:  # a matrix may have no candidates at all
        last = min(last, len(problem.candidate_rows))
    with suppress(CancelledError):
        for count in range(1, last + 1):
            own = control.titled(f"Moving {count} of up to {most}")
            moved = run_solver(
                with_layers(scenario, Layer.of_shapes("starts")), replace(request, k=count, close=count), own
            )
            plans[count] = min(plans[count - 1], moved, key=partial(rank_as_asked, problem))
    return plans


def gains_by_moves(plans: dict[int, Plan]) -> dict[int, float]:
    """In percent of today's objective."""
    today = plans[0]
    objective, everyone = objective_of(request_of(today)), today.served_weight + today.unserved_weight
    values = np.array([plan.objective_value for plan in plans.values()])
    gains = np.nan_to_num(-100 * objective.worse_by(values, float(values[0]), everyone), posinf=0, neginf=0) + 0.0
    return dict(zip(plans, gains.tolist(), strict=True))


def enough_moves(plans: dict[int, Plan]) -> str:
    gains, last = gains_by_moves(plans), max(plans)
    if not last and plans[0].distance == MATRIX:
        return "No move was tried. For that, the matrix needs trips to candidate sites too."
    if len({rank_of_plan(plan).unserved for plan in plans.values()}) > 1:
        more = plans[0].unserved_weight - plans[last].unserved_weight
        served = f"{about(abs(more))} {'fewer' if more < 0 else 'more'}"
        return f"These plans serve different people: {counted(last, 'move')} would serve {served} than today."
    best = max(gains.values())
    if best <= 0.005:
        return "No move gains anything: today's facilities are as good as any that were found."
    enough = next(count for count, gain in gains.items() if gain >= 0.7 * best)
    sentence = f"{counted(enough, 'move makes', 'moves make')} the plan {percent(gains[enough] / 100)} better"
    if enough == last:
        return sentence + ", and more might gain more."
    return f"{sentence}, which is {percent(gains[enough] / best)} of what up to {last} would gain."


def cost_of_moving(before: Plan, after: Plan) -> str:
    """What a plan loses when its facilities are moved by hand."""
    trips = f"The average trip {trip_change(before.mean_distance, after.mean_distance, after)}"
    if before.objective != after.objective or rank_of_plan(before).unserved != rank_of_plan(after).unserved:
        return trips + (", for other people than before." if before.unserved_weight != after.unserved_weight else ".")
    objective, everyone = objective_of(request_of(after)), after.served_weight + after.unserved_weight
    worse = float(objective.worse_by(np.array(after.objective_value), before.objective_value, everyone))
    if not np.isfinite(worse):
        return trips + "."
    return f"Moved by hand, the plan is {percent(abs(worse))} {'worse' if worse >= 0 else 'better'}. {trips}."
