"""What stands in the map's place when a scenario has a travel matrix and no coordinates."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from siteline.model import MATRIX_ROLES, ROLES, Plan
from siteline.scenarios import Scenario, layer_of, matrix_of, without_coordinates
from siteline.studies import Measured
from siteline_ui import charts
from siteline_ui.map.content import scenario_content
from siteline_ui.map.widget import show_map
from siteline_ui.panels.common.banner import number_table, say
from siteline_ui.text import plain
from siteline_ui.workspace import Workspace


def say_map_is_needed(scenario: Scenario, subject: str) -> None:
    with st.container(key="banner"):
        say(f"{subject} needs a map, and {without_coordinates(scenario)} has no coordinates.")
    st.info(
        "Upload the demand and the sites with columns lon and lat to use this. Plan and What-ifs work from the travel "
        "matrix alone.",
        icon=":material/map:",
    )


def show_scenario(space: Workspace, key: str = "lone map", height: int | None = None, **content: object) -> None:
    """The visitor's scenario alone, on a page that has no result yet. Under the key of the result's map, it stays."""
    if without_coordinates(space.scenario):
        inputs_table(space.scenario)
    else:
        shown = scenario_content(space.scenario, space.request.mode) | {"compact": True} | content
        show_map(space, key, shown, height=height)


def inputs_table(scenario: Scenario) -> None:
    rows = [
        (ROLES[role].title, layer.source or "Drawn", len(layer))
        for role in MATRIX_ROLES
        if len(layer := layer_of(scenario, role))
    ]
    if (matrix := matrix_of(scenario)) is not None:
        rows.append(("Trips in the matrix", matrix.source, len(matrix)))
    st.info(plain(_why(scenario) + " Results are shown as tables and charts."), icon=":material/table_chart:")
    number_table(pd.DataFrame(rows, columns=["Input", "File", "Rows"]), "Inputs")


def plan_charts(scenario: Scenario, plan: Plan) -> None:
    cases = [Measured("With the plan", scenario, plan)]
    if plan.today and plan.today_distances is not None:
        today = replace(plan, distances=plan.today_distances, max_distance=plan.today["max_distance"], flows=None)
        cases.insert(0, Measured("Today", scenario, today))
    left, right = st.columns(2, gap="medium")
    with left:
        charts.loads(plan)
    with right:
        charts.reach(cases, height=300)
    st.caption(plain(_why(scenario, plan)))


def _why(scenario: Scenario, plan: Plan | None = None) -> str:
    return f"There is no map, since {without_coordinates(scenario, plan)} has no coordinates."
