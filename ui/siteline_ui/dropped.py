"""One dropped file: its role, how it is to be read, and what came of that."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from itertools import count
from typing import Any, TypeVar

from siteline.files import (
    PLANAR,
    USABLE_CROSSINGS,
    Choices,
    Evidence,
    Join,
    Proposal,
    Sheet,
    Source,
    advising,
    extract_layers,
    interpret,
    open_source,
    read_sheet,
)
from siteline.model import GIVEN_ROLES, ROLES, CancelledError, Control, InputError, Layer, Notice, Remedy
from siteline_ui.importing import Draft

T = TypeVar("T")
_CHOICES = {choice.name for choice in fields(Choices)}
_OF_A_LAYER = ("x", "y", "weight", "name", "capacity", "status", "closed")


@dataclass(eq=False)
class Dropped:
    """It is kept when it is refused or passed over, so that an answer can have it read again."""

    evidence: Evidence
    visit: int = 0  # to the dialog, at which it came
    asked_for: str = ""  # the role that the dialog was then opened for
    drop: int = 0  # counts the times that files were dropped, so that the latest stand first
    chosen_at: tuple[int, int] | None = None  # the visit at which the visitor chose its role, and the choice's number
    proposal: Proposal = field(default_factory=lambda: Proposal(None, ""))
    fixed: str | None = None  # a role that is no longer open to proposals
    is_added: bool = False  # it is used together with the other files of its claim
    said: dict[str, Any] = field(default_factory=dict)  # how to read it, as arguments of `Source`
    keys: dict[str, str] = field(default_factory=dict)  # of a table: the columns to join by, under "shapes" and "table"
    crossings: tuple[str, ...] = USABLE_CROSSINGS  # of an extract
    demand: str = ""  # of a table or an area: the name of the file that it was used with at an earlier visit
    number: int = field(default_factory=count().__next__)  # rises with each file
    control: Control = field(default_factory=Control)  # of the work that reads it
    # What came of it.
    sheet: Sheet | None = None
    gave: dict[str, Any] = field(default_factory=dict)  # to the scenario, by role
    serves: "Dropped | None" = None  # the demand that it is joined to, or cuts
    faults: tuple[Notice, ...] = ()
    rivals: list["Dropped"] = field(default_factory=list)  # that keep it from being used
    is_tied: bool = False  # with them, so that the visitor must choose
    _last_read: tuple[object, Any] | None = None

    @property
    def name(self) -> str:
        bundle = self.evidence.bundle
        return f"{bundle.name}: {bundle.layer}" if bundle.layer else bundle.name

    @property
    def role(self) -> str | None:
        return self.fixed or self.proposal.role

    @property
    def claim(self) -> tuple[int, int]:
        """Of two files for one role the higher is used: that of a later visit, then that of the last choice."""
        return self.chosen_at or (self.visit, 0)

    @property
    def is_in_use(self) -> bool:
        return bool(self.gave or self.serves)

    @property
    def is_passed_over(self) -> bool:
        return bool(self.rivals) and not self.is_tied

    @property
    def extract_in_words(self) -> str:
        sizes = ", ".join(f"{ROLES[role].title.lower()} {len(layer):,}" for role, layer in self.gave.items())
        return f"{sizes}. © OpenStreetMap contributors, ODbL."

    @property
    def layer(self) -> Layer | None:
        return self.gave.get(self.role) if self.role and self.role in GIVEN_ROLES else None

    @property
    def source(self) -> Source:
        return Source(self.evidence.bundle.files, **self._said)

    @property
    def _said(self) -> dict[str, Any]:
        return {"layer": self.evidence.bundle.layer, **self.said}

    def forget_outcome(self) -> None:
        self.gave, self.serves, self.rivals, self.is_tied = {}, None, [], False
        self.faults = () if self.role else self.evidence.faults

    def take_role(self, role: str, claim: tuple[int, int]) -> None:
        """Columns were chosen for the old role, but how the file is written stays true."""
        if role != self.role:
            self.said = {key: own for key, own in self.said.items() if key in ("crs", "encoding", "decimal", "x", "y")}
            self.keys, self.sheet = {}, None
        self.fixed, self.chosen_at, self.is_added, self.demand = role, claim, False, ""

    def can_apply(self, remedy: Remedy) -> bool:
        return self.role is not None and remedy.key in _CHOICES

    def choose(self, name: str, value: Any) -> None:
        """Columns belong to a layer, and a changed axis must not leave the other one to a new guess."""
        changes: dict[str, Any] = dict.fromkeys({"layer": _OF_A_LAYER, "status": ("closed",)}.get(name, ()))
        if name in ("x", "y") and self.layer:
            x, y = (self.layer.columns.get(axis) for axis in "xy")
            changes = {"x": y, "y": x} if value in (x, y) else {"x": x, "y": y}
        said = self.said | changes | {name: value}
        self.said = {key: own for key, own in said.items() if own not in (None, "")}

    def read(self, given: object, reader: Callable[[], T]) -> T:
        """What the reader gives, or its refusal. It runs again only if the choices have changed, or what is `given`."""
        question = (self.role, self.said.copy(), given)
        if self._last_read is None or self._last_read[0] != question:
            try:
                self.control.stage(f"Reading {self.name}.")
                self._last_read = question, reader()
            except CancelledError:
                self._last_read = question, InputError(f"Reading {self.name} was cancelled. To use it, drop it again.")
            except InputError as error:
                self._last_read = question, error.with_traceback(None)
        if isinstance(found := self._last_read[1], InputError):
            raise InputError.of(found.notices)
        return found

    def keep_edit(self, layer: Layer) -> None:
        """What was drawn or mended on its layer lasts until it is read in another way."""
        assert self._last_read is not None
        self._last_read, self.gave = (self._last_read[0], layer), {layer.role: layer}

    def as_layer(
        self, *, planar: bool, beside_matrix: bool, table: "Dropped | None" = None, area: "Dropped | None" = None
    ) -> Layer:
        role = self.role or "demand"

        def reader() -> Layer:
            said = {"crs": PLANAR if planar else None, "crs_wins": "crs" in self.said, **self._said}
            choices, self.sheet = Choices(**said, area=area and area.source), None
            keys = (table.keys["shapes"], table.keys["table"]) if table and len(table.keys) == 2 else None
            join = Join(table.source, keys) if table else None
            with advising(role):
                self.sheet = read_sheet(self.evidence.bundle.files, role, choices, join)
                return interpret(self.sheet, role, choices, beside_matrix=beside_matrix)

        partners = [(own, own.said.copy(), own.keys.copy()) for own in (table, area) if own]
        # A matrix matters only to a table that may lack coordinates: others are not read again, and keep their edits.
        return self.read((planar, beside_matrix and self.evidence.may_lack_places, partners), reader)

    def as_extract(self, draft: Draft, obstacles: Layer | None) -> dict[str, Layer]:
        """It is cut to the draft's places, and its crossings are those of the `obstacles` if they are given."""
        if draft.is_planar:
            raise InputError("OpenStreetMap is in longitude and latitude, and your other files are in plain x and y.")
        files, around = self.evidence.bundle.files, draft.own_places
        where = [tuple(layer.bounds) for layer in around]
        return self.read(
            (where, obstacles, self.crossings),
            lambda: extract_layers(files, around, obstacles, self.crossings, self.control),
        )

    def key_columns(self, shapes: "Dropped") -> dict[str, list[str]]:
        """What a join of this table could go by."""
        try:
            own = open_source(self.evidence.bundle.files, None, Choices(plain_table=True, **self._said))
        except InputError:
            return {}
        return {"shapes": list(shapes.evidence.columns), "table": list(own.table)}

    def copy(self) -> "Dropped":
        """For a second role, which only the visitor can name."""
        evidence = replace(self.evidence, clues=(), possible=tuple(set(self.evidence.possible) - {self.role}))
        return Dropped(evidence, self.visit, drop=self.drop)
