"""The upload dialog: a file for each role, its doubts, and a preview in which every guess can be changed."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

import streamlit as st

from siteline.files import CODE_PAGES, NO_COLUMN, RASTER_UNITS, Upload
from siteline.model import ELEVATION, GIVEN_ROLES, GTFS, MATRIX, ROLES, Notice, counted
from siteline_ui.panels.common.doubts import outcome
from siteline_ui.panels.common.hills import HILLS_HELP, hills_choices
from siteline_ui.panels.common.matrix import MATRIX_HELP, matrix_choices
from siteline_ui.panels.common.osm import osm_tab
from siteline_ui.panels.common.timetable import TIMETABLE_HELP, timetable_choices
from siteline_ui.uploads import Attempt, ElevationAttempt, TimetableAttempt, Uploads
from siteline_ui.visitor import dialog_button
from siteline_ui.workspace import Workspace

_FORMATS = "Spreadsheets and the usual GIS formats are read; zip a folder, or give a file's parts together."
# The label of each choice, and the meaning under which the guess is kept.
_STREET_COLUMNS = {
    "highway": ("Class of road", "class"), "oneway": ("One-way", "oneway"), "maxspeed": ("Speed limit", "limit"),
    "speed": ("Speed", "speed"), "time": ("Travel time", "time"),
}  # fmt: skip
# Titles and captions.
_OTHER_TABS = {GTFS: ("Timetable", TIMETABLE_HELP), ELEVATION: ("Hills", HILLS_HELP), MATRIX: ("Matrix", MATRIX_HELP)}
_VALUES = {name: unit.label for name, unit in RASTER_UNITS.items()}


def upload_dialog(space: Workspace, role: str = "") -> None:
    """It opens on the tab of this role, if one is given."""
    uploads = _uploads(space)
    uploads.reopen(space)
    uploads.first_tab = role or uploads.first_tab
    _dialog(space, uploads)


def questions_reminder(space: Workspace, shown: Collection[Notice]) -> None:
    """One line on the page for the questions that were left open in the dialog, but for those that it has `shown`."""
    if questions := [notice for notice in _uploads(space).open_questions(space) if notice not in shown]:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.warning(f"{counted(len(questions), 'question')} about your files.", icon=":material/help:")
            dialog_button("Answer", partial(upload_dialog, space))


def _uploads(space: Workspace) -> Uploads:
    if "uploads" not in st.session_state or st.session_state.uploads.project != space.project:
        st.session_state.uploads = Uploads(space.project)
    uploads: Uploads = st.session_state.uploads
    return uploads


@st.dialog("Upload your data", width="large", on_dismiss="rerun")
def _dialog(space: Workspace, uploads: Uploads) -> None:
    first, *others = map(_title, uploads.attempts)
    demand, extract, *tabs = st.tabs([first, "OpenStreetMap", *others], default=_title(uploads.first_tab))
    with extract:
        osm_tab(space, uploads)
    outcomes = {}
    for (role, attempt), tab in zip(uploads.attempts.items(), [demand, *tabs], strict=True):
        with tab:
            kind = GIVEN_ROLES.get(role)
            st.caption(f"{kind.help} {_FORMATS}" if kind else _OTHER_TABS[role][1])
            label = f"{_title(role)} file"
            _uploader(attempt, label, partial(uploads.receive, space, role), label_visibility="collapsed")
            outcomes[role] = st.container()
            if isinstance(attempt, ElevationAttempt):
                hills_choices(space, attempt)
            elif isinstance(attempt, TimetableAttempt):
                timetable_choices(space, attempt)
            elif not kind:
                matrix_choices(space, attempt)
            elif attempt.files:
                _second_file(space, attempt)
                _choices(space, attempt)
    if st.button("Done", type="primary"):
        st.rerun()
    for role, place in outcomes.items():  # last, so that the dialog is whole while a large city is checked
        with place:
            outcome(space, uploads, role)


def _title(role: str) -> str:
    return GIVEN_ROLES[role].title if role in GIVEN_ROLES else _OTHER_TABS[role][0]


def _uploader(attempt: Attempt, label: str, take: Callable[[list[Upload]], None], **options: Any) -> None:
    key = f"{label} {attempt.round}"

    def received() -> None:
        take([Upload(file.name, file.getvalue()) for file in st.session_state[key]])

    st.file_uploader(label, accept_multiple_files=True, key=key, on_change=received, **options)


def _second_file(space: Workspace, attempt: Attempt) -> None:
    def join(files: list[Upload]) -> None:
        attempt.table, attempt.keys, attempt.table_choices = files, {}, {}
        attempt.choose(space, "weight", None)

    if attempt.is_raster:
        _uploader(attempt, "Cut it to an area (polygons)", partial(attempt.choose, space, "area"))
    elif attempt.role == "demand" and not attempt.table and attempt.layer and "weight" not in attempt.layer.columns:
        _uploader(attempt, "Are the people in a separate table? Add it here", join)


def _choices(space: Workspace, attempt: Attempt) -> None:
    layer, sheet = attempt.layer, attempt.sheet
    guessed, names = layer.columns if layer else {}, list(sheet.table) if sheet else []
    captions = {name: f"{name}: {label}" for name, label in (sheet.captions if sheet else {}).items()}
    choose = partial(_choice, space, attempt, captions)
    with st.container(horizontal=True):
        if sheet and sheet.layers:
            choose("Layer", "layer", list(sheet.layers), sheet.layer)
        if sheet and sheet.geometry is None:
            choose("Longitude or x", "x", names, guessed.get("x"))
            choose("Latitude or y", "y", names, guessed.get("y"))
        if attempt.is_raster:
            _choice(space, attempt, _VALUES, "Its values are", "values", list(_VALUES), None)
        elif sheet:
            for meaning in ROLES[attempt.role].numbers:
                choose(meaning.replace("_", " ").capitalize(), meaning, [*names, NO_COLUMN], guessed.get(meaning))
            if attempt.role == "existing":
                choose("Open or closed", "status", [*names, NO_COLUMN], guessed.get("status"))
            choose("Name", "name", [*names, NO_COLUMN], guessed.get("name"))
    if sheet and attempt.role == "streets":
        with st.container(horizontal=True):
            for name, (label, meaning) in _STREET_COLUMNS.items():
                choose(label, name, [*names, NO_COLUMN], guessed.get(meaning))
    with st.container(horizontal=True):
        choose("Coordinate system", "crs", None, layer.read_in if layer else None)
        if not attempt.is_raster:
            choose("Text encoding", "encoding", ["utf-8", *CODE_PAGES], sheet.guessed_encoding if sheet else None)
            choose("Decimal mark", "decimal", [".", ","], None)
    if attempt.table and st.toggle("Choose how the table is joined", bool(attempt.faults) or bool(attempt.keys)):
        _join_choices(space, attempt)
    if sheet and names and not attempt.is_raster:
        preview = sheet.table.head(4).astype(str).map(lambda cell: str(cell)[:60])
        # Its room is kept while it loads, so that Done does not move from under the pointer.
        st.container(height=35 * len(preview) + 45, border=False).dataframe(preview, hide_index=True)


def _choice(
    space: Workspace, attempt: Attempt, captions: Mapping[str, str], label: str, name: str, options: list[str] | None,
    guess: str | None,
) -> None:  # fmt: skip
    key, chosen = f"{name} {attempt.role} {attempt.round}", getattr(attempt.choices, name) or guess

    def changed() -> None:
        attempt.choose(space, name, st.session_state[key])

    if options is None:
        st.text_input(label, chosen or "", key=key, on_change=changed, placeholder="EPSG:32617, or planar")
    else:
        index = options.index(chosen) if chosen in options else None
        st.selectbox(
            label, options, index, lambda own: captions.get(own, own), key, on_change=changed, placeholder="Guessed"
        )


def _join_choices(space: Workspace, attempt: Attempt) -> None:
    def changed() -> None:
        state = st.session_state
        attempt.keys = {side: state[f"key {side}"] for side in ("shapes", "table") if state.get(f"key {side}")}
        attempt.table_choices["encoding"] = state["table encoding"]
        attempt.read(space)

    with st.container(horizontal=True):
        for side, columns in attempt.key_columns().items():
            st.selectbox(
                f"Key of the {side}", columns, None, key=f"key {side}", on_change=changed, placeholder="Guessed"
            )
        pages = ["utf-8", *CODE_PAGES]
        st.selectbox(
            "The table's encoding", pages, None, key="table encoding", on_change=changed, placeholder="Guessed"
        )
