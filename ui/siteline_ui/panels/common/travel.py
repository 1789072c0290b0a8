"""Choosing how trips are measured: a distance, or a mode, and for public transport the day and the hour."""

from collections.abc import Collection
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any

import streamlit as st

from siteline.distances import DISTANCES, travel_title
from siteline.model import MATRIX, MODES, STREETS, TRANSIT, Choice, Topic, Travel, rounded
from siteline.scenarios import Scenario, layer_of, matrix_of, possible_modes, timetable_of, without_coordinates
from siteline.studies import scenario_ferries
from siteline.transit import usual_departure
from siteline_ui.departing import days_of, hours_of, leave_at, leave_on, settle_departure
from siteline_ui.panels.common.controls import control, options_for
from siteline_ui.visitor import bound
from siteline_ui.workspace import Workspace

_MOST_DAYS = 1_500  # in the list, around the chosen one. Some calendars run to the year 9999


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
            format_func=lambda name: travel_title(ways[name], space.units),
            help=hint,
        )
    if now.mode == TRANSIT:
        _departure(space)


def _departure(space: Workspace) -> None:
    """Only days and hours with a vehicle are offered, beside whatever a link or a saved file asks for."""
    timetable, depart = timetable_of(space.scenario), space.request.depart
    leaves = datetime.fromisoformat(depart) if depart else usual_departure(timetable)
    if leaves is None or not timetable:
        return
    day, hour = leaves.date(), leaves.time()
    days = sorted({day, *sorted(days_of(timetable), key=lambda own: abs(own - day))[:_MOST_DAYS]})
    left, right = st.columns([5, 3], gap="xsmall")
    with left:
        bound(
            space, st.selectbox, "Day", day, lambda own: leave_on(space, own, hour), options=days,
            format_func="{:%a %Y-%m-%d}".format, help="Those that the timetable covers. Type Sun for the Sundays.",
        )  # fmt: skip
    with right:
        bound(
            space, st.selectbox, "Leave at", hour, partial(leave_at, space, day),
            options=sorted({hour, *hours_of(timetable, day)}), format_func="{:%H:%M}".format,
        )  # fmt: skip


def mode_settings(space: Workspace) -> None:
    if space.request.mode is None and space.request.distance != MATRIX:
        return
    titles = {None: "Direction", TRANSIT: "Walks, rides and direction"}
    hidden = ("depart",) if _has_ferries(space) else ("depart", "ferries")
    pace = rounded(space.units.number(MODES["walk"].kmh, "km/h"))
    on_foot: dict[str, Any] = {"label": "Walking speed ({unit})", "placeholder": pace}
    with st.expander(titles.get(space.request.mode, "Direction and speed")):
        for option in options_for(space, Topic.TRAVEL, but=hidden):
            own = on_foot if (space.request.mode, option.name) == (TRANSIT, "speed") else {}
            control(space, option, st.radio if isinstance(option.kind, Choice) else None, **own)


def _has_ferries(space: Workspace) -> bool:
    feeds = timetable_of(space.scenario) if space.request.mode == TRANSIT else ()
    vehicles = {line.vehicle for feed in feeds for line in feed.lines}
    return "ferry" in vehicles or bool(scenario_ferries(space.scenario))


def _travel(space: Workspace, travel: Travel) -> None:
    request = space.request.travelling(travel)
    radius = request.radius and float(f"{request.radius:.3g}")
    space.request = request if request.radius == space.request.radius else replace(request, radius=radius)
    settle_departure(space)
