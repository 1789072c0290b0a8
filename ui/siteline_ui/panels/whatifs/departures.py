"""One plan by public transport at other days and hours."""

from functools import partial

import streamlit as st

from siteline.model import Control, Plan, request_of
from siteline.studies import Measured, departure_title, of_departures, plans_by_departure, trip_changes
from siteline_ui import charts
from siteline_ui.map.content import scenario_content
from siteline_ui.map.overlays import gains_and_losses
from siteline_ui.map.widget import show_map
from siteline_ui.panels.common.banner import banner, held_room, section_table, start_button, top_row
from siteline_ui.panels.common.no_map import show_scenario
from siteline_ui.panels.common.notices import show_notices
from siteline_ui.panels.common.settings import main_settings, more_settings
from siteline_ui.visitor import main_button, remembered
from siteline_ui.workspace import Workspace

_TASK = "departures"
_MAP, _MAP_HEIGHT, _WIDTHS = "departure map", 385, (2, 3)


def departures_view(space: Workspace) -> None:
    start = partial(space.start, _TASK, partial(plans_by_departure, plan=space.fresh_plan))
    with st.sidebar:
        main_settings(space, without=["solver"])
        main_button(space, "Try other times", start)
        more_settings(space)
    tried = space.results.get(_TASK)
    if tried is None:
        with top_row():
            detail = "The plan's sites stay where they are, and people leave at other days and hours."
            banner(space, _TASK, "Does the plan hold in the evening, and on a Sunday?", detail)
            start_button(space, _TASK, start)
        left, right = st.columns(_WIDTHS)
        with left:
            text = (
                "A chart will set the plan's own time against another, and the map will show who gains and who loses."
            )
            held_room("Trips at another time", text, _MAP_HEIGHT)
        with right:
            show_scenario(space, _MAP, _MAP_HEIGHT, awaitsPlan=True)
        return
    plans: list[Plan] = tried.value
    section = of_departures(plans)
    with top_row():
        banner(space, _TASK, section.sentence, "The sites are the same at each time.", stale=space.is_stale(tried))
    own, *others = (Measured(departure_title(request_of(plan).depart), tried.scenario, plan) for plan in plans)
    if others:
        _beside(space, own, {case.name: case for case in others})
    section_table(section)
    show_notices(space, [notice for plan in plans for notice in plan.notices if notice.level == "warning"])


def _beside(space: Workspace, own: Measured, others: dict[str, Measured]) -> None:
    left, right = st.columns(_WIDTHS)
    with left:
        other = others[remembered(space, st.selectbox, "Set it against", list(others)[-1], options=list(others))]
        charts.reach([own, other], height=300)
    with right:
        content = {"title": other.name, "overlay": gains_and_losses(trip_changes(own, other, Control()))}
        shown = scenario_content(own.scenario, own.plan.mode) | {"compact": True, "awaitsPlan": True}
        show_map(space, _MAP, shown | content, height=_MAP_HEIGHT)
