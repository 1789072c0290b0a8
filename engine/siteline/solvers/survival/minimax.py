"""The shortest longest trip on the worst day, by bisection on that trip.

Whether some plan keeps all trips within a limit is a covering problem: each point needs one site within it on each
day, and two if any new site may be out. Only the needs that some solution has failed are put to HiGHS (constraint
generation, as in `large/constraint_generation.py`), and a few dozen of them usually settle it.
"""

from typing import NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.solvers.discrete.task import Effort, Run
from siteline.solvers.survival.local_search import Best, descend
from siteline.solvers.survival.table import ANY_LOST, NONE_LOST, DayTable, Deciding

_ADDED = 8  # needs in each round
_NODES = 200  # of HiGHS in each round, unless a proof is asked for
_ROUNDING = 1e-9  # a plan's figures are rounded, and the trips are not
_MODEL_WORK = 20_000_000  # a round takes about as long as reading so many entries


class _UndecidedError(Exception):
    """Time or work ran out."""


class _Needs(NamedTuple):
    """A column for each point on each day."""

    trips: Floats  # a row for each candidate
    held: Floats
    wanted: Ints  # of new sites that it needs within the limit, unless an existing one is


def least_longest(table: DayTable, best: Best, run: Run, work: float) -> tuple[Best, float | None]:
    """The best plan found, and a bound on its worst day's longest trip."""
    days = table.deciding(best.sites, best.standing.worst_unserved)
    if not days or len(table) > len(table.rules.xy):  # the model has no blanks
        return best, None
    ordinary = Deciding(table.ordinary, np.isfinite(table.ordinary.costs.min(axis=0)), NONE_LOST)
    needs = _needs_of([*days, ordinary])
    is_ordinary = np.arange(len(needs.held)) >= len(needs.held) - ordinary.reached.sum()
    search = _Bisection(table, needs, best, run, table.work + work)
    bound = search.lower("worst_value", ~is_ordinary, np.inf)
    if bound == search.best.standing.worst_value:  # many plans tie on that
        search.lower("value", is_ordinary, bound * (1 + _ROUNDING))
    return search.best, bound


def _needs_of(days: list[Deciding]) -> _Needs:
    trips = [own.day.costs[:, own.reached] for own in days]
    for own, rows in zip(days, trips, strict=True):
        rows[np.arange(len(rows)) == own.lost] = np.inf
    counts = [np.full(own.reached.sum(), 1 + (own.lost == ANY_LOST)) for own in days]
    return _Needs(np.hstack(trips), np.concatenate([own.day.held[own.reached] for own in days]), np.concatenate(counts))


class _Bisection:
    def __init__(self, table: DayTable, needs: _Needs, best: Best, run: Run, most_work: float) -> None:
        self.best, self._table, self._needs, self._run, self._most_work = best, table, needs, run, most_work
        self._lengths = np.unique(np.append(needs.trips, needs.held))
        self._known: list[int] = []

    def lower(self, figure: str, varied: Mask, others: float) -> float:
        """Lower this figure of the best plan by a limit on the `varied` needs, and give a bound on it."""
        lengths, low, tries = self._lengths, 0, 0
        while (high := int(np.searchsorted(lengths, getattr(self.best.standing, figure) * (1 - _ROUNDING)))) > low:
            # The plan at hand is often the best, so every other try is just under it.
            middle, tries = high - 1 if tries % 2 else (low + 3 * high - 1) // 4, tries + 1
            try:
                sites = self._cover(np.where(varied, lengths[middle], others))
            except _UndecidedError:
                return float(lengths[low])
            if sites is None:
                low = middle + 1
            elif (found := descend(self._table, sites, self._run)).standing[:4] < self.best.standing[:4]:
                self.best = found
                self._run.show(found.sites, "A plan with a better worst day.")
            else:  # it fails on a day that the model leaves out, since fewer need go unserved on it
                return float(lengths[low])
        return getattr(self.best.standing, figure)

    def _cover(self, limits: Floats) -> Ints | None:
        """As many sites as the best plan has, which meet every need within its limit; None if there are none."""
        needs, run, sites = self._needs, self._run, self.best.sites
        within, count = needs.trips <= limits, np.where(needs.held <= limits, 0, needs.wanted)
        choices = within.sum(axis=0)
        if (choices < count).any():
            return None
        while len(failed := np.flatnonzero(within[sites].sum(axis=0) < count)):
            if self._table.work > self._most_work or run.control.stop_reason:
                raise _UndecidedError
            self._table.work += _MODEL_WORK
            for _ in range(_ADDED):  # the hardest to meet, and no two that one site could meet together
                if len(failed):
                    self._known.append(hardest := int(failed[choices[failed].argmin()]))
                    failed = failed[~within[np.ix_(within[:, hardest], failed)].any(axis=0)]
            (model, opened), columns = self._table.rules.model(np.zeros(len(within))), np.unique(self._known)
            site, need = np.nonzero(within[:, columns])
            model.require(len(columns), (need, opened[site], 1), least=count[columns])
            outcome = model.solve(run.control, nodes=None if run.effort == Effort.PROVE else _NODES)
            if outcome.bound == np.inf:
                return None
            if outcome.values is None:
                raise _UndecidedError
            sites = np.flatnonzero(outcome.values > 0.5)
        return sites
