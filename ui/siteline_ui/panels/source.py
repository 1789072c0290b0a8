"""The top of the sidebar: where the data comes from."""

import re

import streamlit as st

from siteline.examples import examples
from siteline.model.errors import InputError
from siteline.model.request import Request
from siteline.scenario import Scenario
from siteline_ui.panels.upload import upload_dialog
from siteline_ui.visitor import bound
from siteline_ui.workspace import View, Workspace


def source_panel(space: Workspace) -> None:
    bound(
        space,
        st.selectbox,
        "Example",
        space.example,
        space.open_example,
        options=list(examples()),
        index=0 if space.example else None,
        format_func=lambda name: examples()[name].title,
        placeholder="Your own data",
    )
    with st.container(horizontal=True, gap="xsmall"):
        if st.button("Upload", icon=":material/upload:", width="stretch"):
            upload_dialog(space)
        if st.button("Empty map", icon=":material/draw:", width="stretch"):
            _empty_map_dialog(space)


def about(space: Workspace) -> str:
    return examples()[space.example].about if space.example else ""


@st.dialog("Start from an empty map")
def _empty_map_dialog(space: Workspace) -> None:
    with st.form("empty map", border=False):
        place = st.text_input("Where: latitude, longitude", "40.44, -79.99")
        st.caption("With internet, a background map under More settings shows the streets. Undo brings your work back.")
        if st.form_submit_button("Start drawing", type="primary"):
            if space.attempt(lambda: space.start_afresh(Scenario(), Request(k=2), View(_centre(place)))):
                st.rerun()
            st.error(space.error)
            space.error = None


def _centre(text: str) -> tuple[float, float]:
    found = re.fullmatch(r"\s*([+-]?\d+(?:\.\d+)?)[\s,;]+([+-]?\d+(?:\.\d+)?)\s*", text)
    if not found or abs(float(found[1])) > 85 or abs(float(found[2])) > 180:
        raise InputError("Give a latitude from -85 to 85 and then a longitude from -180 to 180, such as 48.21, 16.37.")
    return float(found[2]), float(found[1])
