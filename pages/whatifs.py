"""The What-ifs page: kept scenarios side by side, how many facilities are needed, and other days and hours."""

import streamlit as st

from siteline.model import TRANSIT
from siteline_ui.panels.common.source import page_of_views
from siteline_ui.panels.whatifs.counts import counts_view
from siteline_ui.panels.whatifs.departures import departures_view
from siteline_ui.panels.whatifs.scenarios import scenarios_view
from siteline_ui.shell import enter_page

enter_page()
views = {"Scenarios": scenarios_view, "How many?": counts_view}
by_transit = st.session_state.workspace.request.mode == TRANSIT
page_of_views("Question", views | {"When?": departures_view} if by_transit else views)
