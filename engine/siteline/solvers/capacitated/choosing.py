"""Each kind of objective under capacities. The same task without them gives the start, and a bound."""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.errors import InputError
from siteline.model.plan import UNSERVED
from siteline.objectives import Kind
from siteline.solvers.allocation import with_nowhere
from siteline.solvers.capacitated.closest_assignment import fewest_nearest
from siteline.solvers.capacitated.decomposition import FROM_FACILITIES, solve_subproblems
from siteline.solvers.capacitated.lagrangian import capacitated_bound
from siteline.solvers.capacitated.lagrangian_heuristic import lagrangian_heuristic
from siteline.solvers.capacitated.model import solve_exactly
from siteline.solvers.capacitated.search import CapacitatedSearch
from siteline.solvers.capacitated.task import Limits, Packed
from siteline.solvers.discrete.choosing import choose
from siteline.solvers.discrete.task import Choice, Effort, Run, Task

# `auto` hands a task with this few pairs of site and point to the exact model too, which is quick at that size.
_CHEAP_PAIRS = 1_000
_SPLIT_PAIRS = 20_000  # likewise for `exact` with split points


def choose_capacitated(task: Task, limits: Limits, start: Ints, run: Run) -> list[Choice]:
    """The best choice first, then runners-up. Where only those within the radius count, the rest get no facility."""
    if not task.objective.within_radius:
        return _choose(task, limits, start, run)
    # A dummy facility of unlimited capacity takes those who go uncovered, so that they use up no real room.
    capacities = replace(limits.capacities, existing=np.append(np.inf, limits.capacities.existing))
    nowhere = np.full((1, len(limits.loads)), np.inf)
    choices = _choose(
        task,
        replace(limits, capacities=capacities, existing_trips=np.vstack([nowhere, limits.existing_trips])),
        start,
        run,
    )
    return [
        replace(one, assignment=None if one.assignment is None else (one.assignment - 1).clip(min=UNSERVED))
        for one in choices
    ]


def _choose(task: Task, limits: Limits, start: Ints, run: Run) -> list[Choice]:
    objective, trips = task.objective, np.vstack([limits.existing_trips, task.trips])
    if objective.kind is Kind.COUNT and np.isinf(task.radius):
        uncapacitated = Choice(np.empty(0, dtype=np.int64), 0, 0)
    else:
        uncapacitated = choose(task, start, Run(min(run.effort, run.uncapacitated_effort), run.random, run.control))
    if objective.kind is Kind.COUNT:
        costs = np.where(trips <= task.radius, trips, np.inf)
        found = fewest_nearest(costs, limits, uncapacitated.sites, run)
        plans = [] if found is None else [found]
    elif objective.kind is Kind.WORST:
        costs, plans = trips, [_least_radius(task, trips, limits, uncapacitated, run)]
    else:
        opening = task.opening if objective.linear else np.zeros(len(task.opening))
        costs = searched = objective.costs(trips) * task.weights
        if objective.within_radius:
            searched = with_nowhere(objective, trips[1:]) * task.weights
            costs = np.where(np.isfinite(searched), costs, np.inf)
        plans = CapacitatedSearch(searched, opening, limits, task.k is None, run).solve(uncapacitated.sites)[:8]
        if len(plans[0].sites) >= FROM_FACILITIES and not limits.split and not _is_met(uncapacitated, plans[0]):
            if not plans[0].unserved and run.effort >= Effort.BOUND:
                plans[0] = lagrangian_heuristic(searched, opening, limits, task.k, plans[0], run)
            plans[0] = solve_subproblems(searched, opening, limits, plans[0], run)
        if objective.within_radius and limits.split:  # without the tie-break
            plans[0] = CapacitatedSearch(costs, opening, limits, False, run).packed(plans[0].sites, 0)
        elif objective.within_radius:
            plans = [replace(plan, cost=float(_trips_of(plan, costs, limits).sum())) for plan in plans]

    bound = uncapacitated.bound if not plans or not plans[0].unserved else None
    is_open = objective.kind is Kind.SUM and not plans[0].unserved and not _is_met(uncapacitated, plans[0])
    if is_open and run.wants_bound and run.effort >= Effort.BOUND:
        bound = max(bound or 0, capacitated_bound(costs, opening, limits, task.k, plans[0], run.control)) or None
    if objective.kind is Kind.COUNT:
        # No fewer facilities will do than it takes of the largest to hold everyone.
        largest = np.sort(limits.capacities.of(np.arange(len(task.trips)))[len(limits.existing_trips) :])[::-1]
        room = limits.capacities.existing.sum() + np.append(0, np.cumsum(largest))
        bound = max(bound or 0, float(np.searchsorted(room, limits.loads.sum() * (1 - 1e-12))))
    settled = bool(plans) and bound is not None and bound >= plans[0].cost * (1 - 1e-9)
    # The search is near the best with split points, so there a model that is too large is left out, and not refused.
    must_prove = run.effort == Effort.PROVE and (not limits.split or costs.size <= _SPLIT_PAIRS)
    if not settled and not run.control.stop_reason and (must_prove or costs.size <= _CHEAP_PAIRS):
        exact, tighter = solve_exactly(task, limits, costs, plans[0] if plans else None, run)
        if exact is not None and (not plans or exact.beats(plans[0])):
            plans.insert(0, exact)
        bound = bound if tighter is None else max(tighter, bound or 0)
    if not plans:
        raise InputError(
            ("There is no way" if bound == np.inf else "No way was found")
            + " to place facilities so that everyone's nearest one has room. Raise the capacity, add candidate "
            "sites, or choose another objective, which may send people past a full facility."
        )
    return [
        Choice(plan.sites, plan.cost, None if place else bound, plan.assignment) for place, plan in enumerate(plans)
    ]


def _is_met(uncapacitated: Choice, plan: Packed) -> bool:
    return uncapacitated.bound is not None and not plan.unserved and uncapacitated.bound >= plan.cost * (1 - 1e-9)


def _trips_of(plan: Packed, costs: Floats, limits: Limits) -> Floats:
    fixed, served = len(limits.existing_trips), np.flatnonzero(plan.assignment != UNSERVED)
    return costs[np.append(np.arange(fixed), fixed + plan.sites)[plan.assignment[served]], served]


def _least_radius(task: Task, trips: Floats, limits: Limits, uncapacitated: Choice, run: Run) -> Packed:
    """Bisect on a limit for trips, within which as many people must be served as without it."""

    def within(radius: float, start: Ints) -> Packed:
        costs = np.where(trips <= radius, np.square(trips) * limits.loads, np.inf)
        search = CapacitatedSearch(costs, np.zeros(len(task.trips)), limits, False, replace(run, effort=Effort.QUICK))
        plan = search.solve(start)[0]
        longest = float(_trips_of(plan, trips, limits).max(initial=0))
        if limits.split:  # a smaller share may go farther than the largest does
            own = trips[np.append(np.arange(len(limits.existing_trips)), len(limits.existing_trips) + plan.sites)]
            longest = float(own[np.isfinite(own) & (own <= radius)].max(initial=0))
        return replace(plan, cost=longest)

    best = within(np.inf, uncapacitated.sites)
    low = 0.0 if best.unserved else uncapacitated.value
    # Nine halvings bring the range to 0.2% of what it was. Each costs a whole search.
    for _ in range(9):
        if run.control.stop_reason or best.cost <= low:
            break
        radius = (low + best.cost) / 2
        if (found := within(radius, best.sites)).beats(best):
            best = found
        else:
            low = radius
    return best
