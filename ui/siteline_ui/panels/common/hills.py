"""The upload dialog's tab for a raster of heights."""

import streamlit as st

from siteline.model import HEIGHT_UNITS
from siteline.scenarios import elevation_of
from siteline_ui.uploads import ElevationAttempt
from siteline_ui.visitor import button
from siteline_ui.workspace import Workspace

HILLS_HELP = (
    "A GeoTIFF of the ground's heights, also called an elevation model or DEM. Walking and cycling along the streets "
    "are then slower uphill and quicker downhill. Upload your demand and streets first, since it is cut to their area."
)
_TYPED = {"crs": "Coordinate system", "no_data": "Value for a gap"}


def hills_choices(space: Workspace, attempt: ElevationAttempt) -> None:
    def remove() -> None:
        space.change(space.scenario.replace(elevation=None))
        attempt.receive(space, [])

    if attempt.files:
        with st.expander("How to read it"), st.container(horizontal=True):
            _reading(space, attempt)
    if elevation_of(space.scenario):
        button(space, "Remove the heights", remove, icon=":material/delete:")


def _reading(space: Workspace, attempt: ElevationAttempt) -> None:
    def key(name: str) -> str:
        return f"elevation {name} {attempt.round}"

    def changed(name: str) -> None:
        attempt.choose(space, name, st.session_state[key(name)] or None)

    units, unit = list(HEIGHT_UNITS), attempt.said.get("unit")
    st.selectbox(
        "Heights are in", units, units.index(unit) if unit in units else None, lambda own: HEIGHT_UNITS[own].title,
        key("unit"), on_change=changed, args=("unit",), placeholder="Guessed",
    )  # fmt: skip
    for name, label in _TYPED.items():
        said = attempt.said.get(name) or ""
        st.text_input(label, said, key=key(name), on_change=changed, args=(name,), placeholder="Guessed")
