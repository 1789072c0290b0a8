"""A bound and a proof for a joint objective, by branch and bound on its cuts.

A cut says that no plan is worth less than a constant less its sites' credits, so the largest credits that the limits
allow give a bound. An average of cuts is a cut too. Each node looks for a tight one by the method of Frank and Wolfe:
it opens the sites with the best credits a little more, and cuts there. Sites whose credits show that they must open, or
cannot, are then fixed, and the node branches on one of the rest.
"""

import heapq
from dataclasses import dataclass, field

import numpy as np

from siteline.model.arrays import Floats, Ints, sums
from siteline.solvers.joint.swaps import CALL_WORK, SwapSearch
from siteline.solvers.joint.task import JointTask

_ROOT_STEPS, _NODE_STEPS = 120, 20  # cuts; more make a node's bound tighter, and the node dearer
_ROOT_DAMPING, _NODE_DAMPING = 4, 20  # shorten the first steps; a node starts near its parent's relaxation
_LEAST_STEPS = 60  # of the root's, however dear they are: with fewer its bound is of little use
_FIX_EVERY = 5  # cuts, after which the sites that are ruled out are dropped, which makes later cuts cheaper
_PRICE_STEPS = 25  # of the bisection for the price of money


class Knapsack:
    """The most credit that so many sites can have, within the money and with one at most from each clique.

    Money is relaxed with a price (a Lagrangian multiplier), so `most` is an upper limit and `opened` may be fractional.
    """

    def __init__(self, credits: Floats, room: int, cliques: Ints | None, costs: Floats | None, money: float) -> None:
        self._room, self._cliques, price = room, cliques, 0.0
        self.opened = self._best(credits)
        if costs is not None and self.opened @ costs > money:
            low, price = 0.0, float((credits[costs > 0] / costs[costs > 0]).max()) * (1 + 1e-9)
            dear, cheap = self.opened, self._best(credits - price * costs)
            for _ in range(_PRICE_STEPS):
                middle = (low + price) / 2
                if (opened := self._best(credits - middle * costs)) @ costs > money:
                    low, dear = middle, opened
                else:
                    price, cheap = middle, opened
            self.opened = cheap + (dear - cheap) * (money - cheap @ costs) / ((dear - cheap) @ costs)
        self._profits = credits if costs is None else credits - price * costs
        self._taken = self._best(self._profits) > 0 if price else self.opened > 0
        self.most = float(self._profits[self._taken].sum()) + (price * money if price else 0.0)

    def _best(self, profits: Floats) -> Floats:
        order = np.argsort(-profits, kind="stable")
        if self._cliques is not None:
            order = order[np.sort(np.unique(self._cliques[order], return_index=True)[1])]
        opened = np.zeros(len(profits))
        opened[order[: self._room]] = 1
        return opened * (profits > 0)

    def losses(self) -> tuple[Floats, Floats]:
        """The least by which `most` falls if a site is made to open, and if it is barred."""
        profits, taken = self._profits, self._taken
        pushed_out = np.full(len(profits), profits[taken].min() if taken.sum() == self._room else 0.0)
        if self._cliques is not None:
            own = np.bincount(self._cliques, profits * taken)[self._cliques]
            pushed_out = np.maximum(pushed_out, own)
        next_best = profits[~taken].max(initial=0)
        return np.where(taken, 0, pushed_out - profits), np.where(taken, np.maximum(profits - next_best, 0), 0)


@dataclass(order=True)
class _Node:
    bound: float
    sites: Ints = field(compare=False)  # open
    free: Ints = field(compare=False)  # not yet decided
    opened: Floats = field(compare=False)  # how far each of those is open in the relaxation


class BranchAndBound:
    """Better plans that turn up go to `search`. `trail` has each candidate's share at each of the root's cuts."""

    def __init__(self, search: SwapSearch) -> None:
        self._search, self._task, self.work = search, search.task, 0.0
        self._cliques = _cliques(self._task)
        every = np.arange(self._task.count)
        self._waiting = [_Node(0.0, every[:0], every, np.isin(every, search.best).astype(float))]
        self.trail: list[Floats] = []
        self._is_at_root = True

    @property
    def bound(self) -> float:
        """Infinite if there is proved to be no plan."""
        return self._waiting[0].bound if self._is_open else self._known

    @property
    def _known(self) -> float:
        short, value = self._search.rank
        return np.inf if short else value

    @property
    def _cutoff(self) -> float:
        return self._task.cutoff(self._known) if np.isfinite(self._known) else np.inf

    @property
    def _is_open(self) -> bool:
        return bool(self._waiting) and self._waiting[0].bound < self._cutoff

    def run(self, most_work: float) -> bool:
        """Go on for so much work, the node with the least bound first. Whether the best plan is proved."""
        limit = self.work + most_work
        while self._is_open and self.work < limit and not self._search.run.control.stop_reason:
            self._expand(heapq.heappop(self._waiting), limit)
            self._is_at_root = False
        return not self._is_open

    def _expand(self, node: _Node, limit: float) -> None:
        task = self._task
        allowed = task.addable(node.sites)[node.free]
        node.free, node.opened = node.free[allowed], node.opened[allowed]
        room = task.k - len(node.sites)
        apart = len(node.free if self._cliques is None else np.unique(self._cliques[node.free]))
        self.work += CALL_WORK
        if len(node.sites) + apart < task.least:
            return
        if not len(node.free):
            self._search.offer(node.sites, "The proof came upon a better plan.")
            return
        must_open = self._tighten(node, room, limit)
        if node.bound >= self._cutoff:
            return
        rounded = task.feasible_part(np.append(node.sites, node.free[np.argsort(-node.opened, kind="stable")[:room]]))
        if self._search.offer(rounded, note := "The bound points to better sites.") or self._is_at_root:
            self._search.descend(rounded, note)
        if len(must_open):
            if len(task.feasible_part(sites := np.append(node.sites, must_open))) == len(sites):
                heapq.heappush(self._waiting, _Node(node.bound, sites, node.free, node.opened))
            return
        if not len(node.free):
            heapq.heappush(self._waiting, node)
            return
        # A site that is wholly open would leave one branch just as it is, so the most open of the others is taken.
        at = int(np.where(node.opened > 0.95, 0.05, node.opened).argmax())
        others = np.delete(node.free, at), np.delete(node.opened, at)
        for sites in (np.append(node.sites, node.free[at]), node.sites):
            heapq.heappush(self._waiting, _Node(node.bound, sites, *others))

    def _tighten(self, node: _Node, room: int, limit: float) -> Ints:
        """Raise the node's bound, and drop the sites that no better plan has. Returns those that every one has."""
        task, must_open = self._task, node.free[:0]
        held, pulls, money = task.pull_of(node.sites), task.pulls[node.free], task.money_left(node.sites)
        steps = 1 if room == 1 else _ROOT_STEPS if self._is_at_root else _NODE_STEPS
        opened = node.opened * (room > 1)  # with nothing open, each credit is that site's true gain
        constant, credits = 0.0, np.zeros(len(opened))

        def knapsack(own: Floats) -> Knapsack:
            cliques, costs = (None if each is None else each[node.free] for each in (self._cliques, task.costs))
            return Knapsack(own, room, cliques, costs, money)

        for step in range(steps):
            newest, own = task.objective.cut(held, pulls, opened, task.weights)
            if self._is_at_root:
                self.trail.append(sums(node.free, opened, task.count))
            self.work += 3 * pulls.size + 8 * CALL_WORK
            share = 3 / (step + 3)  # later cuts count for more
            constant, credits = constant + share * (newest - constant), credits + share * (own - credits)
            latest, average = knapsack(own), knapsack(credits)
            bound, best = max(
                (newest - latest.most, latest), (constant - average.most, average), key=lambda one: one[0]
            )
            node.bound = max(node.bound, bound)
            if node.bound >= self._cutoff:
                break
            # If the relaxation is well below the best plan already, more cuts cannot rule this node out.
            is_hopeless = step > 1 and newest - own @ opened < 0.7 * self._cutoff + 0.3 * node.bound
            pace = 1.0 if room == 1 else 2 / (step + (_ROOT_DAMPING if self._is_at_root else _NODE_DAMPING))
            opened = opened + pace * (average.opened - opened)
            is_last = step == steps - 1 or (is_hopeless and not self._is_at_root)
            is_last = (
                is_last or (self.work >= limit and step >= _LEAST_STEPS) or bool(self._search.run.control.stop_reason)
            )
            if is_last or step % _FIX_EVERY == _FIX_EVERY - 1:
                if_opened, if_barred = (bound + loss >= self._cutoff for loss in best.losses())
                must_open = np.union1d(must_open, node.free[if_barred])
                if if_opened.any():
                    node.free, pulls, opened, credits = (
                        each[~if_opened] for each in (node.free, pulls, opened, credits)
                    )
                if is_last or not len(node.free):
                    break
        if not np.isin(must_open, node.free).all():  # a better plan can neither have that site nor lack it
            node.bound = np.inf
        node.opened = opened
        return must_open


def _cliques(task: JointTask) -> Ints | None:
    """A number for each candidate. Those with the same one all conflict, so that at most one of them opens."""
    if task.conflicts is None:
        return None
    cliques = np.full(task.count, -1)
    alone = task.objective.gains(task.held, task.pulls, task.weights)
    for first in np.argsort(-alone, kind="stable"):
        joining = task.conflicts[first] & (cliques < 0) & (cliques[first] < 0)
        cliques[first], joining[first] = first if cliques[first] < 0 else cliques[first], False
        while joining.any():
            site = np.where(joining, alone, -np.inf).argmax()
            cliques[site], joining = first, joining & task.conflicts[site]
            joining[site] = False
    return cliques
