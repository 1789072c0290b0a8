"""The top of the sidebar: where the data comes from."""

import re
from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from siteline.files import Upload
from siteline.model import InputError, Request
from siteline.scenarios import ENDING, Scenario, bundled_examples, write_project
from siteline_ui.keeping import open_saved, project_of
from siteline_ui.panels.common.upload import upload_dialog
from siteline_ui.text import message
from siteline_ui.visitor import bound, dialog_button, remembered, workspace
from siteline_ui.workspace import View, Workspace


def page_of_views(label: str, views: Mapping[str, Callable[[Workspace], None]]) -> None:
    """A page that shows one of several views of the visitor's scenario."""
    space = workspace()
    with st.sidebar:
        source_panel(space)
        view = remembered(space, st.segmented_control, label, next(iter(views)), options=list(views), width="stretch")
    views[view](space)


def source_panel(space: Workspace) -> None:
    bound(
        space,
        st.selectbox,
        "Example",
        space.example,
        space.open_example,
        options=list(bundled_examples()),
        index=0 if space.example else None,
        format_func=lambda name: bundled_examples()[name].title,
        placeholder="Your own data",
    )
    with st.container(horizontal=True, gap="xsmall"):
        dialog_button("Upload", partial(upload_dialog, space), icon=":material/upload:", width="stretch")
        dialog_button("Empty map", partial(_empty_map_dialog, space), icon=":material/draw:", width="stretch")
    with st.container(horizontal=True, gap="xsmall"):
        dialog_button("Open", partial(_open_dialog, space), icon=":material/folder_open:", width="stretch")
        content, name = partial(write_project, project_of(space)), f"my-plans{ENDING}"
        st.download_button("Save", content, name, on_click="ignore", icon=":material/save:", width="stretch")


@st.dialog("Open a saved file", on_dismiss="rerun")
def _open_dialog(space: Workspace) -> None:
    st.caption("It replaces your scenario and the kept ones. Undo brings them back.")
    if file := st.file_uploader(f"A {ENDING} file", label_visibility="collapsed"):
        _close_or_explain(space, lambda: open_saved(space, Upload(file.name, file.getvalue())))


def _close_or_explain(space: Workspace, action: Callable[[], object]) -> None:
    if space.attempt(action):
        st.rerun()
    st.error(message(space.error or ""))
    space.error = None


def about(space: Workspace) -> str:
    return bundled_examples()[space.example].about if space.example else ""


@st.dialog("Start from an empty map", on_dismiss="rerun")
def _empty_map_dialog(space: Workspace) -> None:
    with st.form("empty map", border=False):
        place = st.text_input("Where: latitude, longitude", "40.44, -79.99")
        st.caption("With internet, a background map under More settings shows the streets. Undo brings your work back.")
        if st.form_submit_button("Start drawing", type="primary"):
            _close_or_explain(space, lambda: space.start_afresh(Scenario(), Request(k=2), View(_centre(place))))


def _centre(text: str) -> tuple[float, float]:
    found = re.fullmatch(r"\s*([+-]?\d+(?:\.\d+)?)[\s,;]+([+-]?\d+(?:\.\d+)?)\s*", text)
    if not found or abs(float(found[1])) > 85 or abs(float(found[2])) > 180:
        raise InputError("Give a latitude from -85 to 85 and then a longitude from -180 to 180, such as 48.21, 16.37.")
    return float(found[2]), float(found[1])
