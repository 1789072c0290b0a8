"""Closing and opening nothing is an ordinary question: which to keep, with the unlocked facilities as candidates."""

from dataclasses import replace

import numpy as np

from siteline.model.control import Control
from siteline.model.plan import UNSERVED, Solution
from siteline.model.request import Request
from siteline.scenarios.problem import Problem
from siteline.solvers.allocation import as_given
from siteline.solvers.base import Solve
from siteline.solvers.ranking import new_candidates


def _showing_closings(control: Control) -> Control:
    """The search's own captions tell of opening and moving, as it takes the facilities for candidates."""
    if (show := control.on_frame) is None:
        return control
    return control.showing(lambda frame: show(replace(frame, note="Weighing which facilities would be missed least.")))


def shrink(problem: Problem, request: Request, control: Control, solve: Solve) -> Solution:
    """The capacities of `problem` are settled."""
    rows = problem.existing_rows[problem.closable]
    turned = problem.closing(rows).offering(
        problem.existing[problem.closable], capacity=problem.existing_sizes[problem.closable]
    )
    asked = replace(request, k=len(rows) - request.close, close=0, capacity=None, fixed_cost=None)
    asked = replace(asked, target=None, budget=None, spacing=None)  # those are for new facilities
    reached = np.isin(
        problem.distance.region_of(problem.existing[problem.closable]), problem.distance.regions[problem.weights > 0]
    )
    if not asked.k or not reached.any():  # there is no choice, or none that matters
        closed = tuple(rows[: request.close].tolist())
        left = problem.closing(closed)
        return replace(as_given(left, asked, left.existing, np.arange(0)), closed=closed, stop_reason="no_gain")
    found = solve(turned, asked, _showing_closings(control))
    kept = new_candidates(turned, found)
    # Sites go back into the order of the user's file.
    order = np.argsort(np.append(np.flatnonzero(~problem.closable), np.flatnonzero(problem.closable)[kept]))
    number = np.append(np.argsort(order), UNSERVED)
    return Solution(
        found.sites[order],
        number[found.assignment],
        found.stop_reason,
        bound=found.bound and replace(found.bound, candidates=None),  # they were not the user's candidates
        chosen=np.arange(0),
        shares=found.shares and found.shares._replace(sites=number[found.shares.sites]),
        closed=tuple(np.delete(rows, kept).tolist()),
    )
