"""In the upload dialog, folded under a file: every guess about it as a choice, and its first rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import streamlit as st

from siteline.files import AREA, BRIDGE_LAYERS, CODE_PAGES, NO_COLUMN, RASTER_UNITS, TABLE
from siteline.model import ELEVATION, GIVEN_ROLES, GTFS, HEIGHT_UNITS, MATRIX, OSM, UNITS
from siteline_ui.dropped import Dropped
from siteline_ui.uploads import Uploads
from siteline_ui.visitor import button
from siteline_ui.workspace import Workspace

_HELP = {
    OSM: "It gives the water and sea, crossings, place names and streets that no other file gives, and is cut to the "
    "demand's area.",
    GTFS: "It is added to the other timetables, and cut to the demand's area.",
    ELEVATION: "Walking and cycling along the streets are slower uphill and quicker downhill.",
    MATRIX: "Trips from a router or a transport model. Its names are those of your demand and your sites, which then "
    "need no coordinates.",
    TABLE: "Its columns are added to the demand's shapes, by an id that both have.",
    AREA: "Only the demand inside its polygons is used.",
}
# The label of each choice, and the meaning under which the guess is kept.
_STREET_COLUMNS = {
    "highway": ("Class of road", "class"), "oneway": ("One-way", "oneway"), "maxspeed": ("Speed limit", "limit"),
    "speed": ("Speed", "speed"), "time": ("Travel time", "time"),
}  # fmt: skip
_MATRIX_TEXTS = {
    "origin": "Origin column", "destination": "Destination column", "cost": "Cost column", "no_way": "Code for no way",
}  # fmt: skip
_ENCODINGS = ("utf-8", *CODE_PAGES)


@dataclass(frozen=True)
class _Form:
    """Widgets for one file's choices. Each shows what the visitor said, or else the guess."""

    uploads: Uploads
    file: Dropped

    def key(self, name: str) -> str:
        return f"{name} {self.file.number} {self.uploads.round}"

    def _changed(self, name: str) -> None:
        self.uploads.choose(self.file, name, st.session_state[self.key(name)])

    def text(self, label: str, name: str, guess: str | None = None, placeholder: str = "Guessed") -> None:
        said = str(self.file.said.get(name) or guess or "")
        st.text_input(label, said, key=self.key(name), on_change=self._changed, args=(name,), placeholder=placeholder)

    def pick(
        self, label: str, name: str, options: Sequence[str], guess: str | None = None,
        titles: Mapping[str, str] | None = None,
    ) -> None:  # fmt: skip
        chosen = self.file.said.get(name) or guess
        st.selectbox(
            label, options, options.index(chosen) if chosen in options else None,
            lambda own: (titles or {}).get(own, own), self.key(name), on_change=self._changed, args=(name,),
            placeholder="Guessed",
        )  # fmt: skip

    def coordinate_system(self, guess: str | None = None) -> None:
        self.text("Coordinate system", "crs", guess, "EPSG:32617, or planar")


def file_choices(space: Workspace, uploads: Uploads, file: Dropped) -> None:
    role, form = str(file.role), _Form(uploads, file)
    st.caption(GIVEN_ROLES[role].help if role in GIVEN_ROLES else _HELP[role])
    if role in GIVEN_ROLES:
        _of_layer(form)
    elif draw := {OSM: _of_extract, ELEVATION: _of_heights, MATRIX: _of_matrix, TABLE: _of_table, AREA: _of_area}.get(
        role
    ):
        with st.container(horizontal=True):
            draw(form)
    if len(file.evidence.possible) > 1:
        label, hint = (
            "Use it in a second role too",
            "For a file with several layers, or homes that are also candidates.",
        )
        button(space, label, partial(uploads.use_again, file), key=form.key("again"), help=hint, type="tertiary")


def _of_layer(form: _Form) -> None:
    file, layer, sheet = form.file, form.file.layer, form.file.sheet
    guessed, names = layer.columns if layer else {}, list(sheet.table) if sheet else []
    captions = {name: f"{name}: {label}" for name, label in (sheet.captions if sheet else {}).items()}
    is_raster = file.evidence.is_raster

    def column(label: str, name: str, meaning: str = "") -> None:
        form.pick(label, name, [*names, NO_COLUMN], guessed.get(meaning or name), captions)

    with st.container(horizontal=True):
        if layers := sheet.layers if sheet else file.evidence.layers:
            form.pick("Layer", "layer", layers, sheet.layer if sheet else None)
        if sheet and sheet.geometry is None:
            form.pick("Longitude or x", "x", names, guessed.get("x"), captions)
            form.pick("Latitude or y", "y", names, guessed.get("y"), captions)
        if is_raster:
            titles = {name: unit.label for name, unit in RASTER_UNITS.items()}
            form.pick("Its values are", "values", list(titles), None, titles)
        elif sheet:
            for meaning in GIVEN_ROLES[str(file.role)].numbers:
                column(meaning.replace("_", " ").capitalize(), meaning)
            if file.role == "existing":
                column("Open or closed", "status")
            column("Name", "name")
    if sheet and file.role == "streets":
        with st.container(horizontal=True):
            for name, (label, meaning) in _STREET_COLUMNS.items():
                column(label, name, meaning)
    with st.container(horizontal=True):
        form.coordinate_system(layer.read_in if layer else None)
        if not is_raster:
            form.pick("Text encoding", "encoding", _ENCODINGS, sheet.guessed_encoding if sheet else None)
            form.pick("Decimal mark", "decimal", (".", ","))
    if sheet and names and not is_raster:
        preview = sheet.table.head(4).astype(str).map(lambda cell: str(cell)[:60])
        # Its room is kept while it loads, so that Done does not move from under the pointer.
        st.container(height=35 * len(preview) + 45, border=False).dataframe(preview, hide_index=True)


def _of_extract(form: _Form) -> None:
    def changed() -> None:
        form.uploads.cross_by(form.file, (kind for kind in BRIDGE_LAYERS if st.session_state[form.key(kind)]))

    hint = "Tunnels, fords and dams count too. Travel along the streets follows each mode's own rules."
    for kind in BRIDGE_LAYERS:
        st.checkbox(kind.capitalize(), kind in form.file.crossings, form.key(kind), hint, changed)


def _of_heights(form: _Form) -> None:
    form.pick(
        "Heights are in", "unit", list(HEIGHT_UNITS), None, {name: own.title for name, own in HEIGHT_UNITS.items()}
    )
    form.coordinate_system()
    form.text("Value for a gap", "no_data")


def _of_matrix(form: _Form) -> None:
    for name, label in _MATRIX_TEXTS.items():
        form.text(label, name)
    form.pick("Unit of the cost", "unit", list(UNITS), None, {name: own.title for name, own in UNITS.items()})


def _of_area(form: _Form) -> None:
    if layers := form.file.evidence.layers:
        form.pick("Layer", "layer", layers)
    form.coordinate_system()


def _of_table(form: _Form) -> None:
    table, uploads = form.file, form.uploads
    shapes = table.serves or next((own for own in uploads.files if own.role == "demand" and not own.rivals), None)
    sides = table.key_columns(shapes) if shapes else {}

    def changed() -> None:
        uploads.join_by(table, {side: chosen for side in sides if (chosen := st.session_state[form.key(side)])})

    for side, columns in sides.items():
        index = columns.index(table.keys[side]) if table.keys.get(side) in columns else None
        st.selectbox(f"Key of the {side}", columns, index, key=form.key(side), on_change=changed, placeholder="Guessed")
    if table.evidence.layers:
        form.pick("Sheet", "layer", table.evidence.layers)
    form.pick("Text encoding", "encoding", _ENCODINGS)
