"""The Plan page: put data on the map, press one button, and watch."""

from functools import partial

import numpy as np
import streamlit as st

from siteline.model import GIVEN_ROLES, STREETS
from siteline.planning import score_existing
from siteline.reports import columns_read, headline
from siteline.scenarios import layer_of
from siteline_ui.keeping import score_sites
from siteline_ui.map.content import plan_content, scenario_content
from siteline_ui.map.edits import apply_edits
from siteline_ui.map.overlays import catchment_areas, stray_centroids
from siteline_ui.map.streets import network_content
from siteline_ui.map.widget import show_map
from siteline_ui.panels.common.banner import banner, figures, one_of, top_row, warnings
from siteline_ui.panels.common.settings import main_settings, more_settings
from siteline_ui.panels.common.source import about, source_panel
from siteline_ui.panels.plan import result
from siteline_ui.panels.plan.faults import far_row_warnings, has_left_out, left_out_table
from siteline_ui.panels.plan.solving import GUARANTEE, find_sites, remedies
from siteline_ui.panels.plan.tables import layer_table
from siteline_ui.shell import enter_page
from siteline_ui.text import plain
from siteline_ui.visitor import button, main_button, remembered, workspace

TOOLS = [
    "pan", "demand", "river", "obstacles", "bridges", "close", "closures", "starts", "existing", "candidates",
    "no_build", "move", "delete",
]  # fmt: skip

enter_page()
space = workspace()
solved = space.results.get("plan")
stale = solved is not None and space.is_stale(solved)
weights = layer_of(space.scenario, "demand").numbers("weight")

with st.sidebar:
    source_panel(space)
    main_settings(space)
    main_button(space, "Find sites", partial(find_sites, space))
    if solved and stale:
        hint = "Keep the last plan's sites where they are, and see what the change does to them."
        button(
            space,
            "Score the same sites",
            partial(score_sites, space, solved.value.facilities),
            width="stretch",
            help=hint,
        )
    if len(layer_of(space.scenario, "existing")):
        button(space, "Score today's sites", lambda: space.start("plan", score_existing), width="stretch")
    on_streets = solved is not None and solved.value.distance == STREETS
    hint = "Point at a demand point to see its route. With this off, all routes are drawn."
    with_times = on_streets and remembered(space, st.toggle, "Colour the streets by trip", True, help=hint)
    with_areas = remembered(space, st.toggle, "Show catchment areas", False)
    more_settings(space)

with top_row():
    if solved:
        banner(space, "plan", headline(solved.value), result.plan_detail(solved.value), stale=stale, after=GUARANTEE)
    elif len(weights):
        banner(space, "plan", "Where should the facilities go? Press Find sites.", about(space))
    else:
        banner(space, "plan", "Add demand: choose Demand on the map and click, or upload a file.")
    result.actions(space, solved)
with st.container():
    told = far_row_warnings(space) | (remedies(space, solved.value) if solved and not stale else set())
figures(result.plan_figures(solved.value) if solved else result.scenario_figures(space.scenario), stale=stale)

content = scenario_content(space.scenario) | {
    "plan": solved and plan_content(solved.scenario, solved.value),
    "stale": stale,
    "areas": catchment_areas(solved.scenario, solved.value) if solved and with_areas and not stale else None,
    "overlay": stray_centroids(solved.scenario, solved.value) if solved and not stale else None,
    "network": network_content(solved.scenario, solved.value) if solved and not stale else None,
    "banded": with_times,
    "draggable": not stale,
    "tools": TOOLS,
    "defaults": {"weight": float(f"{np.median(weights):.2g}") if len(weights) else 100, "width": 100},
    "hint": "Draw with the tools on the left. After a solve, watch the centres move here.",
}
show_map(space, "plan map", content, height=540, on_edits=partial(apply_edits, space))

warnings([text for text in solved.value.warnings if text not in told] if solved else [])
if solved and (read := columns_read(solved.value)):
    st.caption(plain(f"Columns that were used. {read}"))
tables = {"Facilities": partial(result.facilities, solved.scenario, solved.value)} if solved else {}
for role, kind in GIVEN_ROLES.items():
    if role == "demand" or len(layer_of(space.scenario, role)):
        tables[kind.title] = partial(layer_table, space, role)
if has_left_out(space.scenario):
    tables["Left out"] = partial(left_out_table, space.scenario)
# No table is open at first: loading one delays the first map by a second.
one_of(tables, "See and edit as a table", "Facilities" if solved else None)
