"""The visitor's workspace, and tying widgets to it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from siteline.model import Units
from siteline_ui.catching_up import catch_up, redraw_on_reconnect, redraw_on_return
from siteline_ui.lessons import follow_link
from siteline_ui.store.projects import open_shared
from siteline_ui.text import plain
from siteline_ui.workspace import Work, Workspace

DIALOG_OPEN = "a dialog is open"  # a key of the session's state
SHARE = "share"  # in the address of a shared project
_SHOWN = "bound widgets"
_GLANCE = 80  # characters: about what can be read in the four seconds of a short toast


def workspace() -> Workspace:
    space: Workspace = st.session_state.workspace
    catch_up(space)
    with st.container(key="unseen-return"):
        redraw_on_return(space, DIALOG_OPEN)
        redraw_on_reconnect()
    if st.query_params.keys() & {"example", "lesson", SHARE}:
        link = st.query_params.to_dict()
        st.query_params.clear()  # or a reload would open the link again, over the visitor's work
        space.attempt(lambda: open_shared(space, link[SHARE]) if SHARE in link else follow_link(space, link))
    space.collect()
    _units_switch(space)
    if space.store_fault:
        safe = "Your work goes on in memory: press Save to keep it in a file."
        st.warning(plain(f"{space.store_fault} {safe}"), icon=":material/cloud_off:")
    if space.notice:
        st.toast(plain(space.notice), duration="long" if len(space.notice) > _GLANCE else "short")
        space.notice = None
    return space


def _units_switch(space: Workspace) -> None:
    """page.css puts it in the bar at the top, so that it is in one place on every page and makes no form longer."""
    with st.container(key="units"):
        bound(
            space, st.segmented_control, "Units of length", space.units.value,
            lambda name: space.show_in(Units(name or space.units)),  # a second click on the chosen one gives None
            options=[units.value for units in Units], label_visibility="collapsed",
        )  # fmt: skip


@dataclass
class _Shown:
    """What a bound widget last showed in this tab."""

    value: Any
    renewals: int = 0
    was_used: bool = False


def bound(
    space: Workspace,
    widget: Callable[..., Any],
    label: str,
    value: Any,
    keep: Callable[[Any], object],
    /,
    **options: Any,
) -> None:
    """A widget that always shows `value` and hands each change to `keep`: the workspace is the one truth."""
    tied(widget, label, value, lambda new: space.attempt(lambda: keep(new)), **options)


def tied(widget: Callable[..., Any], label: str, value: Any, keep: Callable[[Any], object], /, **options: Any) -> None:
    """As `bound`, for a value that is not the workspace's."""
    name = options.pop("key", label)
    shown = st.session_state.setdefault(_SHOWN, {}).setdefault(name, _Shown(value))
    # Until the browser has drawn a new value, each of its messages, such as a poll for progress, still holds the old
    # one. Under the same key that would count as the visitor's choice. A widget that the visitor is using keeps its
    # key, and so the focus.
    if value != shown.value and not shown.was_used:
        shown.renewals += 1
    shown.value, shown.was_used, renewals = value, False, shown.renewals
    key = f"{name} #{renewals}" if renewals else name

    def changed() -> None:
        if renewals == shown.renewals:
            shown.was_used = True
            keep(st.session_state[key])

    st.session_state[key] = value
    widget(label, key=key, on_change=changed, **options)


def dialog_button(label: str, dialog: Callable[[], object], **options: Any) -> None:
    if st.button(label, **options):
        st.session_state[DIALOG_OPEN] = True
        dialog()


def button(space: Workspace, label: str, action: Callable[[], object], **options: Any) -> None:
    def pressed() -> None:
        space.attempt(action)

    st.button(label, on_click=pressed, **options)


def remembered(space: Workspace, widget: Callable[..., Any], label: str, default: Any, /, **options: Any) -> Any:
    """A widget for a choice that only a page cares about, and that outlives a visit to another page."""
    key = options.setdefault("key", label)
    value = space.choices.get(key, default)
    if "options" in options and not isinstance(value, list) and value not in options["options"]:
        value = default

    def keep(chosen: Any) -> None:
        space.choices[key] = value if chosen is None and default is not None else chosen

    bound(space, widget, label, value, keep, **options)
    return value


def go_button(space: Workspace, label: str, task: str, work: Work, then: Callable[[Any], object] | None = None) -> None:
    main_button(space, label, lambda: space.start(task, work, then))


def main_button(space: Workspace, label: str, action: Callable[[], object], *, disabled: bool = False) -> None:
    """The page's one obvious button."""
    button(space, label, action, type="primary", width="stretch", icon=":material/play_arrow:", disabled=disabled)
