"""The Risk page's sidebar and files, and how they change the mesh."""

from dataclasses import replace
from functools import partial
from typing import Any

import shapely
import streamlit as st

from siteline.files import Choices, Upload
from siteline.model import ROLES, InputError, Layer
from siteline.planning import TypedUnit
from siteline.scenarios import RiskInputs, Scenario, layer_of
from siteline.studies import FACTORS, PRESETS, read_risk_layer, risk_example, risk_scenario
from siteline_ui.importing import overlap
from siteline_ui.map.edits import edited
from siteline_ui.panels.common.controls import in_a_box
from siteline_ui.text import message, plain
from siteline_ui.visitor import bound, button, dialog_button
from siteline_ui.workspace import View, Workspace

_FILES = {
    "area": "Study area: polygons",
    "population": "Population: points, polygons or a GeoTIFF",
    "hazards": "Faults, or any shapes to be near",
    "elevation": "Elevation, or any GeoTIFF",
}


def inputs_of(space: Workspace) -> RiskInputs:
    return space.risk or risk_example()


def view_of(space: Workspace) -> View:
    return space.choices.setdefault("risk view", View())


def mesh_scenario(space: Workspace) -> Scenario:
    """The mesh, with the obstacles and sites of the visitor's scenario if they are there. It is made once."""
    inputs = inputs_of(space)
    layers = {role: layer_of(space.scenario, role) for role in ROLES if role not in ("demand", "starts")}
    same_kind = space.scenario.planar == inputs.planar
    near: dict[str, Any] = {role: layer for role, layer in layers.items() if same_kind and overlap(layer, inputs.area)}
    if space.choices.get("risk mesh", (None,))[0] != (inputs, near):
        base = Scenario(**near, crs="planar" if inputs.planar else None, name="Risk mesh")
        space.choices["risk mesh"] = (inputs, near), risk_scenario(inputs, base)
    return space.choices["risk mesh"][1]


def mesh_settings(space: Workspace) -> None:
    inputs = inputs_of(space)
    with st.container(horizontal=True, gap="xsmall"):
        dialog_button("Layers", partial(_files_dialog, space), icon=":material/upload:", width="stretch")
        hint = "Use the area and the people of the scenario on the Plan page."
        button(space, "My scenario", partial(_from_scenario, space), width="stretch", help=hint)
    mix = {name: share for name, share in inputs.mix.items() if share}
    preset = next((name for name, (_, inside, own) in PRESETS.items() if (inside, own) == (inputs.inside, mix)), None)
    bound(
        space, st.selectbox, "The paper's alternatives", preset,
        partial(_use_preset, space),
        options=list(PRESETS), index=None, format_func=lambda name: PRESETS[name][0], placeholder="Your own mix",
    )  # fmt: skip
    for name, title in FACTORS.items():
        if name == "even" or getattr(inputs, name):
            low = -1.0 if name == "elevation" else 0.0
            bound(
                space, st.slider, title, float(inputs.mix.get(name, 0)), partial(_share, space, name), min_value=low,
                max_value=1.0, step=0.05, help="Below 0, low values count most." if low else None,
            )  # fmt: skip


def cell_size_setting(space: Workspace) -> None:
    inputs = inputs_of(space)
    unit = TypedUnit.of("units" if inputs.planar else "km", space.units)
    bound(
        space, st.number_input, "Cell size" + f" ({unit.label})" * (not inputs.planar),
        in_a_box(inputs.cell_size, unit), lambda size: _change(space, cell_size=size and unit.kept(size)),
        min_value=0.0, value=None, step=0.5, format="%g", placeholder="Auto",
    )  # fmt: skip


def edit_layers(space: Workspace, edit: dict[str, Any]) -> None:
    """A drawn area replaces the one before it."""
    inputs, role = inputs_of(space), edit["role"]
    old = None if (role, edit["kind"]) == ("area", "add") else getattr(inputs, role)
    _take(space, role, edited(old or Layer.of_shapes(role), edit, inputs.planar))


def _change(space: Workspace, **changes: Any) -> None:
    space.change_risk(replace(inputs_of(space), **changes))


def _use_preset(space: Workspace, name: str | None) -> None:
    if name:
        _change(space, inside=PRESETS[name][1], mix=PRESETS[name][2])


def _share(space: Workspace, name: str, share: float) -> None:
    _change(space, mix={**inputs_of(space).mix, name: share})


def _take(space: Workspace, name: str, value: Any) -> None:
    """A new layer joins the mix. The example's own layers go when the area moves elsewhere."""
    inputs, example = inputs_of(space), risk_example()
    changes = {name: value}
    if name == "area" and len(value) and not overlap(value, example.area):
        changes |= {own: None for own in _FILES if own != "area" and _same(getattr(inputs, own), getattr(example, own))}
    inputs = replace(inputs, **changes)
    mix = {own: share for own, share in inputs.mix.items() if share and getattr(inputs, own, True)}
    if name != "area" and value:
        mix.setdefault(name, 1.0)
    space.change_risk(replace(inputs, mix=mix or {"even": 1.0}))


def _same(first: Any, second: Any) -> bool:
    return first.is_like(second) if isinstance(first, Layer) and isinstance(second, Layer) else bool(first == second)


def _from_scenario(space: Workspace) -> None:
    demand = layer_of(space.scenario, "demand")
    if not len(demand):
        raise InputError(
            "Your scenario has no demand yet. Add some on the Plan page, or give a study area under Layers."
        )
    if demand.lacks_coordinates:
        raise InputError(f"A mesh needs a map, and {demand.source} has no coordinates. Give a study area under Layers.")
    hull = shapely.convex_hull(shapely.multipoints(shapely.get_coordinates(demand.geometry)))
    area = Layer.of_shapes("area", [hull.buffer(hull.length / 100 or 0.01, join_style="mitre")])
    space.change_risk(RiskInputs(area, demand, planar=space.scenario.planar, mix={"population": 1.0}))
    space.choices["risk view"] = View()


@st.dialog("Layers of the mesh", width="large", on_dismiss="rerun")
def _files_dialog(space: Workspace) -> None:
    left, right = st.columns(2)
    crs = left.text_input("Coordinate system", placeholder="For files that state none: EPSG:32639")
    weight = right.text_input("Population column", placeholder="Guessed")
    choices = Choices(crs="planar" if inputs_of(space).planar else crs or None, weight=weight or None)
    for (name, title), cell in zip(_FILES.items(), [left, right, left, right], strict=True):
        with cell:
            files = st.file_uploader(title, accept_multiple_files=True)
            sent, key = ([file.file_id for file in files], choices), f"risk file {name}"
            try:
                if files and st.session_state.get(key) != sent:
                    _take(space, name, read_risk_layer(name, [Upload(f.name, f.getvalue()) for f in files], choices))
                    st.session_state[key] = sent
                    space.choices["risk view"] = View() if name == "area" else view_of(space)
            except InputError as error:
                st.error(message(str(error.shown_in(space.units))))
            source = getattr(inputs_of(space), name)
            st.caption(
                plain(f"In use: {getattr(source, 'name', None) or source.source or 'drawn'}" if source else "None")
            )
    with st.container(horizontal=True):
        if st.button("Done", type="primary"):
            st.rerun()
        if st.button("Back to the Mazandaran example"):
            space.attempt(lambda: space.change_risk(None))
            space.choices["risk view"] = View()
            st.rerun()
