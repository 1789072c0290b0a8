"""All that one visitor has entered and worked out. Pages keep no state of their own."""

from __future__ import annotations

import secrets
import weakref
from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from siteline.model import (
    MILES,
    ROLES,
    CancelledError,
    Control,
    OnPartFrame,
    Plan,
    Request,
    SitelineError,
    Units,
    units_for,
)
from siteline.runtime import Holdings, holdings_of, memory_budget
from siteline.scenarios import (
    Case,
    RiskInputs,
    Scenario,
    all_shown_in,
    bundled_examples,
    elevation_of,
    is_same_but_for_answers,
    layer_of,
    load_example,
    timetable_of,
)
from siteline.studies import stale_notices
from siteline_ui.jobs import ON_THE_SIDE, SOLVES, Job, Queue
from siteline_ui.live import LiveFrames
from siteline_ui.tabs import PLAN, RISK, SCENARIO, WHOLE, Tab, Tabs, changed_inputs, changed_options

Work = Callable[[Scenario, Request, Control], Any]
WatchedWork = Callable[[Scenario, Request, Control, OnPartFrame], Any]
_UNDO_STEPS = 50
_QUICK = 0.4  # seconds: work that ends sooner shows no progress
_INSTANT = 0.05  # seconds: a solve that ends sooner is only replayed


def new_request(**settings: Any) -> Request:
    """What a new project asks. Programs rely on "serve" as the default; a planner seldom means it for an islet."""
    return Request(**{"cut_off": "leave-small", **settings})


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
    risk: RiskInputs | None
    afresh: tuple[Request, dict[str, Result], list[Case] | None] | None  # what a fresh start swept away
    tab: weakref.ref[Tab]  # in which the step was taken


class Workspace:
    def __init__(self, owner: str = "") -> None:
        self.owner = owner  # in the store; with none, nothing is saved
        self.project, self.project_name = secrets.token_hex(12), ""  # no name: it goes by its data's
        self.saved: tuple[object, ...] = ()  # its state when it was last saved
        self.stored_revision = 0  # of the project in the store, on which the next save builds
        self.preferences: dict[str, Any] = {}
        self.saved_preferences: dict[str, Any] = {}
        self.store_fault, self.retry_at = "", 0.0
        self.tabs = Tabs()
        self.channel = secrets.token_hex(8)  # names this visitor's maps to each other
        self.example: str | None = next(iter(bundled_examples()))
        self.scenario = load_example(self.example)
        self._request = new_request(**bundled_examples()[self.example].settings)
        self.view = View()
        self.revision = 0  # counts changes of the scenario, to give its tables new keys
        self.tiles = False  # whether the online background is shown
        self.results: dict[str, Result] = {}  # by the name of the task
        self.choices: dict[str, Any] = {}  # of single pages, by their widgets' keys
        self.form: dict[Hashable, Any] = {}  # what the form remembers that the request does not hold
        self.jobs: dict[str, Job] = {}
        self.error: str | None = None
        self.notice: str | None = None
        self.kept: list[Case] = []
        self.risk: RiskInputs | None = None  # None: the example
        self.lesson = ""  # what to look for in the example
        self._asked: dict[str, object] = {}
        self._then: dict[str, Callable[[Any], object]] = {}
        self._undo: deque[_Step] = deque(maxlen=_UNDO_STEPS)

    @property
    def request(self) -> Request:
        return self._request

    @request.setter
    def request(self, request: Request) -> None:
        options = changed_options(self._request, request)
        self.tabs.require_seen(options)
        self._request = request
        self.tabs.announce(options)

    def attempt(self, action: Callable[[], object]) -> bool:
        """Do something that the input may not allow. Then nothing changes, and the page says why."""
        self.error = None
        try:
            action()
        except CancelledError:
            self.notice = "Cancelled."
        except SitelineError as error:
            self.error = str(error.shown_in(self.units))
        return self.error is None

    def preference(self, key: str, default: Any = None) -> Any:
        """A choice of the visitor's that holds in all their projects, and outlives the server."""
        return self.preferences.get(key, default)

    @property
    def units(self) -> Units:
        """Those in which the visitor reads and types lengths."""
        return units_for(miles=self.preference("miles") is True)

    def show_in(self, units: Units) -> None:
        self.set_preference("miles", units is MILES)
        self._keep_in_units()

    def _keep_in_units(self) -> None:
        """Plans are made and opened in km. The questions go along, or each would look new and be asked again."""
        held = (self.results, self.kept, self._asked, self.choices)
        if (shown := all_shown_in(held, self.units)) is not held:
            self.results, self.kept, self._asked, self.choices = shown

    def set_preference(self, key: str, value: str | float | bool | None) -> None:
        self.preferences = {**self.preferences, key: value}  # a new dict, as the saving thread may be reading the old

    def change(self, scenario: Scenario, view: View | None = None, *, only_adds: bool = False) -> None:
        """A change that only adds rows can follow another tab's change of the same layer."""
        parts = changed_inputs(self.scenario, scenario)
        self.tabs.require_seen(() if only_adds else parts)
        self._remember(_Step(self.scenario, self.example, self.view, self.risk, None, weakref.ref(self.tabs.acting)))
        self.scenario, self.view = scenario, view or self.view
        self.revision += 1
        self.tabs.announce({SCENARIO, *parts})

    def change_risk(self, inputs: RiskInputs | None) -> None:
        """None brings the example back."""
        self.tabs.require_seen({RISK})
        self.change(self.scenario)
        self.risk = inputs
        self.tabs.announce({RISK})

    def ask(self, **changes: Any) -> None:
        self.request = replace(self.request, **changes)

    def start_afresh(
        self,
        scenario: Scenario,
        request: Request,
        view: View,
        example: str | None = None,
        kept: list[Case] | None = None,
    ) -> None:
        """Kept scenarios stay, unless others come with the new one."""
        swept = (self.request, self.results, None if kept is None else self.kept)
        self._remember(_Step(self.scenario, self.example, self.view, self.risk, swept, weakref.ref(self.tabs.acting)))
        self.kept, self.lesson, self._asked = self.kept if kept is None else kept, "", {}
        self.scenario, self._request, self.view, self.example = scenario, request, view, example
        self.results, self.form = {}, {}
        self.revision += 1
        if self.tabs.acting.has_news:
            self.notice = "This replaced another tab's changes. To get them back, press Undo or look under Projects."
        self.tabs.announce({WHOLE})
        while self.jobs:
            self.jobs.popitem()[1].cancel(0)

    def open_example(self, name: str) -> None:
        self.start_afresh(load_example(name), new_request(**bundled_examples()[name].settings), View(), name)

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def has_work(self) -> bool:
        return bool(self._undo or self.kept or self.results)

    @property
    def shows_an_example(self) -> bool:
        """With no change to its data."""
        if not self.example or elevation_of(self.scenario):
            return False
        example = load_example(self.example)
        if not all(any(map(feed.is_a_copy_of, timetable_of(example))) for feed in timetable_of(self.scenario)):
            return False
        return all(layer_of(self.scenario, role).is_like(layer_of(example, role)) for role in ROLES)

    def holdings(self) -> Holdings:
        return holdings_of(self.scenario, self.results, self.kept, self.risk, self._undo)

    def forget_undo(self) -> None:
        self._undo.clear()

    def _remember(self, step: _Step) -> None:
        """The last step can always be undone, and earlier ones while they fit in a quarter of the budget."""
        self._undo.append(step)
        last = holdings_of(step).keys()
        while (
            sum(size for key, size in holdings_of(self._undo).items() if key not in last) > memory_budget() / 4
            and len(self._undo) > 1
        ):
            self._undo.popleft()

    def undo(self) -> None:
        if self._undo:
            self.tabs.require_seen()
            step = self._undo.pop()
            self.tabs.announce({WHOLE} if step.afresh else {RISK, *changed_inputs(self.scenario, step.scenario)})
            if step.tab() is not self.tabs.acting:
                self.notice = "Undo took back a change that was made in another tab, or before this one was loaded."
            self.scenario, self.example, self.view = step.scenario, step.example, step.view
            self.risk = step.risk
            if step.afresh:
                self._request, self.results, kept = step.afresh
                self.kept, self.lesson, self._asked = self.kept if kept is None else kept, "", {}
            self.revision += 1

    def start(
        self, task: str, work: Work, then: Callable[[Any], object] | None = None, *, queue: Queue = SOLVES
    ) -> None:
        """Run work on the scenario as it is now; its result will be `results[task]`, and is handed to `then`."""
        self._submit(task, work, then, queue=queue).finished(0 if queue is ON_THE_SIDE else _QUICK)

    def watch(self, task: str, work: WatchedWork, then: Callable[[Any], object] | None = None) -> None:
        """As `start`, for work whose frames the maps show as they come. The page goes on at the first move."""
        live = LiveFrames(self.scenario, self.request)
        job = self._submit(
            task, lambda scenario, request, control: work(scenario, request, control, live.add), then, live=live
        )
        if not job.finished(_INSTANT):
            live.worth_showing.wait(_QUICK - _INSTANT)

    def _submit(self, task: str, work: Work, then: Callable[[Any], object] | None, **options: Any) -> Job:
        if task == PLAN:  # Undo does not bring back a plan, which may have been moved by hand
            self.tabs.require_seen({PLAN})
        self._then[task] = then or (lambda result: None)
        scenario, request = self.scenario, self.request
        if task in self.jobs:
            self.jobs[task].cancel(0)
        self.jobs[task] = Job(lambda control: Result(scenario, request, work(scenario, request, control)), **options)
        return self.jobs[task]

    def ensure(self, task: str, question: object, work: Work) -> Any:
        """The answer to a question, or None while there is none. Work starts only when the question changes."""
        if self._asked.get(task) != question:
            self._asked[task], self.error = question, None
            self.results.pop(task, None)
            self.start(task, work)
            self.collect()
        return self.results[task].value if task in self.results else None

    def ask_again(self, task: str) -> None:
        self._asked.pop(task, None)

    @property
    def fresh_plan(self) -> Plan | None:
        solved = self.results.get("plan")
        return solved.value if solved and not self.is_stale(solved) else None

    def cancel(self, task: str) -> None:
        """A job that has a plan is waited for, however long it needs to hand it over."""
        if job := self.jobs.get(task):
            job.cancel()
            if job.finished() or not (job.live and job.live.has_a_plan):
                self._take(task)

    def collect(self) -> None:
        """Take in the results of all jobs that have ended."""
        for task in [task for task, job in self.jobs.items() if job.finished()]:
            self._take(task)
        self._keep_in_units()

    def is_stale(self, result: Result) -> bool:
        is_changed = not is_same_but_for_answers(result.scenario, self.scenario) or result.request != self.request
        return is_changed or bool(stale_notices(result.value))

    def _take(self, task: str) -> None:
        def take(job: Job) -> None:
            self.results[task] = all_shown_in(job.outcome(), self.units)
            if task == PLAN:
                self.tabs.announce({PLAN})
            self._then[task](self.results[task])

        if job := self.jobs.pop(task, None):
            earlier = self.error  # work that ends in the background does not wipe a message away
            if self.attempt(partial(take, job)):
                self.error = earlier
