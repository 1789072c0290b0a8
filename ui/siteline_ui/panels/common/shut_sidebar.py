"""A page's main controls once more. phone.css shows them only while the sidebar is shut, as it is on a phone."""

from collections.abc import Callable

import streamlit as st

from siteline_ui.panels.common.source import example_setting
from siteline_ui.visitor import button
from siteline_ui.workspace import Workspace


def main_controls(
    space: Workspace, label: str, action: Callable[[], object], *, disabled: bool = False, with_examples: bool = True
) -> None:
    with st.container(key="shut-sidebar", horizontal=True, gap="xsmall"):
        if with_examples:
            example_setting(space, key="Example, outside the sidebar", label_visibility="collapsed")
        button(space, label, action, key="main button", type="primary", icon=":material/play_arrow:", disabled=disabled)
