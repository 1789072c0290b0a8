"""A plan's facilities as a table: what changes comes first, and a row takes the map to its place."""

from typing import Any

import pandas as pd
import streamlit as st

from siteline.model import Plan, colour
from siteline.reports import facilities_section
from siteline.scenarios import Scenario, without_coordinates
from siteline_ui.map.facilities import facilities_content
from siteline_ui.map.focus import PLAN_MAP, rows_lead_to
from siteline_ui.map.schemes import CATCHMENT, chosen_scheme, ink_on, schemes_content
from siteline_ui.panels.common.banner import styled_numbers
from siteline_ui.workspace import Result, Workspace


def facilities_view(space: Workspace, solved: Result) -> None:
    scenario, plan = solved.scenario, solved.value
    content, table = facilities_content(scenario, plan), facilities_table(scenario, plan)
    has_map = not without_coordinates(scenario, plan)
    styled = styled_numbers(table)
    if not has_map or chosen_scheme(space, plan) == CATCHMENT:  # with no map, the colours are the chart's
        shades = schemes_content(scenario, plan)["shades"] if has_map else range(len(plan.facilities))
        fills = [None if is_closed else colour(shades[number]) for is_closed, number in content["listed"]]
        styles = [f"background-color: {fill}; color: {ink_on(fill)}" if fill else "" for fill in fills]
        styled = styled.apply(lambda _: styles, subset=["No."])
    places = [site["place"] for site in _listed(content)]
    leading = rows_lead_to(PLAN_MAP, f"facilities {hash(plan.facilities)}", places.__getitem__) if has_map else {}
    st.dataframe(styled, hide_index=True, placeholder="", alt="Facilities", **leading)
    notes = ["Click a row, or reach it with the arrow keys, to see it on the map."] if has_map else []
    if sum(site["to"] is not None for site in content["closed"]) > 1:
        notes.append("The plan says which close and which open; they are paired so that the moves are shortest.")
    if notes:
        st.caption(" ".join(notes))


def facilities_table(scenario: Scenario, plan: Plan) -> pd.DataFrame:
    """Closed facilities are rows too. The column "Change" is there if anything differs from today."""
    content = facilities_content(scenario, plan)
    sites = _listed(content)
    table = facilities_section(plan, planar=scenario.planar).table
    rows = {row["No."]: row for row in table.to_dict("records")}
    axes = ("x", "y") if scenario.planar else ("Longitude", "Latitude")
    for site in content["closed"]:
        place = {axis: f"{value:.6f}" for axis, value in zip(axes, site["xy"], strict=True) if value is not None}
        rows[site["marker"]] = {"No.": site["marker"], "Name": site["name"], "Where": site["address"] or None} | place
    table = pd.DataFrame([rows[site["marker"]] for site in sites], columns=table.columns)
    if any(site["word"] for site in sites):
        table.insert(0, "Change", [_change(site) for site in sites])
    return table


def _listed(content: dict[str, Any]) -> list[dict[str, Any]]:
    return [content["closed" if is_closed else "facilities"][number] for is_closed, number in content["listed"]]


def _change(site: dict[str, Any]) -> str:
    """With the sign that it has on the map."""
    return f"{'✕' if 'to' in site else '★'} {site['word']}" if site["word"] else "Stays"
