"""A plan's frames: each is kept, and handed to whoever is watching, as the solver makes it."""

from dataclasses import replace

import numpy as np

from siteline.model.frame import Frame, OnFrame
from siteline.model.plan import Plan, Solution, was_cut_short
from siteline.scenarios.problem import Problem


class _WatcherError(Exception):
    """Carries the watcher's own exception past the searches, which would take an `InputError` for a dead end."""

    def __init__(self, error: Exception) -> None:
        self.error = error


class FrameLog:
    def __init__(self, problem: Problem, on_frame: OnFrame | None) -> None:
        self._to_user, self._on_frame = problem.geography.projection.to_user, on_frame
        self._frames: list[Frame] = []
        self._last: Frame | None = None  # as the solver gave it

    def __enter__(self) -> OnFrame:
        """Gives the function that a solver hands its frames to."""
        return self._add_from_solver

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, _WatcherError):
            raise error.error from error.error.__cause__

    def with_frames(self, plan: Plan, solution: Solution) -> Plan:
        """The last frame is always the plan itself."""
        last = self._last
        if not (
            last
            and np.array_equal(last.sites, solution.sites)
            and np.array_equal(last.assignment, plan.assignment)
            and np.isclose(last.cost, plan.cost, rtol=1e-9, atol=0)
        ):
            note = "The best plan so far." if was_cut_short(plan) else "The final plan."
            self._add(Frame(solution.sites, plan.assignment.astype(np.int16), plan.cost, plan.seconds, note))
        return replace(plan, frames=tuple(self._frames))

    def _add_from_solver(self, frame: Frame) -> None:
        try:
            self._add(frame)
        except Exception as error:
            raise _WatcherError(error) from None

    def _add(self, frame: Frame) -> None:
        self._last, frame = frame, replace(frame, sites=np.array(self._to_user(frame.sites)))
        frame.sites.flags.writeable = frame.assignment.flags.writeable = False  # the watcher gets the plan's own
        self._frames.append(frame)
        if self._on_frame:
            self._on_frame(frame)
