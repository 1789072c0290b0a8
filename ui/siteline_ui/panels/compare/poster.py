"""Bar charts to be read from the back of a classroom: large type, and each name and figure beside its own bar.

Everything has a line of its own, counted in pixels, so no label can touch another at any width.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import plotly.graph_objects as go

from siteline.model import MUTED, colour
from siteline_ui import charts
from siteline_ui.text import chart_text

_HEAD, _NAME, _BAR, _GAP = 58, 27, 23, 5  # pixels
_ROW = _NAME + 2 * _BAR + _GAP
_TITLE_TYPE, _NAME_TYPE, _MAIN_TYPE, _SMALL_TYPE = 24, 22, 21, 17
_LETTER = 0.6  # of the type's size: the width of a digit, with a little to spare


@dataclass(frozen=True)
class Bars:
    title: str
    values: Sequence[float | None]
    labels: Sequence[str]


def poster_height(rows: int) -> int:
    return _HEAD + rows * _ROW


def show_poster(title: str, names: Sequence[str], main: Bars, other: Bars) -> None:
    """Two bars under each name. The second is thinner and grey."""
    figure, tops = go.Figure(), [_ROW * number for number in range(len(names))]
    for line, (bars, shade, size) in enumerate([(main, colour(0), _MAIN_TYPE), (other, MUTED, _SMALL_TYPE)]):
        figure.add_bar(
            x=[value or 0 for value in bars.values],
            y=[top + _NAME + _BAR * (line + 0.5) for top in tops],
            name=bars.title,
            text=[label if line else f"<b>{label}</b>" for label in map(chart_text, bars.labels)],
            textfont_size=size,
            marker_color=shade,
            width=_BAR - (9 if line else 3),
        )
    figure.update_traces(
        orientation="h", textposition="outside", constraintext="none", cliponaxis=False, hoverinfo="skip"
    )
    at_the_left = {"x": 0, "xref": "paper", "xanchor": "left", "showarrow": False, "borderpad": 0}
    for name, top in zip(names, tops, strict=True):
        figure.add_annotation(text=chart_text(name), y=top + _NAME / 2, font_size=_NAME_TYPE, **at_the_left)
    # Plotly's own legend would wrap in a narrow chart, and run into the title.
    key = "\N{EM SPACE}".join(f'<span style="color:{bar.marker.color}">■</span> {bar.name}' for bar in figure.data)
    figure.add_annotation(text=key, y=1, yref="paper", yanchor="bottom", yshift=3, font_size=_SMALL_TYPE, **at_the_left)
    longest = max(value or 0 for value in (*main.values, *other.values))
    letters = max(map(len, (*main.labels, *other.labels)))
    figure.update_layout(
        title={"text": title, "font_size": _TITLE_TYPE, "y": 1, "yanchor": "top", "pad_t": 5, "x": 0},
        showlegend=False,
        barmode="overlay",
        xaxis={"visible": False, "range": [0, longest or 1]},
        yaxis={"visible": False, "range": [_ROW * len(names), 0]},
        # The figures stand in the margin, so that the longest bar's has room too.
        margin={"l": 0, "r": round(_LETTER * _MAIN_TYPE * (letters + 1)), "t": _HEAD, "b": 0, "autoexpand": False},
        height=poster_height(len(names)),
        dragmode=False,
    )
    charts.draw(figure, title, charts.listed(names, {bars.title: bars.labels for bars in (main, other)}))
