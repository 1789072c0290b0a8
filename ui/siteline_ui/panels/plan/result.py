"""A plan on the page: its figures, its facilities and its downloads."""

import pandas as pd
import streamlit as st

from siteline.model import Plan, amount, colour, cost_unit, counted, covered_share, price_unit, trip
from siteline.reports import facility_table, gain_over_today, how_it_ended, markers
from siteline.scenarios import Scenario, layer_of
from siteline_ui.keeping import free_name, keep
from siteline_ui.panels.common.banner import undo_button
from siteline_ui.panels.plan.downloads import deliver, download_menu
from siteline_ui.workspace import Result, Workspace


def scenario_figures(scenario: Scenario) -> dict[str, tuple[str, str]]:
    demand = layer_of(scenario, "demand")
    streets = len(layer_of(scenario, "streets"))
    return {
        "Demand": (f"{len(demand):,}", "points"),
        "Total weight": (amount(demand.numbers("weight").sum()), "people"),
        "Obstacles": (f"{len(layer_of(scenario, 'obstacles')):,}", "shapes"),
        "Bridges": (f"{len(layer_of(scenario, 'bridges')):,}", "shapes"),
        **({"Streets": (f"{streets:,}", "lines")} if streets else {}),
        "Existing": (f"{len(layer_of(scenario, 'existing')):,}", "facilities"),
    }


def plan_figures(plan: Plan) -> dict[str, tuple[str, str]]:
    def length(value: float | None) -> tuple[str, str]:
        number, _, unit = trip(value, plan).partition(" ")
        return number, unit

    found = {
        "Average trip": length(plan.mean_distance),
        "9 in 10 are within": length(plan.p90_distance),
        "Longest trip": length(plan.max_distance),
        "Logistic cost": (amount(plan.logistic_cost), f"at {plan.price_per_km:g} per {price_unit(plan)}"),
        "True cost": ("none", "") if plan.true_cost is None else (amount(plan.true_cost), cost_unit(plan)),
    }
    if plan.true_cost == plan.cost and (plan.radius or plan.fixed_cost or plan.today or plan.unserved_weight):
        del found["True cost"]  # it says nothing new, and the room is needed
    if plan.radius:
        found[f"Within {plan.radius:g} {plan.unit}"] = covered_share(plan), ""
    if plan.fixed_cost:
        found["With fixed costs"] = amount(plan.total_cost), ""
    return found | ({"Unserved": (amount(plan.unserved_weight), "people")} if plan.unserved_weight else {})


def plan_detail(plan: Plan) -> str:
    thinned = f" Banks thinned to {plan.thinned_to_m:g} m." if plan.thinned_to_m else ""
    warned = f" {counted(len(plan.warnings), 'warning')} under the map." if plan.warnings else ""
    if own := plan.solver_figures:
        thinned += f" {', '.join(f'{name} = {amount(value)}' for name, value in own.items())}."
    return " ".join(filter(None, [gain_over_today(plan), plan.bound, how_it_ended(plan)])) + thinned + warned


def facilities(scenario: Scenario, plan: Plan) -> None:
    found = facility_table(plan)
    x, y = ("x", "y") if scenario.planar else ("Longitude", "Latitude")
    table = pd.DataFrame(
        {
            "On the map": markers(plan),
            "Name": found["name"],
            "People served": found["load"],
            "Capacity": found["capacity"].astype(float),
            "How full (%)": 100 * found["share_full"],
            f"Average trip ({plan.unit})": found["mean_distance"].astype(float),
            x: found["x"],
            y: found["y"],
        }
    ).dropna(axis=1, how="all")
    styled = table.style.apply(
        lambda column: [f"background-color: {colour(row)}; color: white" for row in column.index], subset=["On the map"]
    )
    styled = styled.format(amount, subset=list(table.columns[2:-2]), na_rep="").format("{:.6f}", subset=[x, y])
    st.dataframe(styled, hide_index=True, placeholder="")


def actions(space: Workspace, solved: Result | None) -> None:
    """The buttons beside the banner."""
    undo_button(space)
    with st.popover("Keep", icon=":material/bookmark:"):
        keep_form(space)
    with st.popover("Download", icon=":material/download:", disabled=solved is None):
        if solved:
            download_menu(space, solved)
    deliver(space)


def keep_form(space: Workspace) -> None:
    def submitted() -> None:
        space.attempt(lambda: keep(space, st.session_state["Scenario name"]))

    with st.form("keep", border=False, clear_on_submit=True):
        st.text_input("Scenario name", key="Scenario name", placeholder=free_name(space), max_chars=60)
        st.form_submit_button("Keep this scenario", on_click=submitted, width="stretch")
