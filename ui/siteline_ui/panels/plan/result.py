"""A plan on the page: its figures, its facilities and its downloads."""

from collections.abc import Collection

import streamlit as st

from siteline.model import (
    Notice,
    Plan,
    amount,
    cost_number,
    cost_unit,
    counted,
    covered_share,
    people,
    plan_trip,
    price_text,
    radius_text,
    request_of,
    rounded,
)
from siteline.objectives import objective_of
from siteline.reports import own_shares
from siteline.scenarios import Scenario, layer_of, without_coordinates
from siteline_ui.keeping import free_name, keep
from siteline_ui.panels.common.banner import undo_button
from siteline_ui.panels.plan.downloads import deliver, download_menu
from siteline_ui.workspace import Result, Workspace


def scenario_figures(scenario: Scenario) -> dict[str, tuple[str, str]]:
    def rows(role: str, noun: str, plural: str | None = None) -> tuple[str, str]:
        number, _, unit = counted(len(layer_of(scenario, role)), noun, plural).partition(" ")
        return number, unit

    demand = layer_of(scenario, "demand")
    ground = {"Obstacles": rows("obstacles", "shape"), "Bridges": rows("bridges", "shape")}
    return {
        "Demand": rows("demand", "area" if demand.has_areas else "point"),
        "Total weight": (amount(demand.numbers("weight").sum()), "people" if demand.counts_people else ""),
        **({} if without_coordinates(scenario) else ground),
        **({"Streets": rows("streets", "line")} if len(layer_of(scenario, "streets")) else {}),
        "Existing": rows("existing", "facility", "facilities"),
    }


def plan_figures(plan: Plan) -> dict[str, tuple[str, str]]:
    def length(figure: str) -> tuple[str, str]:
        number, _, unit = plan_trip(plan, figure).partition(" ")
        return number, unit

    total = "Total travel" if plan.true_cost == plan.cost else "True cost"  # which only means something beside another
    found = {
        "Average trip": length("mean_distance"),
        "9 in 10 are within": length("p90_distance"),
        "Longest trip": length("max_distance"),
        "Logistic cost": (rounded(plan.logistic_cost), f"at {price_text(plan)}"),
        total: ("none", "")
        if plan.true_cost is None
        else (rounded(cost_number(plan.true_cost, plan)), cost_unit(plan)),
    }
    if plan.price_per_km == 1 and (plan.mode or plan.logistic_cost == plan.true_cost) and not plan.fixed_cost:
        del found["Logistic cost"]
    elif plan.true_cost == plan.cost and (plan.radius or plan.fixed_cost or plan.unserved_weight):
        del found[total]  # it says nothing new, and the room is needed
    if shares := own_shares(plan):  # they come first, and take the room of figures that say less
        found = {title: (share, "") for title, share in shares.items()} | dict(list(found.items())[:2])
    if plan.worst_case:
        objective = objective_of(request_of(plan))
        number, _, unit = objective.reading(plan.worst_case, plan).partition(" ")
        found = dict(list(found.items())[:3]) | {
            f"Worst day: {objective.measure(plan).removeprefix('the ')}": (number, unit)
        }
    if plan.radius:
        found[f"Within {radius_text(plan)}"] = covered_share(plan), ""
    if plan.fixed_cost:
        found["With fixed costs"] = rounded(plan.total_cost), ""
    return found | ({"Unserved": (rounded(plan.unserved_weight), people(plan))} if plan.unserved_weight else {})


def under_the_map(plan: Plan, above: Collection[Notice]) -> list[Notice]:
    """Far rows are found in the scenario as it is now, so a plan's own word on them is a repeat or out of date."""
    return [notice for notice in plan.notices if notice not in above and notice.code != "far_rows"]


def actions(space: Workspace, solved: Result | None, *, with_undo: bool = True) -> None:
    """The buttons beside the banner."""
    if with_undo:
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
