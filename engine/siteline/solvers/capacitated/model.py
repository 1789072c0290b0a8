"""The exact model of capacitated location.

x_si is 1 when site s serves point i, z_i when nobody does, and y_ct when candidate c opens with size t. All are whole:

    sum_s x_si + z_i = 1                        each point goes to one site, or to none
    x_ci <= sum_t y_ct <= 1                     only to an open one, which has one size
    sum_i load_i x_ci <= sum_t size_t y_ct      within its capacity

The third line implies the second for whole values, but the second makes the linear relaxation much tighter. First the
unserved load, sum_i load_i z_i, is made least, and then the objective. For `fewest`, z = 0 and every point goes to a
nearest open site (Ouyang et al.):  sum_{s no farther from i than c} x_si >= y_c.

Where points may be split, x and z are shares, and need not be whole.
"""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.limits import check_limit
from siteline.model.plan import UNSERVED
from siteline.objectives import Kind
from siteline.solvers.capacitated.task import Limits, Packed
from siteline.solvers.capacitated.transport import transport
from siteline.solvers.discrete.milp import Model
from siteline.solvers.discrete.task import Effort, Run, Task
from siteline.solvers.site_sums import SLACK, fits, largest_to_busiest

_SPECK = 1e-9  # of a point: a smaller share is left over from rounding
_MOST_RULED_OUT = 10  # sets of sites; each costs a solve, and among many candidates there may be no end of them


def solve_exactly(
    task: Task, limits: Limits, costs: Floats, known: Packed | None, run: Run
) -> tuple[Packed | None, float | None]:
    """A plan, if one is found, and a bound on the objective (infinite if there is proved to be no plan).

    `costs` has rows for the existing facilities and the candidates; for `center` and `fewest` they are trips.
    """
    grain = float(limits.loads.mean())  # the tolerance on a capacity is absolute, so loads are brought near 1
    loads, capacities, fixed = limits.loads / grain, limits.capacities, len(limits.existing_trips)
    count, points = len(task.trips), len(loads)
    if capacities.sizes is None:
        sizes, wanted = capacities.of(np.arange(count))[fixed:, None], np.array([task.k or 0])
    else:
        kinds, wanted = np.unique(capacities.sizes, return_counts=True)
        sizes = np.tile(kinds, (count, 1))
    sizes, existing = np.minimum(sizes / grain, loads.sum()), np.minimum(capacities.existing / grain, loads.sum())
    has_room = limits.split | (loads <= np.append(existing, sizes.max(axis=1))[:, None] * SLACK)
    site, point = np.nonzero(np.isfinite(costs) & has_room)
    check_limit("exact_capacitated", len(site), "The exact model")

    summed, fewest = task.objective.kind is Kind.SUM, task.objective.kind is Kind.COUNT
    model, new = Model(), site >= fixed
    opening = task.opening if task.objective.linear else np.full(count, 1.0 if fewest else 0.0)
    opened = model.variables(np.repeat(opening, sizes.shape[1]), whole=True).reshape(sizes.shape)
    serves = model.variables(costs[site, point] if summed else np.zeros(len(site)), whole=not limits.split)
    left_out = model.variables(np.zeros(points), whole=not limits.split, most=float(not fewest))
    rows, each = np.arange(count)[:, None], np.arange(points)
    model.require(points, (point, serves, 1), (each, left_out, 1), least=1, most=1)
    links = np.arange(new.sum())
    model.require(len(links), (links, serves[new], 1), (links[:, None], opened[site[new] - fixed], -1), most=0)
    model.require(count, (rows, opened, 1), most=1)
    model.require(
        fixed + count,
        (site, serves, loads[point]),
        (fixed + rows, opened, -sizes),
        most=np.append(existing, np.zeros(count)),
    )
    if task.k is not None:
        model.require(len(wanted), (np.arange(len(wanted)), opened, 1), least=wanted, most=wanted)
    in_use = serves
    if task.objective.kind is Kind.WORST:
        scale = (known.cost if known else 0) or 1.0
        longest, rule = model.variables([scale], whole=False, most=np.inf), point
        if limits.split:  # the least share counts as a whole trip, so each pair has a switch and a rule of its own
            in_use, rule = model.variables(np.zeros(len(site)), whole=True), np.arange(len(site))
            model.require(len(site), (rule, serves, 1), (rule, in_use, -1), most=0)
        rules = np.arange(len(site) if limits.split else points)
        model.require(len(rules), (rule, in_use, costs[site, point] / scale), (rules, longest, -1), most=0)
    if fewest:
        _nearest_only(model, costs, site, point, serves, opened[:, 0], fixed)

    def as_start(plan: Packed) -> Ints:
        kind = 0 if capacities.sizes is None else np.searchsorted(kinds, capacities.sizes)
        row = np.concatenate([np.arange(fixed), fixed + plan.sites, [UNSERVED]])[plan.assignment]
        used = in_use[costs[site, point] <= plan.cost] if limits.split else serves[row[point] == site]
        return np.concatenate([opened[plan.sites, kind], used, left_out[row == UNSERVED]])

    def as_plan(values: Floats) -> Packed:
        chosen, kind = np.nonzero(values[opened] > 0.5)
        if capacities.sizes is not None:
            chosen = chosen[largest_to_busiest(kinds[kind], capacities.sizes)]
        shares, lacking = values[serves], values[left_out]
        shares, lacking = (np.where(own > _SPECK, own, 0) if limits.split else own.round() for own in (shares, lacking))
        used = np.flatnonzero(shares)[np.argsort(shares[shares > 0])]  # so that a point's largest share is written last
        slot, assignment = np.arange(fixed + count), np.full(points, UNSERVED)
        slot[fixed + chosen] = fixed + np.arange(len(chosen))
        assignment[point[used]] = slot[site[used]]
        trips = costs[site[used], point[used]]
        value = opening[chosen].sum() + (trips @ shares[used] if summed else 0)
        if task.objective.kind is Kind.WORST:
            value = trips.max(initial=0)
        return Packed(chosen, assignment, float(limits.loads @ lacking), float(value))

    def found_in(values: Floats | None) -> Packed | None:
        """Nothing, too, if rounding has overfilled a facility."""
        plan = None if values is None else as_plan(values)
        if plan and fewest and limits.split:
            return plan if _nearest_fit(costs, limits, plan) else None
        return (
            plan if plan and (limits.split or fits(plan.assignment, limits.loads, capacities.of(plan.sites))) else None
        )

    nodes, sure = None if run.effort == Effort.PROVE else 300, True
    if known is not None and known.unserved:
        # Filling to the brim is a subset-sum problem, whose proof can take for ever on twenty points.
        nodes = nodes or 1_000
        first = model.solve(
            run.control, nodes=nodes, start=as_start(known), costs=(left_out, loads), known=known.unserved / grain
        )
        if (fuller := found_in(first.values)) and fuller.unserved < known.unserved:
            known = fuller
        sure = first.bound * grain >= known.unserved * (1 - 1e-7)
    model.require(1, (0, left_out, loads), most=0 if known is None else known.unserved / grain * (1 + 1e-9))
    start = None if known is None else as_start(known)
    outcome = model.solve(run.control, nodes=nodes, start=start, known=known.cost if known else None)
    # The model's tolerance can hide a tiny overload. Such a set of sites is ruled out, and the model solved again.
    for _ in range(_MOST_RULED_OUT if fewest and limits.split else 0):
        if outcome.values is None or found_in(outcome.values):
            break
        is_open = outcome.values[opened[:, 0]] > 0.5
        model.require(1, (0, opened[:, 0], np.where(is_open, 1, -1)), most=int(is_open.sum()) - 1)
        outcome = model.solve(run.control, nodes=nodes, start=start, known=known.cost if known else None)
    found = found_in(outcome.values) or known
    if found and known and limits.split and known.unserved < found.unserved <= known.unserved * (1 + 2e-9):
        found = replace(found, unserved=known.unserved)  # shares can use up the slack above, which is no real loss
    sure &= known is None or outcome.bound < np.inf  # or a known plan would have been called impossible
    return found, outcome.bound if sure and outcome.bound > -np.inf else None


def _nearest_fit(trips: Floats, limits: Limits, plan: Packed) -> bool:
    """Whether there is room for everyone, if each point may be split among the sites that are nearest to it."""
    fixed = len(limits.existing_trips)
    own = trips[np.append(np.arange(fixed), fixed + plan.sites)]
    units = np.where(np.isfinite(own) & (own <= own.min(axis=0, initial=np.inf) * SLACK), 0, np.inf)
    return not transport(units, limits.loads, limits.capacities.of(plan.sites), penalty=1.0).unserved


def _nearest_only(model: Model, trips: Floats, site: Ints, point: Ints, serves: Ints, opened: Ints, fixed: int) -> None:
    check_limit("exact_pairs", float(np.square(np.bincount(point)).sum()) / 2, "The exact model")
    for one in range(trips.shape[1]):
        within, own = np.flatnonzero(np.isfinite(trips[:, one])), point == one
        row, entry = np.nonzero(trips[site[own], one] <= trips[within, one][:, None] * (1 + 1e-12))
        new = np.flatnonzero(within >= fixed)
        model.require(
            len(within), (row, serves[own][entry], 1), (new, opened[within[new] - fixed], -1), least=within < fixed
        )
