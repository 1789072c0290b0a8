"""The way to a target, or what a little more money would buy."""

from functools import partial

import streamlit as st

from siteline.model import MUTED, Plan, amount, request_of
from siteline.reports import curve_points, curve_section
from siteline_ui import charts
from siteline_ui.panels.common.banner import say, section_table
from siteline_ui.panels.plan.solving import find_sites
from siteline_ui.visitor import button
from siteline_ui.workspace import Workspace

_MOST_LABELS = 13  # with more points than this, they would run into each other


def curve_view(space: Workspace, plan: Plan) -> None:
    def raise_to(budget: float | None) -> None:
        space.ask(budget=budget)
        find_sites(space)

    if (section := curve_section(plan)) is None:
        return
    (across, places, up, values), target = curve_points(plan), request_of(plan).target
    say(section.sentence)
    left, right = st.columns(2)
    figure = charts.line(places, values, [amount(value) if len(values) <= _MOST_LABELS else "" for value in values])
    if target is None:
        figure.update_layout(xaxis_tickvals=places, xaxis_ticktext=list(map(amount, places)))
    else:
        figure.add_hline(
            target, line_dash="dash", line_color=MUTED, annotation_text=f"Target: {target:g}%",
            annotation_position="top left",
        )  # fmt: skip
        figure.update_layout(xaxis_dtick=int(max(places)) // 15 + 1, yaxis_rangemode="tozero")
    with left:
        charts.show(figure, up, charts.IN_THE_TABLE, x=across)
    with right:
        section_table(section, row_height=28)
        with st.container(horizontal=True, gap="xsmall"):
            for before, step in zip(plan.curve, plan.curve[1:], strict=False):
                if target is None and step.objective_value != before.objective_value:
                    button(space, f"Solve for {amount(step.budget or 0)}", partial(raise_to, step.budget))
