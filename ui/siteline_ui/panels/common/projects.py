"""The dialog in which a visitor lists, names, reopens, shares and deletes their projects."""

from functools import partial

import streamlit as st

from siteline_ui.panels.common.sharing import date_and_time, share_panel
from siteline_ui.recognising import take_over_button, whose_projects
from siteline_ui.store import database, projects, shares
from siteline_ui.store.database import Listed, StoreError
from siteline_ui.store.shares import Share
from siteline_ui.text import message, plain
from siteline_ui.visitor import bound, button
from siteline_ui.workspace import Workspace


@st.dialog("Your projects", width="large", on_dismiss="rerun")
def projects_dialog(space: Workspace) -> None:
    st.caption(plain(f"Work is saved as it changes. {whose_projects()}"))
    projects.save_if_changed(space, at_once=True)
    try:
        found, shared = database.listed(space.owner), shares.shared_by(space.owner)
    except StoreError as error:
        found, shared, space.error = [], {}, str(error)
    if space.error:
        st.error(message(space.error))
        space.error = None
    elif not found:
        st.info("There is none yet. Your first change makes one.")
    for project in found:
        _row(space, project, shared.get(project.id))
    with st.container(horizontal=True):
        if st.button("Done", type="primary"):
            st.rerun()
        if st.button("New project", icon=":material/add:"):
            st.rerun(scope="app" if space.attempt(partial(projects.start_new_project, space)) else "fragment")
        take_over_button(space)


def _row(space: Workspace, project: Listed, share: Share | None) -> None:
    is_open = project.id == space.project
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=f"project-{project.id}"):
        rename = partial(projects.rename_project, space, project.id)
        options = {"key": f"name {project.id}", "label_visibility": "collapsed", "max_chars": 200}
        bound(space, st.text_input, "Project name", project.name, rename, **options)
        st.caption(f"{date_and_time(project.used)} · {max(project.size / 1e6, 0.1):,.1f} MB", width=230)
        if st.button("In use" if is_open else "Reopen", key=f"open {project.id}", disabled=is_open, width=90):
            is_done = space.attempt(partial(projects.open_stored, space, project.id))
            st.rerun(scope="app" if is_done else "fragment")
        icon = ":material/link:" if share else None
        with st.popover("Share a copy", icon=icon, key=f"sharing {project.id}", width=165), st.container(width=440):
            share_panel(space, project.id, share)
        with st.popover("Delete", key=f"ask {project.id}"):
            if share:
                st.caption("Its link will stop working.")
            button(
                space,
                "Delete it for good",
                partial(projects.delete_project, space, project.id),
                key=f"delete {project.id}",
            )
