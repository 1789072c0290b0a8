"""How many do we need: cost and coverage against k."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from siteline.model import Plan, colour, cost_number, cost_unit, request_of, trip_number, trip_unit
from siteline.objectives import objective_of
from siteline.reports import headline, within_reach
from siteline.scenarios import Case, without_coordinates
from siteline.studies import advised_count, of_counts, plans_by_count
from siteline_ui import charts
from siteline_ui.keeping import work_on_copy
from siteline_ui.map.content import scenario_content, still_content
from siteline_ui.map.widget import show_map
from siteline_ui.panels.common.banner import banner, held_room, say, section_table, start_button, top_row
from siteline_ui.panels.common.no_map import show_scenario
from siteline_ui.panels.common.settings import main_settings, more_settings
from siteline_ui.visitor import button, go_button, remembered
from siteline_ui.workspace import Result, Workspace

_SHOWN = "Show the plan for k"
_MAP, _MAP_HEIGHT, _CHOICE_HEIGHT = "count map", 470, 73  # pixels


def counts_view(space: Workspace) -> None:
    with st.sidebar:
        main_settings(space, without=["k", "solver"])
        most = remembered(space, st.number_input, "Try up to k", 8, min_value=2, max_value=100)
        go_button(
            space, "Try each k", "counts", partial(plans_by_count, most=most), lambda _: space.choices.pop(_SHOWN, None)
        )
        more_settings(space)
    tried = space.results.get("counts")
    plans: dict[int, Plan] = tried.value if tried else {}
    advised, sentence = advised_count(plans) if plans else (0, "How many facilities do we need?")
    with top_row():
        if tried:
            banner(space, "counts", sentence, "Click a point of a curve to see that plan.", stale=space.is_stale(tried))
        else:
            banner(
                space, "counts", sentence, "Each number is tried in turn, to see where one more stops being worth it."
            )
            start_button(space, "counts", partial(space.start, "counts", partial(plans_by_count, most=most)))
    curves, shown = st.columns([2, 3])
    if tried is None:
        with curves:
            text = "Two curves will show what each further facility saves, and how many it brings within reach."
            held_room("What each one adds", text, _MAP_HEIGHT + _CHOICE_HEIGHT)
        with shown:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                st.selectbox(_SHOWN, [], placeholder="No plan yet", disabled=True)
                st.button("Use this plan", disabled=True)
            show_scenario(space, _MAP, _MAP_HEIGHT, awaitsPlan=True)
        return
    with shown:
        k = _chosen_plan(space, tried, advised)
    with curves:
        _curves(space, plans, k)
    section_table(of_counts(plans), row_height=28)


def _chosen_plan(space: Workspace, tried: Result, advised: int) -> int:
    plans: dict[int, Plan] = tried.value
    with st.container(horizontal=True, vertical_alignment="bottom"):
        k = remembered(space, st.selectbox, _SHOWN, advised, options=list(plans))
        case = Case("", tried.scenario, replace(request_of(plans[k]), solver=tried.request.solver), plans[k])
        button(space, "Use this plan", partial(work_on_copy, space, case))
    if without_coordinates(tried.scenario, plans[k]):
        charts.loads(plans[k], height=400)
    else:
        content = {"plan": still_content(tried.scenario, plans[k]), "compact": True, "awaitsPlan": True}
        show_map(space, _MAP, scenario_content(tried.scenario, plans[k].mode) | content, height=_MAP_HEIGHT)
    say(headline(plans[k]))
    return k


def _curves(space: Workspace, plans: dict[int, Plan], shown: int) -> None:
    def curve(title: str, unit: str, series: dict[str, list[float | None]]) -> None:
        def clicked() -> None:
            for point in st.session_state[f"chart {title}"].selection.points:
                space.choices[_SHOWN] = int(point["x"])

        figure = go.Figure()
        looks = [{"color": colour(1), "dash": "dot"}, charts.GREY_LINE, {"color": colour(0)}]
        for (name, values), look in zip(series.items(), looks[-len(series) :], strict=True):
            marker = {"size": [15 if k == shown else 8 for k in plans], "color": look["color"], "opacity": 1}
            figure.add_scatter(x=list(plans), y=values, name=name, mode="lines+markers", line=look, marker=marker)
        figure.update_traces(unselected_marker_opacity=1)
        figure.update_layout(xaxis_dtick=len(plans) // 15 + 1, yaxis_rangemode="tozero")
        in_words = f"{unit}. " + charts.listed((f"With {k}" for k in plans), series)
        events: dict[str, Any] = {"on_select": clicked, "selection_mode": "points"}
        charts.show(figure, title, in_words, x="New facilities (k)", y=unit, height=300, **events)

    def each(name: str) -> list[float | None]:
        return [getattr(plan, name) for plan in plans.values()]

    last = plans[max(plans)]
    objective = objective_of(request_of(last))
    measure = objective.measure(last).removeprefix("the ").capitalize()
    if objective.within_radius:  # its value is the weight that is missed
        everyone = last.served_weight + last.unserved_weight
        won = [100 * (1 - plan.objective_value / everyone) for plan in plans.values()]
        curve(measure, "Percent", {"Reached": list(won)})
    elif not objective.linear:
        curve(measure, trip_unit(last), {"Trip": [trip_number(own, last) for own in each("objective_value")]})
    elif last.fixed_cost:
        curve(
            "Cost", "Money", {"Fixed": each("fixed_cost"), "Travel": each("logistic_cost"), "Total": each("total_cost")}
        )
    else:
        curve("Cost", cost_unit(last), {"Travel": [cost_number(cost, last) for cost in each("cost")]})
    if objective.all_or_nothing:  # the share within the radius is the curve above
        curve("Average trip", trip_unit(last), {"Trip": [trip_number(own, last) for own in each("mean_distance")]})
        return
    size = space.units.size(last.unit)
    radius = last.radius or size * float(f"{(plans[sorted(plans)[len(plans) // 2]].p90_distance or 1) / size:.2g}")
    scenario = space.results["counts"].scenario
    covered = [100 * float(within_reach(scenario, plan, np.array([radius * (1 + 1e-9)]))[0]) for plan in plans.values()]
    curve(f"Share within {space.units.typed(radius, last.unit)}", "Percent", {"Covered": list(covered)})
