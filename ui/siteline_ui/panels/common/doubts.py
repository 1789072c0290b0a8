"""In the upload dialog: each doubt about a file as a question with buttons."""

from functools import partial

import streamlit as st

from siteline.files import SAVED, role_titles
from siteline.model import MATRIX_ROLES, Notice, listing, warning
from siteline_ui.assembling import CAN_BE_ADDED
from siteline_ui.dropped import Dropped
from siteline_ui.panels.common.far_rows import far_row_answers
from siteline_ui.panels.common.notices import Buttons, answers_to, keep_answer, show_notices
from siteline_ui.text import plain
from siteline_ui.uploads import Uploads
from siteline_ui.visitor import button
from siteline_ui.workspace import Workspace


def why_unused(space: Workspace, uploads: Uploads, file: Dropped) -> None:
    """What keeps a file from being used, if anything does, and the ways on."""
    key = f"{file.number} {uploads.round}"
    if file.faults:
        answers = answers_to(file.faults, partial(uploads.apply, file), partial(uploads.can_apply, file))
        show_notices(space, file.faults, answers, key=key)
        st.caption(_what_next(uploads, file))
    elif file.role is None:
        question = warning("which_role", f"What is this file for? {_sentence(file.proposal.why)}")
        roles = {role_titles()[role]: partial(uploads.give_role, file, role) for role in file.proposal.near}
        show_notices(space, [question], {question: roles}, key=key)
    elif file.role == SAVED:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(
                "It opens as a new project, with any files that you dropped now. Earlier work stays under Projects."
            )
            button(space, "Open it", partial(uploads.open_saved, file), key=f"open {key}")
    elif file.rivals:
        _rivalry(space, uploads, file, key)


def _rivalry(space: Workspace, uploads: Uploads, file: Dropped, key: str) -> None:
    role, others = str(file.role), listing(own.name for own in file.rivals)
    ways: dict[str, partial[None]] = {"Use this one": partial(uploads.give_role, file, role)}
    if role in CAN_BE_ADDED:
        ways["Use both" if len(file.rivals) == 1 else "Use them all"] = partial(uploads.use_together, file)
    if file.is_tied:
        question = warning("which_file", f"{others} could have the same role. Say which to use, or change a role.")
        show_notices(space, [question], {question: ways}, key=key)
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.info(plain(f"Not used: {others} has taken its place."))
        for label, action in ways.items():
            button(space, label, action, key=f"{label} {key}")


def _what_next(uploads: Uploads, file: Dropped) -> str:
    codes = {fault.code for fault in file.faults}
    if "no_coordinates" in codes and file.role in MATRIX_ROLES:
        boundaries = "Drop its boundaries here next. " if file.role == "demand" else ""
        return f"{boundaries}If you add a travel matrix, this file is taken as it is."
    if "no_trips" in codes:
        return "If you add demand, it is read again for that area."
    if file.role is None:
        return "The file is not used. If it should be readable, choose its role."
    return "The file waits for your answer." if uploads.is_a_question(file) else "The file is not used."


def _sentence(words: str) -> str:
    return f"{words[:1].upper()}{words[1:]}."


def doubts(space: Workspace, uploads: Uploads, owner: Dropped | str, notices: list[Notice]) -> None:
    """Of a file that is in use, or of the role that earlier work fills. They are all notes, or none is."""
    file = owner if isinstance(owner, Dropped) else None
    answers: dict[Notice, Buttons] = answers_to(notices, partial(uploads.apply, file), partial(uploads.can_apply, file))
    if any(notice.code == "far_rows" for notice in notices):
        answers |= far_row_answers(space)
    for doubt in (notice for notice in notices if notice.level == "warning"):
        answers[doubt] = {**answers.get(doubt, {}), **keep_answer(space, doubt)}
    are_notes = all(notice.level == "note" for notice in notices)
    key = f"{file.number if file else owner} {are_notes} {uploads.round} {space.revision}"
    show_notices(space, notices, answers, key=key, folded=False)
