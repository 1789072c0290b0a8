"""One role's uploaded files, and how far reading them got. Nothing here calls Streamlit."""

from dataclasses import dataclass, field, replace
from typing import Any

from siteline.files import (
    PART_ENDINGS,
    PLANAR,
    Choices,
    Join,
    Sheet,
    Source,
    Upload,
    advising,
    interpret,
    open_source,
    read_sheet,
)
from siteline.model import InputError, Layer, Notice, Remedy
from siteline_ui.importing import take_layers
from siteline_ui.workspace import Workspace

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")


@dataclass
class Attempt:
    role: str
    files: list[Upload] = field(default_factory=list)
    table: list[Upload] = field(default_factory=list)  # to join to the shapes
    choices: Choices = field(default_factory=Choices)
    keys: dict[str, str] = field(default_factory=dict)  # the columns to join by, under "shapes" and "table"
    table_encoding: str | None = None
    sheet: Sheet | None = None
    layer: Layer | None = None
    faults: tuple[Notice, ...] = ()  # why there is no layer
    round: int = 0  # gives the widgets new keys

    @property
    def is_raster(self) -> bool:
        return bool(self.files and self.files[0].is_tiff) or (self.sheet is not None and self.sheet.unit == "point")

    @property
    def lacks_boundaries(self) -> bool:
        """Whether a table came first that may be meant for joining."""
        return not self.table and any(fault.code == "no_coordinates" for fault in self.faults)

    def can_apply(self, remedy: Remedy) -> bool:
        return remedy.role == self.role or (remedy.role is None and remedy.key == "crs")

    def apply(self, space: Workspace, remedy: Remedy) -> None:
        self.choose(space, remedy.key, remedy.value)

    def receive(self, space: Workspace, files: list[Upload]) -> None:
        """A shapefile's parts may come one after another, and boundaries with their table; all else replaces."""
        stems = {file.name.rpartition(".")[0] for file in files}
        if all(map(_is_part, files)):
            files = [*(old for old in self.files if {old.name.rpartition(".")[0]} == stems and _is_part(old)), *files]
        tables = [file for file in files if file.name.lower().endswith(_TABLES)]
        if self.role == "demand" and len(tables) == 1 < len(files):
            self.table, files = tables, [file for file in files if file not in tables]
        elif self.lacks_boundaries:
            self.table = self.files
        elif self.layer:
            self.table = []
        self.files, self.keys = list({file.name: file for file in files}.values()), {}
        self.choices = Choices(crs=PLANAR if space.scenario.planar and not space.example else None)
        self.read(space)

    def choose(self, space: Workspace, name: str, value: Any) -> None:
        """Columns belong to a layer, and a changed axis must not leave the other one to a new guess."""
        changes: dict[str, Any] = dict.fromkeys(("x", "y", "weight", "name", "capacity")) if name == "layer" else {}
        if name in ("x", "y") and self.layer:
            x, y = (self.layer.columns.get(axis) for axis in "xy")
            changes = {"x": y, "y": x} if value in (x, y) else {"x": x, "y": y}
        if name == "crs":
            changes["crs_wins"] = bool(value)
        changes[name] = value or None
        self.choices = replace(self.choices, **changes)
        self.read(space)

    def read(self, space: Workspace) -> None:
        self.sheet, self.layer, self.faults = None, None, ()
        self.round += 1
        if not self.files:
            return
        columns = (self.keys["shapes"], self.keys["table"]) if len(self.keys) == 2 else None
        join = Join(Source(self.table, encoding=self.table_encoding), columns) if self.table else None
        try:
            with advising(self.role):
                self.sheet = read_sheet(self.files, self.role, self.choices, join)
                layer = interpret(self.sheet, self.role, self.choices)
            take_layers(space, layer)
            self.layer = layer
        except InputError as error:
            self.faults = error.notices

    def key_columns(self) -> dict[str, list[str]]:
        """What a join could go by."""
        try:
            shapes = open_source(self.files, None, self.choices)
            table = open_source(self.table, None, Choices(plain_table=True, encoding=self.table_encoding))
        except InputError:
            return {}
        return {"shapes": list(shapes.table), "table": list(table.table)}


def _is_part(file: Upload) -> bool:
    return file.name.lower().endswith(PART_ENDINGS)
