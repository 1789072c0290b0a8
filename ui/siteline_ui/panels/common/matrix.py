"""The upload dialog's tab for a travel matrix."""

import streamlit as st

from siteline.model import UNITS
from siteline.scenarios import matrix_of
from siteline_ui.importing import take_matrix
from siteline_ui.uploads import Attempt, MatrixAttempt
from siteline_ui.visitor import button
from siteline_ui.workspace import Workspace

MATRIX_HELP = (
    "Trips from a router or a transport model, as it wrote them: a row for each pair of places, or a row for each "
    "origin and a column for each destination. The names are those of your demand, and of your candidate and existing "
    "sites, which then need no coordinates."
)
_TYPED = {
    "origin": "Origin column", "destination": "Destination column", "cost": "Cost column", "no_way": "Code for no way",
}  # fmt: skip


def matrix_choices(space: Workspace, attempt: Attempt) -> None:
    def remove() -> None:
        take_matrix(space, None)
        attempt.receive(space, [])

    if isinstance(attempt, MatrixAttempt) and attempt.files:
        with st.expander("How to read it"), st.container(horizontal=True):
            _reading(space, attempt)
    if matrix_of(space.scenario) is not None:
        button(space, "Remove the matrix", remove, icon=":material/delete:")


def _reading(space: Workspace, attempt: MatrixAttempt) -> None:
    def key(name: str) -> str:
        return f"matrix {name} {attempt.round}"

    def changed(name: str) -> None:
        attempt.choose(space, name, st.session_state[key(name)] or None)

    for name, label in _TYPED.items():
        said = attempt.said.get(name) or ""
        st.text_input(label, said, key=key(name), on_change=changed, args=(name,), placeholder="Guessed")
    units, unit = list(UNITS), attempt.said.get("unit")
    st.selectbox(
        "Unit of the cost", units, units.index(unit) if unit in units else None, lambda own: UNITS[own].title,
        key("unit"), on_change=changed, args=("unit",), placeholder="Guessed",
    )  # fmt: skip
