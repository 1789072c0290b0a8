"""Finding the visitor's workspace, and tying widgets to it."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from siteline_ui.text import plain
from siteline_ui.workspace import Workspace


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
