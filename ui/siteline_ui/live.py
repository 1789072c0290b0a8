"""The frames of a job that is being watched. The job's thread adds to them, and the page's reads them."""

import secrets
import threading
from collections import deque

from siteline.model import Frame, Request
from siteline.scenarios import Scenario

_KEPT = 12  # of each part: more than come between two looks, and the finished plan has them all


class LiveFrames:
    """A job may make several plans, such as one for each distance. Each is a part, and has a map of its own."""

    def __init__(self, scenario: Scenario, request: Request) -> None:
        self.id, self.scenario, self.request = secrets.token_hex(6), scenario, request
        self.worth_showing = threading.Event()  # a centre has moved, or the job is over
        self._parts: dict[str, deque[tuple[int, Frame]]] = {}
        self._lock = threading.Lock()

    def add(self, part: str, frame: Frame) -> None:
        with self._lock:
            frames = self._parts.setdefault(part, deque(maxlen=_KEPT))
            frames.append((frames[-1][0] + 1 if frames else 0, frame))
            if len(frames) > 1:
                self.worth_showing.set()

    @property
    def has_a_plan(self) -> bool:
        return bool(self._parts)

    def newest(self, count: int) -> dict[str, list[tuple[int, Frame]]]:
        """Up to `count` frames of each part, with their numbers."""
        with self._lock:
            return {part: list(frames)[-count:] for part, frames in self._parts.items()}
