"""The upload dialog's tab for timetables."""

from functools import partial

import streamlit as st

from siteline.scenarios import layer_of, timetable_of
from siteline_ui.text import plain, shortened
from siteline_ui.uploads import TimetableAttempt
from siteline_ui.visitor import button
from siteline_ui.workspace import Workspace

TIMETABLE_HELP = (
    "Public transport timetables, as GTFS zips. Each is added to those that are here, and a newer copy of a file "
    "replaces the older. Upload your demand and streets first, since a feed is cut to their area."
)


def timetable_choices(space: Workspace, attempt: TimetableAttempt) -> None:
    timetable = timetable_of(space.scenario)
    if timetable and not len(layer_of(space.scenario, "streets")):
        st.info("Public transport also needs streets, for the walks. Add them under OpenStreetMap or Streets.")
    with st.container(horizontal=True):
        for number, feed in enumerate(timetable):
            label, remove = plain(f"Remove {shortened(feed.source)}"), partial(attempt.remove, space, feed)
            button(space, label, remove, key=f"remove feed {number}", icon=":material/delete:")
