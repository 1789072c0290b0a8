"""Plotly charts. Text that may come from a user goes through `chart_text`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from siteline.model import MUTED, Plan, amount, colour
from siteline.reports import within_reach
from siteline.studies import Measured
from siteline_ui.text import chart_text, shortened

_MOST_BARS = 12  # whose names can still be read in a chart beside another


def show(
    figure: go.Figure,
    title: str,
    *,
    x: str = "",
    y: str = "",
    height: int = 280,
    legend_below: bool = False,
    **events: Any,
) -> Any:
    figure.update_layout(
        title={"text": chart_text(title), "font": {"size": 15}, "y": 1, "yanchor": "top", "pad": {"t": 8}},
        xaxis_title=x or None,
        yaxis_title=y or None,
        height=height,
        margin={"l": 0, "r": 8, "t": 56, "b": 0},
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "x": 0},
        dragmode=False,
    )
    if legend_below:
        figure.update_layout(legend={"y": 0, "yref": "container"}, margin_t=36)
    return st.plotly_chart(figure, config={"displayModeBar": False}, key=f"chart {title}", **events)


def bars(names: Sequence[str], series: Mapping[str, Sequence[float | None]]) -> go.Figure:
    """One or two series: the last is the one that matters, and the one before it is grey."""
    figure = go.Figure()
    for (title, values), shade in zip(series.items(), [MUTED, colour(0)][-len(series) :], strict=True):
        large = max((value or 0 for value in values), default=0) >= 1000
        figure.add_bar(
            x=[chart_text(name) for name in names],
            y=list(values),
            name=title,
            marker_color=shade,
            texttemplate="%{y:.3s}" if large else "%{y:.3r}",
            textposition="outside",
            cliponaxis=False,
        )
    figure.update_layout(barmode="group", xaxis_type="category")
    return figure


def bars_apart(names: Sequence[str], series: Mapping[str, Sequence[float | None]]) -> go.Figure:
    """Two series, each on a scale of its own."""
    figure = bars(names, series)
    figure.data[0].update(yaxis="y2")
    figure.update_layout(barmode="overlay")
    for axis, values, domain in zip(("yaxis2", "yaxis"), series.values(), ([0.54, 1], [0, 0.46]), strict=True):
        top = 1.3 * max(value or 0 for value in values)
        figure.update_layout({axis: {"domain": domain, "range": [0, top], "nticks": 3}})
    return figure


def before_and_after(names: Sequence[str], before: Sequence[float | None], after: Sequence[float | None]) -> go.Figure:
    """A pair of bars for each name, from the top down. With no values before, only one."""
    figure = go.Figure()
    for title, values, shade in (("Today", before, MUTED), ("With the plan", after, colour(0))):
        if any(value is not None for value in values):
            texts = ["" if value is None else amount(value) for value in values]
            figure.add_bar(y=list(range(len(names))), x=list(values), name=title, marker_color=shade, text=texts)
    figure.update_traces(orientation="h", textposition="outside", cliponaxis=False, hoverinfo="skip")
    ticks = {"tickvals": list(range(len(names))), "ticktext": [chart_text(shortened(name)) for name in names]}
    top = 1.2 * max((value or 0 for value in (*before, *after)), default=1)
    figure.update_layout(yaxis={"autorange": "reversed", **ticks}, xaxis={"visible": False, "range": [0, top]})
    return figure


def line(x: Sequence[float | None], y: Sequence[float | None], labels: Sequence[str]) -> go.Figure:
    """One series, with a label at each point."""
    trace = {"mode": "lines+markers+text", "textposition": "top center", "cliponaxis": False, "marker_size": 9}
    return go.Figure(go.Scatter(x=list(x), y=list(y), text=list(labels), line_color=colour(0), **trace))


def reach(cases: Sequence[Measured], *, height: int = 270) -> None:
    """The share of the demand within each length of trip, for one plan or two. The first of two is grey."""
    figure, lengths = go.Figure(), np.linspace(0, max(case.plan.max_distance or 0 for case in cases), 200)
    for case, shade in zip(cases, (MUTED, colour(0))[-len(cases) :], strict=True):
        shares = within_reach(case.scenario, case.plan, lengths)
        figure.add_scatter(x=lengths, y=shares, name=chart_text(case.name), line_color=shade, mode="lines")
    figure.update_layout(yaxis_tickformat=".0%", hovermode="x", xaxis_hoverformat=".3r")
    show(figure, "Share within reach", x=f"Trip ({cases[0].plan.unit})", height=height)


def loads(plan: Plan, *, height: int = 300) -> None:
    """What each facility serves, the busiest first, in the colours of the table of facilities."""
    order = sorted(range(len(plan.facilities)), key=lambda number: -plan.facilities[number].load)[:_MOST_BARS]
    sites = [plan.facilities[number] for number in order]
    figure = before_and_after([site.name for site in sites], [], [site.load for site in sites])
    figure.update_traces(marker_color=list(map(colour, order)))
    some = f", at the {_MOST_BARS} busiest" if len(order) < len(plan.facilities) else ""
    show(figure, f"{'People' if plan.counts_people else 'Weight'} served{some}", height=height)
