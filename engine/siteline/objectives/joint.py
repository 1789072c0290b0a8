"""Objectives in which every open facility has a say in each point's value:

    minimise  sum_i weight_i missed(z_i),   with  z_i = the sum of the open facilities' pulls on point i

`missed` falls from 1, and ever more slowly. So a site gains the less the more others are open (it is submodular).
"""

from abc import ABC, abstractmethod

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.errors import InputError
from siteline.objectives.base import Kind, Objective, Outcome

_NEWTON_STEPS = 4  # towards the best place for a tangent; any place gives a true bound
_IN_CACHE = 30_000  # pulls that are worked on at once; whole tables would be twice as slow


def in_cache(pulls: Floats) -> list[Floats]:
    """A few rows at a time, so that what is worked out from them stays in the processor's cache."""
    step = max(_IN_CACHE // max(pulls.shape[1], 1), 1)
    return [pulls[first : first + step] for first in range(0, max(len(pulls), 1), step)]


class JointObjective(Objective, ABC):
    """A subclass need only give `pulls`, `missed` and `slope`. Arrays of pulls have a row a site."""

    kind = Kind.JOINT
    takes_capacities = False  # the value knows nothing of who is turned away
    takes_target = True
    within_radius = True  # someone with no way is missed, like any other

    @abstractmethod
    def pulls(self, trips: Floats, attraction: Floats, rivalry: Floats) -> Floats:
        """Finite and 0 or more. `attraction` is each site's, and `rivalry` the log of the competitors' pull."""

    @abstractmethod
    def missed(self, pull: Floats) -> Floats:
        """The share of a point's people who are lost, with this sum of pulls."""

    @abstractmethod
    def slope(self, pull: Floats) -> Floats:
        """How fast `missed` falls there."""

    def gains(self, pull: Floats, more: Floats, weights: Floats) -> Floats:
        """The weight that each row of `more` would win, on top of the pull that each point has."""
        return (self.missed(pull) - self.missed(pull + more)) @ weights

    def cut(self, held: Floats, pulls: Floats, opened: Floats, weights: Floats) -> tuple[float, Floats]:
        """A constant and a credit for each site: no choice is worth less than the constant less its sites' credits.

        `held` is the pull that is there anyway. The cut is tightest for sites that are open by the shares in `opened`.
        Each point gets the tangent at some t, and a pull beyond t is credited only with what it really gains. At t = 0
        that is a submodular cut, and for a large t an outer approximation, the two that Ljubić and Moreno (2018) use.
        The best t solves t = sum_c opened_c min(pull_c, t).
        """
        shares, own = opened[opened > 0], pulls[opened > 0]
        at = shares @ own
        for _ in range(_NEWTON_STEPS):
            is_beyond = own > at
            at = np.minimum(shares @ np.where(is_beyond, 0, own) / np.maximum(1 - shares @ is_beyond, 1e-12), at)
        slopes, credits = weights * self.slope(held + at), []
        for block in in_cache(pulls):
            within = np.minimum(block, at)
            credits.append(within @ slopes + self.gains(held + at, block - within, weights))
        return float(weights @ self.missed(held + at) + slopes @ at), np.concatenate(credits)

    def value(self, outcome: Outcome) -> float:
        pull, weights = outcome.pulled()
        return float(weights @ self.missed(pull))

    def check(self, *, has_capacities: bool) -> None:
        super().check(has_capacities=has_capacities)
        # Both screen their choices by each point's nearest facility alone.
        for flag, asked in (("--close", self.request.close), ("--leeway", self.request.leeway)):
            if asked:
                raise InputError(f"The objective '{self.request.objective}' does not go with {flag}. Leave one out.")

    def values(self, trips: Floats, weights: Floats) -> Floats:
        raise InputError(
            f"This needs an objective that counts only each person's own facility, and '{self.request.objective}' "
            "counts them all. Choose another (--objective)."
        )
