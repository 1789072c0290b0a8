"""Choosing how trips are measured: a distance, or a mode along the streets."""

from collections.abc import Collection
from dataclasses import replace

import streamlit as st

from siteline.distances import DISTANCES, travel_title
from siteline.model import MATRIX, MODES, STREETS, Choice, Topic, Travel
from siteline.scenarios import Scenario, layer_of, matrix_of, possible_modes, without_coordinates
from siteline.studies import scenario_ferries
from siteline_ui.panels.common.controls import control, options_for
from siteline_ui.visitor import bound
from siteline_ui.workspace import Workspace


def name_of(travel: Travel) -> str:
    return travel.mode or travel.distance


def ways_to_travel(scenarios: Collection[Scenario], now: Travel) -> dict[str, Travel]:
    """By name, those that all these scenarios allow. What `now` says of speed and direction is kept."""
    if all(map(without_coordinates, scenarios)):
        return {MATRIX: Travel(MATRIX)}
    routers = {mode.distance for mode in MODES.values()}
    ways = {name: Travel(name) for name in DISTANCES if name not in (STREETS, MATRIX, *routers)}
    if all(len(layer_of(scenario, "streets")) for scenario in scenarios):
        ways = {STREETS: Travel(STREETS)} | ways
    ways = {mode: now.by(mode) for mode in MODES if all(mode in possible_modes(one) for one in scenarios)} | ways
    if all(matrix_of(scenario) is not None for scenario in scenarios):
        ways = {MATRIX: Travel(MATRIX)} | ways
    return ways


def distance_setting(space: Workspace, *, streets_only: bool = False) -> None:
    """With `streets_only` the distances are all tried anyway, and the choice is only that of the ruler."""
    now = space.request.travel
    ways = ways_to_travel([space.scenario], now) | {name_of(now): now}
    chosen = name_of(now)
    if streets_only:
        ways = {name: way for name, way in ways.items() if way.is_routed or way.distance == STREETS}
        chosen = now.mode or STREETS
    if chosen in ways:
        hint = (MODES[now.mode] if now.mode else DISTANCES[now.distance]).explanation
        bound(
            space,
            st.selectbox,
            "Real trips" if streets_only else "Distance",
            chosen,
            lambda name: _travel(space, ways[name]),
            options=list(ways),
            format_func=lambda name: travel_title(ways[name]),
            help=hint,
        )


def mode_settings(space: Workspace) -> None:
    if space.request.mode is None and space.request.distance != MATRIX:
        return
    with st.expander("Direction and speed" if space.request.mode else "Direction"):
        for option in options_for(space, Topic.TRAVEL, but=() if scenario_ferries(space.scenario) else ("ferries",)):
            control(space, option, st.radio if isinstance(option.kind, Choice) else None)


def _travel(space: Workspace, travel: Travel) -> None:
    request = space.request.travelling(travel)
    rounded = request.radius and float(f"{request.radius:.3g}")
    space.request = request if request.radius == space.request.radius else replace(request, radius=rounded)
