"""The upload dialog's tab for OpenStreetMap."""

import streamlit as st

from siteline.files import BRIDGE_LAYERS, USABLE_CROSSINGS, Upload, extract_layers, fetch_extract, host
from siteline.model import Control, Layer, Request
from siteline.scenarios import Scenario, layer_of
from siteline_ui.importing import own_places, take_osm
from siteline_ui.text import plain
from siteline_ui.uploads import Uploads
from siteline_ui.workspace import Result, Workspace


def osm_tab(space: Workspace, uploads: Uploads) -> None:
    st.caption(
        "One .osm or .pbf extract gives water and sea, crossings, place names, and the streets for walking, cycling "
        "and driving. Upload the demand first, and a large extract is cut to it."
    )
    with st.container(horizontal=True):
        hint = "Tunnels, fords and dams count too. Travel along the streets follows each mode's own rules."
        kinds = [kind for kind in BRIDGE_LAYERS if st.checkbox(kind.capitalize(), kind in USABLE_CROSSINGS, help=hint)]
    file, demand = st.file_uploader("Extract", label_visibility="collapsed"), layer_of(space.scenario, "demand")
    pressed = st.button(
        "Download for the demand's area",
        icon=":material/cloud_download:",
        disabled=space.scenario.planar or not len(demand) or demand.lacks_coordinates,
    )
    st.caption(
        plain(f"This needs internet, and sends {host()} only the corners of a box round the demand and the sites.")
    )
    if file or pressed:
        given, around = Upload(file.name, file.getvalue()) if file else None, own_places(space)
        places = [layer_of(space.scenario, role) for role in ("demand", "existing", "candidates")]

        def read(_: Scenario, __: Request, control: Control) -> dict[str, Layer]:
            extract = given or fetch_extract(places, control)
            control.stage("Reading the extract.")
            return extract_layers(extract, around, kinds=kinds)

        def take(result: Result) -> None:
            take_osm(space, result.value)
            uploads.check_in_a_job(space, "download")

        space.error = None
        space.start("download", read, then=take)
        st.rerun()
