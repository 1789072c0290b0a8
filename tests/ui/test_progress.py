"""The progress of work that ends while a dialog is open."""

import pytest
from streamlit.testing.v1 import AppTest

from siteline_ui.visitor import DIALOG_OPEN
from siteline_ui.workspace import Workspace


def page():
    import streamlit as st

    from siteline_ui.panels.common.banner import progress

    st.session_state.runs = st.session_state.get("runs", 0) + 1
    if st.session_state.runs == 1:
        progress(st.session_state.space, "work")


@pytest.mark.parametrize(("has_dialog", "runs"), [(False, 2), (True, 1)])
def test_the_page_is_drawn_again_unless_that_would_close_a_dialog(has_dialog, runs):
    space, app = Workspace(), AppTest.from_function(page, default_timeout=120)
    space.start("work", lambda *_: None)
    assert space.jobs["work"].finished(120)
    app.session_state["space"], app.session_state[DIALOG_OPEN] = space, has_dialog
    assert not app.run().exception and app.session_state["runs"] == runs
