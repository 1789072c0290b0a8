"""Iterated local search on a table, in which every choice keeps the rules.

A descent adds, swaps and drops single sites. Under the rules that soon ends: a dear site is worth having only in place
of two cheap ones, and a well-placed one only if two neighbours make room. So a perturbation forces sites in or out, and
holds them so for one descent while the others adapt.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.runtime.compiled import kernel, unsigned, whole
from siteline.solvers.constrained.rules import SiteRules
from siteline.solvers.discrete.table import Table
from siteline.solvers.discrete.task import Effort, Run

# For each effort, the search gives up after so many iterations without gain for each open facility, or after so much
# work, in table entries read, without gain.
_STOPPING = {Effort.QUICK: (3, 2e7), Effort.SEARCH: (25, 2e8), Effort.BOUND: (60, 5e8), Effort.PROVE: (60, 5e8)}
_CALL = 40_000  # the work of pricing at all, which is most of it on a small table
_SLACK = 0.004  # the search goes on from a choice that is within this share of the best (record-to-record travel)
_NONE = np.arange(0)


class _Trial(NamedTuple):
    lacking: int  # sites, where the spacing has left no room for k
    value: float
    sites: Ints


class LocalSearch:
    def __init__(self, table: Table, rules: SiteRules, run: Run, starts: Sequence[Ints]) -> None:
        """The starts need not keep the rules, but one of them must if the best choice is sure to."""
        self.table, self.rules, self.run, self.work = table, rules, run, 0
        self._best = _Trial(rules.least + 1, np.inf, _NONE)
        for start in starts:
            self.descend_from(start, "Facilities go to the best sites that the limits allow.")

    @property
    def sites(self) -> Ints:
        return self._best.sites

    @property
    def value(self) -> float:
        return self._best.value

    def descend_from(self, sites: Ints, note: str) -> None:
        self._keep(self._descend(self.rules.kept(sites)), note)

    def iterate(self, enough: float = 0.0) -> None:
        """Ends early at a value of `enough`."""
        each, most_work = _STOPPING[self.run.effort]
        current, most_work = self._best, most_work * self.run.work_factor
        iterations_without_gain, began, gained_at = 0, self.work, self.work
        while self.value > enough and iterations_without_gain < each * max(len(self.sites), 5):
            if self.work - gained_at > most_work or self.work - began > 3 * most_work or self.run.control.stop_reason:
                return
            trial = self._descend(self._perturbed(current.sites))
            iterations_without_gain += 1
            if self._keep(trial, "A shake-up leads to a better choice."):
                iterations_without_gain, gained_at = 0, self.work
            if trial[:2] <= (self._best.lacking, self.value * (1 + _SLACK)):
                current = trial

    def _keep(self, trial: _Trial, note: str) -> bool:
        if is_better := trial[:2] < (self._best.lacking, self.value * (1 - 1e-12)):
            self._best = trial
            self.run.show(trial.sites, note)
        return is_better

    def _perturbed(self, sites: Ints) -> Ints:
        table, rules, random = self.table, self.rules, self.run.random
        point, strength = random.integers(len(table.fallback)), int(random.integers(1, 4))
        near = table.sites[table.offsets[point] : table.offsets[point + 1]].astype(np.int64)
        if not len(near) or random.random() < 0.3:
            near = random.permutation(len(rules.xy))
        # From the farthest from that point to the nearest, which are the first to go; or in any order.
        places = np.full(len(rules.xy), len(near))
        places[near] = np.arange(len(near))
        sites = random.permutation(sites)
        if random.random() < 0.6:
            sites = sites[np.argsort(-places[sites], kind="stable")]
        # With a power of 1, sites are added by their gain for the money, and with 0 by their gain alone.
        power = random.uniform(0, 1.3)
        if random.random() < 0.35:
            return self._descend(sites[:-strength], held=sites[-strength:], power=power).sites
        coming = random.permutation(near[: strength * (2 + len(rules.xy) // (len(sites) + 1))])[:strength]
        return self._descend(rules.kept([*coming, *sites]), held=coming, power=power).sites

    def _descend(self, sites: Ints, held: Ints = _NONE, power: float = 1.0) -> _Trial:
        """The `held` candidates stay open or shut, as they are. Once stopped, it only adds."""
        rules, before = self.rules, None
        for_the_money = 1 / np.maximum(rules.costs, 1e-9 * (rules.costs.max() or 1)) ** power
        while True:
            value, gain, loss, extra, work = _prices(self.table[:], sites)
            self.work += work + 4 * extra.size + _CALL
            now = _Trial(max(rules.least - len(sites), 0), value, sites)
            if before and now[:2] >= before[:2]:  # rounding promised a gain that was not there
                return before
            before, conflicts = now, rules.conflicts(sites)
            blockers, left = conflicts.sum(axis=0), rules.budget - rules.costs[sites].sum()
            blockers[sites] = blockers[held] = 2  # so that not even a swap brings them in
            fits = (blockers == 0) & (rules.costs <= left) & ((gain > 1e-13 * value) | (now.lacking > 0))
            if len(sites) < rules.most and fits.any():
                sites = np.append(sites, np.where(fits, gain * for_the_money, -np.inf).argmax())
                continue
            if not len(sites) or self.run.control.stop_reason:
                return now
            loss[(sites[:, None] == held).any(axis=1)] = np.inf
            may_swap = (blockers == conflicts) & (rules.costs <= left + rules.costs[sites, None])
            profits = np.where(may_swap, gain - loss[:, None] + extra, 0)
            slot, coming = np.unravel_index(profits.argmax(), profits.shape)
            dropping = -loss.min() if len(sites) > rules.least else 0
            if max(profits[slot, coming], dropping) <= 1e-13 * value:
                return now
            is_a_swap = profits[slot, coming] > dropping
            sites = np.where(sites == sites[slot], coming, sites) if is_a_swap else np.delete(sites, loss.argmin())


@kernel
def _prices(
    table: tuple[Ints, Ints, Floats, Floats, Floats], chosen: Ints
) -> tuple[float, Floats, Floats, Floats, int]:
    """A choice's value; `gain`, `loss` and `extra` as in `swap_kernels`; and the entries read.

    The rules may bar the best swap, so here `extra` is kept whole, with a row for each of the chosen.
    """
    offsets, sites, costs, fallback, opening = table
    gain, loss, extra = np.empty(len(opening)), np.empty(len(chosen)), np.zeros((len(chosen), len(opening)))
    slots, value, work = np.empty(len(opening), np.int64), 0.0, 0
    for site in range(len(opening)):
        gain[site], slots[site] = -opening[site], -1
    for slot, site in enumerate(chosen):
        loss[slot], slots[site] = -opening[site], slot
        value += opening[site]
    for point in range(len(fallback)):
        begin, end = unsigned(offsets[point]), unsigned(offsets[point + 1])
        nearest = begin
        while nearest < end and slots[sites[nearest]] < 0:
            nearest += unsigned(1)
        first = costs[nearest] if nearest < end else fallback[point]
        value += first
        for entry in range(begin, nearest):
            gain[sites[entry]] += first - costs[entry]
        stop = nearest + unsigned(1)
        if nearest < end:
            while stop < end and slots[sites[stop]] < 0:
                stop += unsigned(1)
            slot, second = slots[sites[nearest]], costs[stop] if stop < end else fallback[point]
            loss[slot] += second - first
            for entry in range(begin, stop):
                extra[slot, sites[entry]] += second - max(costs[entry], first)
        work += 2 * whole(stop - begin) + 8
    return value, gain, loss, extra, work
