"""Gathering every fault of a file, so that the user can mend them in one go."""

import numpy as np

from siteline.files.source import Sheet
from siteline.model.arrays import Mask
from siteline.model.errors import InputError, listing


class Faults:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._found: list[str] = []
        self.rows = np.zeros(len(sheet.table), dtype=bool)

    def where(self, rows: Mask) -> str:
        """'rows 3, 8': the places of these rows in the file."""
        places = self._sheet.places[rows]
        return f"{self._sheet.unit}{'s' if len(places) > 1 else ''} {listing(places, 8)}"

    def add(self, rows: Mask, fault: str, mend: str) -> None:
        if rows.any():
            self._found.append(f"{self._sheet.source}, {self.where(rows)}: {fault}. {mend}.")
            self.rows |= rows

    def add_general(self, error: InputError) -> None:
        self._found.append(str(error))

    def raise_any(self) -> None:
        if self._found:
            raise InputError("\n".join(self._found))
