"""The four distances side by side."""

from functools import partial

import streamlit as st

from siteline.distances import DISTANCES, travel_title
from siteline.model import Control, OnPartFrame, Plan, Request, by_mode, cost_unit, travel_of
from siteline.scenarios import Scenario, without_coordinates
from siteline.studies import (
    COMPARED,
    Comparison,
    compare_distances,
    comparison,
    cost_of_ignoring,
    of_distances,
    of_modes,
)
from siteline_ui import charts
from siteline_ui.map.content import matched, plan_content, scenario_content
from siteline_ui.map.live import live_content
from siteline_ui.map.widget import show_map
from siteline_ui.panels.common.banner import banner, say, section_table, start_button, top_row
from siteline_ui.panels.common.no_map import say_map_is_needed
from siteline_ui.panels.common.notices import show_notices
from siteline_ui.panels.common.settings import main_settings, more_settings
from siteline_ui.visitor import main_button
from siteline_ui.workspace import Workspace


def _compare(scenario: Scenario, request: Request, control: Control, on_frame: OnPartFrame) -> Comparison:
    return comparison(scenario, compare_distances(scenario, request, control, on_frame), control)


def distances_view(space: Workspace) -> None:
    if without_coordinates(space.scenario):
        say_map_is_needed(space.scenario, "Comparing distances")
        return
    start = partial(space.watch, "distances", _compare)
    with st.sidebar:
        main_settings(space, without=["distance"])
        main_button(space, "Compare the four distances", start)
        more_settings(space)

    compared = space.results.get("distances")
    found: Comparison = compared.value if compared else Comparison([], {}, {})
    plans, ratios = found.plans, found.ratios
    if compared:
        ruler = "along the streets" if ratios else "by the shortest way around"
        ruler = f"in real minutes{by_mode(plans[0])}" if plans[0].mode else ruler
        detail = f"All start from the same centres. True cost measures each plan's trips {ruler}."
        banner(space, "distances", cost_of_ignoring(plans), detail, stale=space.is_stale(compared))
    else:
        with top_row():
            banner(
                space,
                "distances",
                "What does ignoring the obstacles cost?",
                "Solve with each distance, from one start.",
            )
            start_button(space, "distances", start)

    maps, side = st.columns([2, 1])
    shown = compared.scenario if compared and "distances" not in space.jobs else space.scenario
    base = scenario_content(shown, space.request.mode) | {"compact": True, "group": "distances"}
    for number, cell in enumerate([*maps.columns(2, gap="xsmall"), *maps.columns(2, gap="xsmall")]):
        content = (
            base | {"title": DISTANCES[COMPARED[number]].title} | live_content(space, "distances", COMPARED[number])
        )
        if compared:
            content["plan"] = matched(plan_content(compared.scenario, plans[number]), plans[number], plans[0])
            content["frames"] = max(len(plan.frames) for plan in plans)
        with cell:
            show_map(space, f"distance map {number}", content, height=300)
    with side:
        if plans:
            _charts(plans)
        else:
            st.markdown(
                "\n\n".join(f"**{DISTANCES[name].title}**  \n{DISTANCES[name].explanation}" for name in COMPARED)
            )
    if len(plans) > len(COMPARED):
        street_map, chart = st.columns(2) if ratios else (st.container(), None)
        with street_map:
            assert compared is not None
            plan = {
                "plan": matched(plan_content(compared.scenario, plans[-1]), plans[-1], plans[0]),
                "frames": content["frames"],
            }
            show_map(
                space,
                "street map",
                base
                | plan
                | live_content(space, "distances", plans[-1].distance)
                | {"title": travel_title(travel_of(plans[-1]))},
                height=320,
            )
        if chart:
            figure = charts.bars([DISTANCES[name].short for name in ratios], {"Ratio": list(ratios.values())})
            with chart:
                charts.show(
                    figure, "How near each distance comes to the streets", y="Street trip / its trip", height=320
                )
    if found.modes:
        say(of_modes(found).sentence)
        section_table(of_modes(found))
    if plans:
        section_table(of_distances(found))
    show_notices(space, [notice for plan in plans for notice in plan.notices])


def _charts(plans: list[Plan]) -> None:
    names = [travel_title(travel_of(plan), short=True) for plan in plans]
    costs: dict[str, list[float | None]] = {
        "As it sees it": [plan.cost for plan in plans],
        "True": [plan.true_cost for plan in plans],
    }
    charts.show(charts.bars(names, costs), "Cost", y=cost_unit(plans[0]), height=305)
    times = {"Preparing": [plan.prepare_seconds for plan in plans], "Solving": [plan.seconds for plan in plans]}
    charts.show(charts.bars_apart(names, times), "Run time in seconds, without compiling", height=305)
