"""A network's nodes and links."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints

NO_STEP = -1


class Arcs(NamedTuple):
    """What a search follows. It runs from a goal backwards, so node `n` lists the ways *into* it."""

    offsets: Ints  # node `n` has the arcs `offsets[n]:offsets[n + 1]`
    sources: Ints
    costs: Floats
    targets: Ints
    links: Ints  # one past the last for an arc that stays at its junction
    typical: float  # cost
    dearest: float


class States(NamedTuple):
    """The nodes and arcs of a search. With no turn restrictions, they are just the graph's nodes and links.

    Of `n` links, step `i` follows link `i` forwards, and step `n + i` follows it backwards.
    """

    junctions: Ints  # the graph's node at which each state lies
    sources: Ints  # of the arcs
    targets: Ints
    steps: Ints  # NO_STEP for an arc that stays at its junction
    leaving: Ints  # for each link's two ends: the state that a trip is in there, if it began on the link
    arriving: Ints  # likewise, for a trip that ends on the link
    starts: Ints  # for each junction: the state of a trip that begins right there
    stops: Ints  # and of one that ends there

    def reversed(self) -> States:
        links = len(self.leaving)
        steps = np.where(self.steps == NO_STEP, NO_STEP, (self.steps + links) % (2 * links))
        return States(
            self.junctions, self.targets, self.sources, steps, self.arriving, self.leaving, self.stops, self.starts
        )


@dataclass(frozen=True, eq=False)
class Graph:
    """Link `i` joins the nodes `ends[i]`. Its costs are in the reported unit, and infinite where it is one-way."""

    nodes: Floats
    ends: Ints
    lengths: Floats  # in local units
    forward: Floats  # from its first end to its second
    backward: Floats
    turns: States | None = None

    def reversed(self) -> Graph:
        return self._reversed

    @cached_property
    def _reversed(self) -> Graph:
        return replace(self, forward=self.backward, backward=self.forward, turns=self.turns and self.turns.reversed())

    @property
    def step_costs(self) -> Floats:
        return np.append(self.forward, self.backward)

    @cached_property
    def states(self) -> States:
        if self.turns:
            return self.turns
        nodes, steps = np.arange(len(self.nodes)), np.flatnonzero(np.isfinite(self.step_costs))
        sources, targets = self.ends.T.ravel()[steps], self.ends[:, ::-1].T.ravel()[steps]
        return States(nodes, sources, targets, steps, self.ends, self.ends, nodes, nodes)

    @cached_property
    def state_places(self) -> Floats:
        return self.nodes[self.states.junctions] if self.turns else self.nodes

    @cached_property
    def arcs(self) -> Arcs:
        order = np.argsort(self.states.targets, kind="stable")
        sources, targets, steps = self.states.sources[order], self.states.targets[order], self.states.steps[order]
        offsets = np.searchsorted(targets, np.arange(len(self.states.junctions) + 1))
        moves = steps != NO_STEP
        links = np.where(moves, steps % max(len(self.ends), 1), len(self.ends))
        costs = np.where(moves, self.step_costs[steps], 0.0)
        return Arcs(
            offsets.astype(np.uint32), sources.astype(np.uint32), costs, targets.astype(np.uint32),
            links.astype(np.uint32), float(costs[moves].mean()) if len(costs) else 1.0, float(costs.max(initial=0)),
        )  # fmt: skip
