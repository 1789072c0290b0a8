"""Rows of a file that could not be used. They are kept, so that they can be shown and exported."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from siteline.model.arrays import Floats, Ints, Shapes


@dataclass(frozen=True, eq=False)
class LeftOut:
    before: Ints  # for each, how many of the rows that are used come before it; rising
    names: tuple[str, ...]
    reasons: tuple[str, ...]
    weights: Floats  # NaN where that is the fault
    geometry: Shapes  # None where that is the fault
    table: pd.DataFrame

    def __len__(self) -> int:
        return len(self.before)

    @property
    def rows(self) -> Ints:
        """Their numbers among all rows, from 0."""
        return self.before + np.arange(len(self))

    def renumbered(self, counts: Ints) -> LeftOut:
        """For a layer in which each row has become so many."""
        return replace(self, before=np.append(0, np.cumsum(counts))[self.before])

    def merged(self, other: LeftOut, order: Ints) -> LeftOut:
        """These rows and the other's, in this order."""
        before = np.append(self.before, other.before)
        names, reasons = self.names + other.names, self.reasons + other.reasons
        return LeftOut(
            before[order], tuple(names[at] for at in order), tuple(reasons[at] for at in order),
            np.append(self.weights, other.weights)[order], np.append(self.geometry, other.geometry)[order],
            pd.concat([self.table.astype(object), other.table.astype(object)]).iloc[order].reset_index(drop=True),
        )  # fmt: skip


NOTHING_LEFT_OUT = LeftOut(np.empty(0, np.int64), (), (), np.empty(0), np.empty(0, dtype=object), pd.DataFrame())
