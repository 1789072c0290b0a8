"""Streets as straight segments between numbered vertices."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from siteline.model.arrays import Floats, Ints, Mask, Shapes


@dataclass(frozen=True, eq=False)
class Segments:
    """Those of one line follow each other, in the direction that it was drawn."""

    xy: Floats  # of the vertices
    pairs: Ints
    rows: Ints  # the row of the layer that each is part of

    def __len__(self) -> int:
        return len(self.pairs)

    @cached_property
    def lengths(self) -> Floats:
        return np.hypot(*(self.xy[self.pairs[:, 1]] - self.xy[self.pairs[:, 0]]).T)

    @cached_property
    def degrees(self) -> Ints:
        return np.bincount(self.pairs.ravel(), minlength=len(self.xy))

    @cached_property
    def branches(self) -> Ints:
        """How many ways lead from each vertex. A street that is drawn once for each direction counts as one."""
        distinct = np.unique(np.sort(self.pairs, axis=1) @ [len(self.xy), 1])
        return np.bincount(np.concatenate(np.divmod(distinct, len(self.xy))), minlength=len(self.xy))

    def lines(self, which: Ints | slice = slice(None)) -> Shapes:
        return shapely.linestrings(self.xy[self.pairs[which]])

    def near(self, bounds: Floats) -> Ints:
        """Those whose box meets these bounds."""
        low, high = self._boxes
        return np.flatnonzero((high >= bounds[:2]).all(axis=1) & (low <= bounds[2:]).all(axis=1))

    @cached_property
    def _boxes(self) -> tuple[Floats, Floats]:
        ends = self.xy[self.pairs]
        return ends.min(axis=1), ends.max(axis=1)

    def only(self, kept: Mask) -> Segments:
        return self if kept.all() else replace(self, pairs=self.pairs[kept], rows=self.rows[kept])

    def with_vertices(self, xy: Floats) -> tuple[Segments, Ints]:
        """With more vertices, which no segment uses yet, and their numbers."""
        return replace(self, xy=np.vstack([self.xy, xy])), len(self.xy) + np.arange(len(xy))

    def share_along(self, segment: Ints, xy: Floats) -> Floats:
        """Where on each segment, from 0 to 1, it comes nearest to its place."""
        start, end = self.xy[self.pairs[segment, 0]], self.xy[self.pairs[segment, 1]]
        squares = np.maximum(np.square(end - start).sum(axis=1), 1e-300)
        return (((xy - start) * (end - start)).sum(axis=1) / squares).clip(0, 1)

    def through(self, segment: Ints, vertex: Ints) -> Segments:
        """With each of these segments led through its vertex."""
        if not len(segment):
            return self
        owner = np.append(np.arange(len(self)), segment)
        order = np.lexsort((np.append(np.full(len(self), -1.0), self.share_along(segment, self.xy[vertex])), owner))
        owner, starts = owner[order], np.append(self.pairs[:, 0], vertex)[order]
        is_last = np.append(owner[1:] != owner[:-1], True)
        ends = np.where(is_last, self.pairs[owner, 1], np.roll(starts, -1))
        return Segments(self.xy, np.column_stack([starts, ends]), self.rows[owner]).only(starts != ends)

    def cut_at(self, vertices: Ints) -> Segments:
        """With no way through these vertices: each segment that meets there gets its own copy."""
        meets = np.isin(self.pairs, vertices)
        more, copies = self.with_vertices(self.xy[self.pairs[meets]])
        pairs = self.pairs.copy()
        pairs[meets] = copies
        return replace(more, pairs=pairs)
