"""Long work, off the page's thread. Nothing here may call Streamlit."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache
from typing import Any

from siteline.model import (
    DEFAULT_DISTANCE,
    DEFAULT_OBJECTIVE,
    DEFAULT_SOLVER,
    CancelledError,
    Control,
    Request,
    SitelineError,
)
from siteline.planning import prepared, warm_up
from siteline.runtime import THREADS
from siteline.scenarios import bundled_examples, load_example
from siteline.studies import COMPARED
from siteline_ui.live import LiveFrames

UNEXPECTED = "Something went wrong in Siteline, not in your data, and your work is kept. The server's log says more."
ABANDONED_AFTER = 90.0  # seconds; a browser wakes a hidden tab only once a minute
_GRACE = 0.5  # seconds that a cancelled job has to hand over its best plan
AT_ONCE = max(2, THREADS)
_CROWD = 3  # jobs that wait; from then on their pages ask for news less often


class Queue:
    """Jobs start in the order in which they came. While a job waits in the queue `behind`, they hold back."""

    def __init__(self, at_once: int, *, behind: "Queue | None" = None) -> None:
        self._behind = behind
        self._pool = ThreadPoolExecutor(at_once, thread_name_prefix="siteline-job")
        self._waiting: list[Future[Any]] = []
        self._lock = threading.Lock()

    def submit(self, work: Callable[[], Any]) -> Future[Any]:
        with self._lock:
            future = self._pool.submit(work)
            self._waiting = [*self._waiting, future]
        future.add_done_callback(self._forget)  # or its result would be held on to
        return future

    def place(self, future: Future[Any]) -> int:
        """From 1 for the next to start; 0 once it has started."""
        waiting = self.waiting()
        return waiting.index(future) + 1 if future in waiting else 0

    def waiting(self) -> list[Future[Any]]:
        return list(filter(_waits, self._waiting))

    def hold_back(self, control: Control) -> None:
        while self._behind and (ahead := self._behind.waiting()) and not control.stop_reason:
            wait(ahead, _GRACE / 2)

    def _forget(self, future: Future[Any]) -> None:
        with self._lock:
            self._waiting = [other for other in self._waiting if other is not future]


def _waits(future: Future[Any]) -> bool:
    return not (future.running() or future.done())


SOLVES = Queue(AT_ONCE)
# Nobody's solve should wait for a guarantee that is being tightened, or for a server on the internet.
ON_THE_SIDE, DOWNLOADS = Queue(1, behind=SOLVES), Queue(1)


class _Leash(threading.Event):
    """A cancel signal that also sets itself when nobody has looked for a while."""

    seen = 0.0

    def is_set(self) -> bool:
        return (
            super().is_set() or time.monotonic() - self.seen > ABANDONED_AFTER or not threading.main_thread().is_alive()
        )


class Job:
    """One piece of work in the queue that all visitors share."""

    def __init__(
        self, work: Callable[[Control], Any], *, queue: Queue = SOLVES, live: LiveFrames | None = None
    ) -> None:
        self.live = live
        self.began = time.monotonic()
        self._stage = "Starting."
        self._leash = _Leash()
        self._leash.seen = self.began
        self._queue = queue
        self._future = queue.submit(lambda: self._run(work))
        if live:
            self._future.add_done_callback(lambda _: live.worth_showing.set())

    @property
    def message(self) -> str:
        place = self._queue.place(self._future)
        return f"The server is busy with other work. You are number {place} in the queue." if place else self._stage

    @property
    def is_in_a_crowd(self) -> bool:
        return len(self._queue.waiting()) >= _CROWD

    @property
    def is_stopping(self) -> bool:
        return self._leash.is_set()

    def finished(self, patience: float = 0.0) -> bool:
        """Whether it is over. Asking also shows that somebody still waits for it."""
        self._leash.seen = time.monotonic()
        return self._future.cancelled() or bool(wait([self._future], patience).done)

    def cancel(self, patience: float = _GRACE) -> None:
        self._leash.set()
        self._future.cancel()
        self.finished(patience)

    def outcome(self) -> Any:
        """What the work returned. Anything else is a `SitelineError` that can be shown."""
        if not self._future.done() or self._future.cancelled():
            raise CancelledError("The work was cancelled.")
        return self._future.result()

    def _run(self, work: Callable[[Control], Any]) -> Any:
        control = Control(self._leash, lambda message: setattr(self, "_stage", message))
        try:
            self._queue.hold_back(control)
            control.stage("Starting.")
            return work(control)
        except SitelineError:
            raise
        except Exception:
            logging.getLogger("siteline").exception("A job failed")
            raise SitelineError(UNEXPECTED) from None


@cache
def warm_up_soon() -> None:
    """Once a server."""

    def work() -> None:
        warm_up(Control(), [DEFAULT_DISTANCE], DEFAULT_SOLVER, objective=DEFAULT_OBJECTIVE, capacity=None)
        warm_up(Control(), COMPARED)

    _soon(work)


@cache
def prepare_soon(example: str) -> None:
    """While the visitor looks at an example its streets are prepared, so that the centres move at the first press."""
    _soon(lambda: prepared(load_example(example), Request(**bundled_examples()[example].settings), Control()))


def _soon(work: Callable[[], object]) -> None:
    """Only after the page is out, since compiling holds up other threads."""

    def run() -> None:
        with suppress(CancelledError):
            work()

    timer = threading.Timer(2.0, run)
    timer.daemon = True
    timer.start()
