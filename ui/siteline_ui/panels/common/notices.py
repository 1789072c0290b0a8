"""Notices on a page: errors in red, warnings in yellow, notes folded away, and remedies as buttons."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

import streamlit as st

from siteline.model import Notice, Remedy, counted, of_level
from siteline.scenarios import keeping
from siteline_ui.text import message, plain, shortened
from siteline_ui.visitor import button
from siteline_ui.workspace import Workspace

Buttons = Mapping[str, Callable[[], object]]  # by their labels
_KEEP = "Keep it as it is"
_MOST_BUTTONS = 4  # for one notice; a longer choice is a list


def answers_to(
    notices: Iterable[Notice], apply: Callable[[Remedy], object], can_apply: Callable[[Remedy], bool]
) -> dict[Notice, Buttons]:
    """A button for each remedy that has a value and that this page can apply. A notice with none is not listed."""
    answers = {
        notice: {
            remedy.label or str(remedy.value): partial(apply, remedy)
            for remedy in notice.remedies
            if remedy.value is not None and can_apply(remedy)
        }
        for notice in notices
    }
    return {notice: buttons for notice, buttons in answers.items() if buttons}


def keep_answer(space: Workspace, doubt: Notice) -> Buttons:
    """The answer that changes nothing. It is saved with the scenario, so that the question is not asked again."""
    return {_KEEP: lambda: space.change(keeping(space.scenario, doubt))}


def show_notices(
    space: Workspace, notices: Iterable[Notice], answers: Mapping[Notice, Buttons] | None = None, key: str = "",
    *, folded: bool = True,
) -> None:  # fmt: skip
    """`key` tells the buttons of one call from those of another on the same page. `folded` is for the notes."""
    numbers, offered = {notice: number for number, notice in enumerate(notices)}, answers or {}

    def row(notice: Notice, show: Callable[[str], object]) -> None:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            show(message(notice.message_in(space.units)))
            _buttons(space, offered.get(notice, {}), f"remedy {key} {numbers[notice]}")

    errors = of_level("error", numbers)
    questions = [error for error in errors if len(offered.get(error, ())) > 1]  # a refusal to choose between readings
    if faults := [error for error in errors if error not in offered]:
        st.error(message("\n".join(fault.message_in(space.units) for fault in faults)))
    for error in (error for error in errors if error in offered):
        row(error, partial(st.warning, icon=":material/help:") if error in questions else st.error)
    for notice in of_level("warning", numbers):
        row(notice, partial(st.warning, icon=":material/warning:"))
    if notes := of_level("note", numbers):
        title = f"{counted(len(notes), 'note')} on what was done"
        with st.expander(title, icon=":material/notes:") if folded else st.container():
            for notice in notes:
                row(notice, partial(st.markdown, width="stretch"))


def _buttons(space: Workspace, buttons: Buttons, key: str) -> None:
    def chosen() -> None:
        space.attempt(buttons[st.session_state[key]])

    changes = [label for label in buttons if label != _KEEP]
    listed = changes if len(changes) > _MOST_BUTTONS else []
    if listed:
        st.selectbox(
            "Answer", listed, None, key=key, on_change=chosen, placeholder="Choose an answer",
            label_visibility="collapsed", width=230,
        )  # fmt: skip
    for label in (label for label in buttons if label not in listed):
        button(space, plain(shortened(label)), buttons[label], key=f"{key} {label}")
