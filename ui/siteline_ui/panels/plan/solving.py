"""Finding sites: the plan shows at once, and its guarantee tightens afterwards. Also the remedies that solve again."""

from contextlib import suppress
from dataclasses import fields, replace
from functools import partial

from siteline.model import CancelledError, Control, Notice, OnPartFrame, Plan, Remedy, Request
from siteline.planning import make_plan, may_be_guaranteed, with_guarantee, with_stages
from siteline.scenarios import Scenario
from siteline_ui.dragging import DRAGGED, Dragged
from siteline_ui.jobs import ON_THE_SIDE
from siteline_ui.panels.common.intent import STAGES, question_asked
from siteline_ui.panels.common.notices import Buttons, answers_to
from siteline_ui.visitor import button
from siteline_ui.workspace import Result, Workspace

GUARANTEE = "guarantee"


def find_sites(space: Workspace) -> None:
    if GUARANTEE in space.jobs:
        space.jobs.pop(GUARANTEE).cancel(0)
    space.choices.pop(DRAGGED, None)
    space.watch("plan", partial(_make_plan, question_asked(space) is STAGES), partial(_guarantee, space))


def _make_plan(in_stages: bool, scenario: Scenario, request: Request, control: Control, on_frame: OnPartFrame) -> Plan:
    plan = make_plan(scenario, request, control.showing(partial(on_frame, "")))
    if in_stages and not all(site.existing for site in plan.facilities):
        with suppress(CancelledError):  # the plan is still worth having
            return with_stages(scenario, plan, control)
    return plan


def _guarantee(space: Workspace, solved: Result) -> None:
    def work(_: Scenario, __: Request, control: Control) -> Plan:
        return with_guarantee(solved.scenario, solved.value, control, unhurried=True)

    def take(done: Result) -> None:
        del space.results[GUARANTEE]
        now = space.results.get("plan")  # a change of units meanwhile has made it a copy
        if now and now.id == solved.id and now.value.facilities is solved.value.facilities:
            space.results["plan"] = replace(now, value=done.value)

    if may_be_guaranteed(solved.scenario, solved.value):
        space.start(GUARANTEE, work, take, queue=ON_THE_SIDE)


def plan_answers(space: Workspace, plan: Plan) -> dict[Notice, Buttons]:
    """For the notices that another value of an option would answer."""
    options = {option.name for option in fields(Request)}
    again = partial(_solve_with, space)
    return answers_to(plan.notices, again, lambda remedy: remedy.role is None and remedy.key in options)


def surer_button(space: Workspace, advice: Notice) -> None:
    """The one that the banner names, for a plan that may not be the best."""
    for remedy in (own for own in advice.remedies if own.label):
        button(space, remedy.label, partial(_solve_with, space, remedy), width="stretch", help=advice.message)


def _solve_with(space: Workspace, remedy: Remedy) -> None:
    space.ask(**{remedy.key: remedy.value})
    find_sites(space)


def pin_offer(space: Workspace, dragged: Dragged, plan: Plan) -> None:
    def pin() -> None:
        new = [site for site in plan.facilities if not site.existing]
        held = sorted({*range(min(len(space.request.pinned), len(new))), *dragged.sites})
        sizes = space.request.capacity
        if isinstance(sizes, tuple):  # pins take the first of the new facilities' capacities
            own, order = sizes[-len(new) :], [*held, *(number for number in range(len(new)) if number not in held)]
            sizes = (*sizes[: -len(new)], *(own[number] for number in order))
        space.ask(pinned=[(new[number].x, new[number].y) for number in held], capacity=sizes)
        find_sites(space)

    button(space, "Pin it, and solve the others", pin, icon=":material/keep:", type="primary")
