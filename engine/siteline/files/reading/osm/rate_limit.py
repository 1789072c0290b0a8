"""Overpass's rules of use. It counts by address, so all of a server's visitors are one user to it."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable

from siteline.model.control import Control
from siteline.model.errors import InputError, counted

_LONGEST_WAIT = 120.0  # seconds; beyond it the visitor is told when to come back
_POLL = 0.1


class RateLimit:
    """One request at a time, in the order of asking, and none during a pause."""

    def __init__(self, host: str) -> None:
        self._host = host
        self._queue: deque[object] = deque()
        self._changed = threading.Condition()
        self._paused_until = 0.0

    def pause(self, seconds: float) -> None:
        self._paused_until = max(self._paused_until, time.monotonic() + seconds)

    def take_turn(self, control: Control) -> Callable[[], None]:
        """Waits for the turn, and returns what ends it. A request can outlive a visitor who cancels."""
        ticket = object()

        def leave() -> None:
            with self._changed:
                self._queue.remove(ticket)
                self._changed.notify_all()

        with self._changed:
            self._queue.append(ticket)
            try:
                while reason := self._reason_to_wait(ticket):
                    control.stage(reason)
                    self._changed.wait(_POLL)
            except BaseException:
                leave()
                raise
        return leave

    def _reason_to_wait(self, ticket: object) -> str:
        left = self._paused_until - time.monotonic()
        if left > _LONGEST_WAIT:
            raise InputError(
                f"{self._host} has asked this server for a pause. Try again in {in_words(left)}, or upload an .osm or "
                ".pbf extract instead."
            )
        if ahead := self._queue.index(ticket):
            return f"{self._host} takes one download at a time. Yours comes after {counted(ahead, 'other')}."
        return f"{self._host} has asked for a pause. Your download starts in {in_words(left)}." if left > 0 else ""


def in_words(seconds: float) -> str:
    return counted(math.ceil(seconds), "second") if seconds < 100 else counted(math.ceil(seconds / 60), "minute")
