"""The Plan page: put data on the map, press one button, and watch."""

from functools import partial

import numpy as np
import streamlit as st

from siteline.model import GIVEN_ROLES, counted
from siteline.planning import score_existing
from siteline.reports import columns_read, headline, left_out_section, stages_in_words, stages_method, to_be_surer
from siteline.scenarios import layer_of, without_coordinates
from siteline.studies import cost_of_moving
from siteline_ui.dragging import dragged_plan, put_back
from siteline_ui.jobs import prepare_soon
from siteline_ui.keeping import score_sites
from siteline_ui.map.content import plan_content, scenario_content
from siteline_ui.map.edits import apply_edits
from siteline_ui.map.focus import PLAN_MAP
from siteline_ui.map.live import live_content
from siteline_ui.map.overlays import catchment_areas, leeway_content, plan_overlay
from siteline_ui.map.streets import network_content
from siteline_ui.map.tools import plan_tools
from siteline_ui.map.transit import trip_content
from siteline_ui.map.widget import HOME, show_map, whole_window
from siteline_ui.panels.common.banner import banner, figures, one_of, top_row, undo_button
from siteline_ui.panels.common.far_rows import far_row_answers
from siteline_ui.panels.common.intent import JUDGE, STAGES, question_asked, question_of
from siteline_ui.panels.common.no_map import inputs_table, plan_charts
from siteline_ui.panels.common.notices import show_notices
from siteline_ui.panels.common.settings import main_settings, more_settings, question_setting
from siteline_ui.panels.common.shut_sidebar import main_controls
from siteline_ui.panels.common.source import about, source_panel, ways_in
from siteline_ui.panels.common.upload import questions_reminder
from siteline_ui.panels.plan import explanation, result
from siteline_ui.panels.plan.closer import closer_views
from siteline_ui.panels.plan.missing import missing_layer, ways_to_add
from siteline_ui.panels.plan.solving import GUARANTEE, find_sites, pin_offer, plan_answers, surer_button
from siteline_ui.panels.plan.stages import STAGE_MAPS, find_order, stages_content
from siteline_ui.panels.plan.tables import layer_table, left_out_table
from siteline_ui.shell import enter_page
from siteline_ui.text import plain
from siteline_ui.visitor import button, main_button, remembered, workspace

enter_page()
space = workspace()
solved = space.results.get("plan")
stale = solved is not None and space.is_stale(solved)
fresh = space.fresh_plan
has_map = not without_coordinates(space.scenario, fresh)
drawn = solved if solved and not without_coordinates(solved.scenario, solved.value) else None
dragged = dragged_plan(space)
weights = layer_of(space.scenario, "demand").numbers("weight")
question, missing = question_asked(space), missing_layer(space)
staged = fresh if question is STAGES and fresh and fresh.stages else None
stepping = stages_content(space, staged) if staged and has_map else None
is_checking = GUARANTEE in space.jobs
surer = to_be_surer(space.scenario, fresh) if fresh and not is_checking else None
if space.example:
    prepare_soon(space.example)

with st.sidebar:
    source_panel(space)
    question_setting(space)
    main_settings(space, by_intent=True)
    actions = {JUDGE: partial(space.start, "plan", score_existing), STAGES: partial(find_order, space)}
    main_action = actions.get(question, partial(find_sites, space))
    main_button(space, question.button, main_action, disabled=bool(missing))
    if solved and stale and not missing and question_of(space.request) is question_of(solved.request) is not JUDGE:
        hint = "Keep the last plan's sites where they are, and see what the change does to them."
        button(space, "Score the same sites", partial(score_sites, space, solved.value), width="stretch", help=hint)
    if surer and "plan" not in space.jobs:
        surer_button(space, surer)
    if pins := len(space.request.pinned):
        button(space, f"Unpin {counted(pins, 'site')}", partial(space.ask, pinned=()), width="stretch")
    has_catchments = drawn is not None and has_map and not staged
    with_areas = has_catchments and remembered(space, st.toggle, "Show catchment areas", False)
    more_settings(space, by_intent=True)

window = whole_window() if has_map else st.container()
with window:
    main_controls(space, question.button, main_action, disabled=bool(missing))
with window, top_row():
    if missing and len(weights):
        banner(space, "plan", question.in_full, missing.how_to_add(space))
    elif staged:
        task = STAGE_MAPS if STAGE_MAPS in space.jobs else "plan"
        slider = "Step through the stages with the slider under the map." if has_map else ""
        banner(space, task, stages_in_words(staged), f"{stages_method(staged)} {slider}")
    elif question is STAGES and fresh:
        banner(space, "plan", f"{question.in_full} Press {question.button}.", headline(fresh))
    elif solved:
        detail = explanation.plan_detail(solved.value, surer, is_checking=is_checking)
        detail = cost_of_moving(dragged.before, solved.value) if dragged else detail
        tag = explanation.plan_tag(solved.value)
        banner(space, "plan", headline(solved.value), detail, stale=stale, after=GUARANTEE, tag=tag)
    elif not len(weights):
        banner(
            space,
            "plan",
            "Add demand: draw it with Add on the map, or upload a file." if has_map else "Upload the demand.",
        )
    else:
        banner(space, "plan", f"{question.in_full} Press {question.button}.", about(space))
    if dragged and solved:
        button(space, "Put back", partial(put_back, space, dragged), icon=":material/undo:")
        pin_offer(space, dragged, solved.value)
    if missing and len(weights):
        ways_to_add(space, missing)
        undo_button(space)
    elif not solved and space.shows_an_example and not space.kept:
        ways_in(space)
        if space.can_undo:
            undo_button(space)
    else:
        result.actions(space, solved, with_undo=not dragged)

# Only what concerns the inputs stands above the map: a plan's own warnings would push it down when they come.
answers = far_row_answers(space)
with window, st.container(key="remedies"):
    show_notices(space, answers, answers)
    questions_reminder(space, answers)
with window:
    figures(explanation.main_figures(solved.value) if solved else result.scenario_figures(space.scenario), stale=stale)

if has_map:
    content = scenario_content(space.scenario, space.request.mode) | {
        "plan": stepping or (drawn and plan_content(drawn.scenario, drawn.value)),
        "stale": stale,
        "areas": catchment_areas(space.scenario, fresh) if fresh and with_areas else None,
        "overlay": plan_overlay(space.scenario, fresh) if fresh and not staged else None,
        "leeway": leeway_content(dragged.before if dragged else fresh) if fresh else None,
        "network": network_content(space.scenario, fresh) if fresh else None,
        "trip": trip_content(space.scenario, fresh, space.choices.get(HOME)) if fresh and not staged else None,
        "draggable": not stale and not staged,
        "details": bool(space.lesson),
        "tools": plan_tools(space.scenario, space.request),
        "defaults": {"weight": float(f"{np.median(weights):.2g}") if len(weights) else 100, "width": 100},
        "hint": "Draw with the tools at the top. During a solve, watch the centres move here.",
    }
    with window:
        show_map(space, PLAN_MAP, content | live_content(space, "plan"), on_edits=partial(apply_edits, space))
elif solved and not drawn:
    plan_charts(solved.scenario, solved.value)
else:
    inputs_table(space.scenario)

with st.container(key="notices"):
    if solved:
        own = plan_answers(space, fresh) if fresh else {}
        show_notices(space, result.under_the_map(solved.value, answers), own, key="plan")
if views := closer_views(space, solved):
    one_of(views, "Look closer", "Stages" if staged else next(iter(views)) if solved else None)
if solved:
    explanation.how_it_was_found(solved.value)
if solved and (read := columns_read(solved.value)):
    st.caption(plain(f"Columns that were used. {read}"))

tables = {
    kind.title: partial(layer_table, space, role)
    for role, kind in GIVEN_ROLES.items()
    if role == "demand" or len(layer_of(space.scenario, role))
}
if left_out := left_out_section(space.scenario):
    tables["Left out"] = partial(left_out_table, space, left_out)
# No table is open at first: loading one delays the first map by a second.
one_of(tables, "See and edit as a table")
