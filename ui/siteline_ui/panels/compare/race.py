"""Solvers racing on one scenario."""

from functools import partial

import plotly.graph_objects as go
import streamlit as st

from siteline.model import Plan, colour, cost_number, cost_unit, trip_number, trip_unit, trips_apart, warning
from siteline.planning import solvers_for
from siteline.scenarios import Scenario, without_coordinates
from siteline.solvers import SOLVERS
from siteline.studies import Race, best_so_far, of_race, race, who_won
from siteline_ui import charts
from siteline_ui.map.content import plan_content, scenario_content
from siteline_ui.map.live import live_content
from siteline_ui.map.widget import show_map
from siteline_ui.panels.common.banner import banner, held_room, section_table, start_button, top_row
from siteline_ui.panels.common.no_map import show_scenario
from siteline_ui.panels.common.notices import show_notices
from siteline_ui.panels.common.settings import main_settings, more_settings
from siteline_ui.visitor import main_button, remembered
from siteline_ui.workspace import Workspace

_MAP, _HEIGHT = "race map", 370  # pixels: what the table of solvers leaves of a window that is 768 high


def race_view(space: Workspace) -> None:
    with st.sidebar:
        main_settings(space, without=["solver"])
        usable = solvers_for(space.scenario)
        usual = usable if without_coordinates(space.scenario) else [name for name in usable if name != "exact"]
        with st.popover("Solvers and seeds", width="stretch"):
            solvers = [name for name in usable if remembered(space, st.checkbox, SOLVERS[name].title, name in usual)]
            seeds = remembered(space, st.number_input, "Seeds for each", 3, min_value=1, max_value=30)
        start = partial(space.watch, "race", partial(race, solvers=solvers, seeds=seeds))
        main_button(space, "Race the solvers", start)
        more_settings(space)

    raced = space.results.get("race")
    if raced is None or "race" in space.jobs:
        with top_row():
            banner(space, "race", "Which solver finds the best plan, and how fast?", "Each gets several tries.")
            start_button(space, "race", start)
        left, right = st.columns(2)
        with left:
            held_room(
                "The same question, for each solver", "Their tries, costs and run times will stand here.", _HEIGHT
            )
        with right:
            show_scenario(space, _MAP, _HEIGHT, **live_content(space, "race"))
        return
    result: Race = raced.value
    detail = "Each solver's best try counts. Serving more demand comes before a lower cost"
    detail += "." if raced.request.cut_off == "serve" else ", except for cut-off places that may be left."
    with top_row():
        banner(space, "race", who_won(result), detail, stale=space.is_stale(raced))
    left, right = st.columns(2)
    with left:
        _spread(result)
    with right:
        _winner(space, raced.scenario, result.winner)
    section_table(of_race(result), row_height=28)
    _curves(raced.scenario, result)
    show_notices(space, [*(warning("solver_refused", text) for text in result.refusals), *result.winner.notices])


def _winner(space: Workspace, scenario: Scenario, plan: Plan) -> None:
    if without_coordinates(scenario, plan):
        charts.loads(plan, height=_HEIGHT)
        return
    content = {
        "plan": plan_content(scenario, plan),
        "title": SOLVERS[plan.solver].title,
        "still": True,
        "compact": True,
    }
    show_map(space, _MAP, scenario_content(scenario, plan.mode) | content | live_content(space, "race"), height=_HEIGHT)


def _short_title(name: str) -> str:
    """Without its authors."""
    return SOLVERS[name].title.partition(" (")[0]


def _shade(name: str) -> str:
    return colour(list(SOLVERS).index(name))


def _curves(scenario: Scenario, result: Race) -> None:
    figure = go.Figure()
    for name, (best, *_) in result.plans.items():
        seconds, costs = best_so_far(scenario, best)
        line = {"shape": "hv", "color": _shade(name)}
        figure.add_scatter(
            x=seconds,
            y=cost_number(costs, best),
            name=_short_title(name),
            mode="lines+markers",
            line=line,
            marker={"size": 7, "symbol": list(SOLVERS).index(name)},  # a shape each, for those who see no colour
        )
    figure.update_layout(xaxis={"type": "log", "dtick": 1})
    in_words = "Each solver's last cost and its run time are in the table of solvers."
    charts.show(
        figure, "Best cost so far", in_words, x="Seconds", y=cost_unit(result.winner), height=330, legend_below=True
    )


def _spread(result: Race) -> None:
    figure, spans = go.Figure(), {}
    for name, plans in reversed(result.plans.items()):
        trips = [trip_number(plan.mean_distance, plan) for plan in plans]
        means = [plan.mean_distance or 0 for plan in plans]
        least, most = trips_apart(min(means), max(means), result.winner)
        spans[_short_title(name)] = least if least == most else f"from {least} to {most}"
        figure.add_box(
            x=trips, name=_short_title(name), marker_color=_shade(name), boxpoints="all", pointpos=0, showlegend=False
        )
    in_words = charts.listed(spans, {"average trip": list(spans.values())})
    charts.show(
        figure, "How much the tries differ", in_words, x=f"Average trip ({trip_unit(result.winner)})", height=_HEIGHT
    )
