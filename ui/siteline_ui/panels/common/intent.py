"""What the visitor wants to do. It is read from the request, so links and saved files need nothing more."""

from dataclasses import replace
from functools import partial

import streamlit as st

from siteline.model import DEFAULT_SOLVER, Request
from siteline.objectives import objective_of
from siteline.solvers import SOLVERS
from siteline_ui.visitor import bound
from siteline_ui.workspace import Workspace

ADD, MOVE, CLOSE, JUDGE = "Add", "Move", "Close", "Judge"


def intent_of(request: Request) -> str:
    if request.close:
        return CLOSE if request.k == 0 else MOVE
    return JUDGE if request.k == 0 else ADD


def intent_setting(space: Workspace) -> None:
    hint = "Add new facilities; move or close some of today's; or judge today's as they are."
    options = {"options": [ADD, MOVE, CLOSE, JUDGE], "width": "stretch", "help": hint}
    bound(
        space,
        st.segmented_control,
        "What to do with facilities",
        intent_of(space.request),
        partial(_intend, space),
        **options,
    )


def _intend(space: Workspace, intent: str | None) -> None:
    request = space.request
    if intent is None:  # the chosen one was pressed again
        return
    if intent_of(request) == ADD:
        space.choices["adding"] = request.k
    count, counts_itself = request.close or 1, objective_of(request).counts_facilities
    k = {ADD: space.choices.get("adding") or 3, MOVE: count}.get(intent, 0)
    if counts_itself and not k:
        request = objective_of(request).at_a_given_count()
    request = replace(
        request, k=None if counts_itself and k else k, close=count if intent in (MOVE, CLOSE) else 0, pinned=()
    )
    if request.close and "closing" not in SOLVERS[request.solver].honours:
        request = replace(request, solver=DEFAULT_SOLVER, options={})
    space.request = request
