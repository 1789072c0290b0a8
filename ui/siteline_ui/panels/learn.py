"""The Learn page's demonstrations: two on small made-up maps, and one on Isfahan."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import shapely
import streamlit as st

from siteline.distances import DISTANCES
from siteline.lessons import cheapest_and_safest, kmeans_steps, moral
from siteline.model import Layer, Plan, Travel, colour, percent, rounded, shown_in
from siteline.scenarios import Scenario, prepare
from siteline.studies import COMPARED
from siteline_ui.map import overlays
from siteline_ui.map.content import plan_content, scenario_content
from siteline_ui.map.edits import apply_edits
from siteline_ui.map.widget import show_map
from siteline_ui.map.worst_day import show_days
from siteline_ui.panels.common.banner import banner
from siteline_ui.visitor import remembered
from siteline_ui.workspace import Workspace

_LAKES = Layer.of_shapes(
    "obstacles",
    [
        shapely.Polygon([(20, 14), (32, 9), (39, 22), (35, 44), (25, 49), (22, 36), (29, 28)]),
        shapely.Polygon([(54, 22), (70, 16), (79, 27), (74, 41), (66, 31), (57, 38)]),
        shapely.Polygon([(46, 48), (60, 46), (66, 55), (50, 58)]),
    ],
    name="Lake",
)
_ENDS = {"A: across": 6.0, "A: up": 24.0, "B: across": 94.0, "B: up": 32.0}
_STROKES = {"pd": (10, ()), "p2d": (6, ()), "spd": (3, ()), "euclidean": (2, (6, 6))}  # the widest is drawn first
_SHADES = {"spd": colour(0), "p2d": colour(1), "pd": "#e9c46a", "euclidean": colour(2)}
_STARTS = {
    "A fair start": ([(8, 50), (45, 8), (70, 52)], "Three centres find three towns."),
    "A bad start": ([(8, 50), (12, 32), (64, 26)], "Two centres share one town and never leave it."),
    "A mean in the river": ([(20, 20), (90, 8)], "One town lies on both banks, so its middle is water."),
}
_LOSSES = {"One bridge is blocked": "bridge", "One facility is out": "facility"}
_QUESTIONS = {
    "bridge": "For the class: add facilities. Why does a blocked bridge matter less once each bank has its own?",
    "facility": "For the class: why do two facilities end up side by side? Would a council accept that?",
}
_both_plans = cache(cheapest_and_safest)


def routes_view(space: Workspace) -> None:
    with st.sidebar.expander("Move the points by keyboard"):
        given = [
            remembered(space, st.slider, label, start, min_value=0.0, max_value=100.0, step=1.0, format="%.0f")
            for label, start in _ENDS.items()
        ]
    ends = Layer.of_shapes("demand", shapely.points(np.reshape(given, (2, 2))), name=["A", "B"], weight=1.0)
    problem = prepare(Scenario(ends, _LAKES, crs="planar"), "spd", cached=False)
    geography, goal, start = problem.geography, problem.points[1], np.array([0])
    routes = {name: geography.distance(Travel(name))[0].routes(goal, start) for name in _STROKES}
    lengths = {name: float(geography.distance(Travel(name))[0].matrix(goal[None], start)[0, 0]) for name in COMPARED}
    placed = shapely.points(geography.projection.to_user(problem.points))  # a point dropped in a lake is on its bank
    lines = [
        line
        for name, stroke in _STROKES.items()
        for line in overlays.line(geography.projection.shapes_to_user(np.array(routes[name])), _SHADES[name], *stroke)
    ]
    banner(space, "learn", "How far is it from A to B? Drag either point.", "Always Euclidean ≤ SPD ≤ P2D ≤ PD.")
    content = scenario_content(problem.scenario.replace(demand=replace(ends, geometry=placed))) | _board("routes")
    content |= {"overlay": {"lines": lines, "labels": list(map(overlays.label, placed, "AB"))}, "compact": True}
    content |= {"tools": ["move"], "editable": [], "live": True}
    show_map(
        space, "routes map", content, height=440, on_edits=partial(apply_edits, space, apply=partial(_drag, space))
    )
    cards = "".join(
        f'<div style="border-color: {_SHADES[name]}"><b>{DISTANCES[name].title}</b>'
        f"<strong>{lengths[name]:.1f} <small>units</small></strong>{DISTANCES[name].explanation}</div>"
        for name in ("euclidean", "spd", "p2d", "pd")
    )
    st.html(f'<div class="sl-cards">{cards}</div>')


def _drag(space: Workspace, edit: dict[str, Any]) -> None:
    labels = list(_ENDS)[2 * edit["row"] : 2 * edit["row"] + 2]
    space.choices.update(zip(labels, np.clip(edit["shape"]["coordinates"], 0.0, 100.0).tolist(), strict=True))


def kmeans_view(space: Workspace) -> None:
    with st.sidebar:
        chosen = remembered(space, st.radio, "Start from", next(iter(_STARTS)), options=list(_STARTS))
    scenario, plan = _run(chosen)
    detail = "Press Step forward, beside the map, for one move at a time."
    if chosen == "A bad start":
        worse = plan.cost / _run("A fair start")[1].cost - 1
        detail += f" It ends at a cost of {rounded(plan.cost)}, {percent(worse)} above the fair start's."
    banner(space, "learn", _STARTS[chosen][1], detail)
    content = scenario_content(scenario) | _board("kmeans") | {"plan": plan_content(scenario, plan)}
    show_map(space, "kmeans map", content | {"lesson": True, "still": True}, height=590)


def survival_view(space: Workspace) -> None:
    with st.sidebar:
        lost = _LOSSES[remembered(space, st.radio, "On a bad day", next(iter(_LOSSES)), options=list(_LOSSES))]
        k = remembered(space, st.slider, "Facilities", 2, min_value=2, max_value=6)
    with st.spinner("Making both plans, and trying each on every bad day."):
        scenario, cheapest, safest = _both_plans(lost, k)
    cheapest, safest = shown_in(cheapest, space.units), shown_in(safest, space.units)  # all visitors share the two
    banner(space, "learn", *moral(cheapest, safest))
    view = {"id": "survival", "centre": None}
    for title, plan in (("The cheapest plan", cheapest), ("The safest plan", safest)):
        st.markdown(f"**{title}**, and its average trip")
        show_days(space, scenario, plan, title, height=265, view=view, group="survival")
    st.caption(f"{_QUESTIONS[lost]} The demand is synthetic, and the river schematic.")


def _board(name: str) -> dict[str, Any]:
    return {"view": {"id": name, "centre": None}, "bounds": [[0, 4], [100, 60]], "credit": "A made-up map"}


@cache
def _run(start: str) -> tuple[Scenario, Plan]:
    towns = [(16, 42), (50, 22), (84, 40)] if start != "A mean in the river" else [(50, 30), (50, 30), (88, 44)]
    xy = np.repeat(towns, 20, axis=0) + np.random.default_rng(3).normal(0, 5.5, (60, 2))
    middle = 50 if start == "A mean in the river" else 33
    river = shapely.LineString([(middle + 3, -60), (middle - 2, 10), (middle, 30), (middle + 2, 50), (middle - 3, 120)])
    scenario = Scenario(
        Layer.of_shapes("demand", shapely.points(xy[shapely.distance(river, shapely.points(xy)) > 3]), weight=100.0),
        Layer.of_shapes("obstacles", [river], name="River", width=5.0),
        Layer.of_shapes(
            "bridges", [shapely.LineString([(middle - 5, y), (middle + 5, y)]) for y in (18, 38)], width=1.5
        ),
        starts=Layer.of_shapes("starts", shapely.points(_STARTS[start][0])),
        crs="planar",
    )
    return scenario, kmeans_steps(scenario)
