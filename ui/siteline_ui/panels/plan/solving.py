"""Finding sites: the plan shows at once, and its guarantee tightens afterwards. Also the remedies that solve again."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from siteline.model import Control, Plan, Request
from siteline.planning import FILLING_TO_THE_BRIM, SERVING_THE_CUT_OFF, make_plan, may_be_guaranteed, with_guarantee
from siteline.scenarios import Scenario
from siteline_ui.dragging import DRAGGED, Dragged
from siteline_ui.text import message
from siteline_ui.visitor import button
from siteline_ui.workspace import Result, Workspace

GUARANTEE = "guarantee"
_GUARANTEE_SECONDS = 8.0
_REMEDIES: dict[str, tuple[str, dict[str, Any]]] = {
    SERVING_THE_CUT_OFF: ("Leave them unserved", {"cut_off": "leave"}),
    FILLING_TO_THE_BRIM: ("Share points", {"split": True}),
}


def find_sites(space: Workspace) -> None:
    if GUARANTEE in space.jobs:
        space.jobs.pop(GUARANTEE).cancel(0)
    space.choices.pop(DRAGGED, None)
    space.start("plan", make_plan, partial(_guarantee, space))


def _guarantee(space: Workspace, solved: Result) -> None:
    def work(_: Scenario, __: Request, control: Control) -> Plan:
        seconds = None if solved.request.prove else _GUARANTEE_SECONDS
        return with_guarantee(solved.scenario, solved.value, control, seconds=seconds)

    def take(done: Result) -> None:
        del space.results[GUARANTEE]
        if space.results.get("plan") is solved:
            space.results["plan"] = replace(solved, value=done.value)

    if may_be_guaranteed(solved.scenario, solved.value):
        space.start(GUARANTEE, work, take, on_the_side=True)


def remedies(space: Workspace, plan: Plan) -> set[str]:
    """Show the warnings that a press can answer, and return them."""

    def again(changes: dict[str, Any]) -> None:
        space.ask(**changes)
        find_sites(space)

    shown = set()
    for text in plan.warnings:
        for label, changes in (remedy for start, remedy in _REMEDIES.items() if text.startswith(start)):
            shown.add(text)
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                st.warning(message(text), icon=":material/balance:")
                button(space, label, partial(again, changes))
    return shown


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
