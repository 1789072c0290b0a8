"""The top of a page: one sentence, or the progress of the work that will replace it, and key figures."""

import time
from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

import pandas as pd
import streamlit as st

from siteline.model import amount
from siteline.reports import Section
from siteline.studies import stale_notices
from siteline_ui.map.live import send_frames
from siteline_ui.text import plain, without_flags
from siteline_ui.visitor import DIALOG_OPEN, button, tied
from siteline_ui.workspace import Workspace

_CHECKING = "Checking whether a better plan exists…"
# Seconds between two polls. Thirty pages that polled at the usual pace would take a third of the solves' time.
_POLL, _POLL_A_CHECK, _POLL_IN_A_CROWD = 0.3, 0.5, 1.5
_REMINDER = 30  # seconds between two words to a screen reader that the work goes on


def banner(
    space: Workspace, task: str, sentence: str, detail: str = "", *, stale: bool = False, after: str = "",
    tag: str = "", large: bool = False,
) -> None:  # fmt: skip
    """Its height is fixed, so that nothing under it moves. `after` is a check that goes on behind the result.

    `large` is for a page that is shown to a room.
    """
    with st.container(key="banner", vertical_alignment="center"):
        if running := next((name for name in (task, "download", "export") if name in space.jobs), None):
            progress(space, running)
        elif space.error:
            text = escape(without_flags(space.error))
            st.html(f'<p class="sl-error" tabindex="0" data-say="{text}">{text}</p>')
        elif stale:
            is_old = task in space.results and stale_notices(space.results[task].value)
            changed = "Siteline's rules for streets have" if is_old else "An input has"
            say(sentence, f"{changed} changed since this was worked out. Run it again.", "Out of date", large=large)
        elif check := space.jobs.get(after):
            every = _POLL_IN_A_CROWD if check.is_in_a_crowd else _POLL_A_CHECK
            st.fragment(_going_on, run_every=every)(
                space, after, sentence, space.lesson or f"{detail} {_CHECKING}".strip(), tag
            )
        else:
            say(sentence, space.lesson or detail, tag, large=large)


def undo_button(space: Workspace) -> None:
    button(space, "Undo", space.undo, icon=":material/undo:", disabled=not space.can_undo)


def top_row() -> Any:
    """Holds the banner and the buttons beside it."""
    return st.container(horizontal=True, vertical_alignment="center", gap="xsmall")


def say(
    sentence: str, detail: str = "", tag: str = "", *, large: bool = False, spoken: Sequence[str] | None = None
) -> None:
    """A screen reader hears each line when it is new (assets/announce.js), or the two of `spoken` in their place."""
    first, second = map(escape, spoken or (sentence, f"{tag}. {detail}" if tag else detail))
    badge = tag and f'<span class="sl-tag">{escape(tag)}</span> '
    # From the count of letters, banner.css finds the largest type in which the sentence fits the banner.
    st.html(
        f'<div class="sl-said{" sl-large" * large}" style="--letters: {len(sentence) or 1}" tabindex="0">'
        f'<h2 class="sl-headline" data-say="{first}">{escape(sentence)}</h2>'
        f'<p class="sl-subline" data-say="{second}">{badge}{escape(detail)}</p></div>'
    )


def figures(values: Mapping[str, tuple[str, str]], *, stale: bool = False) -> None:
    """A strip of numbers, each with its unit."""
    cells = "".join(
        f"<div><dt>{escape(name)}</dt><dd>{escape(value)} <small>{escape(unit)}</small></dd></div>"
        for name, (value, unit) in values.items()
    )
    st.html(f'<dl class="sl-figures{" sl-stale" if stale else ""}">{cells}</dl>')


def styled_numbers(table: pd.DataFrame) -> Any:
    return table.style.format(amount, subset=list(table.select_dtypes("number")), na_rep="")


def number_table(table: pd.DataFrame, title: str, **options: Any) -> Any:
    """A table whose numbers are written as they are in sentences. Only a screen reader gets the title."""
    if table.size > 100_000:  # too large to be styled
        return st.dataframe(table, hide_index=True, placeholder="", alt=title, **options)
    return st.dataframe(styled_numbers(table), hide_index=True, placeholder="", alt=title, **options)


def section_table(section: Section, **options: Any) -> None:
    if len(section.table):
        number_table(section.table, section.title, **options)
    if section.note:
        st.caption(plain(section.note))


def start_button(space: Workspace, task: str, action: Callable[[], object]) -> None:
    """Beside the banner of a page that has no result yet."""
    if task not in space.jobs:
        button(space, "Show me", action, type="primary", icon=":material/play_arrow:")


def held_room(title: str, text: str, height: int) -> None:
    """Stands where a result will, so that nothing moves when it comes."""
    st.html(f'<div class="sl-held" style="--height: {height}px"><b>{escape(title)}</b>{escape(text)}</div>')


def one_of(views: Mapping[str, Callable[[], object]], label: str, default: str | None = None) -> None:
    """Like tabs, but nothing is drawn until it is chosen, and a change in the list does not scroll the page."""
    kept = f"{label} chosen"
    chosen = st.session_state.get(kept)
    # A default that is new, such as a plan's worst day, is what the visitor came for.
    if default and default not in st.session_state.get(f"{label} offered", views):
        chosen = default
    st.session_state[f"{label} offered"] = list(views)
    st.session_state[kept] = chosen = chosen if chosen in views else default
    tied(st.segmented_control, label, chosen, lambda new: st.session_state.update({kept: new}), options=list(views))
    if chosen:
        views[chosen]()


def _redraw_page() -> None:
    """Not under a dialog, which that would close with any upload that is on its way."""
    if not st.session_state.get(DIALOG_OPEN):
        st.rerun()


def _going_on(space: Workspace, task: str, sentence: str, detail: str, tag: str) -> None:
    job = space.jobs.get(task)
    if job is None or job.finished():
        _redraw_page()
    say(sentence, detail, tag, spoken=(sentence, ""))  # the detail is read once, when it is complete


def progress(space: Workspace, task: str) -> None:
    job = space.jobs.get(task)
    is_slow = job is not None and job.is_in_a_crowd
    st.fragment(_progress, run_every=_POLL_IN_A_CROWD if is_slow else _POLL)(space, task, is_slow=is_slow)


def _progress(space: Workspace, task: str, *, is_slow: bool) -> None:
    job = space.jobs.get(task)
    if job is None or job.finished():
        _redraw_page()
        say("The work has ended", "Close the dialog to see the page as it is now.")
        return
    if is_slow and not job.is_in_a_crowd:  # only a run of the whole page can change the pace
        _redraw_page()
    label, seconds = "Stop" if job.live else "Cancel", time.monotonic() - job.began
    with st.container(horizontal=True, vertical_alignment="center"):
        if job.is_stopping:
            say("Stopping", "The best plan so far is being checked.")
        else:
            waited = int(seconds // _REMINDER * _REMINDER)
            spoken = f"Still working after {waited} seconds." if waited else f"Working. Press {label} to end it early."
            say(f"Working ({seconds:.0f} s)", job.message, spoken=(spoken, ""))
        button(space, label, lambda: space.cancel(task), icon=":material/stop:", disabled=job.is_stopping)
    if job.live:
        send_frames(space, task, job.live)
