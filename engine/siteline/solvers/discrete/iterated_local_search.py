"""Iterated local search on a table, guided and ended by the Lagrangian bound.

The scheme is that of Lourenço, Martin and Stützle (2003): perturb the current choice, descend by swaps to a local
optimum, and go on from there if it is no worse. Swaps alone stop at the first local optimum; a perturbation moves
several facilities at once, which no single swap undoes.

When a bound is wanted it is raised first, for two reasons: the sites that the relaxation opens are good starts, and a
bound that meets the best value ends the search at once. What gap is left after the search goes to `proof`.

Effort is counted in table entries read, not in seconds, so that one seed always gives one plan.
"""

from collections import deque

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.solvers.discrete.lagrangian import LagrangianRelaxation
from siteline.solvers.discrete.neighbourhoods import neighbourhood
from siteline.solvers.discrete.proof import prove
from siteline.solvers.discrete.swap_kernels import descend
from siteline.solvers.discrete.table import Table
from siteline.solvers.discrete.task import Choice, Effort, Run

# When the search gives up, for each effort: after so many iterations without gain for each open facility, but no fewer
# than the second number; or after the third in work without gain. More is a longer wait for rarer gains.
_STOPPING = {Effort.QUICK: (3, 20, 4e7), Effort.SEARCH: (10, 40, 1e8), Effort.BOUND: (40, 150, 6e8)}
_STOPPING[Effort.PROVE] = _STOPPING[Effort.BOUND]
# The most work on subgradient steps. Stopping early leaves a bound that is true, but weaker.
_BOUND_WORK = 5e8
# From this many facilities and points on, subproblems come first: see `_solve_subproblems`.
_MANY, _MANY_POINTS = 40, 1_600
# Facilities in a subproblem, in turn. Small ones are quick, and larger ones find what those missed.
_SUBPROBLEM_SIZES = (16, 30)
# The most work on all subproblems together.
_SUBPROBLEM_WORK = 2.5e9
# On a large table, more search for less than this share of the value is not worth the wait.
_GAP_TOLERANCE = 3e-4
_MOVES_AT_ONCE = 50  # swaps between two checks of the time limit and of Cancel


class IteratedLocalSearch:
    """`best` marks the open candidates of the best choice so far, `value` is its value, and `bound` a lower bound."""

    def __init__(self, table: Table, k: int | None, run: Run, start: Ints) -> None:
        self.table, self.k, self.run = table, k, run
        self.best = np.zeros(len(table.opening), dtype=bool)
        self.best[start] = True
        self._repair_count(self.best)
        self.value, self.work = descend(table[:], self.best, False, 0)
        self.bound = -np.inf
        # If every value is a whole number, a bound less than 1 below the best value proves it.
        self._granularity = 1.0 if run.effort >= Effort.BOUND and table.is_whole() else 0.0
        self._penalty_paid = 0.0  # the part of `value` that is penalties for the unserved
        self._elite: deque[Mask] = deque(maxlen=16)  # the relaxation's recent choices, improved by swaps

    def solve(self, unserved: Floats | None = None) -> Choice:
        """`unserved` marks, by its penalty, each fallback that is no real cost and so no part of the value.

        A choice that pays a penalty gets no bound, since penalties rank who is served only roughly.
        """
        self.first_descent()
        if self.run.effort >= Effort.BOUND:
            self._penalty_paid = self._penalty(unserved)
            relaxation = self._raise_bound()
            decomposed = self.best.sum() >= _MANY and len(self.table.fallback) >= _MANY_POINTS
            if decomposed:
                self._solve_subproblems()
            if not (decomposed and self._gap_is_small()):
                self._iterate(0.2 if decomposed else 1.0)
            self._penalty_paid = self._penalty(unserved)
            is_worth_proving = self.run.effort == Effort.PROVE or not decomposed or self._granularity
            if is_worth_proving and self.run.proof_size and not self._penalty_paid and not self._done():
                better, bound = prove(relaxation, self.best, self.value, self._cutoff(), self.run)
                self.bound = max(self.bound, bound)
                if better is not None:
                    self.local_search(better, "An exact model finds a better choice.")
        else:
            self._iterate()
        return self._choice(unserved)

    def _choice(self, unserved: Floats | None) -> Choice:
        sites, value, penalty_paid = np.flatnonzero(self.best), self.value, self._penalty(unserved)
        if penalty_paid:  # summed afresh, since subtracting huge penalties would leave few digits
            costs = self._point_costs()
            value = float(costs[costs != unserved].sum() + self.table.opening[sites].sum())
        if penalty_paid or self.bound == -np.inf:
            return Choice(sites, value)
        # A bound above the value by more than rounding is a fault. It is handed on as it is, for `soundness` to find.
        is_proved = self._cutoff() <= self.bound <= self.value * (1 + 1e-9) + 1e-12
        return Choice(sites, value, value if is_proved else max(self.bound, 0.0))

    def local_search(self, is_open: Mask, note: str) -> float:
        """Descend from a choice, in place, and keep it if it is the best so far."""
        value = before = np.inf
        while value < before or value == np.inf:
            before = value
            known = is_open.copy()
            value, work = descend(self.table[:], is_open, self.k is None, _MOVES_AT_ONCE)
            # The constant stands for the cost of the call itself, which is most of the work on a tiny table.
            self.work += work + 20_000
            if (known != is_open).sum() < _MOVES_AT_ONCE // 2 or self.run.control.stop_reason:
                break
        if value < self.value - 1e-12 * abs(self.value):
            self.best, self.value = is_open.copy(), value
            self.run.show(np.flatnonzero(is_open), note)
        return value

    def perturb(self, is_open: Mask, strength: int) -> Mask:
        """A copy in which about `strength` facilities have moved, in one of three ways.

        Near a random point, sites are opened and closed as in an elite choice; or the facilities nearest that point
        move to other candidates near it; or any facilities move anywhere. Local moves mend one neighbourhood, and only
        the last can shift a facility across the map. With no k, the count may change by one too.
        """
        table, random = self.table, self.run.random
        is_open = is_open.copy()
        point = random.integers(len(table.fallback))
        near = table.sites[table.offsets[point] : table.offsets[point + 1]]
        if self._elite and random.random() < 0.4:
            near = near[: int(random.uniform(1, 5) * strength * len(is_open) / max(is_open.sum(), 1))]
            is_open[near] = self._elite[random.integers(len(self._elite))][near]
            return self._repair_count(is_open)
        leaving = np.flatnonzero(is_open[near])[:strength]
        if random.random() < 0.5 and len(leaving):
            near = near[: leaving[-1] + 4]
            going, coming = near[leaving], near[~is_open[near]]
        else:
            going, coming = random.permutation(np.flatnonzero(is_open)), np.flatnonzero(~is_open)
        count = min(strength, len(going), len(coming))
        change = 0 if self.k is not None else int(random.integers(-1, 2))
        is_open[going[:count]] = False
        is_open[random.permutation(coming)[: max(count + change, 0)]] = True
        return is_open

    def _repair_count(self, is_open: Mask) -> Mask:
        """Open or close sites at random, in place, until k are open."""
        missing = 0 if self.k is None else self.k - int(is_open.sum())
        if missing:
            is_open[self.run.random.permutation(np.flatnonzero(is_open != (missing > 0)))[: abs(missing)]] = missing > 0
        return is_open

    def _cutoff(self) -> float:
        """A bound this high proves the best choice. The margin is for whole values, or else for rounding."""
        return self.value - max(self._granularity * 0.999, 1e-8 * (self.value - self._penalty_paid), 1e-13 * self.value)

    def _done(self) -> bool:
        return self.bound >= self._cutoff() or self.value == 0 or self.run.control.stop_reason is not None

    def _point_costs(self) -> Floats:
        """What each point costs in the best choice."""
        costs = self.table.fallback.copy()
        used = np.flatnonzero(self.best[self.table.sites])[::-1]  # so that each point's best is written last
        costs[np.searchsorted(self.table.offsets, used, side="right") - 1] = self.table.costs[used]
        return costs

    def _penalty(self, unserved: Floats | None) -> float:
        return 0.0 if unserved is None else float(unserved[self._point_costs() == unserved].sum())

    def first_descent(self) -> None:
        """In small steps, which are the ones worth watching."""
        while not self.run.control.stop_reason:
            value, work = descend(self.table[:], self.best, self.k is None, 1 + int(self.best.sum()) // 12)
            self.work += work
            if value >= self.value:
                return
            self.value = value
            self.run.show(np.flatnonzero(self.best), "A facility moves to the site where it saves the most.")

    def _raise_bound(self) -> LagrangianRelaxation:
        """Subgradient steps, with a Lagrangian heuristic. Each multiplier starts at what its point costs now."""
        relaxation = LagrangianRelaxation(self.table, self.k, self._point_costs(), known=self.value)
        descents = 0
        while not (
            relaxation.has_converged
            or relaxation.work > _BOUND_WORK * max(self.run.work_factor, 1)
            or self.run.control.stop_reason
        ):
            relaxation.ascend(self.value, 20, self._cutoff())
            self.bound = relaxation.bound
            if self._done():
                break
            # Descend from the relaxation's own sites, as long as that has taken no more work than the bound has.
            if descents <= relaxation.work:
                began = self.work
                self._elite.append(relaxation.chosen.copy())
                self.local_search(self._elite[-1], "The bound points to a better choice.")
                descents += self.work - began
        self.bound, self.work = 0.0 if self.value == 0 else self.bound, self.work + relaxation.work
        return relaxation

    def _solve_subproblems(self) -> None:
        """Solve a few neighbouring facilities again with the rest held, as POPMUSIC does (Taillard and Voss, 2002).

        With many facilities, a perturbation changes one corner of the map but costs a pass over the whole table.
        """
        began, quiet = self.work, Run(Effort.BOUND, self.run.random, self.run.control, work_factor=0.05)
        for size in _SUBPROBLEM_SIZES:
            waiting = self.best.copy()
            while (waiting & self.best).any() and not self._gap_is_small() and self.work - began < _SUBPROBLEM_WORK:
                seed = self.run.random.choice(np.flatnonzero(waiting & self.best))
                part, sites, inner = neighbourhood(self.table, self.best, int(seed), size)
                waiting[inner] = False
                search = IteratedLocalSearch(part, int(self.best[sites].sum()), quiet, np.flatnonzero(self.best[sites]))
                before, found = search.value, search.solve()
                # Cutting the subproblem out reads the whole table, and setting up its search has a fixed cost.
                self.work += search.work + 3 * len(self.table.sites) + 3_000_000
                if found.value < before * (1 - 1e-9):
                    changed = self.best.copy()
                    changed[sites] = search.best
                    self.local_search(changed, "A few neighbours are placed again, with the rest held.")

    def _gap_is_small(self) -> bool:
        slack = (
            0.0 if self._granularity else _GAP_TOLERANCE * (self.value - self._penalty_paid)
        )  # whole values can still be proved
        return self._done() or self.bound >= self.value - slack

    def _iterate(self, share: float = 1.0) -> None:
        """The main loop, with `share` of the usual work. It accepts equal values too, so that it can cross plateaus."""
        each, least, most_work = _STOPPING[self.run.effort]
        current, value, most_work = self.best.copy(), self.value, most_work * self.run.work_factor * share
        iterations_without_gain, began, gained_at = 0, self.work, self.work
        while not self._done() and iterations_without_gain < max(least, each * self.best.sum()):
            if self.work - gained_at > most_work or self.work - began > 4 * most_work:
                return
            record = self.value
            trial = self.perturb(current, int(self.run.random.integers(2, 6)))
            found = self.local_search(trial, "A shake-up leads to a better choice.")
            if found <= value:
                current, value = trial, found
            iterations_without_gain, gained_at = (
                (0, self.work) if self.value < record else (iterations_without_gain + 1, gained_at)
            )
