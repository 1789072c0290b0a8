"""Any two scenarios side by side, and all of them ranked."""

from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st
from numpy.typing import NDArray

from siteline.distances import travel_title
from siteline.model import Plan, Travel, cost_unit, people, percent, rounded, trip_number, trip_unit
from siteline.objectives import objective_of
from siteline.reports import facilities_section
from siteline.scenarios import Case, layer_of, true_travel, without_coordinates
from siteline.studies import FIGURES, Measured, how_measured, measure_cases, of_scenarios, trip_changes, what_changed
from siteline_ui import charts, keeping
from siteline_ui.map.content import matched, scenario_content, still_content
from siteline_ui.map.overlays import gains_and_losses
from siteline_ui.map.widget import show_map, whole_window
from siteline_ui.panels.common.banner import banner, figures, section_table, top_row, undo_button
from siteline_ui.panels.common.no_map import show_scenario
from siteline_ui.panels.common.travel import name_of, ways_to_travel
from siteline_ui.panels.plan.result import keep_form
from siteline_ui.text import plain
from siteline_ui.visitor import button, remembered
from siteline_ui.workspace import Workspace


def scenarios_view(space: Workspace) -> None:
    current = [keeping.current_case(space)] if len(layer_of(space.scenario, "demand")) else []
    cases = [*space.kept, *current]
    if len(cases) < 2:
        _first_steps(space)
        return
    names, travel = _choices(space, cases)
    question = (travel, [(case.name, case.scenario, case.request, case.plan) for case in cases])
    measured = space.ensure("scenarios", question, lambda _, __, control: measure_cases(cases, travel, control))
    if measured is None:
        banner(space, "scenarios", "The scenarios have not been measured.")
        button(space, "Measure again", partial(space.ask_again, "scenarios"), disabled="scenarios" in space.jobs)
        return
    first, second = (next(case for case in measured if case.name == name) for name in names)
    changes = space.ensure("changes", (first, second), lambda _, __, control: trip_changes(first, second, control))
    if changes is None:
        banner(space, "changes", "Who gains and who loses has not been worked out.")
        button(space, "Work it out again", partial(space.ask_again, "changes"), disabled="changes" in space.jobs)
        return
    with top_row():
        detail = f"{how_measured(measured)} A scenario that had no plan was given one first."
        banner(space, "scenarios", what_changed(first, second, changes), detail)
        undo_button(space)
    figures({title: _difference(first.plan, second.plan, name) for name, title in FIGURES.items()})
    if any(without_coordinates(case.scenario, case.plan) for case in (first, second)):
        _tables(first, second)
    else:
        _maps(space, first, second, changes)
    section_table(of_scenarios(measured))


def _tables(first: Measured, second: Measured) -> None:
    for cell, case in zip(st.columns(2), (first, second), strict=True):
        with cell:
            st.markdown(f"**{plain(case.name)}**")
            section_table(facilities_section(case.plan, planar=case.scenario.planar), row_height=28)
    charts.reach([first, second])


def _maps(space: Workspace, first: Measured, second: Measured, changes: NDArray[np.float64]) -> None:
    together = {"compact": True, "group": "scenarios"}
    for number, (cell, case) in enumerate(zip(st.columns(2, gap="xsmall"), (first, second), strict=True)):
        content = {"title": case.name, "plan": matched(still_content(case.scenario, case.plan), case.plan, first.plan)}
        content |= scenario_content(case.scenario, case.plan.mode)
        with cell:
            show_map(space, f"scenario map {number}", together | content, height=270)
    left, right = st.columns(2, gap="xsmall")
    with left:
        content = {"title": "Who gains, who loses", "overlay": gains_and_losses(changes)}
        content |= scenario_content(second.scenario, second.plan.mode)
        show_map(space, "gain map", together | content, height=270)
    with right:
        charts.reach([first, second])


def _first_steps(space: Workspace) -> None:
    with st.sidebar:
        keep_form(space)
    with whole_window():
        with top_row():
            detail = "Keep this scenario under a name. Then change it under Plan or Bridges, and come back to compare."
            banner(space, "scenarios", "What if a bridge is blocked, a site moves, or the city grows?", detail)
            if len(layer_of(space.scenario, "demand")):
                button(
                    space,
                    "Try one more facility",
                    partial(_one_more, space),
                    type="primary",
                    icon=":material/play_arrow:",
                )
            undo_button(space)
        show_scenario(space)


def _one_more(space: Workspace) -> None:
    request, plan = space.request, space.fresh_plan
    keeping.keep(space, "As it is")
    k = request.k if request.k is not None else sum(not site.existing for site in plan.facilities) if plan else 3
    capacity = (*request.capacity, request.capacity[-1]) if isinstance(request.capacity, tuple) else request.capacity
    space.request = replace(objective_of(request).at_a_given_count(), k=k + 1, capacity=capacity)
    space.notice = "The scenario was kept as 'As it is'. The current one has one facility more."


def _choices(space: Workspace, cases: list[Case]) -> tuple[list[str], Travel]:
    names, now = [case.name for case in cases], space.request.travel
    ways = ways_to_travel([case.scenario for case in cases], now)
    # Where one has no timetable, walking is the nearest thing to public transport that all of them allow.
    wanted = (name_of(true_travel(space.scenario, now)), "walk" if now.mode else "spd", "spd", *ways)
    ruler = next(name for name in wanted if name in ways)
    with st.sidebar:
        chosen = [
            remembered(space, st.selectbox, label, names[at], options=names)
            for label, at in (("Before", -2), ("After", -1))
        ]
        title = {name: travel_title(travel, space.units) for name, travel in ways.items()}
        way = remembered(space, st.selectbox, "Measure all by", ruler, format_func=title.get, options=list(ways))
        before = cases[names.index(chosen[0])]
        fixed = {"width": "stretch", "disabled": before.name == keeping.CURRENT}
        button(space, "Work on a copy of Before", partial(keeping.work_on_copy, space, before), **fixed)
        button(space, "Remove Before", partial(keeping.remove, space, before), **fixed)
        keep_form(space)
    return chosen, ways[way]


def _difference(first: Plan, second: Plan, name: str) -> tuple[str, str]:
    before, after = (getattr(plan, name) or 0.0 for plan in (first, second))
    unit = {"cost": cost_unit(second), "unserved_weight": people(second)}.get(name, trip_unit(second))
    if name != "unserved_weight":
        before, after = trip_number(before, second), trip_number(after, second)
    if np.isclose(before, after, rtol=1e-6, atol=0):
        return "Same", f"{rounded(after)} {unit}"
    share = f" ({'+' * (after > before)}{percent(after / before - 1)})" if before else ""
    return f"{'+' if after > before else '-'}{rounded(abs(after - before))}", unit + share
