"""What a rule of who is served costs everyone else, as a warning with the way out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.model.errors import amount, listing
from siteline.model.figures import people
from siteline.model.notices import Notice, Remedy, warning
from siteline.model.plan import Plan, Solution, capacities_of, request_of
from siteline.model.rounding import about
from siteline.objectives import objective_of
from siteline.planning.constraints import constraints_of
from siteline.scenarios.preparing import local_sites
from siteline.scenarios.problem import Problem
from siteline.solvers.allocation import SplitPoints

_WORTH_SAYING = 0.05
_MOST_TRIPS = 20_000_000  # looked at for a better site, in about 0.2 s; with more, a sample of the candidates is tried


def price_of_the_cut_off(problem: Problem, plan: Plan) -> Notice | None:
    """If serving everyone shaped the plan, the `cut_off` that would change it. Nothing is solved again for this."""
    request, objective = request_of(plan), objective_of(request_of(plan))
    if request.cut_off != "serve" or plan.stop_reason == "given":
        return None
    if (longest := problem.missing_trip(replace(request, cut_off="leave-small"))) is not None:
        # Its changes of site know no budget or spacing.
        return None if constraints_of(request) else _price_of_the_fringe(problem, plan, longest)
    if small := _taken_by(problem, plan, problem.small_pieces(request), "in small places "):
        return replace(small, remedies=(Remedy("cut_off", "leave-small", "Leave small places unserved"),))
    # With a radius or no k, a large piece wins its facility on its merits, and takes none from the others.
    if (
        request.k
        and not (objective.uses_radius or objective.within_radius)
        and (every := _taken_by(problem, plan, problem.cut_off, ""))
    ):
        return replace(every, remedies=(Remedy("cut_off", "leave", "Leave them unserved"),))
    return None


def _taken_by(problem: Problem, plan: Plan, pieces: Mask, where: str) -> Notice | None:
    """The new facilities that stand on these pieces, if there are any."""
    regions, held = problem.distance.regions, sum(site.existing for site in plan.facilities)
    new = problem.distance.region_of(local_sites(problem, plan))[held + len(request_of(plan).pinned) :]
    rows = np.flatnonzero(pieces & np.isin(regions, new) & (problem.weights > 0))
    if not len(rows):
        return None
    weight, demand = float(problem.weights[rows].sum()), problem.geography.demand
    return demand.concerning(
        rows,
        warning(
            "cut_off_served",
            f"Cut-off demand {where}takes {np.isin(new, regions[rows]).sum()} of the {len(plan.facilities) - held} new "
            f"facilities, for {amount(weight)} of {amount(problem.weights.sum())} {people(plan)}: "
            f"{listing(demand.labels(rows))}. They can be left unserved instead.",
        ),
    )


def _price_of_the_fringe(problem: Problem, plan: Plan, longest: float) -> Notice | None:
    """With a matrix that has gaps: whether one change of site would gain, if a missing trip counted as the longest."""
    request, rows = request_of(plan), np.flatnonzero(problem.weights > 0)
    objective, weights = objective_of(request), problem.weights[rows]
    sites = local_sites(problem, plan)
    trips = problem.distance.matrix(sites, rows)
    is_reached = np.isfinite(trips).any(axis=0)

    def values(own: Floats) -> Floats:
        return objective.values(np.minimum(own, longest), weights)

    now, gain, left = float(values(trips.min(axis=0, initial=np.inf)[None])[0]), 0.0, rows[:0]
    for slots, places, opening in _changes(problem, plan, sites):
        some = slice(None, None, len(slots) * len(places) * len(rows) // _MOST_TRIPS + 1)
        others = problem.distance.matrix(places[some], rows)
        for slot in slots:
            after = np.minimum(others, np.delete(trips, slot, axis=0).min(axis=0, initial=np.inf))
            lost = np.isinf(after) & is_reached
            paid = opening[np.hypot(*(places - sites[slot]).T).argmin()]
            gains = np.where(lost.any(axis=1), now + paid - values(after) - opening[some], 0)
            if gains.max() > max(gain, 1e-9 * now):
                gain, left = float(gains.max()), rows[lost[gains.argmax()]]
    if not len(left):
        return None
    demand = problem.geography.demand
    return demand.concerning(
        left,
        warning(
            "cut_off_served",
            f"Reaching {about(problem.weights[left].sum())} {people(plan)} ({listing(demand.labels(left))}) came "
            "before shorter trips for everyone else, since the matrix lacks their trips to better sites. If it was cut "
            "at a longest time, a missing trip can count as that long instead.",
            Remedy("cut_off", "leave-small", "Count missing trips as far"),
        ),
    )


def _changes(problem: Problem, plan: Plan, sites: Floats) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Facilities that the search chose, the places that it could have taken instead, and their fixed costs."""
    request, held = request_of(plan), sum(site.existing for site in plan.facilities)
    if problem.candidates is not None:
        money = np.nan_to_num(problem.site_values("fixed_cost", request.fixed_cost, 1)) * objective_of(request).linear
        slots = np.arange(held + len(request.pinned), len(sites))
        yield slots, problem.candidates, money / (request.price_per_unit or 1e-9)
    if closed := [site.row for site in plan.closed]:
        yield np.flatnonzero(np.delete(problem.closable, closed)), problem.existing[closed], np.zeros(len(closed))


def price_of_whole_points(problem: Problem, plan: Plan, solution: Solution) -> Notice | None:
    request = request_of(plan)
    sizes = capacities_of(plan)
    if request.split or not plan.mean_distance or not plan.unserved_weight or np.isinf(sizes).all():
        return None
    split = SplitPoints(problem, request, sizes).allocate(solution.sites)
    weights = split.shares.weights
    mean = float(np.average(split.trips, weights=weights))
    if mean > (1 - _WORTH_SAYING) * plan.mean_distance:
        return None
    return warning(
        "whole_points",
        lambda units: (
            "Capacity is short, and whole points that fill a facility come from far away. If a point's "
            f"people may be shared among facilities, these sites serve {about(weights.sum())} with an average trip of "
            f"{units.text(mean, plan.unit)}."
        ),
        Remedy("split", True, "Share points"),
    )
