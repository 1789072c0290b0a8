"""In the upload dialog: downloading an extract from OpenStreetMap."""

import streamlit as st

from siteline.files import Bundle, examine, fetch_extract, host
from siteline.model import OSM, Control, Request
from siteline.scenarios import Scenario, layer_of
from siteline_ui.dropped import Dropped
from siteline_ui.importing import Draft
from siteline_ui.jobs import DOWNLOADS
from siteline_ui.text import plain
from siteline_ui.uploads import Uploads
from siteline_ui.workspace import Result, Workspace


def download_offer(space: Workspace, uploads: Uploads) -> None:
    demand = layer_of(space.scenario, "demand")
    st.caption(
        plain(
            f"No water or streets? OpenStreetMap has them. This needs internet, and sends {host()} only the corners "
            "of a box round the demand and the sites."
        ),
        text_alignment="right",
    )
    if st.button(
        "Download for the demand's area",
        icon=":material/cloud_download:",
        disabled=space.scenario.planar or not len(demand) or demand.lacks_coordinates,
    ):
        _download(space, uploads)
        st.rerun()


def _download(space: Workspace, uploads: Uploads) -> None:
    """The extract then has a line in the dialog, as a dropped one has."""
    uploads.settle()
    draft = Draft(space.scenario, space.example)
    places = [layer_of(space.scenario, role) for role in ("demand", "existing", "candidates")]
    has_own_water = any(file.role == "obstacles" and file.is_in_use for file in uploads.files)
    obstacles = layer_of(space.scenario, "obstacles") if has_own_water else None

    def read(_: Scenario, __: Request, control: Control) -> Dropped:
        extract = fetch_extract(places, control)
        control.stage("Reading the extract.")
        file = Dropped(examine(Bundle((extract,)))[0], fixed=OSM)
        file.as_extract(draft, obstacles)  # here, where it can be cancelled; the file keeps what was read
        return file

    def take(result: Result) -> None:
        uploads.add(result.value)
        uploads.settle()
        space.notice = f"Taken from OpenStreetMap: {result.value.extract_in_words}"
        uploads.check_in_a_job("download")

    space.error = None
    space.start("download", read, then=take, queue=DOWNLOADS)
