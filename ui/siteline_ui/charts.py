"""Plotly charts. Text that may come from a user goes through `chart_text`."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from siteline.model import MUTED, Plan, amount, colour, percent, trip, trip_number, trip_unit
from siteline.reports import within_reach
from siteline.studies import Measured
from siteline_ui.text import chart_text, shortened

IN_THE_TABLE = "Its figures are in the table that follows."
GREY_LINE = {"color": "#7b8993", "dash": "dash"}  # darker than MUTED, for a contrast of 3 on light and on dark
_MOST_BARS = 12  # whose names can still be read in a chart beside another
_LINE, _MOST_LETTERS = 27, 66  # of a name beside a pair of bars, which have room for three lines
_LETTERS_ACROSS = 42  # of labels, in the narrowest chart that has them: a third of a window 1366 pixels wide


def show(
    figure: go.Figure,
    title: str,
    in_words: str,
    *,
    x: str = "",
    y: str = "",
    height: int = 280,
    legend_below: bool = False,
    **events: Any,
) -> Any:
    """A screen reader gets `in_words` in place of the picture: its figures, or where they are."""
    figure.update_layout(
        title={"text": chart_text(title), "font": {"size": 15}, "y": 1, "yanchor": "top", "pad": {"t": 8}},
        xaxis_title=x or None,
        yaxis_title=y or None,
        height=height,
        margin={"l": 0, "r": 8, "t": 56, "b": 0},
        # Placed by the chart's edges both ways. By the left alone, Plotly would keep the legend's width free there.
        legend={
            "orientation": "h",
            "x": 0,
            "xref": "container",
            "y": 1 - 26 / height,
            "yref": "container",
            "yanchor": "top",
        },
        dragmode=False,
    )
    if legend_below:
        figure.update_layout(legend={"y": 0, "yanchor": "bottom"}, margin_t=36)
    return draw(figure, title, in_words, **events)


def draw(figure: go.Figure, title: str, in_words: str, **events: Any) -> Any:
    alt = f"Chart: {title}. {in_words}"
    return st.plotly_chart(figure, config={"displayModeBar": False}, key=f"chart {title}", alt=alt, **events)


def listed(names: Iterable[object], series: Mapping[str, Sequence[float | str | None]]) -> str:
    """A chart's figures in words, such as "North: today 3, with the plan 2." A lone series needs no title."""

    def figures(at: int) -> str:
        known = {title: value for title, values in series.items() if (value := values[at]) is not None}
        texts = (f"{title} {value if isinstance(value, str) else amount(value)}" for title, value in known.items())
        return ", ".join(map(str.strip, texts)) or "none"

    return " ".join(f"{name}: {figures(at)}." for at, name in enumerate(names))


def bars(names: Sequence[str], values: Sequence[float | None]) -> go.Figure:
    """A bar for each name, from the top down."""
    figure = before_and_after(names, [], values)
    return figure.update_yaxes(ticktext=[chart_text(shortened(name)) for name in names])  # the bars are one line high


def before_and_after(names: Sequence[str], before: Sequence[float | None], after: Sequence[float | None]) -> go.Figure:
    """A pair of bars for each name, from the top down. With no values before, only one."""
    figure = go.Figure()
    for title, values, shade in (("Today", before, MUTED), ("With the plan", after, colour(0))):
        if any(value is not None for value in values):
            texts = ["" if value is None else amount(value) for value in values]
            figure.add_bar(y=list(range(len(names))), x=list(values), name=title, marker_color=shade, text=texts)
    # Stripes tell today's bars from the plan's without their colour.
    figure.update_traces(selector={"name": "Today"}, marker_pattern={"shape": "/", "solidity": 0.6, "size": 5})
    figure.update_traces(
        orientation="h", textposition="outside", constraintext="none", cliponaxis=False, hoverinfo="skip"
    )
    wrapped = ["<br>".join(map(chart_text, textwrap.wrap(shortened(name, _MOST_LETTERS), _LINE))) for name in names]
    ticks = {"tickvals": list(range(len(names))), "ticktext": wrapped}
    top = 1.2 * max((value or 0 for value in (*before, *after)), default=1)
    figure.update_layout(yaxis={"autorange": "reversed", **ticks}, xaxis={"visible": False, "range": [0, top]})
    return figure


def line(x: Sequence[float | None], y: Sequence[float | None], labels: Sequence[str]) -> go.Figure:
    """One series, with a label at each point that has room for one."""
    labels = _spaced(x, labels)
    trace = {"mode": "lines+markers+text", "textposition": "top center", "cliponaxis": False, "marker_size": 9}
    return go.Figure(go.Scatter(x=list(x), y=list(y), text=list(labels), line_color=colour(0), **trace))


def _spaced(x: Sequence[float | None], labels: Sequence[str]) -> list[str]:
    """From the left, without each label that could touch the one before it."""
    places = np.nan_to_num(np.array(x, dtype=float))
    letter = float(np.ptp(places)) / _LETTERS_ACROSS
    kept, taken = [""] * len(labels), -np.inf
    for at in np.argsort(places):
        half = letter * (len(labels[at]) + 1) / 2
        if places[at] - half >= taken:
            kept[at], taken = labels[at], places[at] + half
    return kept


def reach(cases: Sequence[Measured], *, height: int = 270) -> None:
    """The share of the demand within each length of trip, for one plan or two. The first of two is dashed."""
    figure, lengths = go.Figure(), np.linspace(0, max(case.plan.max_distance or 0 for case in cases), 200)
    quarters, spoken = [50, 100, 150, 199], {}
    for case, look in zip(cases, (GREY_LINE, {"color": colour(0)})[-len(cases) :], strict=True):
        shares = within_reach(case.scenario, case.plan, lengths)
        spoken[case.name] = list(map(percent, shares[quarters]))
        figure.add_scatter(
            x=trip_number(lengths, case.plan), y=shares, name=chart_text(case.name), line=look, mode="lines"
        )
    figure.update_layout(yaxis_tickformat=".0%", hovermode="x", xaxis_hoverformat=".3r")
    in_words = listed((f"Within {trip(length, cases[0].plan)}" for length in lengths[quarters]), spoken)
    show(figure, "Share within reach", in_words, x=f"Trip ({trip_unit(cases[0].plan)})", height=height)


def loads(plan: Plan, *, height: int = 300) -> None:
    """What each facility serves, the busiest first, in the colours of the table of facilities."""
    order = sorted(range(len(plan.facilities)), key=lambda number: -plan.facilities[number].load)[:_MOST_BARS]
    sites = [plan.facilities[number] for number in order]
    names, served = [site.name for site in sites], [site.load for site in sites]
    figure = bars(names, served)
    figure.update_traces(marker_color=list(map(colour, order)))
    some = f", at the {_MOST_BARS} busiest" if len(order) < len(plan.facilities) else ""
    show(
        figure,
        f"{'People' if plan.counts_people else 'Weight'} served{some}",
        listed(names, {"": served}),
        height=height,
    )
