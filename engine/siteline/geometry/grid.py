"""Square cells over an area."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.limits import check_limit


@dataclass(frozen=True)
class Grid:
    first: Floats  # the centre of the south-western cell
    size: float
    columns: int
    rows: int

    @classmethod
    def over(cls, low: Floats, high: Floats, size: float, anchor: Floats) -> Grid:
        """The cells that hold a box, one of which is centred on `anchor`."""
        first, last = np.floor((low - anchor) / size + 0.5 + 1e-6), np.ceil((high - anchor) / size - 0.5 - 1e-6)
        columns, rows = np.maximum(last - first + 1, 1)
        check_limit("cells", columns * rows, f"A mesh of {columns:,.0f} x {rows:,.0f}")
        return cls(anchor + first * size, size, int(columns), int(rows))

    def centres(self) -> Floats:
        """Row after row, from the south."""
        row, column = np.divmod(np.arange(self.columns * self.rows), self.columns)
        return self.first + self.size * np.column_stack([column, row])


def round_size(size: float) -> float:
    """The next of 1, 2, 2.5, 5, 10 and so on."""
    power = 10.0 ** np.floor(np.log10(size))
    return float(next(power * step for step in (1, 2, 2.5, 5, 10) if power * step >= size * (1 - 1e-9)))
