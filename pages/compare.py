"""The Compare page: the same question put to each distance."""

import streamlit as st

from siteline_ui.panels.distances import distances_view
from siteline_ui.panels.source import source_panel
from siteline_ui.shell import enter_page
from siteline_ui.visitor import workspace

enter_page()
space = workspace()
with st.sidebar:
    source_panel(space)
distances_view(space)
