"""All that one visitor has entered and worked out. Pages keep no state of their own."""

from __future__ import annotations

import secrets
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from siteline.examples import examples, load_example
from siteline.model.control import Control
from siteline.model.errors import CancelledError, SitelineError
from siteline.model.request import Request
from siteline.scenario import Scenario
from siteline_ui.jobs import Job

Work = Callable[[Scenario, Request, Control], Any]
_UNDO_STEPS = 50
_QUICK = 0.4  # seconds: work that ends sooner shows no progress


@dataclass(frozen=True, eq=False)
class Result:
    """What some work gave, and what it was given."""

    scenario: Scenario
    request: Request
    value: Any
    id: str = field(default_factory=lambda: secrets.token_hex(6))


@dataclass(frozen=True)
class View:
    """Where the map should look. The map obeys each id once, and otherwise keeps the visitor's own view."""

    centre: tuple[float, float] | None = None  # None: fit the data
    id: str = field(default_factory=lambda: secrets.token_hex(6))


@dataclass(frozen=True)
class _Step:
    scenario: Scenario
    example: str | None
    view: View
    afresh: tuple[Request, dict[str, Result]] | None  # what a fresh start swept away


class Workspace:
    def __init__(self) -> None:
        self.channel = secrets.token_hex(8)  # names this visitor's maps to each other
        self.example: str | None = next(iter(examples()))
        self.scenario = load_example(self.example)
        self.request = Request(**examples()[self.example].settings)
        self.view = View()
        self.revision = 0  # counts changes of the scenario, to give its tables new keys
        self.tiles = "None"
        self.results: dict[str, Result] = {}  # by the name of the task
        self.choices: dict[str, Any] = {}  # of single pages, by their widgets' keys
        self.jobs: dict[str, Job] = {}
        self.error: str | None = None
        self.notice: str | None = None
        self.acknowledged: tuple[str, int] = ("", 0)  # the map's mount, and its last edit that was applied
        self._undo: deque[_Step] = deque(maxlen=_UNDO_STEPS)

    def attempt(self, action: Callable[[], object]) -> bool:
        """Do something that the input may not allow. Then nothing changes, and the page says why."""
        self.error = None
        try:
            action()
        except CancelledError:
            self.notice = "Cancelled."
        except SitelineError as error:
            self.error = str(error)
        return self.error is None

    def change(self, scenario: Scenario, view: View | None = None) -> None:
        self._undo.append(_Step(self.scenario, self.example, self.view, None))
        self.scenario, self.view = scenario, view or self.view
        self.revision += 1

    def ask(self, **changes: Any) -> None:
        self.request = replace(self.request, **changes)

    def start_afresh(self, scenario: Scenario, request: Request, view: View, example: str | None = None) -> None:
        self._undo.append(_Step(self.scenario, self.example, self.view, (self.request, self.results)))
        self.scenario, self.request, self.view, self.example = scenario, request, view, example
        self.results = {}
        self.revision += 1
        while self.jobs:
            self.jobs.popitem()[1].cancel(0)

    def open_example(self, name: str) -> None:
        self.start_afresh(load_example(name), Request(**examples()[name].settings), View(), name)

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    def undo(self) -> None:
        if self._undo:
            step = self._undo.pop()
            self.scenario, self.example, self.view = step.scenario, step.example, step.view
            self.request, self.results = step.afresh or (self.request, self.results)
            self.revision += 1

    def start(self, task: str, work: Work) -> None:
        """Run work on the scenario as it is now; its result will be `results[task]`."""
        scenario, request = self.scenario, self.request
        if task in self.jobs:
            self.jobs[task].cancel(0)
        self.jobs[task] = Job(lambda control: Result(scenario, request, work(scenario, request, control)))
        self.jobs[task].finished(_QUICK)

    def cancel(self, task: str) -> None:
        if task in self.jobs:
            self.jobs[task].cancel()
            self._take(task)

    def collect(self) -> None:
        """Take in the results of all jobs that have ended."""
        for task in [task for task, job in self.jobs.items() if job.finished()]:
            self._take(task)

    def is_stale(self, result: Result) -> bool:
        return result.scenario is not self.scenario or result.request != self.request

    def _take(self, task: str) -> None:
        if job := self.jobs.pop(task, None):
            self.attempt(lambda: self.results.update({task: job.outcome()}))
