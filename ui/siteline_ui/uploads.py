"""The uploaded files, how far reading them got, and the answers to doubts about them. Nothing here calls Streamlit."""

import io
import zipfile
from dataclasses import dataclass, field, fields, replace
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
    read_trip_table,
)
from siteline.model import (
    ELEVATION,
    GIVEN_ROLES,
    GTFS,
    MATRIX,
    MATRIX_ROLES,
    OPTIONS,
    SETTINGS,
    Control,
    Elevation,
    Feed,
    InputError,
    Layer,
    Notice,
    Remedy,
    Travel,
    TripTable,
    listing,
)
from siteline.planning import merged
from siteline.reports import input_notices
from siteline.scenarios import Scenario, elevation_of, layer_of, matrix_of
from siteline_ui.importing import remove_feed, take_elevation, take_feed, take_layers, take_matrix
from siteline_ui.workspace import Result, Workspace

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
_CHOICES = {choice.name for choice in fields(Choices)}


@dataclass
class Attempt:
    """One role's files. They are kept when they are refused, so that an answer can have them read again."""

    role: str
    files: list[Upload] = field(default_factory=list)
    table: list[Upload] = field(default_factory=list)  # to join to the shapes
    choices: Choices = field(default_factory=Choices)
    keys: dict[str, str] = field(default_factory=dict)  # the columns to join by, under "shapes" and "table"
    table_choices: dict[str, Any] = field(default_factory=dict)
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
        return self.role == "demand" and not self.table and self.waits_for_matrix

    @property
    def waits_for_matrix(self) -> bool:
        """Whether it was refused for having no coordinates, which a travel matrix would make needless."""
        return self.role in MATRIX_ROLES and any(fault.code == "no_coordinates" for fault in self.faults)

    @property
    def what_next(self) -> str:
        """After a refusal."""
        if self.waits_for_matrix:
            boundaries = "Upload the boundaries here next. " if self.lacks_boundaries else ""
            return f"{boundaries}If you add a travel matrix under Matrix, this file is taken as it is."
        return f"Your scenario is unchanged{', and the file waits for your answer' if self.is_a_question else ''}."

    @property
    def is_a_question(self) -> bool:
        return any(own.value is not None and self.can_apply(own) for fault in self.faults for own in fault.remedies)

    def is_in_use(self, space: Workspace) -> bool:
        return self.layer is layer_of(space.scenario, self.role)

    def can_apply(self, remedy: Remedy) -> bool:
        if remedy.role == "table" or remedy.key == "join":
            return bool(self.table)
        return bool(self.files) and remedy.role in (self.role, None) and remedy.key in _CHOICES

    def apply(self, space: Workspace, remedy: Remedy) -> None:
        if remedy.key == "join":
            shapes, _, table = str(remedy.value).partition("=")
            self.keys = {"shapes": shapes, "table": table or shapes}
            self.read(space)
        elif remedy.role == "table":
            self.table_choices[remedy.key] = remedy.value
            self.read(space)
        else:
            self.choose(space, remedy.key, remedy.value)

    def receive(self, space: Workspace, files: list[Upload]) -> None:
        """A shapefile's parts may come one after another, and boundaries with their table; all else replaces."""
        stems = {file.name.rpartition(".")[0] for file in files}
        if all(map(_is_part, files)):
            files = [*(old for old in self.files if {old.name.rpartition(".")[0]} == stems and _is_part(old)), *files]
        tables = [file for file in files if file.name.lower().endswith(_TABLES)]
        is_a_bare_table = self.role == "demand" and self.layer is not None and self.layer.lacks_coordinates
        if self.role == "demand" and len(tables) == 1 < len(files):
            self.table, files = tables, [file for file in files if file not in tables]
        elif self.lacks_boundaries or (is_a_bare_table and not tables):
            self.table = self.files
        elif self.layer:
            self.table = []
        self.files, self.keys, self.table_choices = list({file.name: file for file in files}.values()), {}, {}
        self.choices = Choices(crs=PLANAR if space.scenario.planar and not space.example else None)
        self.read(space)

    def choose(self, space: Workspace, name: str, value: Any) -> None:
        """Columns belong to a layer, and a changed axis must not leave the other one to a new guess."""
        changes: dict[str, Any] = dict.fromkeys(("x", "y", "weight", "name", "capacity")) if name == "layer" else {}
        if name in ("x", "y") and self.layer:
            x, y = (self.layer.columns.get(axis) for axis in "xy")
            changes = {"x": y, "y": x} if value in (x, y) else {"x": x, "y": y}
        if name in ("layer", "status"):
            changes |= {"status": None, "closed": None}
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
        try:
            self._take(space)
        except InputError as error:
            self.faults = error.notices

    def _take(self, space: Workspace) -> None:
        columns = (self.keys["shapes"], self.keys["table"]) if len(self.keys) == 2 else None
        join = Join(Source(self.table, **self.table_choices), columns) if self.table else None
        with advising(self.role):
            self.sheet = read_sheet(self.files, self.role, self.choices, join)
            layer = interpret(self.sheet, self.role, self.choices, beside_matrix=matrix_of(space.scenario) is not None)
        take_layers(space, layer)
        self.layer = layer

    def key_columns(self) -> dict[str, list[str]]:
        """What a join could go by."""
        try:
            shapes = open_source(self.files, None, self.choices)
            table = open_source(self.table, None, Choices(plain_table=True, **self.table_choices))
        except InputError:
            return {}
        return {"shapes": list(shapes.table), "table": list(table.table)}


@dataclass
class SourceAttempt(Attempt):
    """For an input that is no layer."""

    said: dict[str, Any] = field(default_factory=dict)  # how to read it, as arguments of `Source`

    def can_apply(self, remedy: Remedy) -> bool:
        return bool(self.files) and remedy.role == self.role

    def receive(self, space: Workspace, files: list[Upload]) -> None:
        self.files, self.said = files, {}
        self.read(space)

    def choose(self, space: Workspace, name: str, value: Any) -> None:
        self.said[name] = value
        self.read(space)


@dataclass
class MatrixAttempt(SourceAttempt):
    matrix: TripTable | None = None

    def is_in_use(self, space: Workspace) -> bool:
        return self.matrix is not None and self.matrix is matrix_of(space.scenario)

    def _take(self, space: Workspace) -> None:
        matrix = read_trip_table(Source(self.files, **self.said))
        take_matrix(space, matrix)
        self.matrix = matrix


@dataclass
class ElevationAttempt(SourceAttempt):
    elevation: Elevation | None = None

    def is_in_use(self, space: Workspace) -> bool:
        return self.elevation is not None and self.elevation is elevation_of(space.scenario)

    def _take(self, space: Workspace) -> None:
        take_elevation(space, Source(self.files, **self.said))
        self.elevation = elevation_of(space.scenario)


@dataclass
class TimetableAttempt(SourceAttempt):
    """Each feed is read by itself, so that a broken one does not hold back the others."""

    refused: list[Upload] = field(default_factory=list)

    @property
    def waits_for_demand(self) -> bool:
        """Whether a feed lies outside the area, which may still be that of an example or of earlier work."""
        return any(fault.code == "no_trips" for fault in self.faults)

    @property
    def what_next(self) -> str:
        taken = [file.name for file in self.files if file not in self.refused]
        said = f"Taken: {listing(taken, 5)}. All else is unchanged." if taken else "Your scenario is unchanged."
        return f"{said} If you upload demand next, it is read again for that area." if self.waits_for_demand else said

    def is_in_use(self, space: Workspace) -> bool:
        return False  # no answer has a feed read in another way, so its files need not be kept

    def receive(self, space: Workspace, files: list[Upload]) -> None:
        """Loose text files are one feed that was unzipped."""
        loose = [file for file in files if file.name.lower().endswith(".txt")]
        super().receive(space, [file for file in files if file not in loose] + ([_zipped(loose)] if loose else []))

    def remove(self, space: Workspace, feed: Feed) -> None:
        remove_feed(space, feed)
        self.receive(space, [])

    def _take(self, space: Workspace) -> None:
        self.refused, faults = [], list[Notice]()
        for file in self.files:
            try:
                take_feed(space, file)
            except InputError as error:
                self.refused.append(file)
                faults += error.notices
        if faults:
            raise InputError.of(faults)


class Uploads:
    """An attempt for each role and each other input, and what checking them against each other found."""

    def __init__(self, project: str = "") -> None:
        self.project = project  # files that wait must not end up in another
        self.attempts = {role: _fresh(role) for role in (*GIVEN_ROLES, GTFS, ELEVATION, MATRIX)}
        self.first_tab = "demand"  # the role that the dialog opens on
        self._latest = "demand"  # the role whose file came last
        self._checked: tuple[Scenario, Travel] | None = None
        self._notices: list[Notice] = []

    def reopen(self, space: Workspace) -> None:
        """Files are let go, unless a question about them is still open, or they wait for a matrix."""
        doubts = [notice for notice in self._notices if notice.level != "note"]
        remedies = [remedy for doubt in doubts for remedy in doubt.remedies if remedy.value is not None]
        for role, attempt in self.attempts.items():
            waits = attempt.is_a_question or attempt.waits_for_matrix
            if not (waits or (attempt.is_in_use(space) and any(map(attempt.can_apply, remedies)))):
                self.drop(role)
        asking = [role for role, attempt in self.attempts.items() if attempt.is_a_question]
        self.first_tab = self._latest = asking[0] if asking else "demand"

    def receive(self, space: Workspace, role: str, files: list[Upload]) -> None:
        self._latest = role
        self.attempts[role].receive(space, files)
        feeds = self.attempts[GTFS]
        if role == "demand" and isinstance(feeds, TimetableAttempt) and feeds.waits_for_demand:
            feeds.receive(space, feeds.refused)
        self._read_waiting(space)

    def drop(self, role: str) -> None:
        self.attempts[role] = replace(_fresh(role), round=self.attempts[role].round + 1)

    def _read_waiting(self, space: Workspace) -> None:
        for attempt in self.attempts.values():
            if attempt.waits_for_matrix and matrix_of(space.scenario) is not None:
                attempt.read(space)

    def notices_for(self, space: Workspace, role: str) -> list[Notice]:
        """A file's own. A new file can cast doubt on any other, so the latest has every open question."""
        if self._checked != (asked := (space.scenario, space.request.travel)):
            self._notices, self._checked = input_notices(*asked, Control()), asked

        def belongs(notice: Notice) -> bool:
            about = notice.layer if notice.layer in self.attempts else "demand"  # also its table, and the whole map
            return about == role or (role == self._latest and notice.level != "note")

        return list(filter(belongs, self._notices))

    def check_in_a_job(self, space: Workspace, task: str) -> None:
        """For files that arrive once the dialog has closed."""

        def take(found: Result) -> None:
            self._notices, self._checked = found.value, (found.scenario, found.request.travel)

        space.start(task, lambda scenario, request, control: input_notices(scenario, request.travel, control), take)

    def open_questions(self, space: Workspace) -> list[Notice]:
        """As far as they are known: a scenario that was changed on the map is not checked again for this."""
        is_checked = self._checked is not None and self._checked[0] is space.scenario
        waiting = [attempt.faults[0] for attempt in self.attempts.values() if attempt.is_a_question]
        return waiting + [notice for notice in self._notices if is_checked and notice.level != "note"]

    def can_apply(self, role: str, remedy: Remedy) -> bool:
        is_an_option = remedy.role is None and (remedy.key in OPTIONS or remedy.key in SETTINGS)
        return is_an_option or self._reader(role, remedy) is not None

    def apply(self, space: Workspace, role: str, remedy: Remedy) -> None:
        """`role` is that of the tab in which it was chosen."""
        if attempt := self._reader(role, remedy):
            attempt.apply(space, remedy)
            self._read_waiting(space)
            if attempt.faults and attempt.role != role:  # which only that file's own tab would show
                space.notice = f"{attempt.files[0].name} is not read yet. See its tab in Upload."
        elif remedy.key in SETTINGS:
            space.change(space.scenario.replace(**{remedy.key: remedy.value}))
        else:
            space.request = merged(space.request, {remedy.key: remedy.value})

    def _reader(self, role: str, remedy: Remedy) -> Attempt | None:
        """The attempt whose files the remedy would have read again."""
        attempt = self.attempts.get("demand" if remedy.role == "table" or remedy.key == "join" else remedy.role or role)
        return attempt if attempt and attempt.can_apply(remedy) else None


def _fresh(role: str) -> Attempt:
    return {MATRIX: MatrixAttempt, ELEVATION: ElevationAttempt, GTFS: TimetableAttempt}.get(role, Attempt)(role)


def _zipped(files: list[Upload]) -> Upload:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for file in files:
            archive.writestr(file.name, file.data)
    return Upload("the unzipped feed", buffer.getvalue())


def _is_part(file: Upload) -> bool:
    return file.name.lower().endswith(PART_ENDINGS)
