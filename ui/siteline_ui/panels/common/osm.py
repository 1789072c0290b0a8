"""The upload dialog's tab for OpenStreetMap."""

import streamlit as st

from siteline.files import BRIDGE_LAYERS, Upload, fetch_extract, host
from siteline.scenarios import layer_of
from siteline_ui.importing import osm_layers, take_osm
from siteline_ui.text import plain
from siteline_ui.workspace import Workspace


def osm_tab(space: Workspace) -> None:
    st.caption("No obstacle file? Take water, bridges and streets from an .osm or .pbf extract, or download them.")
    with st.container(horizontal=True):
        kinds = [kind for kind in BRIDGE_LAYERS if st.checkbox(kind.capitalize(), kind == BRIDGE_LAYERS[0])]
        streets = st.checkbox("Streets too", True)
    file, demand = st.file_uploader("Extract", label_visibility="collapsed"), layer_of(space.scenario, "demand")
    pressed = st.button(
        "Download for the demand's area",
        icon=":material/cloud_download:",
        disabled=space.scenario.planar or not len(demand),
    )
    st.caption(plain(f"This needs internet, and sends the corners of the demand's area to {host()}, nothing else."))
    if file or pressed:
        given = Upload(file.name, file.getvalue()) if file else None
        space.error = None
        space.start(
            "download",
            lambda _, __, control: osm_layers(given or fetch_extract(demand, control), kinds, streets),
            then=lambda result: take_osm(space, result.value),
        )
        st.rerun()
