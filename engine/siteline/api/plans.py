"""Making one plan."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from datetime import datetime
from typing import Any

from siteline.api.arguments import USUAL, USUAL_DECAY, question_of, units_asked
from siteline.model.errors import InputError, errors_shown_in
from siteline.model.frame import Frame
from siteline.model.plan import Plan, presented, shown_in
from siteline.model.presentation import Presentation
from siteline.model.request import DEFAULT_OBJECTIVE, DEFAULT_SOLVER, Request
from siteline.objectives import objective_of
from siteline.planning.evaluation import score_existing
from siteline.planning.file_rows import by_file_rows, frame_by_file_rows
from siteline.planning.running import make_guaranteed_plan
from siteline.scenarios.scenario import Scenario


def solve(
    scenario: Scenario,
    k: int | None = None,
    *,
    target: float | None = None,
    budget: float | None = None,
    spacing: float | None = None,
    solver: str = DEFAULT_SOLVER,
    distance: str = USUAL,
    mode: str | None = None,
    direction: str = "to",
    speed: float | None = None,
    traffic: float | None = None,
    ferries: bool = True,
    depart: str | datetime | None = None,
    window: int = 60,
    max_walk: float = 20.0,
    max_rides: int = 4,
    objective: str = DEFAULT_OBJECTIVE,
    radius: float | None = None,
    fixed_cost: float | None = None,
    capacity: float | Sequence[float] | None = None,
    split: bool = False,
    cut_off: str = "serve",
    prove: bool = False,
    close: int = 0,
    aversion: float = 1.0,
    decay: str = USUAL_DECAY,
    beta: float | None = None,
    busy: float = 0.3,
    leeway: float | None = None,
    pin: Sequence[tuple[float, float]] = (),
    survive: str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    price_per_km: float = 1.0,
    options: Mapping[str, object] | None = None,
    progress: Callable[[str], None] | None = None,
    cancel: threading.Event | None = None,
    on_frame: Callable[[Frame], object] | None = None,
    title: str | None = None,
    author: str | None = None,
    miles: bool = False,
) -> Plan:
    """Place `k` new facilities, on top of the scenario's existing ones.

    `objective` is "median" (shortest average trip), "cover" (most weight within `radius`), "center" (shortest
    longest trip), "fewest" (fewest facilities that reach everyone within `radius`), "fair" (long trips count for
    more, by `aversion`) or "attendance" (people come less often with distance, by a "linear" or "exponential"
    `decay`, and never from beyond `radius`). With a `fixed_cost` for each facility, or a column of them in the
    candidates, and no `k`, the solver chooses how many.

    In place of `k`, a `target` asks for the fewest facilities that bring so many percent of the weight, and a `budget`
    for the best plan whose fixed costs add up to no more; beside a budget, `k` is the most. `spacing` is the least
    straight distance, in km, from a new facility to any other open one.

    "share" wins the most people from the scenario's competitors: a facility's pull falls with the trip by a "power"
    (unless you say otherwise) or an "exponential" `decay`, as steeply as `beta` says. "backup" reaches the most within
    `radius` when each facility is `busy` for that share of the time.

    `close` shuts so many of the existing facilities that are not locked; with `k` as well it moves them. `pin` holds
    some of the `k` at these coordinates. `leeway` finds where each new facility could stand, the others held, with
    the plan at most so many percent worse.
    `capacity` is in weight: one number for all, or one for each new facility. With `split`, a point's people may
    go to several. `cut_off` is "serve", "leave" or "leave-small", for demand that cannot reach the rest; the last
    leaves only places with under a tenth of an average facility's demand. `prove` goes on until the plan is known to
    be within 0.5% of the best, or to the time limit.

    `survive` is "bridge" or "facility": the plan whose worst day is best, when any one of them is out. The plan's
    `worst_case` is that day, and its other figures are an ordinary day's.

    `mode` is "walk", "bike" or "drive": trips then follow the streets, and they and the radius are in minutes.
    `direction` is "to" the facility or "from" it. `speed` is a walker's or a cyclist's in km/h, and `traffic` a factor
    on driving times. `ferries=False` leaves an extract's ferries out. A scenario with a matrix is measured by it,
    unless a distance or a mode is given.

    `mode` "transit" goes by the scenario's timetable, with walks along its streets. People leave at each of `window`
    minutes from `depart` ("2019-05-14 13:00", in local time), and the median trip counts. It has up to `max_rides`
    rides, and up to `max_walk` minutes on foot at each end.

    On one machine the same `seed` gives the same plan, unless `time_limit` (seconds of solving) or `cancel` cuts it
    short; then the best plan so far comes back. `options` are the solver's own. `progress` is called with a sentence
    now and then, and `on_frame` with each of the plan's `frames` as it is made.

    `title` and `author` stay with the plan, and head its report. With `miles`, its notices, its report and any error
    are worded in miles; arguments and fields stay in km.
    """
    arguments = dict(locals())  # first, while they are the only locals
    del arguments["on_frame"]
    units = units_asked(arguments.pop("miles"))
    presentation = _take_presentation(arguments)
    request, control = question_of(**arguments)
    if on_frame is not None:
        if not callable(on_frame):
            raise InputError(f"on_frame must be a function that takes a frame, not {on_frame!r}.")
        control = control.showing(lambda frame: on_frame(frame_by_file_rows(scenario, frame)))
    with errors_shown_in(units):
        plan = make_guaranteed_plan(scenario, request, control)
    return shown_in(presented(by_file_rows(scenario, plan), presentation), units)


def score(
    scenario: Scenario,
    *,
    distance: str = USUAL,
    mode: str | None = None,
    direction: str = "to",
    speed: float | None = None,
    traffic: float | None = None,
    ferries: bool = True,
    depart: str | datetime | None = None,
    window: int = 60,
    max_walk: float = 20.0,
    max_rides: int = 4,
    radius: float | None = None,
    capacity: float | Sequence[float] | None = None,
    price_per_km: float = 1.0,
    split: bool = False,
    aversion: float = 1.0,
    decay: str = USUAL_DECAY,
    beta: float | None = None,
    busy: float = 0.3,
    objective: str = DEFAULT_OBJECTIVE,
    progress: Callable[[str], None] | None = None,
    cancel: threading.Event | None = None,
    title: str | None = None,
    author: str | None = None,
    miles: bool = False,
) -> Plan:
    """Judge the scenario's existing facilities, and solve nothing. `objective_value` is theirs by `objective`."""
    arguments = dict(locals())
    units = units_asked(arguments.pop("miles"))
    presentation = _take_presentation(arguments)
    request, control = question_of(**arguments)
    check_scorable(request)
    with errors_shown_in(units):
        plan = score_existing(scenario, request, control)
    return shown_in(presented(by_file_rows(scenario, plan), presentation), units)


def _take_presentation(arguments: dict[str, Any]) -> Presentation:
    """Its arguments are taken out, which leaves those of the request."""
    return Presentation().but(**{own.name: arguments.pop(own.name) for own in fields(Presentation)})


def check_scorable(request: Request) -> None:
    """Scoring would otherwise report the average trip under another objective's name."""
    objective = objective_of(request)
    if objective.counts_facilities:
        raise InputError(
            f"The objective '{request.objective}' counts the facilities to build, and scoring builds none. To see who "
            "is within reach, score by 'cover' (--objective) with a radius (--radius)."
        )
    objective.check(has_capacities=request.capacity is not None)
