"""Finding whose page this is."""

import re
import secrets

import streamlit as st

from siteline_ui.registry import keep_saving, workspace_for
from siteline_ui.visitor import DIALOG_OPEN

_COOKIE = "siteline_visitor"


def recognise() -> None:
    """Give the browser a secret token, or take the one that it has. Every page is behind this."""
    state = st.session_state
    state[DIALOG_OPEN] = False
    if "token" not in state:
        sent = st.context.cookies.get(_COOKIE, "")
        state.token = sent if re.fullmatch(r"[0-9a-f]{48}", sent) else secrets.token_hex(24)
    keep_saving()
    state.workspace = workspace_for(state.token, state.get("workspace"))
    cookie = f"{_COOKIE}={state.token}; path=/; max-age={400 * 86_400}; SameSite=Lax"  # as long as browsers allow
    with st.container(key="unseen"):
        script = f'document.cookie = "{cookie}" + (location.protocol === "https:" ? "; Secure" : "")'
        st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)
