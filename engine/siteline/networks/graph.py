"""A network's nodes and links."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.networks.dijkstra import Links


@dataclass(frozen=True, eq=False)
class Graph:
    """Link `i` joins the nodes `ends[i]`, both ways."""

    nodes: Floats
    ends: Ints
    lengths: Floats

    @cached_property
    def _order(self) -> Ints:
        return np.lexsort((np.tile(self.lengths, 2), self.ends.T.ravel()))

    @cached_property
    def links(self) -> Links:
        offsets = np.searchsorted(self.ends.T.ravel()[self._order], np.arange(len(self.nodes) + 1))
        onward = self.ends[:, ::-1].T.ravel()[self._order]
        return offsets.astype(np.int64), onward.astype(np.uint32), np.tile(self.lengths, 2)[self._order]

    def link_between(self, node: int, other: int) -> int:
        """The shortest one."""
        offsets, onward, _ = self.links
        slot = offsets[node] + (onward[offsets[node] : offsets[node + 1]] == other).argmax()
        return int(self._order[slot] % len(self.ends))
