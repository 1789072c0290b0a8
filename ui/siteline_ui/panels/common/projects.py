"""The dialog in which a visitor lists, names, reopens and deletes their projects."""

from datetime import datetime
from functools import partial

import streamlit as st

from siteline_ui.store import database, projects
from siteline_ui.store.database import Listed, StoreError
from siteline_ui.text import message
from siteline_ui.visitor import bound, button
from siteline_ui.workspace import Workspace


@st.dialog("Your projects", width="large", on_dismiss="rerun")
def projects_dialog(space: Workspace) -> None:
    st.caption("Work is saved as it changes. Only this browser sees these projects; to take one elsewhere, press Save.")
    projects.save_if_changed(space, at_once=True)
    try:
        found = database.listed(space.owner)
    except StoreError as error:
        found, space.error = [], str(error)
    if space.error:
        st.error(message(space.error))
        space.error = None
    elif not found:
        st.info("There is none yet. Your first change makes one.")
    for project in found:
        _row(space, project)
    with st.container(horizontal=True):
        if st.button("Done", type="primary"):
            st.rerun()
        if st.button("New project", icon=":material/add:"):
            projects.start_new_project(space)
            st.rerun()


def _row(space: Workspace, project: Listed) -> None:
    is_open = project.id == space.project
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=f"project-{project.id}"):
        rename = partial(projects.rename_project, space, project.id)
        options = {"key": f"name {project.id}", "label_visibility": "collapsed", "max_chars": 200}
        bound(space, st.text_input, "Project name", project.name, rename, **options)
        used = datetime.fromtimestamp(project.used).astimezone()
        st.caption(f"{used:%d %b %Y, %H:%M %Z} · {max(project.size / 1e6, 0.1):,.1f} MB", width=230)
        if st.button("In use" if is_open else "Reopen", key=f"open {project.id}", disabled=is_open, width=90):
            is_done = space.attempt(partial(projects.open_stored, space, project.id))
            st.rerun(scope="app" if is_done else "fragment")
        with st.popover("Delete", key=f"ask {project.id}"):
            button(
                space,
                "Delete it for good",
                partial(projects.delete_project, space, project.id),
                key=f"delete {project.id}",
            )
