"""Turn restrictions as more nodes for the search, which then needs to know nothing of them.

A junction gets a further node, a *state*, for each way of arriving after which some turn is forbidden, and the state
has arcs for the allowed turns only. A restriction by way of streets has a state at each junction along them. All other
junctions stay single nodes, so a search is hardly slower.

One may turn round at a junction or a dead end, but not where a street merely goes on under another way's number.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from siteline.model.arrays import Ints, Mask, sums
from siteline.networks.graph import NO_STEP, Graph, States
from siteline.networks.noding import Streets
from siteline.networks.parts import STRAY
from siteline.networks.restrictions import Leg, Restriction

Path = tuple[int, ...]  # steps, as `States` numbers them


class _Rules:
    """Which steps may follow which paths."""

    def __init__(self, graph: Graph, exempt: Mask) -> None:
        self._links, self._exempt = len(graph.ends), exempt
        self.tails, self.heads = graph.ends.T.ravel(), graph.ends[:, ::-1].T.ravel()
        self.is_open = np.isfinite(graph.step_costs)
        self._by_tail = np.argsort(self.tails, kind="stable")
        self._offsets = np.searchsorted(self.tails[self._by_tail], np.arange(len(graph.nodes) + 1))
        self.banned: dict[Path, set[int]] = defaultdict(set)
        self.required: dict[Path, set[int]] = defaultdict(set)  # where signs contradict each other, either will do

    def steps_from(self, junction: int) -> list[int]:
        """Also those against a one-way street."""
        return self._by_tail[self._offsets[junction] : self._offsets[junction + 1]].tolist()

    def paths(self) -> list[Path]:
        """All that a search must remember having just driven."""
        return sorted({path[:size] for path in (*self.banned, *self.required) for size in range(1, len(path) + 1)})

    def allowed_after(self, path: Path) -> list[int]:
        steps = {step for step in self.steps_from(self.heads[path[-1]]) if self.is_open[step]}
        for ending in _endings(path):
            steps -= self.banned.get(ending, set())
            if ending in self.required:
                steps = {step for step in steps if step in self.required[ending] or self._exempt[step % self._links]}
        return sorted(steps)

    def ban_turning_in_the_street(self) -> None:
        """Only a restriction makes it worth turning round, so only the streets that lead away from one are followed."""
        junctions = {self.heads[path[-1]] for path in self.paths()}
        for step in [step for junction in junctions for step in self.steps_from(junction)]:
            while len(onward := self.steps_from(self.heads[step])) == 2:
                back = (step + self._links) % (2 * self._links)
                if not self.is_open[[step, *onward]].all() or back in self.banned.get((step,), ()):
                    break
                self.banned[step,].add(back)
                step = onward[onward[0] == back]


def _endings(path: Path) -> Iterator[Path]:
    """The longest first."""
    return (path[start:] for start in range(len(path)))


def with_turns(
    graph: Graph, restrictions: Iterable[Restriction], streets: Streets, rows: Ints, vertices: Ints
) -> Graph:
    """`rows` are those of the links, and `vertices` those of the junctions."""
    rules = _Rules(graph, exempt=rows >= len(streets.layer))  # no sign was put up with a drawn bridge in mind
    for restriction in restrictions:
        path, is_whole = _path(restriction.legs, rules, streets, rows, vertices)
        if not restriction.is_only and is_whole:
            rules.banned[path[:-1]].add(path[-1])
        elif restriction.is_only:
            # If the one way on is blocked there is none: blocking a street must not open a short cut.
            for size in range(1, len(path) + (not is_whole)):
                rules.required[path[:size]].update(path[size : size + 1])
    rules.ban_turning_in_the_street()
    return replace(graph, turns=_states(rules, len(graph.nodes))) if rules.paths() else graph


def _path(legs: tuple[Leg, ...], rules: _Rules, streets: Streets, rows: Ints, vertices: Ints) -> tuple[Path, bool]:
    """The steps of these legs as far as the network has them, and whether it has them all."""
    links = len(rows)

    def follows(step: int, leg: Leg) -> bool:
        return bool(rows[step % links] == leg.row and (step >= links) == (leg.stop < leg.start) and rules.is_open[step])

    def ends(step: int, leg: Leg) -> bool:
        return bool(vertices[rules.heads[step]] == streets.vertices[streets.firsts[leg.row] + leg.stop])

    own = np.flatnonzero(rows == legs[0].row)
    path = [step for step in np.append(own, own + links).tolist() if follows(step, legs[0]) and ends(step, legs[0])][:1]
    for number, leg in enumerate(legs[1:] if path else (), start=2):
        while True:
            onward = [
                step for step in rules.steps_from(rules.heads[path[-1]]) if follows(step, leg) and step not in path
            ]
            if not onward:
                return tuple(path), False
            path.append(onward[0])
            if number == len(legs) or ends(onward[0], leg):
                break
    return tuple(path), bool(path)


def _states(rules: _Rules, junctions: int) -> States:
    """A junction's own node forbids nothing, so trips that start at the junction start there."""
    state_of = {path: junctions + number for number, path in enumerate(rules.paths())}
    junction_of = [rules.heads[path[-1]] for path in state_of]
    after, before, stops = rules.heads.copy(), rules.tails.copy(), np.arange(junctions)
    arcs = []
    leading_to: dict[int, list[int]] = defaultdict(list)  # the states that allow each step
    states_at: dict[int, list[int]] = defaultdict(list)
    for path, state in state_of.items():
        states_at[rules.heads[path[-1]]].append(state)
        if len(path) == 1:
            after[path[0]] = state
        for step in rules.allowed_after(path):
            remembered = (state_of[own] for own in _endings((*path, step)) if own in state_of)
            arcs.append((state, next(remembered, rules.heads[step]), step))
            leading_to[step].append(state)

    # A trip that ends in a street comes from any node that may turn into it. One more node collects those, and as it
    # leads nowhere, no route can use it to forget how it arrived.
    collectors: dict[Path, int] = {}

    def collector(junction: int, states: list[int]) -> int:
        if (members := (junction, *states)) not in collectors:
            collectors[members] = junctions + len(junction_of)
            junction_of.append(junction)
            arcs.extend((member, collectors[members], NO_STEP) for member in members)
        return collectors[members]

    for junction, states in states_at.items():
        stops[junction] = collector(junction, states)
    for step, states in leading_to.items():
        before[step] = collector(rules.tails[step], states)
    steps = np.flatnonzero(rules.is_open)
    sources, targets, steps = np.vstack([np.column_stack([rules.tails[steps], after[steps], steps]), arcs]).T
    return States(
        np.append(np.arange(junctions), junction_of), sources, targets, steps, after.reshape(2, -1).T[:, ::-1],
        before.reshape(2, -1).T, np.arange(junctions), stops,
    )  # fmt: skip


def legal_parts(graph: Graph, parts: Ints) -> tuple[Graph, Ints, Mask]:
    """Restrictions may divide the `parts` within which all junctions reach each other, or leave a street no way in.

    Returns the graph with no arc between the new parts, each state's part, and the links that lead both to and from it.
    """
    states, count = graph.states, len(graph.states.junctions)

    def matrix(kept: Mask | slice) -> csr_array:
        ends = states.sources[kept].astype(np.int32), states.targets[kept].astype(np.int32)
        return csr_array((np.ones(len(ends[0])), ends), shape=(count, count))

    whole = matrix(slice(None))
    strong = connected_components(whole, connection="strong")[1]
    inner = (strong[states.sources] == strong[states.targets]) & (states.steps != NO_STEP)
    length = sums(strong[states.sources[inner]], graph.lengths[states.steps[inner] % len(graph.ends)], count)[strong]
    longest = np.zeros(parts.max() + 1)
    np.maximum.at(longest, parts[states.junctions], length)
    cores = np.flatnonzero((length > 0) & (length >= STRAY * longest[parts[states.junctions]]))
    if not len(cores):
        return graph, strong.astype(np.int64), np.zeros(len(graph.ends), dtype=bool)
    nearest = dijkstra(whole, directed=False, indices=cores, min_only=True, return_predecessors=True)[2]
    part = np.where(nearest >= 0, strong[nearest.clip(0)], strong).astype(np.int64)

    kept = part[states.sources] == part[states.targets]
    reached, reaches = (
        np.isfinite(dijkstra(own, indices=cores, min_only=True)) for own in (matrix(kept), matrix(kept).T)
    )
    is_open = np.isfinite(np.column_stack([graph.forward, graph.backward]))
    usable = (is_open & reached[states.arriving]).any(axis=1) & (is_open[:, ::-1] & reaches[states.leaving]).any(axis=1)
    around = part[np.hstack([states.leaving, states.arriving, states.starts[graph.ends], states.stops[graph.ends]])]
    states = states._replace(sources=states.sources[kept], targets=states.targets[kept], steps=states.steps[kept])
    return replace(graph, turns=states), part, usable & (around == around[:, :1]).all(axis=1)
