"""The short summary that a value shows in a notebook."""

from collections.abc import Iterable, Sequence
from html import escape

_MOST_ROWS = 12


def html_summary(title: str, header: Sequence[str], rows: Sequence[Sequence[str]], notes: Iterable[str] = ()) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align: left">{escape(cell)}</{tag}>' for cell in cells) + "</tr>"

    table = line(header, "th") + "".join(line(row, "td") for row in rows[:_MOST_ROWS])
    more = [f"And {len(rows) - _MOST_ROWS:,} more."] if len(rows) > _MOST_ROWS else []
    below = "".join(f"<p>{escape(note)}</p>" for note in (*more, *notes) if note)
    return f"<div><p><strong>{escape(title)}</strong></p><table>{table}</table>{below}</div>"
