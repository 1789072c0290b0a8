"""The upload dialog's tab for a travel matrix."""

import streamlit as st

from siteline.files import Upload, read_trip_table
from siteline.model import counted
from siteline.scenarios import matrix_of
from siteline_ui.importing import take_matrix
from siteline_ui.panels.common.notices import show_notices
from siteline_ui.text import message, plain
from siteline_ui.visitor import button
from siteline_ui.workspace import Workspace

_KEY = "matrix file"


def matrix_tab(space: Workspace) -> None:
    def received() -> None:
        if file := st.session_state[_KEY]:
            space.attempt(lambda: take_matrix(space, read_trip_table(Upload(file.name, file.getvalue()))))

    st.caption(
        "Trips from your own transport model: rows of a demand name, a site name and a cost, in CSV, Excel or Parquet. "
        "Call the cost 'minutes' or 'km'. The names are those of your demand, and of your candidate and existing sites."
    )
    file = st.file_uploader("Matrix file", key=_KEY, on_change=received, label_visibility="collapsed")
    if file and space.error:
        st.error(message(space.error + "\nYour scenario is unchanged."))
    elif (matrix := matrix_of(space.scenario)) is not None:
        sizes = f"{counted(len(matrix), 'trip')} to {counted(len(matrix.site_names), 'site')}"
        st.success(plain(f"{matrix.source} is in use: {sizes}."))
        show_notices(space, matrix.notes)
        button(space, "Remove the matrix", lambda: take_matrix(space, None), icon=":material/delete:")
