"""One moment of a solve, and how to follow a centre from one moment to the next."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from siteline.model.arrays import Floats, Ints

_MOST_PAIRS = 250_000  # matching more sites would take longer than the search does to move them


@dataclass(frozen=True, eq=False)
class Frame:
    """One moment of a solve. Outside the solvers, sites are in the user's coordinates."""

    sites: Floats
    assignment: Ints
    cost: float
    seconds: float
    note: str

    def lined_up(self, sites: Floats, fixed: int) -> Frame:
        """With its sites numbered as the nearest of these are, but for the first `fixed`."""
        order = order_like(self.sites, sites, fixed)
        return replace(self, sites=self.sites[order], assignment=renumbered(self.assignment, order))


OnFrame = Callable[[Frame], object]
OnPartFrame = Callable[[str, Frame], object]  # for work that makes several plans: which of them, and its frame


def order_like(sites: Floats, model: Floats, fixed: int) -> Ints:
    """The order of the sites in which they move least to those of `model`. The first `fixed` keep their places."""
    own, other = sites[fixed:], model[fixed:]
    if len(own) * len(other) > _MOST_PAIRS:
        return np.arange(len(sites))
    mine, theirs = scipy.optimize.linear_sum_assignment(scipy.spatial.distance.cdist(own, other))
    matched = np.append(np.arange(min(fixed, len(sites))), fixed + mine[np.argsort(theirs)])
    return np.append(matched, np.setdiff1d(np.arange(len(sites)), matched))


def renumbered(assignment: Ints, order: Ints) -> Ints:
    """For sites that have been put in this order. A negative number is no site, and stays."""
    return np.where(assignment < 0, assignment, np.append(np.argsort(order), 0)[assignment]).astype(assignment.dtype)
