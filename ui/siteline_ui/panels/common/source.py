"""The top of the sidebar: where the data comes from."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from siteline.files import Upload
from siteline.model import InputError
from siteline.scenarios import ENDING, Scenario, bundled_examples, write_project
from siteline.studies import open_project
from siteline_ui.keeping import project_of, take_project
from siteline_ui.panels.common.projects import projects_dialog
from siteline_ui.panels.common.upload import upload_dialog
from siteline_ui.store.projects import replacing_work
from siteline_ui.text import message
from siteline_ui.visitor import bound, button, dialog_button, remembered, workspace
from siteline_ui.workspace import View, Workspace, new_request


def page_of_views(label: str, views: Mapping[str, Callable[[Workspace], None]]) -> None:
    """A page that shows one of several views of the visitor's scenario."""
    space = workspace()
    with st.sidebar:
        source_panel(space)
        view = remembered(space, st.segmented_control, label, next(iter(views)), options=list(views), width="stretch")
    views[view](space)


def example_setting(space: Workspace, **options: Any) -> None:
    bound(
        space,
        st.selectbox,
        "Example",
        space.example,
        partial(open_example, space),
        options=list(bundled_examples()),
        index=0 if space.example else None,
        format_func=lambda name: bundled_examples()[name].title,
        placeholder="Your own data",
        **options,
    )


def source_panel(space: Workspace) -> None:
    example_setting(space)
    with st.container(horizontal=True, gap="xsmall"):
        dialog_button("Upload", partial(upload_dialog, space), icon=":material/upload:", width="stretch")
        dialog_button("Empty map", partial(_empty_map_dialog, space), icon=":material/draw:", width="stretch")
    with st.container(horizontal=True, gap="xsmall"):
        dialog_button("Projects", partial(projects_dialog, space), width="stretch")
        dialog_button("Open", partial(_open_dialog, space), width="stretch")
        content, name = partial(write_project, project_of(space)), f"my-plans{ENDING}"
        st.download_button("Save", content, name, on_click="ignore", width="stretch")


@st.dialog("Open a saved file", on_dismiss="rerun")
def _open_dialog(space: Workspace) -> None:
    def open_saved(file: Upload) -> None:
        project = open_project(file)
        with replacing_work(space, always=True):
            take_project(space, project)

    st.caption("It becomes a new project. Your present work stays under Projects.")
    if file := st.file_uploader(f"A {ENDING} file", label_visibility="collapsed"):
        _close_or_explain(space, lambda: open_saved(Upload(file.name, file.getvalue())))


def _close_or_explain(space: Workspace, action: Callable[[], object]) -> None:
    if space.attempt(action):
        st.rerun()
    st.error(message(space.error or ""))
    space.error = None


def open_example(space: Workspace, name: str) -> None:
    with replacing_work(space):
        space.open_example(name)


def ways_in(space: Workspace) -> None:
    """What the first screen offers."""
    for name, label, icon in (("isfahan-117", "A river city", "water"), ("coquimbo", "A real city", "location_city")):
        button(space, label, partial(open_example, space, name), icon=f":material/{icon}:")
    dialog_button("Your own data", partial(upload_dialog, space), icon=":material/upload:")


def about(space: Workspace) -> str:
    return bundled_examples()[space.example].about if space.example else ""


@st.dialog("Start from an empty map", on_dismiss="rerun")
def _empty_map_dialog(space: Workspace) -> None:
    def start(centre: tuple[float, float]) -> None:
        with replacing_work(space):
            space.start_afresh(Scenario(), new_request(k=2), View(centre))

    with st.form("empty map", border=False):
        place = st.text_input("Where: latitude, longitude", "40.44, -79.99")
        st.caption("With internet, Background on the map shows the streets. Undo brings your work back.")
        if st.form_submit_button("Start drawing", type="primary"):
            _close_or_explain(space, lambda: start(_centre(place)))


def _centre(text: str) -> tuple[float, float]:
    found = re.fullmatch(r"\s*([+-]?\d+(?:\.\d+)?)[\s,;]+([+-]?\d+(?:\.\d+)?)\s*", text)
    if not found or abs(float(found[1])) > 85 or abs(float(found[2])) > 180:
        raise InputError("Give a latitude from -85 to 85 and then a longitude from -180 to 180, such as 48.21, 16.37.")
    return float(found[2]), float(found[1])
