"""A network's nodes and links."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints


class Arcs(NamedTuple):
    """What a search follows. It runs from a goal backwards, so node `n` lists the ways *into* it."""

    offsets: Ints  # node `n` has the arcs `offsets[n]:offsets[n + 1]`
    sources: Ints
    costs: Floats
    targets: Ints
    links: Ints
    typical: float  # cost
    dearest: float


@dataclass(frozen=True, eq=False)
class Graph:
    """Link `i` joins the nodes `ends[i]`. Its costs are in the reported unit, and infinite where it is one-way."""

    nodes: Floats
    ends: Ints
    lengths: Floats  # in local units
    forward: Floats  # from its first end to its second
    backward: Floats

    def reversed(self) -> Graph:
        return self._reversed

    @cached_property
    def _reversed(self) -> Graph:
        return replace(self, forward=self.backward, backward=self.forward)

    @cached_property
    def arcs(self) -> Arcs:
        first, second = self.ends.T
        sources, targets = np.append(first, second), np.append(second, first)
        costs = np.append(self.forward, self.backward)
        used = np.flatnonzero(np.isfinite(costs))
        used = used[np.argsort(targets[used], kind="stable")]
        offsets = np.searchsorted(targets[used], np.arange(len(self.nodes) + 1))
        links, costs = used % max(len(self.ends), 1), costs[used]
        return Arcs(
            offsets.astype(np.uint32), sources[used].astype(np.uint32), costs, targets[used].astype(np.uint32),
            links.astype(np.uint32), float(costs.mean()) if len(costs) else 1.0, float(costs.max(initial=0)),
        )  # fmt: skip
