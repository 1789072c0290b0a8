"""The Bridges page: what each bridge is worth, and where a new one would save the most."""

from functools import partial
from typing import Any

import streamlit as st

from siteline.scenarios import without_coordinates
from siteline.studies import rank_bridges, suggest_bridges
from siteline_ui.map.content import scenario_content, still_content
from siteline_ui.map.edits import apply_edits
from siteline_ui.map.focus import BRIDGE_MAP
from siteline_ui.map.tools import bridge_tools
from siteline_ui.map.widget import show_map
from siteline_ui.panels import bridges
from siteline_ui.panels.common.banner import banner, top_row, undo_button
from siteline_ui.panels.common.no_map import say_map_is_needed
from siteline_ui.panels.common.notices import show_notices
from siteline_ui.panels.common.settings import main_settings, more_settings
from siteline_ui.panels.common.shut_sidebar import main_controls
from siteline_ui.panels.common.source import source_panel
from siteline_ui.shell import enter_page
from siteline_ui.visitor import button, main_button, remembered, workspace

enter_page()
space = workspace()
with st.sidebar:
    source_panel(space)
if without_coordinates(space.scenario):
    say_map_is_needed(space.scenario, "A study of bridges")
    st.stop()

with st.sidebar:
    main_settings(space, without=["solver"])
    again = remembered(space, st.toggle, "Solve again without each bridge", False, help="If not, the sites stay put.")
    rank = partial(bridges.examine, space, "bridges", partial(rank_bridges, again=again))
    main_button(space, "Rank the bridges", rank)
    longest = bridges.span_setting(space)
    suggest = partial(bridges.examine, space, "crossings", partial(suggest_bridges, longest=longest))
    button(space, "Suggest a new bridge", suggest, width="stretch", icon=":material/add_road:")
    more_settings(space)

ranked, suggested = (
    done.value if (done := space.results.get(task)) and not space.is_stale(done) else None
    for task in ("bridges", "crossings")
)
main_controls(space, "Rank the bridges", rank)
with top_row():
    task = "crossings" if "crossings" in space.jobs else "bridges"
    banner(space, task, *bridges.opening(space.scenario, ranked, suggested))
    undo_button(space)


def edited(message: dict[str, Any]) -> None:
    before = space.scenario
    apply_edits(space, message)
    if space.scenario is not before:
        rank()


solved = space.results.get("plan")
if solved and without_coordinates(solved.scenario, solved.value):
    solved = None
content = scenario_content(space.scenario) | {
    "plan": solved and still_content(solved.scenario, solved.value),
    "stale": solved is not None and space.is_stale(solved),
    "overlay": bridges.marks(space.scenario, ranked.found if ranked else [], suggested.found if suggested else []),
    "tools": bridge_tools(space.scenario),
    "compact": True,
    "awaitsPlan": True,
}
show_map(space, BRIDGE_MAP, content, height=470, on_edits=edited)
if not ranked and not suggested:
    st.caption("The ranking of the bridges, and the best places for a new one, will stand here.")
if suggested:
    bridges.suggestions(space, suggested, rank)
if ranked:
    bridges.ranking(space, ranked, rank)
    show_notices(space, ranked.plan.notices)
