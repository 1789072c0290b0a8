"""A choice among candidates for a joint objective, and the limits that it must keep."""

from dataclasses import dataclass

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.objectives import JointObjective

_ROUNDING = 1 + 1e-9  # costs that add up to just the budget are within it


@dataclass(frozen=True, eq=False, kw_only=True)
class JointTask:
    """Choose k sites. With a budget k is only the most, and may be the number of candidates."""

    objective: JointObjective
    pulls: Floats  # one row a candidate, one column a demand point
    weights: Floats
    held: Floats  # the pull of the existing facilities on each point
    k: int
    costs: Floats | None = None  # of each candidate, if there is a budget
    budget: float = np.inf
    conflicts: Mask | None = None  # a symmetric square: the pairs of candidates that may not both open

    @property
    def count(self) -> int:
        """Of candidates. Swaps also take `pulls` as a sparse array, which has no length."""
        return int(self.pulls.shape[0])

    @property
    def least(self) -> int:
        """The fewest sites that a plan may have."""
        return self.k if self.costs is None else 0

    def pull_of(self, sites: Ints) -> Floats:
        return self.held + self.pulls[sites].sum(axis=0)

    def value(self, sites: Ints) -> float:
        return float(self.weights @ self.objective.missed(self.pull_of(sites)))

    def rank(self, sites: Ints) -> tuple[int, float]:
        """Conflicts may leave a choice short of sites, which is worse than any value."""
        return max(self.least - len(sites), 0), self.value(sites)

    def money_left(self, sites: Ints) -> float:
        return np.inf if self.costs is None else self.budget * _ROUNDING - float(self.costs[sites].sum())

    def addable(self, sites: Ints) -> Mask:
        """The candidates that could each open beside these."""
        allowed = np.full(self.count, len(sites) < self.k)
        allowed[sites] = False
        if self.costs is not None:
            allowed &= self.costs <= self.money_left(sites)
        if self.conflicts is not None:
            allowed &= ~self.conflicts[sites].any(axis=0)
        return allowed

    def feasible_part(self, sites: Ints) -> Ints:
        """Each of these in turn, as long as it keeps the limits."""
        kept = np.arange(0)
        for site in sites:
            kept = np.append(kept, site) if self.addable(kept)[site] else kept
        return kept

    def cutoff(self, value: float) -> float:
        """What a plan must be below to count as better than one of this value, and not as rounding."""
        return value - 1e-9 * value - 1e-13 * float(self.weights.sum())
