"""The line between running work and whoever waits for it: progress and frames one way, stopping the other."""

from __future__ import annotations

import copy
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from siteline.model.errors import CancelledError

if TYPE_CHECKING:  # the command's --help loads this module, and must not wait for numpy
    from siteline.model.frame import OnFrame


class Control:
    def __init__(
        self,
        cancel: threading.Event | None = None,
        report: Callable[[str], None] | None = None,
        time_limit: float | None = None,
    ) -> None:
        self.cancel = cancel or threading.Event()
        self.report = report or (lambda message: None)
        self.time_limit = time_limit
        self.on_frame: OnFrame | None = None
        self._may_give_up = True
        self._began = time.perf_counter()

    def limited(self, time_limit: float | None) -> Control:
        """The same line with a clock of its own, started now."""
        return Control(self.cancel, self.report, time_limit)

    def titled(self, title: str) -> Control:
        """The same line for one part of the work, whose messages start with a title."""
        return Control(self.cancel, lambda message: self.report(f"{title}: {message}"))

    def showing(self, on_frame: OnFrame | None) -> Control:
        """The same line and clock, with frames going here. Those from `limited` and `titled` show no frames."""
        other = copy.copy(self)
        other.on_frame = on_frame
        return other

    def insisting(self) -> Control:
        """The same line for work that must give a result: once cancelled it hurries, and `stage` does not end it."""
        other = copy.copy(self)
        other._may_give_up = False
        return other

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def stop_reason(self) -> str | None:
        """Why the work should stop now, if it should."""
        if self.cancel.is_set():
            return "cancelled"
        if self.time_limit is not None and self.seconds >= self.time_limit:
            return "time_limit"
        return None

    def stage(self, message: str) -> None:
        """Begin a step that has nothing to show if it is left out."""
        if self._may_give_up and self.cancel.is_set():
            raise CancelledError("The work was cancelled.")
        self.report(message)
