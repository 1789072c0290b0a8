"""The Compare page: one question put to each distance, or to each solver."""

import streamlit as st

from siteline_ui.panels.distances import distances_view
from siteline_ui.panels.race import race_view
from siteline_ui.panels.source import source_panel
from siteline_ui.shell import enter_page
from siteline_ui.visitor import remembered, workspace

VIEWS = {"Distances": distances_view, "Solvers": race_view}

enter_page()
space = workspace()
with st.sidebar:
    source_panel(space)
    view = remembered(space, st.segmented_control, "Compare", "Distances", options=list(VIEWS), width="stretch")
VIEWS[view](space)
