"""A plan's ordinary day and its worst, on two maps that move together."""

from typing import Any

import streamlit as st

from siteline.model import DISTINCT, Plan, changes_between, request_of, shown_in, units_of
from siteline.objectives import objective_of
from siteline.planning import on_worst_day
from siteline.reports import ordinary_day, what_is_lost
from siteline.scenarios import Scenario
from siteline_ui.map.content import scenario_content, still_content
from siteline_ui.map.schemes import CATCHMENT, CHANGE, TRIP, packed_changes
from siteline_ui.map.widget import show_map
from siteline_ui.workspace import Workspace


def show_days(space: Workspace, scenario: Scenario, plan: Plan, key: str, *, height: int, **shared: Any) -> None:
    """`shared` is further content for both maps."""
    shared = {"compact": True, "still": True, "group": key} | shared
    for cell, (day, content) in zip(st.columns(2, gap="xsmall"), _contents(scenario, plan).items(), strict=True):
        with cell:
            show_map(space, f"{key} {day} map", content | shared, height=height)


def _contents(scenario: Scenario, plan: Plan) -> dict[str, dict[str, Any]]:
    """A facility has the same number and colour on both days."""
    assert plan.worst_case is not None
    objective, (changed, day) = objective_of(request_of(plan)), on_worst_day(scenario, plan)
    ordinary, worst = still_content(scenario, plan), still_content(changed, shown_in(day, units_of(plan)))
    # Among many catchments, those that shift are hard to find.
    schemes = [CATCHMENT, CHANGE, TRIP] if len(plan.facilities) <= DISTINCT else [CHANGE, CATCHMENT, TRIP]
    alike = {"schemes": schemes, "bands": ordinary["bands"], "against": "Against an ordinary day"}
    for content, own in ((ordinary, plan), (worst, day)):
        content |= alike | {"changeOf": packed_changes(changes_between(plan.distances, own.distances))}
    worst["shades"] = ordinary["shades"]
    if request_of(plan).survive == "facility" and (lost := plan.worst_case.lost) is not None:
        site, kept = plan.facilities[lost], [number for number in range(len(plan.facilities)) if number != lost]
        markers = [ordinary["facilities"][number]["marker"] for number in kept]
        out = {"xy": [site.x, site.y], "word": "Out", "detail": "Out on this day", "to": None}
        worst |= {
            "shades": [ordinary["shades"][number] for number in kept],
            "facilities": [own | {"marker": marker} for own, marker in zip(worst["facilities"], markers, strict=True)],
            "closed": [out | {"row": lost if site.existing else -1}],
            "closedKey": "Out on this day",
        }
    usual, at_worst = objective.readings(ordinary_day(plan), plan.worst_case, plan)
    titles = f"Ordinary day: {usual}", f"Worst day, {what_is_lost(plan, plan.worst_case)}: {at_worst}"
    return {
        "ordinary": scenario_content(scenario) | {"plan": ordinary, "title": titles[0]},
        "worst": scenario_content(changed) | {"plan": worst, "title": titles[1], "blockedLabel": "Bridge blocked"},
    }
