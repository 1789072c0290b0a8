"""The four distances side by side."""

from functools import partial

import streamlit as st

from siteline.distances import DISTANCES, travel_title
from siteline.model import (
    Control,
    OnPartFrame,
    Plan,
    Request,
    by_mode,
    cost_number,
    cost_unit,
    percent,
    rounded,
    travel_of,
    units_of,
)
from siteline.scenarios import Scenario, without_coordinates
from siteline.studies import (
    COMPARED,
    Comparison,
    compare_distances,
    compared,
    comparison,
    cost_of_ignoring,
    extra_travel,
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
from siteline_ui.panels.compare.poster import Bars, poster_height, show_poster
from siteline_ui.visitor import main_button
from siteline_ui.workspace import Workspace

_MAP_HEIGHT = 232  # pixels: what the charts leave of a window that is 768 high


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

    done = space.results.get("distances")
    found: Comparison = done.value if done else Comparison([], {}, {})
    plans, ratios = found.plans, found.ratios
    with top_row():
        if done:
            ruler = "along the streets" if ratios else "by the shortest way around"
            ruler = f"in real minutes{by_mode(plans[0])}" if plans[0].mode else ruler
            detail = f"Each distance chose its own sites, from the same start. True cost measures the trips {ruler}."
            banner(space, "distances", cost_of_ignoring(plans), detail, stale=space.is_stale(done), large=True)
        else:
            detail = "Each way of measuring a trip chooses its own sites, from the same start."
            banner(space, "distances", "What does ignoring the obstacles cost?", detail, large=True)
            start_button(space, "distances", start)

    # The charts' room is held from the start, so that the maps stay put when the result comes.
    rows = len(plans or compared(space.scenario, space.request.mode))
    with st.container(key="posters", height=poster_height(rows), border=False):
        if plans:
            _charts(plans)
        else:
            _introductions()

    shown = done.scenario if done and "distances" not in space.jobs else space.scenario
    base = scenario_content(shown, space.request.mode) | {"compact": True, "group": "distances"}
    for number, cell in enumerate(st.columns(len(COMPARED), gap="xsmall")):
        content = (
            base | {"title": DISTANCES[COMPARED[number]].title} | live_content(space, "distances", COMPARED[number])
        )
        if done:
            content["plan"] = matched(plan_content(done.scenario, plans[number]), plans[number], plans[0])
            content["frames"] = max(len(plan.frames) for plan in plans)
        with cell:
            show_map(space, f"distance map {number}", content, height=_MAP_HEIGHT)
    if len(plans) > len(COMPARED):
        street_map, chart = st.columns(2) if ratios else (st.container(), None)
        with street_map:
            assert done is not None
            plan = {
                "plan": matched(plan_content(done.scenario, plans[-1]), plans[-1], plans[0]),
                "frames": content["frames"],
            }
            show_map(
                space,
                "street map",
                base
                | plan
                | live_content(space, "distances", plans[-1].distance)
                | {"title": travel_title(travel_of(plans[-1]), space.units)},
                height=320,
            )
        if chart:
            names, times = [DISTANCES[name].title for name in ratios], list(ratios.values())
            title = "How many times as long the same trips are by street"
            with chart:
                charts.show(charts.bars(names, times), title, charts.listed(names, {"": times}), height=320)
    if found.modes:
        say(of_modes(found).sentence)
        section_table(of_modes(found))
    if plans:
        section_table(of_distances(found))
    show_notices(space, [notice for plan in plans for notice in plan.notices])


def _introductions() -> None:
    cards = "".join(f"<div><b>{DISTANCES[name].title}</b><br>{DISTANCES[name].explanation}</div>" for name in COMPARED)
    st.html(f'<div class="sl-introductions">{cards}</div>')


def _charts(plans: list[Plan]) -> None:
    def costs(title: str, values: list[float | None], endings: list[str]) -> Bars:
        numbers = [cost_number(value, plans[0]) for value in values]
        labels = ["no way there" if number is None else rounded(number) for number in numbers]
        return Bars(title, numbers, [label + ending for label, ending in zip(labels, endings, strict=True)])

    def times(title: str, values: list[float]) -> Bars:
        return Bars(title, values, [f"{rounded(value)} s" if value >= 0.01 else "< 0.01 s" for value in values])

    names = [travel_title(travel_of(plan), units_of(plan)) for plan in plans]
    extras = [f" (+{percent(extra)})" if extra else "" for extra in extra_travel(plans)]
    left, right = st.columns([6, 5], gap="medium")
    with left:
        true = costs("True cost", [plan.true_cost for plan in plans], extras)
        own = costs("By its own measure", [plan.cost for plan in plans], [""] * len(plans))
        show_poster(f"Cost in {cost_unit(plans[0])}", names, true, own)
    with right:
        solving = times("Finding sites", [plan.seconds for plan in plans])
        show_poster("Run time", names, solving, times("Preparing, once", [plan.prepare_seconds for plan in plans]))
