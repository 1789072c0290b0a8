"""Making frames while a solver runs.

A frame is handed on at once and never taken back, so which moments become frames must be settled as they come. That
depends on their number and on the work of measuring them, never on the clock or on whether anyone is watching.
"""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.model.frame import Frame, order_like, renumbered
from siteline.model.plan import Solution
from siteline.model.request import Request
from siteline.objectives import objective_of
from siteline.scenarios.problem import Problem
from siteline.solvers.allocation import WholePoints
from siteline.solvers.ranking import rank_of_solution, trips_made
from siteline.solvers.site_sums import cost_of

# About as many frames as a viewer has patience for: of the papers' solvers, whose every round is the lesson, and of a
# search. However large the demand, the fewest still show the centres on their way.
_MOST_ROUNDS, _MOST_MOVES, _FEWEST = 120, 32, 8
_MOST_CELLS = 6_000_000  # demand points times frames, for memory
_MOST_WORK = 6e6  # in trips measured, for all the frames of a search
_PACKING = 20  # a brief allocation under capacities is about this many times the work of measuring its trips
_VISIBLE = 1e-3  # of the demand's width: a move of about one pixel


class _Thinning:
    """Takes every moment until half of `usual` are taken, and then ever fewer: a long search has few frames more."""

    def __init__(self, usual: int) -> None:
        self._usual, self._taken, self._passed = usual, 0, 0

    def takes_next(self) -> bool:
        self._passed += 1
        if self._passed < round(2 ** (8 * self._taken / self._usual - 4)):
            return False
        self._taken, self._passed = self._taken + 1, 0
        return True


class FrameRecorder:
    """For a solver that knows who goes where at each step."""

    def __init__(self, problem: Problem, control: Control) -> None:
        self._control = control
        self._thinning = _Thinning(int(np.clip(_MOST_CELLS // len(problem.points), _FEWEST, _MOST_ROUNDS)))

    def record(self, sites: Floats, assignment: Ints, cost: float, note: str, *, is_last: bool = False) -> None:
        control = self._control
        if control.on_frame and (is_last or self._thinning.takes_next()):
            control.on_frame(Frame(sites.copy(), assignment.astype(np.int16), cost, control.seconds, note))
        control.report(note)


class SearchRecorder:
    """For a search, which knows only its sites: who goes where is worked out here, for the few that are shown."""

    def __init__(self, problem: Problem, request: Request, control: Control) -> None:
        self._problem, self._request, self._control = problem, request, control
        self._capacities, self._width = problem.capacities(request), float(np.ptp(problem.points, axis=0).max())
        self._shown: Floats | None = None
        self._packed: list[Solution] = []  # the frames that keep to the capacities
        # With no k, the count is not known before the search has run.
        count, points = len(problem.existing) + (request.k or 10), len(problem.points)
        to_all = count * (problem.distance.site_work(0) + _PACKING * points)
        self._packs = self._capacities.bind and to_all * _FEWEST <= _MOST_WORK
        each = to_all if self._packs else count * problem.distance.site_work(0) + 10 * points
        self._thinning = _Thinning(int(np.clip(_MOST_WORK / each, _FEWEST, _MOST_MOVES)))

    def note(self, new: Floats, text: str) -> None:
        control = self._control
        control.report(text)
        if control.on_frame and not self._is_passed_over(new) and self._thinning.takes_next():
            self._shown = new.copy()
            control.on_frame(self._frame(new, text))

    def best_so_far(self, stopped: Solution) -> Solution:
        """A search begins without regard to capacities, so where it stops may be worse than a plan that it showed."""
        request = self._request
        if not self._packed or request.split or objective_of(request).counts_facilities:  # other rules allocate these
            return stopped
        ranked = [(rank_of_solution(self._problem, request, one), one) for one in (stopped, *self._packed)]
        # These allocations are rough, so a far worse plan can fit in a person or two more by luck. It must not win.
        best = min((entry for entry in ranked if entry[0].value <= ranked[0][0].value), key=lambda entry: entry[0])[1]
        return stopped if best is stopped else replace(best, stop_reason=stopped.stop_reason, notes=stopped.notes)

    def _is_passed_over(self, new: Floats) -> bool:
        if self._shown is None:
            return not len(new) + len(self._problem.existing)
        if self._control.stop_reason:  # the plan itself is the next frame, and someone is waiting for it
            return True
        if len(new) != len(self._shown):
            return False
        return np.abs(np.sort(new, axis=0) - np.sort(self._shown, axis=0)).max(initial=0) <= _VISIBLE * self._width

    def _frame(self, new: Floats, text: str) -> Frame:
        problem, seconds = self._problem, self._control.seconds
        sites = np.vstack([problem.existing, new])
        if self._packs:  # a frame colours each point by one facility, so it shows whole points whatever the rule is
            rule = WholePoints(problem, self._request, self._capacities.of(problem.candidates_at(new)))
            allocation = rule.allocate(sites, steps=20)
            self._packed.append(Solution(sites, allocation.assignment, "given"))
            return Frame(sites, allocation.assignment.astype(np.int16), allocation.cost, seconds, text)
        if self._capacities.bind:
            text += " Everyone is shown at their nearest, full or not."
        assignment, trips = problem.distance.nearest(sites)
        return Frame(sites, assignment.astype(np.int16), cost_of(problem.weights, trips), seconds, text)


def show_solution(problem: Problem, solution: Solution, control: Control, note: str) -> None:
    """For a loop of whole searches. Each would start over before the viewer's eyes, so later ones show only this."""
    if control.on_frame:
        trips, weights = trips_made(problem, solution)
        assignment = solution.assignment.astype(np.int16)
        control.on_frame(Frame(solution.sites, assignment, cost_of(weights, trips), control.seconds, note))


class SteadyOrder:
    """A search lists its sites in any order. In frames that pass through here, each keeps its number and colour."""

    def __init__(self, control: Control, fixed: int) -> None:
        self._on_frame, self._fixed = control.on_frame, fixed
        self._sites: Floats | None = None
        self.control = control.showing(self._show) if control.on_frame else control

    def _show(self, frame: Frame) -> None:
        assert self._on_frame is not None
        if self._sites is not None:
            frame = frame.lined_up(self._sites, self._fixed)
        self._sites = frame.sites
        self._on_frame(frame)

    def applied_to(self, solution: Solution) -> Solution:
        """Only for new sites whose order means nothing."""
        if self._sites is None:
            return solution
        order, shares = order_like(solution.sites, self._sites, self._fixed), solution.shares
        return replace(
            solution,
            sites=solution.sites[order],
            assignment=renumbered(solution.assignment, order),
            shares=shares and shares._replace(sites=renumbered(shares.sites, order)),
        )
