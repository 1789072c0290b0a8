"""Solving with some of the new facilities pinned where the user put them."""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from siteline.model.control import Control
from siteline.model.errors import listing
from siteline.model.notices import note
from siteline.model.plan import Solution
from siteline.model.request import Request
from siteline.objectives import objective_of
from siteline.planning.constraints import beside_pins
from siteline.planning.evaluation import on_allowed_land, with_only
from siteline.planning.requests import check_count
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import layer_of
from siteline.solvers.allocation import as_given
from siteline.solvers.base import Solve
from siteline.solvers.ranking import new_candidates


def solve_around_pins(problem: Problem, request: Request, control: Control, solve: Solve) -> tuple[Problem, Solution]:
    """The solution, whose new sites begin with the pins, and a problem in which those are its only candidates."""
    count = len(request.pinned)
    names = [f"Facility {number + 1}" for number in range(count)]
    pins, notes = on_allowed_land(problem, np.array(request.pinned), names)
    offered, others, rows = layer_of(problem.scenario, "candidates"), problem, np.full(count, -1)
    if problem.candidates is not None:  # a pin on a candidate is that candidate
        gaps = cdist(pins, problem.candidates)
        on = np.flatnonzero(gaps.min(axis=1) <= 2 * problem.geography.terrain.margin)
        taken = gaps.argmin(axis=1)[on]
        pins[on], rows[on] = problem.candidates[taken], problem.candidate_rows[taken]
        for pin, name in zip(on, offered.labels(rows[on]), strict=True):
            names[pin] = name
        others = replace(
            problem,
            candidates=np.delete(problem.candidates, taken, axis=0),
            candidate_rows=np.delete(problem.candidate_rows, taken),
        )
    alone = with_only(problem, pins, names, rows)
    sizes = alone.capacities(request).of(np.arange(count))[len(problem.existing) :]
    others, asked = replace(others, starts=pins[:0]).with_sizes_settled(beside_pins(alone, request))
    capacity = asked.capacity[count:] or None if isinstance(asked.capacity, tuple) else asked.capacity
    asked = replace(asked, k=None if request.k is None else request.k - count, capacity=capacity, pinned=())
    others = others.holding(pins, sizes)
    others = replace(others, existing_attraction=alone.attractions(others.existing, np.arange(count)))
    if others.ignored is not None:  # a piece with a pin on it is no longer cut off
        has_a_pin = np.isin(others.distance.regions, others.distance.region_of(pins))
        others = replace(others, ignored=others.ignored & ~has_a_pin)
    may_be_none = asked.k_is_the_most or (asked.k is None and not objective_of(asked).counts_facilities)
    if may_be_none and others.candidates is not None and not len(others.candidates):
        asked = replace(asked, k=0)
    if asked.k == 0 and not asked.close:
        solution = as_given(others, asked, others.existing, np.arange(0))
    else:
        check_count(others, asked)
        solution = solve(others, asked, control)
    chosen = new_candidates(others.closing(solution.closed), solution)
    if others.candidates is None:
        names += [f"Facility {count + number + 1}" for number in range(len(chosen))]
        rows = np.full(len(names), -1)
    else:
        names += offered.labels(others.candidate_rows[chosen])
        rows = np.append(rows, others.candidate_rows[chosen])
    final = with_only(replace(problem, ignored=None), solution.sites[len(solution.sites) - len(names) :], names, rows)
    reason = "no_gain" if solution.stop_reason == "proved" else solution.stop_reason  # a proof was for the others only
    said = (
        *solution.notes,
        *notes,
        note("pinned", f"Pinned, and so not moved by the solver: {listing(names[:count])}."),
    )
    return final, replace(solution, chosen=np.arange(len(names)), bound=None, stop_reason=reason, notes=said)
