"""The upload dialog: a file for each role, and a preview in which every guess can be changed."""

from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from siteline.files import (
    CODE_PAGES,
    NO_COLUMN,
    PLANAR,
    SHAPEFILE_PARTS,
    Choices,
    Sheet,
    Upload,
    interpret,
    open_source,
)
from siteline.geometry import far_apart
from siteline.model import GIVEN_ROLES, ROLES, InputError, Layer, amount, counted
from siteline.scenarios import layer_of
from siteline_ui.importing import take_layers
from siteline_ui.panels.common.matrix import matrix_tab
from siteline_ui.panels.common.osm import osm_tab
from siteline_ui.text import message, plain
from siteline_ui.workspace import Workspace

_HINTS = {
    "demand": "Where people are: points or polygons, with a weight such as population.",
    "obstacles": "Rivers, lakes and mountains: polygons, or lines with a width column in metres.",
    "bridges": "Lines, deck polygons, or a point on each bridge.",
    "existing": "Facilities that are there already. They stay, and new ones come on top.",
    "candidates": "The only places where a new facility may go.",
    "no_build": "Polygons where no new facility may go. Trips can still cross them.",
    "starts": "Where the centres start from.",
    "streets": "Lines, perhaps with columns for one-way, class or speed. They become the ruler for true cost.",
    "closures": "Polygons, such as a flood or road works. Streets and crossings inside are shut.",
}
_FORMATS = "CSV, Excel, GeoJSON, GeoPackage, KML, GeoParquet, or a shapefile (zipped, or its parts together)."


@dataclass
class _Attempt:
    """One role's files, and how far reading them got."""

    files: list[Upload] = field(default_factory=list)
    choices: Choices = field(default_factory=Choices)
    sheet: Sheet | None = None
    layer: Layer | None = None
    error: str | None = None
    round: int = 0  # gives the widgets new keys


def upload_dialog(space: Workspace) -> None:
    st.session_state.uploads = {role: _Attempt() for role in ROLES}
    _dialog(space)


@st.dialog("Upload your data", width="large", on_dismiss="rerun")
def _dialog(space: Workspace) -> None:
    first, *others = (kind.title for kind in GIVEN_ROLES.values())
    demand, extract, *tabs, matrix = st.tabs([first, "OpenStreetMap", *others, "Matrix"])
    with extract:
        osm_tab(space)
    with matrix:
        matrix_tab(space)
    for (role, kind), tab in zip(GIVEN_ROLES.items(), [demand, *tabs], strict=True):
        with tab:
            attempt: _Attempt = st.session_state.uploads[role]
            st.caption(f"{_HINTS[role]} {_FORMATS}")
            st.file_uploader(
                f"{kind.title} file",
                accept_multiple_files=True,
                key=f"file {role} {attempt.round}",
                on_change=_received,
                args=(space, role, attempt),
                label_visibility="collapsed",
            )
            if attempt.files:
                _preview(space, role, attempt)
    if st.button("Done", type="primary"):
        st.rerun()


def _received(space: Workspace, role: str, attempt: _Attempt) -> None:
    files = [Upload(file.name, file.getvalue()) for file in st.session_state[f"file {role} {attempt.round}"]]
    # A shapefile's parts may come one after another; anything else replaces what came before.
    stems = {file.name.rpartition(".")[0] for file in files}
    earlier = [file for file in attempt.files if {file.name.rpartition(".")[0]} == stems and _is_part(file)]
    attempt.files = list(
        {file.name: file for file in [*filter(lambda _: all(map(_is_part, files)), earlier), *files]}.values()
    )
    attempt.round += 1
    attempt.choices = Choices(crs=PLANAR if space.scenario.planar and not space.example else None)
    if attempt.files:
        _read(space, role, attempt)


def _is_part(file: Upload) -> bool:
    return file.name.lower().endswith(SHAPEFILE_PARTS)


def _read(space: Workspace, role: str, attempt: _Attempt) -> None:
    attempt.sheet = attempt.layer = attempt.error = None
    try:
        attempt.sheet = open_source(attempt.files, ROLES[role], attempt.choices)
        layer = interpret(attempt.sheet, role, attempt.choices)
        take_layers(space, layer)
        attempt.layer = layer
    except InputError as error:
        attempt.error = str(error)


def _preview(space: Workspace, role: str, attempt: _Attempt) -> None:
    layer, sheet = attempt.layer, attempt.sheet
    if layer is not None and layer is layer_of(space.scenario, role):
        total = f", total weight {amount(layer.numbers('weight').sum())}" if role == "demand" else ""
        st.success(plain(f"{layer.source} is on the map: {counted(len(layer), 'row')}{total}."))
        others = [layer_of(space.scenario, name) for name in ROLES] if role == "demand" else [layer]
        demand, planar = layer_of(space.scenario, "demand"), space.scenario.planar
        for note in [*layer.notes, *(note for other in others for note in far_apart(demand, other, planar))]:
            st.warning(message(note))
    elif attempt.error:
        st.error(message(attempt.error + "\nYour scenario is unchanged."))

    def choose(label: str, name: str, options: list[str] | None, guess: str | None) -> None:
        key, chosen = f"{name} {role} {attempt.round}", getattr(attempt.choices, name) or guess

        def changed() -> None:
            # Columns belong to a layer, and a changed axis must not leave the other one to a new guess.
            kept: dict[str, Any] = dict.fromkeys(("x", "y", "weight", "name")) if name == "layer" else {}
            if name in "xy" and layer:
                kept = {axis: layer.columns.get(axis) for axis in "xy"}
                kept = {"x": kept["y"], "y": kept["x"]} if st.session_state[key] in kept.values() else kept
            kept[name] = st.session_state[key] or None
            attempt.choices = replace(attempt.choices, **kept)
            attempt.round += 1
            _read(space, role, attempt)

        if options is None:
            st.text_input(label, chosen or "", key=key, on_change=changed, placeholder="EPSG:32617, or planar")
        else:
            index = options.index(chosen) if chosen in options else None
            st.selectbox(label, options, index, key=key, on_change=changed, placeholder="Guessed")

    guessed = layer.columns if layer else {}
    names = list(sheet.table) if sheet else []
    with st.container(horizontal=True):
        if sheet and sheet.layers:
            choose("Layer", "layer", list(sheet.layers), sheet.layer)
        if sheet and sheet.geometry is None:
            choose("Longitude or x", "x", names, guessed.get("x"))
            choose("Latitude or y", "y", names, guessed.get("y"))
        if sheet and role == "demand":
            choose("Weight", "weight", [*names, NO_COLUMN], guessed.get("weight"))
        if sheet:
            choose("Name", "name", [*names, NO_COLUMN], guessed.get("name"))
            choose("Coordinate system", "crs", None, layer.read_in if layer else None)
    remarks = " ".join([attempt.error or "", *(layer.notes if layer else ())])
    with st.container(horizontal=True):
        if "--decimal" in remarks or attempt.choices.decimal:
            choose("Decimal mark", "decimal", [".", ","], None)
        if "--encoding" in remarks or attempt.choices.encoding:
            choose("Text encoding", "encoding", ["utf-8", *CODE_PAGES], None)
    if sheet and names:
        st.dataframe(sheet.table.head(4).astype(str).map(lambda cell: str(cell)[:60]), hide_index=True)
