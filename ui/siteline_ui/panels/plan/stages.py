"""A plan's stages: finding them, their table, and the map that steps through them."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from siteline.model import Control, Plan, Request, request_of
from siteline.objectives import objective_of
from siteline.planning import stage_assignments, with_stages
from siteline.reports import stage_figure, stages_section
from siteline.scenarios import Scenario
from siteline_ui.map.content import plan_content
from siteline_ui.map.focus import rows_lead_to_sites
from siteline_ui.map.packing import packed, shown_rows
from siteline_ui.panels.common.banner import say, section_table
from siteline_ui.panels.common.intent import STAGES, ask_question, question_asked
from siteline_ui.panels.plan.solving import find_sites
from siteline_ui.visitor import button
from siteline_ui.workspace import Result, Workspace

STAGE_MAPS = "stage maps"


def find_order(space: Workspace) -> None:
    """Of the plan on the map if it is up to date, even one that was moved by hand; else of a new one."""
    ask_question(space, STAGES)
    if (plan := space.fresh_plan) is None:
        find_sites(space)
    elif plan.stages:
        space.ask_again(STAGE_MAPS)  # in case their drawing was cancelled
    else:
        space.start("plan", lambda scenario, _, control: with_stages(scenario, plan, control))


def stages_view(space: Workspace, solved: Result) -> None:
    section = stages_section(solved.value)
    is_asked = question_asked(space) is STAGES
    opened = [solved.value.facilities[stage.facility] for stage in solved.value.stages]
    options = {"row_height": 28} | rows_lead_to_sites("stages", opened)
    if section and is_asked:  # its sentence is over the map
        section_table(replace(section, note=""), **options)
    elif section:
        say(section.sentence)
        section_table(section, **options)
    else:
        st.caption("Few cities build everything at once. This finds the order that helps most along the way.")
    if not (section and is_asked):
        label = "Step through them on the map" if section else "Find the order of opening"
        button(space, label, partial(find_order, space), type="primary", icon=":material/play_arrow:")


def stages_content(space: Workspace, plan: Plan) -> dict[str, Any]:
    """The plan for the map, with a frame for each stage in place of those of its search, once they are drawn."""
    frames = space.ensure(STAGE_MAPS, (space.scenario, plan.facilities, plan.stages), partial(_frames, plan))
    content = plan_content(space.scenario, plan)
    if frames is None:
        return content | {"frames": content["frames"][-1:], "id": f"{content['id']} still"}
    measure = stage_figure(plan, plan.stages[0])[0].removeprefix("the ").capitalize()
    whole = content["frames"][-1]
    frames = [
        whole | own | {"figure": stage_figure(plan, stage)[1]} for own, stage in zip(frames, plan.stages, strict=True)
    ]
    return content | {"id": f"{content['id']} stages", "measure": measure, "frames": frames}


def _frames(plan: Plan, scenario: Scenario, _: Request, control: Control) -> list[dict[str, Any]]:
    shown, is_share = shown_rows(len(plan.assignment)), objective_of(request_of(plan)).within_radius
    return [
        {
            "assignment": packed(assignment[shown], "i2"),
            "later": [other.facility for other in plan.stages[count:]],
            "cost": -stage.objective_value if is_share else stage.objective_value,  # for the curve
            "note": f"{stage.name} opens.",
        }
        for count, (stage, assignment) in enumerate(
            zip(plan.stages, stage_assignments(scenario, plan, control), strict=True), start=1
        )
    ]
