"""What each candidate costs each point on each day, and how a choice of candidates then ranks."""

from typing import NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.objectives import JointObjective, Kind, Objective
from siteline.solvers.constrained.rules import SiteRules
from siteline.solvers.ranking import all_rounded

_BLOCK = 30_000  # entries worked on at a time, so that they stay in the processor's cache
CALL_WORK = 30_000  # what a few calls of numpy cost, in entries read
_PLAIN, _DEAR = 3, 15  # what an entry costs where the value is no sum of finite costs, and where it takes exponentials


class Standing(NamedTuple):
    """Ordered as tuples are, and the less the better: the worst day, and then the ordinary one."""

    worst_unserved: float  # shares of the demand, as in a `Rank`
    worst_value: float
    unserved: float
    value: float
    travel: float


class DayCosts(NamedTuple):
    """A point has the least of its open sites' costs. For a joint objective these are pulls, and it has their sum."""

    costs: Floats  # a row for each candidate; infinite where there is no way, unless the objective counts that itself
    held: Floats  # each point's cost with the existing facilities that are open on this day


class Deciding(NamedTuple):
    """A day on which every plan leaves at least as many unserved as the best one known does on its worst."""

    day: DayCosts
    reached: Mask  # the points that any plan as good must serve
    lost: int  # a candidate that is out, or one of the two below


NONE_LOST, ANY_LOST = -1, -2


class DayTable:
    """`days` are those that are the same for every plan. With `loses_new`, each chosen site's outage is a day too.

    Under a budget the number of sites is open. The rules' candidates are then followed by blanks, which cost nothing
    and serve nobody, so that every choice still has the same number.
    """

    def __init__(
        self, objective: Objective, weights: Floats, ordinary: DayCosts, trips: DayCosts, opening: Floats,
        rules: SiteRules, *, loses_new: bool,
    ) -> None:  # fmt: skip
        self.rules = rules
        self.objective, self.weights, self.opening, self.loses_new = objective, weights, opening, loses_new
        self.is_sum = objective.kind is Kind.SUM and not objective.in_rounds
        self.is_monotone = not objective.in_rounds  # whether one more facility never makes a plan worse
        self.ordinary, self._trips = ordinary, trips
        self._combine: np.ufunc = np.add if objective.kind is Kind.JOINT else np.minimum
        self.days: list[DayCosts] = []
        self.work, self._everyone = 0, weights.sum()

    def __len__(self) -> int:
        return len(self.opening)

    def is_blank(self, sites: Ints) -> Mask:
        return sites >= len(self.rules.xy)

    def addable(self, kept: Ints) -> Mask:
        """The candidates and blanks that could each open beside these."""
        rules, real = self.rules, kept[~self.is_blank(kept)]
        allowed = np.ones(len(self), dtype=bool)
        allowed[: len(rules.xy)] = ~rules.barred & (rules.costs <= rules.budget - rules.costs[real].sum())
        if rules.gap:
            allowed[: len(rules.xy)] &= ~rules.conflicts(real).any(axis=0)
        allowed[kept] = False
        return allowed

    def standing(self, sites: Ints) -> Standing:
        found = self.best_addition(sites[:-1], sites[-1:])
        assert found is not None
        return found[1]

    def best_addition(self, kept: Ints, offered: Ints, to_beat: Standing | None = None) -> tuple[int, Standing] | None:
        """The best of the offered candidates beside those kept. None if none beats the standing.

        The days that are worst for the kept sites come first, since nearly all candidates fail on the first or second.
        """
        if not len(offered):
            return None
        days, bases = self._days_with(kept)
        paid, (unserved, values) = self.opening[kept].sum(), self._ranks(bases)
        order = np.lexsort((values, unserved))[::-1]
        worst = np.full((2, len(offered)), -np.inf)
        for number in order:
            if days[number] is None:  # the added site itself is out
                own = np.full(len(offered), unserved[number]), np.full(len(offered), values[number])
            else:
                own = self._ranks_beside(days[number], bases[number], offered)
            new = np.array([own[0], all_rounded(own[1] + paid + self.opening[offered])])
            worst = np.where(_is_less(worst, new), new, worst)
            if to_beat and not (hopeful := ~_is_less(to_beat[:2], worst)).all():
                offered, worst = offered[hopeful], worst[:, hopeful]
            if not len(offered):
                return None
        first = np.lexsort(worst[::-1])[0]
        offered = offered[(worst == worst[:, [first]]).all(axis=0)]
        unserved, values = self._ranks_beside(self.ordinary.costs, self._served_by(self.ordinary, kept), offered)
        values = all_rounded(values + paid + self.opening[offered])
        trips = np.minimum(
            self._trips.costs[offered], np.vstack([self._trips.held, self._trips.costs[kept]]).min(axis=0)
        )
        travel = all_rounded(np.where(np.isinf(trips), 0, trips) @ self.weights)
        self.work += 3 * trips.size + CALL_WORK
        best = np.lexsort((travel, values, unserved))[0]
        standing = Standing._make(map(float, (*worst[:, first], unserved[best], values[best], travel[best])))
        return (int(offered[best]), standing) if to_beat is None or standing < to_beat else None

    def at_best(self, opened: Ints, free: Ints) -> Standing:
        """No plan that adds some of the free candidates to those opened ranks better than this, with all of them."""
        sites = np.append(opened, free)
        bases = [self._served_by(day, sites) for day in self.days]
        if self.loses_new:
            with_free = self.ordinary._replace(held=self._served_by(self.ordinary, free))
            bases += list(self._each_left_out(with_free, opened))
        unserved, values = self._ranks(np.array([*bases, self._served_by(self.ordinary, sites)]))
        values = all_rounded(values + self.opening[opened].sum()) * self.is_monotone
        self.work += (len(self.days) + 2) * len(sites) * len(self.weights)
        ranks = list(zip(unserved.tolist(), values.tolist(), strict=True))
        return Standing(*max(ranks if self.loses_new else ranks[:-1]), *ranks[-1], 0.0)

    def deciding(self, sites: Ints, unserved: float) -> list[Deciding]:
        """The days on which a plan that matches these sites' `unserved` must serve just those whom any site reaches.

        Only on such a day is a plan's value a bound on that of its worst: where fewer go without, it does not count.
        """
        everything = np.arange(len(self))
        found = [Deciding(day, np.isfinite(self._served_by(day, everything)), NONE_LOST) for day in self.days]
        if self.loses_new:
            day, ways = self.ordinary, np.isfinite(self.ordinary.costs)
            count, held = ways.sum(axis=0), np.isfinite(day.held)
            found.append(Deciding(day, held | (count > 0), ANY_LOST))
            # A site that alone reaches someone. A plan without it has the day of its outage as its ordinary one.
            sole = [site for site in sites.tolist() if (ways[site] & (count == 1) & ~held).any()]
            found += [Deciding(day, held | (count > ways[site]), site) for site in sole]
        return [own for own in found if self._share(~own.reached @ self.weights) == unserved]

    def _days_with(self, kept: Ints) -> tuple[list[Floats | None], Floats]:
        """For each day, the candidates' costs, and each point's with the kept sites alone."""
        days: list[Floats | None] = [day.costs for day in self.days]
        bases = [self._served_by(day, kept) for day in self.days]
        if self.loses_new:
            days += [None, *[self.ordinary.costs] * len(kept)]
            bases += [self._served_by(self.ordinary, kept), *self._each_left_out(self.ordinary, kept)]
        self.work += (len(self.days) + 5 * self.loses_new) * len(kept) * len(self.weights) + CALL_WORK
        return days, np.array(bases)

    def _served_by(self, day: DayCosts, sites: Ints) -> Floats:
        return self._combine.reduce(np.vstack([day.held, day.costs[sites]]))

    def _each_left_out(self, day: DayCosts, sites: Ints) -> Floats:
        """A row for each of the sites: the points' costs with all the others."""
        costs = day.costs[sites]
        others = np.empty_like(costs)
        before = day.held
        for slot, own in enumerate(costs):
            others[slot], before = before, self._combine(before, own)
        for slot in range(len(costs) - 1, 0, -1):
            self._combine(others[slot - 1], costs[slot], out=others[slot - 1])
            self._combine(costs[slot - 1], costs[slot], out=costs[slot - 1])  # now of all the sites from there on
        return others

    def _ranks_beside(self, costs: Floats, base: Floats, offered: Ints) -> tuple[Floats, Floats]:
        found, gaps = np.empty((2, len(offered))), np.flatnonzero(np.isinf(base))
        for some in blocks(len(offered), len(base)):
            block = costs[offered[some]]
            found[:, some] = self._ranks(self._combine(block, base, out=block), gaps)
        self.work += CALL_WORK
        return found[0], found[1]

    def _ranks(self, costs: Floats, gaps: Ints | None = None) -> tuple[Floats, Floats]:
        """Of each row. Only the points in `gaps` can have no way."""
        gaps = np.flatnonzero(np.isinf(costs).any(axis=0)) if gaps is None else gaps
        self.work += costs.size * (
            1 if self.is_sum and not len(gaps) else _DEAR if self.objective.in_rounds else _PLAIN
        )
        if isinstance(self.objective, JointObjective):
            return np.zeros(len(costs)), self.objective.missed(costs) @ self.weights
        if not len(gaps):
            values = costs @ self.weights if self.is_sum else self.objective.values(costs, self.weights)
            return np.zeros(len(costs)), values
        return self._share(np.isinf(costs[:, gaps]) @ self.weights[gaps]), self.objective.values(costs, self.weights)

    def _share(self, weight: Floats) -> Floats:
        return all_rounded(weight / self._everyone)


def blocks(rows: int, columns: int) -> list[slice]:
    step = max(_BLOCK // columns, 1)
    return [slice(first, first + step) for first in range(0, rows, step)]


def _is_less(first: Floats | tuple[float, ...], second: Floats) -> Mask:
    """Each is a pair of the unserved and the value."""
    return (first[0] < second[0]) | ((first[0] == second[0]) & (first[1] < second[1]))
