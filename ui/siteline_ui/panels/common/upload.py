"""The upload dialog: one place to drop any files, and a line for each."""

from collections.abc import Collection
from functools import partial

import streamlit as st

from siteline.files import Upload, role_titles
from siteline.model import GIVEN_ROLES, Notice, counted
from siteline_ui.panels.common.file_lines import file_lines
from siteline_ui.panels.common.osm import download_offer
from siteline_ui.reading import Reading
from siteline_ui.text import message, plain
from siteline_ui.uploads import Uploads
from siteline_ui.visitor import dialog_button
from siteline_ui.workspace import Workspace

_QUICK, _POLL = 1.0, 0.5  # seconds: before progress is shown, and between two looks at it
_INVITATION = (
    "Drop all your files here, in any order: where people are, facilities, water, streets, an OpenStreetMap extract, "
    "timetables, heights or a travel matrix. Only the people are needed. Siteline proposes what each file is for."
)
_LEFT_BEHIND = (
    "Other work was opened in another tab or browser meanwhile, so nothing was added here. Press Done to see it. If "
    "your files belong to the earlier work, reopen that under Projects, and upload them again."
)


def upload_dialog(space: Workspace, role: str = "") -> None:
    """Files get this role, if one is given, unless they plainly have another."""
    space.error = None
    uploads = _uploads(space)
    uploads.settle()
    uploads.reopen(role)
    _dialog(space, uploads)


def questions_reminder(space: Workspace, shown: Collection[Notice]) -> None:
    """One line on the page for the questions that were left open in the dialog, but for those that it has `shown`."""
    if questions := [question for question in _uploads(space).open_questions() if question not in shown]:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.warning(f"{counted(len(questions), 'question')} about your files.", icon=":material/help:")
            dialog_button("Answer", partial(upload_dialog, space))


def _uploads(space: Workspace) -> Uploads:
    if "uploads" not in st.session_state or not st.session_state.uploads.is_for(space):
        st.session_state.uploads = Uploads(space)
    uploads: Uploads = st.session_state.uploads
    return uploads


def _finish_reading() -> None:
    """So that the page is drawn with the files that were still being read when the dialog was closed."""
    st.session_state.uploads.settle()


def _show_progress(reading: Reading) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":material/hourglass_top: {plain(reading.message)}", width="stretch")
        st.button("Cancel", key="cancel reading", on_click=reading.cancel, icon=":material/stop:")


@st.dialog("Upload your data", width="large", on_dismiss=_finish_reading)
def _dialog(space: Workspace, uploads: Uploads) -> None:
    if uploads.is_left_behind:
        st.error(_LEFT_BEHIND)
        if st.button("Done", type="primary"):
            st.rerun()
        return
    key = f"dropzone {uploads.drops}"  # a new one is empty, since the files have lines of their own

    def received() -> None:
        uploads.receive(Upload(file.name, file.getvalue()) for file in st.session_state[key])

    role = uploads.asked_for
    st.caption(f"**{role_titles()[role]}.** {GIVEN_ROLES[role].help}" if role else _INVITATION)
    st.file_uploader("Files", accept_multiple_files=True, key=key, on_change=received, label_visibility="collapsed")
    progress, lines = st.container(key="reading"), st.container(gap="xsmall")
    with progress, st.spinner("Reading the files.", show_time=True):
        uploads.settle(patience=0 if uploads.reading else _QUICK)
        if space.error:
            st.error(message(space.error))
            space.error = None
    if reading := uploads.reading:
        with progress:
            _show_progress(reading)
    else:
        with lines:
            draw_doubts = file_lines(space, uploads)
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Done", type="primary"):
            uploads.settle()
            st.rerun()
        download_offer(space, uploads)
    if reading:  # a press is heard only between two runs of the dialog
        reading.is_over(_POLL)
        st.rerun(scope="fragment")
    # Last, so that the dialog is whole while a large city is checked.
    with st.spinner("Checking the files against each other.", show_time=True):
        uploads.check()
    draw_doubts()
