"""The four distances side by side."""

import pandas as pd
import streamlit as st

from siteline.distances import DISTANCES, travel_title
from siteline.model import MODES, Control, Plan, Request, by_mode, cost_unit, travel_of
from siteline.questions import (
    COMPARED,
    ByMode,
    compare_distances,
    compare_modes,
    cost_in_minutes,
    cost_of_ignoring,
    street_ratios,
)
from siteline.scenarios import Scenario
from siteline_ui import charts
from siteline_ui.map.content import plan_content, scenario_content
from siteline_ui.map.widget import show_map
from siteline_ui.panels.common.banner import banner, number_table, say, warnings
from siteline_ui.panels.common.settings import main_settings, more_settings
from siteline_ui.visitor import go_button
from siteline_ui.workspace import Workspace


def _compare(
    scenario: Scenario, request: Request, control: Control
) -> tuple[list[Plan], dict[str, float], dict[str, ByMode]]:
    plans = compare_distances(scenario, request, control)
    return plans, street_ratios(scenario, plans), compare_modes(scenario, plans, control)


def distances_view(space: Workspace) -> None:
    with st.sidebar:
        main_settings(space, without=["distance"])
        go_button(space, "Compare the four distances", "distances", _compare)
        more_settings(space)

    compared = space.results.get("distances")
    plans, ratios, modes = compared.value if compared else ([], {}, {})
    if compared:
        ruler = "along the streets" if ratios else "by the shortest way around"
        ruler = f"in real minutes{by_mode(plans[0])}" if plans[0].mode else ruler
        detail = f"All start from the same centres. True cost measures each plan's trips {ruler}."
        banner(space, "distances", cost_of_ignoring(plans), detail, stale=space.is_stale(compared))
    else:
        banner(
            space, "distances", "What does ignoring the obstacles cost?", "Press Compare to solve with each distance."
        )

    maps, side = st.columns([2, 1])
    base = scenario_content(compared.scenario if compared else space.scenario) | {"compact": True, "group": "distances"}
    for number, cell in enumerate([*maps.columns(2, gap="xsmall"), *maps.columns(2, gap="xsmall")]):
        content = base | {"title": DISTANCES[COMPARED[number]].title}
        if compared:
            content["plan"] = plan_content(compared.scenario, plans[number])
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
    if ratios:
        street_map, chart = st.columns(2)
        with street_map:
            plan = {"plan": plan_content(compared.scenario, plans[-1]), "frames": content["frames"]} if compared else {}
            show_map(space, "street map", base | plan | {"title": travel_title(travel_of(plans[-1]))}, height=320)
        with chart:
            figure = charts.bars([DISTANCES[name].short for name in ratios], {"Ratio": list(ratios.values())})
            charts.show(figure, "How near each distance comes to the streets", y="Street trip / its trip", height=320)
    if modes:
        _modes(modes, plans[0].mode)
    if plans:
        _table(plans)
    warnings([warning for plan in plans for warning in plan.warnings])


def _charts(plans: list[Plan]) -> None:
    names = [travel_title(travel_of(plan), short=True) for plan in plans]
    costs: dict[str, list[float | None]] = {
        "As it sees it": [plan.cost for plan in plans],
        "True": [plan.true_cost for plan in plans],
    }
    charts.show(charts.bars(names, costs), "Cost", y=cost_unit(plans[0]), height=305)
    times = {"Preparing": [plan.prepare_seconds for plan in plans], "Solving": [plan.seconds for plan in plans]}
    charts.show(charts.bars_apart(names, times), "Run time in seconds, without compiling", height=305)


def _modes(modes: dict[str, ByMode], asked: str | None) -> None:
    say(cost_in_minutes(modes, asked), "The average trip in minutes, to the sites that each way of planning chooses.")
    rows = [
        {"Mode": MODES[name].title, "Planned by its own minutes": one.own.mean_distance}
        | {f"By {DISTANCES[distance].short}": plan.mean_distance for distance, plan in one.others.items()}
        for name, one in modes.items()
    ]
    number_table(pd.DataFrame(rows))


def _table(plans: list[Plan]) -> None:
    unit, length = cost_unit(plans[0]), plans[0].unit
    rows = [
        {
            "Distance": travel_title(travel_of(plan)),
            f"Cost as it sees it ({unit})": plan.cost,
            f"True cost ({unit})": plan.true_cost,
            f"Average trip ({length})": plan.mean_distance,
            "Preparing (s)": plan.prepare_seconds,
            "Solving (s)": plan.seconds,
        }
        for plan in plans
    ]
    number_table(pd.DataFrame(rows))
