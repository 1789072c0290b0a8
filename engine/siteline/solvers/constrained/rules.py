"""Which sets of candidates may open together: a number of them, a knapsack of their costs, and pairs in conflict."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.spatial.distance import cdist

from siteline.model.arrays import Floats, Ints, Mask
from siteline.model.request import Request
from siteline.scenarios.problem import Problem
from siteline.scenarios.site_limits import least_gap, most_spent
from siteline.solvers.discrete.milp import Model

_BUDGET_ROW = 1e3  # what the budget is scaled to, since HiGHS's tolerance on a row is absolute
_DIRECTIONS = 8  # of the sweeps that look for many sites far enough apart


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteRules:
    xy: Floats
    costs: Floats  # all 0 where there is no budget
    budget: float
    gap: float  # two sites that are nearer than this are in conflict
    least: int  # new sites
    most: int
    barred: Mask  # too dear on its own, or too near an existing facility

    @classmethod
    def of(cls, problem: Problem, request: Request, xy: Floats) -> SiteRules:
        """For the user's candidates, or with free placement for any places."""
        costs, budget, gap = np.zeros(len(xy)), most_spent(request), least_gap(problem, request)
        if request.budget is not None:
            costs = problem.site_values("fixed_cost", request.fixed_cost, len(xy))
        barred = costs > budget
        if gap and len(problem.existing):
            barred |= cdist(xy, problem.existing).min(axis=1) < gap
        least = int(not len(problem.existing)) if request.k is None or request.k_is_the_most else request.k
        most = len(xy) if request.k is None else request.k
        return cls(xy=xy, costs=costs, budget=budget, gap=gap, least=least, most=most, barred=barred)

    def among(self, sites: Ints) -> SiteRules:
        """With only these candidates, numbered anew."""
        return replace(self, xy=self.xy[sites], costs=self.costs[sites], barred=self.barred[sites])

    def conflicts(self, sites: Ints) -> Mask:
        """For each of these, the candidates that cannot open beside it. It is one of them itself."""
        if self.gap:
            return cdist(self.xy[sites], self.xy, "sqeuclidean") < self.gap**2
        return sites[:, None] == np.arange(len(self.xy))

    def allows(self, sites: Ints) -> bool:
        return self.least <= len(sites) == len(self.kept(sites))

    def kept(self, sites: Iterable[int]) -> Ints:
        """Each in turn that may open beside those before it."""
        found: list[int] = []
        is_free, left = ~self.barred, self.budget
        for site in sites:
            if len(found) < self.most and is_free[site] and self.costs[site] <= left:
                found.append(site)
                is_free, left = is_free & ~self.conflicts(np.array([site]))[0], left - self.costs[site]
        return np.array(found, dtype=np.int64)

    def packing(self) -> Ints:
        """`least` sites, or as many as were found to fit. A sweep across the map wastes little room between them."""
        best = np.arange(0)
        for angle in np.arange(_DIRECTIONS) * 2 * np.pi / _DIRECTIONS:
            if len(best) < self.least:
                order = np.argsort(self.xy @ [np.cos(angle), np.sin(angle)], kind="stable")
                best = max(best, replace(self, most=self.least).kept(order), key=len)
        return best

    @cached_property
    def cliques(self) -> list[Ints]:
        """Sets of candidates that are all in conflict, and among them hold every pair that is.

        "At most one of each set" has a much tighter linear relaxation than a row for each pair (Murray and Church,
        1997). Each set grows from a pair that none holds yet, taking first the candidates nearest its middle.
        """
        if not self.gap:
            return []
        conflicts, found = self.conflicts(np.arange(len(self.xy))), []
        np.fill_diagonal(conflicts, False)
        waiting = conflicts.copy()
        for site, own in enumerate(waiting):
            while own.any():
                others = np.flatnonzero(own)
                clique = [site, others[np.hypot(*(self.xy[others] - self.xy[site]).T).argmax()]]
                rest = np.flatnonzero(conflicts[clique].all(axis=0))
                rest = rest[np.argsort(np.hypot(*(self.xy[rest] - self.xy[clique].mean(axis=0)).T), kind="stable")]
                while len(rest):
                    clique.append(rest[0])
                    rest = rest[conflicts[rest[0], rest]]
                waiting[np.ix_(clique, clique)] = False
                found.append(np.array(clique))
        return found

    def pairs_in_conflict(self) -> float:
        """An estimate from a sample, by which to judge what `cliques` would cost."""
        sample = np.arange(0, len(self.xy), len(self.xy) // 200 + 1)
        return float(self.conflicts(sample).sum() - len(sample)) * len(self.xy) / max(len(sample), 1) / 2

    def rows(self) -> tuple[coo_array, Floats, Floats]:
        """The rules as  lower <= matrix @ y <= upper,  where y is 1 for an open candidate."""
        everyone = np.arange(len(self.xy))
        members = [everyone, everyone, *self.cliques]
        factors = np.ones(sum(map(len, members)))
        factors[: len(everyone)] = self.costs * _BUDGET_ROW / (self.budget or 1)
        rows = np.repeat(np.arange(len(members)), list(map(len, members)))
        lower, upper = np.zeros(len(members)), np.ones(len(members))
        upper[0], lower[1], upper[1] = _BUDGET_ROW, self.least, self.most
        return coo_array((factors, (rows, np.concatenate(members))), shape=(len(members), len(everyone))), lower, upper

    def model(self, opening: Floats) -> tuple[Model, Ints]:
        """A model that keeps the rules, and its variable for each candidate."""
        model, (matrix, lower, upper) = Model(), self.rows()
        opened = model.variables(opening, whole=True, most=~self.barred)
        model.require(len(lower), (matrix.row, opened[matrix.col], matrix.data), least=lower, most=upper)
        return model, opened

    def sites_in(self, values: Floats | None, opened: Ints) -> list[Ints]:
        """A model's choice; or none, if it has none or keeps the rules only within HiGHS's tolerance."""
        found = [] if values is None else [np.flatnonzero(values[opened] > 0.5)]
        return [sites for sites in found if self.allows(sites)]


def affordable_count(problem: Problem, request: Request) -> int:
    """How many sites of the average cost the budget buys, as far as k and the places to build allow."""
    places = problem.distinct_points if problem.candidates is None else len(problem.candidates)
    each = float(problem.site_values("fixed_cost", request.fixed_cost, 1).mean()) if places else 0.0
    return int(min(most_spent(request) / each if each else places, places, places if request.k is None else request.k))
