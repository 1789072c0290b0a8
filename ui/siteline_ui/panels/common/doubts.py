"""In the upload dialog: what was read from a file, and each doubt as a question with buttons."""

from functools import partial

import streamlit as st

from siteline.model import Notice
from siteline.reports import READ, how_read
from siteline_ui.panels.common.far_rows import far_row_answers
from siteline_ui.panels.common.notices import answers_to, keep_answer, show_notices
from siteline_ui.text import plain
from siteline_ui.uploads import Uploads
from siteline_ui.visitor import button
from siteline_ui.workspace import Workspace


def outcome(space: Workspace, uploads: Uploads, role: str) -> None:
    """Of one tab. An example's files are not the visitor's to answer for."""
    attempt = uploads.attempts[role]
    if attempt.faults:
        _ask(space, uploads, role, list(attempt.faults))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(attempt.what_next, width="content")
            if attempt.is_a_question:
                button(space, "Drop the file", partial(uploads.drop, role), key=f"drop {role}", type="tertiary")
    elif attempt.files or not space.example:
        if read := how_read(space.scenario).get(role):
            (st.success if attempt.files else st.caption)(plain(read))
        with st.spinner("Checking the files against each other.", show_time=True):
            notices = uploads.notices_for(space, role)
        _ask(space, uploads, role, [notice for notice in notices if notice.code != READ])


def _ask(space: Workspace, uploads: Uploads, role: str, notices: list[Notice]) -> None:
    answers = answers_to(notices, partial(uploads.apply, space, role), partial(uploads.can_apply, role))
    if any(notice.code == "far_rows" for notice in notices):
        answers |= far_row_answers(space)
    if not uploads.attempts[role].faults:
        for doubt in (notice for notice in notices if notice.level == "warning"):
            answers[doubt] = {**answers.get(doubt, {}), **keep_answer(space, doubt)}
    show_notices(space, notices, answers, key=f"{role} {uploads.attempts[role].round} {space.revision}")
