"""Rows that are in the wrong place, with buttons to mend them; and rows that were left out."""

from dataclasses import replace
from functools import partial

import streamlit as st

from siteline.geometry import FarRows, far_rows
from siteline.model import GIVEN_ROLES, OSM, Layer, listing
from siteline.scenarios import layer_of
from siteline_ui.text import message
from siteline_ui.visitor import button
from siteline_ui.workspace import View, Workspace


def far_row_warnings(space: Workspace) -> set[str]:
    """Returns the sentences that were shown."""
    scenario, shown = space.scenario, set()
    for layer in (own for role in GIVEN_ROLES if (own := layer_of(scenario, role)).origin != OSM):
        for number, far in enumerate(far_rows(layer_of(scenario, "demand"), layer, scenario.planar)):
            shown.add(far.sentence)
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                st.warning(message(far.sentence), icon=":material/wrong_location:")
                if far.mended is not None:
                    button(space, "Mend it", partial(_mend, space, layer, far), key=f"mend {layer.role} {number}")
                button(
                    space, "Leave it out", partial(_leave_out, space, layer, far), key=f"leave {layer.role} {number}"
                )
    return shown


def _mend(space: Workspace, layer: Layer, far: FarRows) -> None:
    shapes = layer.geometry.copy()
    shapes[list(far.rows)] = far.mended
    note = f"The coordinates of {listing(layer.labels(far.rows))} were mended, since they lay far from the rest."
    space.change(
        space.scenario.replace(**{layer.role: replace(layer, geometry=shapes, notes=(*layer.notes, note))}), View()
    )


def _leave_out(space: Workspace, layer: Layer, far: FarRows) -> None:
    space.change(
        space.scenario.replace(**{layer.role: layer.leaving_out(far.rows, "It lies far from the rest.")}), View()
    )
