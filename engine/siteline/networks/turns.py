"""Turn restrictions as more nodes for the search, which then needs to know nothing of them.

A junction gets a further node, a *state*, for each way of arriving after which some turn is forbidden, and the state
has arcs for the allowed turns only. A restriction by way of streets has a state at each junction along them. All other
junctions stay single nodes, so a search is hardly slower.

Most restrictions could be got round by driving on and turning back at once, which drivers do not do. So turning back
is banned as far as the next junction, but not at a dead end. To ban it everywhere would split every junction.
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
_Turns = dict[int, set[tuple[int, int]]]  # for each state of a junction, the target and the step of each allowed turn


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

    def ban_turning_back(self) -> None:
        """On each street that leads away from a restriction, up to and at its next junction."""
        junctions = {self.heads[path[-1]] for path in self.paths()}
        steps = [step for junction in junctions for step in self.steps_from(junction)]
        seen = set(steps)
        for step in steps:
            back = (step + self._links) % (2 * self._links)
            onward = [other for other in self.steps_from(self.heads[step]) if other != back]
            if self.is_open[step] and self.is_open[back] and self.is_open[onward].any():
                self.banned[step,].add(back)
                if len(onward) == 1 and onward[0] not in seen:  # the street merely goes on under another number
                    seen.add(onward[0])
                    steps.append(onward[0])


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
    rules.ban_turning_back()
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
    after, before, stops = rules.heads.copy(), rules.tails.copy(), np.arange(junctions)
    turns_at: dict[int, _Turns] = defaultdict(dict)
    for path, state in state_of.items():
        if len(path) == 1:
            after[path[0]] = state
        turns_at[rules.heads[path[-1]]][state] = {
            (next((state_of[own] for own in _endings((*path, step)) if own in state_of), rules.heads[step]), step)
            for step in rules.allowed_after(path)
        }
    junction_of = [*range(junctions), *(rules.heads[path[-1]] for path in state_of)]
    plain = np.flatnonzero(rules.is_open & ~np.isin(rules.tails, list(turns_at)))
    arcs = [np.column_stack([rules.tails[plain], after[plain], plain])]
    for junction, turns in turns_at.items():
        steps = [step for step in rules.steps_from(junction) if rules.is_open[step]]
        turns[junction] = {(after[step], step) for step in steps}
        split = _Junction(turns, len(junction_of))
        stops[junction] = split.collector(list(turns))
        for step in steps:
            before[step] = split.collector([state for state, own in turns.items() if step in {way for _, way in own}])
        junction_of += [junction] * len(split.added)
        arcs.append(split.arcs())
    sources, targets, steps_of_arcs = np.vstack(arcs).T
    return States(
        np.array(junction_of), sources, targets, steps_of_arcs, after.reshape(2, -1).T[:, ::-1],
        before.reshape(2, -1).T, np.arange(junctions), stops,
    )  # fmt: skip


class _Junction:
    """The arcs from one junction's states. Nodes that it adds are numbered from `first_free`."""

    def __init__(self, turns: _Turns, first_free: int) -> None:
        self._turns, self._first_free = turns, first_free
        self._free_arcs: dict[int, set[int]] = defaultdict(set)
        self.added: dict[Path, int] = {}

    def collector(self, states: list[int]) -> int:
        """A node that these states, and no others, reach at no cost: a trip that ends in a street comes from one.

        It must open no turn to them that they lacked. Mostly the strictest of them will do, which spares the search a
        node; otherwise one is added that leads nowhere.
        """
        node = min(states, key=lambda state: (len(self._turns[state]), -state))
        if not all(self._turns[node] <= self._turns[state] for state in states):
            node = self.added.setdefault(tuple(states), self._first_free + len(self.added))
        for state in states:
            self._free_arcs[state] |= {node} - {state}
        return node

    def arcs(self) -> Ints:
        """Rows of source, target and step. A state needs no arc of its own for a turn that a stricter one has."""
        rows = []
        for state, turns in self._turns.items():
            own = turns.difference(*(self._turns.get(other, ()) for other in self._free_arcs[state]))
            rows += [(state, *turn) for turn in sorted([*own, *((node, NO_STEP) for node in self._free_arcs[state])])]
        return np.array(rows, dtype=np.int64).reshape(-1, 3)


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
