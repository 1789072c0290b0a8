"""Bringing a tab up to date with what was done in other tabs, or through another server."""

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from siteline_ui.store.projects import follow_store
from siteline_ui.tabs import REFUSAL, Tab
from siteline_ui.workspace import Workspace

_TAB, _UNITS = "this tab", "units of this tab"  # keys of the session's state
_NEWS = "This work was changed in another tab or browser. The page now shows it as it is."
_ON_RETURN = """<script>
window.sitelineOnReturn ??= () => document.hidden || document.querySelector(".st-key-returned button")?.click();
document.addEventListener("visibilitychange", window.sitelineOnReturn);
</script>"""
_ON_RECONNECT = """<script>
window.sitelineOnReconnect ??= new MutationObserver(([{ target }]) => {
  if (target.dataset.testConnectionState !== "CONNECTED") return;
  setTimeout(() => document.querySelector(".st-key-reconnected button")?.click());
});
window.sitelineOnReconnect.observe(
  document.querySelector(".stApp"), { attributeFilter: ["data-test-connection-state"] },
);
</script>"""


def catch_up(space: Workspace) -> None:
    """Before a page is drawn."""
    space.tabs.add(st.session_state.setdefault(_TAB, Tab()), _acting_tab)
    follow_store(space)
    st.session_state[_UNITS] = space.units
    has_news, was_refused = space.tabs.catch_up()
    if space.error == REFUSAL and not was_refused:  # it was meant for another tab, or has been read
        space.error = None
    if has_news and space.error != REFUSAL:
        st.toast(_NEWS, icon=":material/tab:", duration="long")


def _acting_tab() -> Tab | None:
    return st.session_state.get(_TAB) if get_script_run_ctx(suppress_warning=True) else None


def redraw_on_reconnect() -> None:
    """After a restart, or a laptop's sleep, the page has a new session, which knows no widget until it has drawn them.

    Streamlit does not draw it then, so the visitor's next click or typed value would be dropped in silence.
    """
    st.button("Draw again", key="reconnected")
    st.html(_ON_RECONNECT, unsafe_allow_javascript=True)


@st.fragment
def redraw_on_return(space: Workspace, dialog_open: str) -> None:
    """A tab that comes to the front asks whether it is behind. Polling would cost every visitor, all the time."""
    has_returned = st.button("Catch up", key="returned")
    st.html(_ON_RETURN, unsafe_allow_javascript=True)
    may_rerun = has_returned and not st.session_state.get(dialog_open)  # a rerun would close it
    if may_rerun and (follow_store(space) or space.tabs.acting.unseen or st.session_state[_UNITS] is not space.units):
        st.rerun()
