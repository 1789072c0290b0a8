"""Notices on a page: errors in red, warnings in yellow, notes folded away, and remedies as buttons."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

import streamlit as st

from siteline.model import Notice, Remedy, counted, of_level
from siteline_ui.text import message, plain, shortened
from siteline_ui.visitor import button
from siteline_ui.workspace import Workspace

Buttons = Mapping[str, Callable[[], object]]  # by their labels
_MOST_BUTTONS = 4  # for one notice; a longer choice belongs in a list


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
    return {notice: buttons for notice, buttons in answers.items() if 0 < len(buttons) <= _MOST_BUTTONS}


def show_notices(
    space: Workspace, notices: Iterable[Notice], answers: Mapping[Notice, Buttons] | None = None, key: str = ""
) -> None:
    """`key` tells the buttons of one call from those of another on the same page."""
    numbers = {notice: number for number, notice in enumerate(notices)}

    def row(shown: list[Notice], show: Callable[[str], object]) -> None:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            show(message("\n".join(notice.message for notice in shown)))
            for notice in shown:
                for label, action in (answers or {}).get(notice, {}).items():
                    button(space, plain(shortened(label)), action, key=f"remedy {key} {numbers[notice]} {label}")

    if errors := of_level("error", numbers):
        row(errors, st.error)
    for notice in of_level("warning", numbers):
        row([notice], partial(st.warning, icon=":material/warning:"))
    if notes := of_level("note", numbers):
        with st.expander(f"{counted(len(notes), 'note')} on what was done", icon=":material/notes:"):
            for notice in notes:
                row([notice], partial(st.markdown, width="stretch"))
