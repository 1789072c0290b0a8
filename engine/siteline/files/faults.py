"""Gathering every fault of a file: a few bad rows are left out, and more are refused all in one go."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from siteline.files.source import Sheet
from siteline.model.arrays import Floats, Mask
from siteline.model.errors import InputError, amount, counted, listing
from siteline.model.notices import Notice, Remedy

_MOST_LEFT_OUT = 0.2


class _Fault(NamedTuple):
    rows: Mask
    cause: str
    mend: str
    remedies: tuple[Remedy, ...]
    counts: bool


class Faults:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._found: list[_Fault] = []
        self._general: list[Notice] = []
        self._offered: list[Remedy] = []
        self.rows = np.zeros(len(sheet.table), dtype=bool)
        self._counting = self.rows.copy()
        self._aside, self._why_aside = self.rows.copy(), ""

    def where(self, rows: Mask) -> str:
        """'rows 3, 8': the places of these rows in the file."""
        places = self._sheet.places[rows]
        return f"{self._sheet.unit}{'s' if len(places) > 1 else ''} {listing(places, 8)}"

    def set_aside(self, rows: Mask, reason: str) -> None:
        """These rows are left out through no fault, so what is wrong with them does not matter. Call it first."""
        self._aside, self._why_aside = rows, reason
        self.rows |= rows

    def add(self, rows: Mask, fault: str, mend: str, *remedies: Remedy, counts: bool = True) -> None:
        """These rows cannot be used. Unless the fault `counts`, any number of them may be left out."""
        if (rows := rows & ~self._aside).any():
            self._found.append(_Fault(rows, fault, mend, (*remedies, *self._offered), counts))
            self.rows |= rows
            self._counting |= rows & counts

    @contextmanager
    def offering(self, remedies: list[Remedy]) -> Iterator[None]:
        """These are remedies too for each fault that is added meanwhile."""
        self._offered = remedies
        yield
        self._offered = []

    def add_general(self, error: InputError) -> None:
        self._general += error.notices

    def raise_any(self) -> None:
        told = [
            Notice("error", "bad_rows", f"{self._sheet.source}, {self.where(rows)}: {cause}. {mend}.", remedies).about(
                np.flatnonzero(rows)
            )
            for rows, cause, mend, remedies, _ in self._found
        ]
        if told or self._general:
            raise InputError.of(told + self._general)

    def raise_if_too_many(self, *, strict: bool) -> None:
        wanted = int((~self._aside).sum())
        too_many = self._counting.sum() > _MOST_LEFT_OUT * wanted * (1 + 1e-9) or self.rows.all()
        if too_many and not strict and not self.rows.all():
            self._general.append(
                Notice(
                    "error",
                    "too_many_bad_rows",
                    f"That is {self._counting.sum():,} of {counted(wanted, self._sheet.unit)}: over a fifth, "
                    "and so too many to leave out.",
                )
            )
        if too_many or strict or self._general:
            self.raise_any()

    def reasons(self) -> list[str]:
        """For each row with a fault, its first."""
        first = np.full(len(self.rows), len(self._found))
        for number, fault in reversed(list(enumerate(self._found))):
            first[fault.rows] = number
        sentences = [f"{fault.cause[0].upper()}{fault.cause[1:]}." for fault in self._found] + [self._why_aside]
        return [sentences[number] for number in first[self.rows]]

    def notes(self, names: list[str], weights: Floats) -> list[Notice]:
        """`names` and `weights` are those of the rows with a fault."""
        notes, told = [], np.zeros(len(names), dtype=bool)
        for rows, fault, mend, remedies, counts in self._found:
            own = rows[self.rows] & ~told
            told |= own
            if own.any():
                known = weights[own][~np.isnan(weights[own])]
                weight = f", weight {amount(known.sum())}" if len(known) else ""
                notes.append(
                    Notice(
                        "warning" if counts else "note",
                        "rows_left_out",
                        f"{self._sheet.source}: left out {counted(int(own.sum()), self._sheet.unit)} "
                        f"({self.where(rows)}{weight}), because {fault}: "
                        f"{listing(np.array(names, dtype=object)[own])}. {mend}.",
                        remedies,
                    ).about(np.flatnonzero(self.rows)[own])
                )
        return notes
