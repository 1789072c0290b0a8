"""Official registers of facilities: they keep those that have closed, and give beds where a plan needs people."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from siteline.files.faults import Faults
from siteline.files.source import NO_COLUMN, Choices, Sheet
from siteline.files.tables.columns import column_named, counts_beds, simplified
from siteline.files.tables.keys import key_texts
from siteline.files.tables.numbers import is_blank, mostly_numbers
from siteline.files.tables.statuses import CLOSED, NO, OPEN, UNCLEAR, YES, is_called_status, names_the_status, states_in
from siteline.model.arrays import Mask
from siteline.model.errors import InputError, counted, listing
from siteline.model.layer import Layer
from siteline.model.notices import Notice, Remedy, note, reading, warning

BEDS_UNUSED = "beds_unused"
_MOST_STATES = 12  # a column with more values is free text, and no list of states
_MOST_UNCLEAR = 0.2  # the share of such rows in a column that is not called a status
# Libraries' registers have a column for each day, in which "Closed" is usual.
_HOURS = re.compile(
    r"hours|hrs|horai?r|zeiten|weekend|holiday|(^|_)(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?(_|$)"
)


@dataclass(frozen=True, eq=False)
class _Status:
    column: str
    cells: pd.Series  # as text
    states: pd.Series  # OPEN, CLOSED or UNCLEAR for each row

    def rows(self, state: str) -> Mask:
        return (self.states == state).to_numpy(dtype=bool)

    def values(self, rows: Mask) -> list[str]:
        return list(dict.fromkeys(self.cells[rows]))

    @property
    def has_a_word_for_open(self) -> bool:
        return not all(map(is_blank, self.values(self.rows(OPEN))))

    def quoted(self, rows: Mask) -> str:
        return listing((f"'{value}'" for value in self.values(rows)), 3)


def set_closed_aside(sheet: Sheet, choices: Choices, columns: dict[str, str], faults: Faults) -> None:
    """Leave out the facilities that are not open. A column is believed only if its name and its values agree."""
    if choices.status == NO_COLUMN and NO_COLUMN not in sheet.table:
        return
    found = _statuses(sheet, choices)
    trusted = [status for status in found if choices.status or names_the_status(status.column)]
    if choices.closed and not trusted:
        raise InputError(f"{sheet.source} has no column that looks like a status. Name it.", reading("status"))
    closed = np.zeros(len(sheet.table), dtype=bool)
    if trusted:
        status = _with_users_words(trusted[0], choices.closed, sheet.source) if choices.closed else trusted[0]
        closed = _leave_out(sheet, status, faults, is_a_guess=not (choices.status or choices.closed))
        if not closed.all() and (closed.any() or status.has_a_word_for_open):
            columns["status"] = status.column
        sheet.notes += _unclear(sheet, status, is_named=bool(choices.status))
    for other in [] if choices.closed else found:
        if other not in trusted[:1] and (more := other.rows(CLOSED) & ~closed).any():
            doubt = warning(
                "status_unused",
                f"{sheet.source}: '{other.column}' may mean that {counted(int(more.sum()), 'facility', 'facilities')} "
                f"closed ({other.quoted(more)}). That was not acted on. If it does, name it as the status.",
                reading("status", other.column, f"Go by '{other.column}'"),
            )
            sheet.notes.append(doubt.about(np.flatnonzero(more)))


def marked_as_existing(candidates: Layer) -> list[Notice]:
    """Studies often keep today's facilities and the possible ones in one file. Ask only if no others are given."""
    for name in (name for name in candidates.table if re.fullmatch(r"(is_?)?existing", simplified(name))):
        if len(rows := np.flatnonzero([simplified(cell) in YES for cell in key_texts(candidates.table[name])])):
            told = (
                f"{candidates.source}: '{name}' marks {listing(candidates.labels(rows))}, but as candidates they are "
                "open only if chosen. To keep them open, give this file as the existing facilities too."
            )
            return [candidates.concerning(rows, warning("existing_among_candidates", told))]
    return []


def _statuses(sheet: Sheet, choices: Choices) -> list[_Status]:
    """Columns that may say which facilities are open: words first, since a place that reopens keeps its old date."""
    names = list(sheet.table)
    if choices.status:
        names = [column_named(choices.status, names, sheet.source, reading("status"))]
    found = []
    for name in names:
        cells = sheet.table[name].astype(str).where(sheet.table[name].notna(), "")
        if choices.status or names_the_status(name) or cells.iloc[:2000].nunique() <= _MOST_STATES:
            cells = cells.str.strip().str.removesuffix(".0").astype(object)
            status = _Status(name, cells, cells.map(states_in(name, cells.unique(), is_named=bool(choices.status))))
            if choices.status or _is_plausible(status):
                found.append(status)
    return sorted(found, key=lambda status: (not _has_words(status), not status.rows(CLOSED).any()))


def _is_plausible(status: _Status) -> bool:
    """Under a name such as "open" there may be opening hours, and under any other name anything."""
    if is_called_status(status.column):
        return True
    if _HOURS.search(simplified(status.column)) or status.rows(UNCLEAR).mean() > _MOST_UNCLEAR:
        return False
    return names_the_status(status.column) or (status.has_a_word_for_open and bool(status.rows(CLOSED).any()))


def _has_words(status: _Status) -> bool:
    known = status.values(~status.rows(UNCLEAR))
    return any(value[:1].isalpha() and not is_blank(value) for value in known)


def _with_users_words(status: _Status, closed: str, source: str) -> _Status:
    """Values are parted by commas, and may hold commas themselves, so the longest are looked for first."""

    def fenced(text: str) -> str:
        return f",{','.join(part.strip() for part in text.casefold().split(','))},"

    said, meant = fenced(closed), set()
    for value in sorted(map(fenced, status.cells.unique()), key=len, reverse=True):
        if value in said:
            said = said.replace(value, ",")
            meant.add(value)
    if not meant:
        raise InputError(
            f"No row of {source} has '{closed}' in '{status.column}'. Choose among: {listing(status.cells.unique())}.",
            reading("closed"),
        )
    return _Status(status.column, status.cells, status.cells.map(fenced).isin(meant).map({True: CLOSED, False: OPEN}))


def _leave_out(sheet: Sheet, status: _Status, faults: Faults, *, is_a_guess: bool) -> Mask:
    closed = status.rows(CLOSED)
    said = f"'{status.column}' is {status.quoted(closed)}"
    if closed.all():  # such as a list of planned sites, given in order to score them
        doubt = f"{sheet.source} has no facility that is open: {said}. All count as open. To confirm it, use no status."
        sheet.notes.append(warning("none_open", doubt, _ignoring()))
    elif closed.any():
        faults.set_aside(closed, f"It is not open, by '{status.column}'.")
        told = (warning if is_a_guess else note)(
            "closed_left_out",
            f"{sheet.source}: left out {closed.sum():,} of {len(closed):,} facilities as not open "
            f"({faults.where(closed)}), because {said}. To count them as open, use no status.",
            _ignoring(),
        )
        sheet.notes.append(told.about(np.flatnonzero(closed)))
    return closed


def _ignoring() -> Remedy:
    return reading("status", NO_COLUMN, "Count them as open")


def _unclear(sheet: Sheet, status: _Status, *, is_named: bool) -> list[Notice]:
    """Values beside known states, or short codes. A status of other words, such as public or private, is none."""
    unclear, closed = status.rows(UNCLEAR), status.values(status.rows(CLOSED))
    values = status.values(unclear)
    are_codes = 1 < len(values) <= _MOST_STATES and all(
        re.fullmatch(r"\w|\d\d", value) or simplified(value) in YES | NO for value in values
    )
    if not values or not (is_named or are_codes or closed or status.has_a_word_for_open):
        return []
    doubt = warning(
        "status_unclear",
        f"{sheet.source}: '{status.column}' does not say plainly whether "
        f"{counted(int(unclear.sum()), 'facility is', 'facilities are')} open ({status.quoted(unclear)}). "
        "That counts as open, unless you say which values mean closed.",
        *(reading("closed", ",".join([*closed, value]), f"'{value}' means closed") for value in values[:_MOST_STATES]),
    )
    return [doubt.about(np.flatnonzero(unclear))]


def beds_notes(sheet: Sheet, choices: Choices, columns: dict[str, str]) -> list[Notice]:
    """A hospital with 100 beds serves tens of thousands, so beds limit a plan only if the user says so."""
    if choices.capacity or "capacity" in columns:
        return []
    beds = [name for name in sheet.table if counts_beds(name) and mostly_numbers(sheet.table[name])]
    return [
        note(
            BEDS_UNUSED,
            f"{sheet.source}: '{name}' was not taken for a capacity, since beds are no head count of the people that "
            "a facility serves. If the demand counts patients, name it.",
            reading("capacity", name, f"Use '{name}'"),
        )
        for name in beds[:1]
    ]
