"""The Risk page: weigh a study area's cells, and find sites for them."""

from contextlib import nullcontext
from functools import partial

import streamlit as st

from siteline.model import LIMITS, InputError, Layer, warning
from siteline.planning import run_solver
from siteline.reports import headline
from siteline.scenarios import Scenario, layer_of, settings_of
from siteline.solvers import SOLVERS
from siteline_ui.map.content import layer_content, plan_content, scenario_content
from siteline_ui.map.edits import apply_edits
from siteline_ui.map.tools import risk_tools
from siteline_ui.map.widget import show_map, whole_window
from siteline_ui.panels import risk
from siteline_ui.panels.common.banner import banner, top_row
from siteline_ui.panels.common.notices import show_notices
from siteline_ui.panels.common.shut_sidebar import main_controls
from siteline_ui.panels.plan import explanation, result
from siteline_ui.shell import enter_page
from siteline_ui.store.projects import replacing_work
from siteline_ui.visitor import main_button, remembered, workspace
from siteline_ui.workspace import View, new_request

enter_page()
space = workspace()
inputs, fault = risk.inputs_of(space), ""
try:
    mesh = risk.mesh_scenario(space)
except InputError as error:
    mesh, fault = Scenario(crs="planar" if inputs.planar else None), str(error.shown_in(space.units))

with st.sidebar:
    risk.mesh_settings(space)
    left, right = st.columns(2, gap="xsmall")
    with left:
        k = remembered(space, st.number_input, "Facilities (k)", 6, min_value=1, max_value=LIMITS["facilities"].most)
    with right:
        risk.cell_size_setting(space)
    titles = {name: solver.title for name, solver in SOLVERS.items()}
    solver = remembered(
        space, st.selectbox, "Solver", "cbo", options=list(titles), format_func=titles.get, key="risk solver"
    )
    request = new_request(k=k, solver=solver, distance="mesh")

    def solve() -> None:
        """The mesh becomes the visitor's scenario."""
        is_a_mesh = not layer_of(space.scenario, "demand").counts_people
        with nullcontext() if is_a_mesh else replacing_work(space):
            space.start_afresh(mesh, request, View())
        space.start("plan", run_solver)

    main_button(space, "Find sites", solve, disabled=bool(fault))

last = space.results.get("plan")
solved = last if last and last.scenario is mesh else None
cells = layer_of(mesh, "demand")
window = whole_window()
with window:
    main_controls(space, "Find sites", solve, disabled=bool(fault), with_examples=False)
with window, top_row():
    if solved:
        detail = explanation.plan_detail(solved.value) + " This is now your scenario on every page."
        banner(
            space,
            "plan",
            headline(solved.value),
            detail,
            stale=solved.request != request,
            tag=explanation.plan_tag(solved.value),
        )
    else:
        width = space.units.typed(settings_of(mesh).cell_size or 0, "units" if mesh.planar else "km")
        size = f"{len(cells):,} cells of {width}."
        banner(space, "plan", "Where is the risk? Mix the layers, then press Find sites.", "" if fault else size)
    result.actions(space, solved)
with window:
    show_notices(space, [warning("no_mesh", fault)] if fault else [])

content = scenario_content(mesh)
content["layers"] |= {
    role: layer_content(getattr(inputs, role) or Layer.of_shapes(role)) for role in ("area", "hazards")
}
content |= {
    "plan": solved and plan_content(mesh, solved.value),
    "heat": True,
    "view": vars(risk.view_of(space)),
    "tools": risk_tools(has_shapes=bool(inputs.area or inputs.hazards)),
    "editable": ["area", "hazards"],
    "hint": "Darker cells weigh more. Draw a study area or a fault with Add on the map.",
}
edited = partial(apply_edits, space, apply=partial(risk.edit_layers, space))
with window:
    show_map(space, "risk map", content, on_edits=edited)
show_notices(space, solved.value.notices if solved else cells.notes)
if solved:
    explanation.how_it_was_found(solved.value)
