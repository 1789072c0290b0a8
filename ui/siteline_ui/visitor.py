"""Finding the visitor's workspace, and tying widgets to it."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from siteline_ui.text import plain
from siteline_ui.workspace import Work, Workspace


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state.workspace = Workspace()
    space: Workspace = st.session_state.workspace
    space.collect()
    if space.notice:
        st.toast(plain(space.notice))
        space.notice = None
    return space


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
    key = options.pop("key", label)
    st.session_state[key] = value
    widget(label, key=key, on_change=lambda: space.attempt(lambda: keep(st.session_state[key])), **options)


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


def go_button(space: Workspace, label: str, task: str, work: Work, **options: Any) -> None:
    """The page's one obvious button."""
    look: dict[str, Any] = {"type": "primary", "width": "stretch", "icon": ":material/play_arrow:"}
    button(space, label, lambda: space.start(task, work), **look | options)
