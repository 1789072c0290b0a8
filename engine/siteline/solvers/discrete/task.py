"""A choice among candidates, and its answer."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.model.control import Control
from siteline.model.request import Request
from siteline.objectives import Median, Objective


class Effort(IntEnum):
    """How far a search goes. Each level does all that the one before it does."""

    QUICK = 0  # a short search from a good start
    SEARCH = 1  # a full search, and no bound
    BOUND = 2  # also a bound, and a proof where that is cheap
    PROVE = 3  # go on until the best is proved


@dataclass(frozen=True, eq=False, kw_only=True)
class Task:
    """A discrete location problem: choose k of the candidates, or any number if k is None."""

    trips: Floats  # one row a candidate, one column a demand point; infinite where there is no way
    weights: Floats  # all above 0
    today: Floats  # each point's trip to the nearest existing facility
    opening: Floats  # each candidate's fixed cost, in the unit of weight x distance
    k: int | None
    objective: Objective = field(default_factory=lambda: Median(Request()))

    @property
    def radius(self) -> float:
        return self.objective.reach

    def served_by(self, sites: Ints) -> Mask:
        """The points that have a way to one of these candidates, or to an existing facility."""
        return np.isfinite(self.trips[sites]).any(axis=0) | np.isfinite(self.today)

    def for_points(self, points: Mask) -> "Task":
        if points.all():
            return self
        return replace(self, trips=self.trips[:, points], weights=self.weights[points], today=self.today[points])


@dataclass(frozen=True, eq=False)
class Choice:
    sites: Ints
    value: float  # of the objective, over the demand that can be served
    bound: float | None = None
    assignment: Ints | None = None  # only with capacities: a position in existing + sites, or -1

    @property
    def proved(self) -> bool:
        """Whether the bound meets the value, up to rounding."""
        return self.bound is not None and self.bound >= self.value - 1e-7 * abs(self.value)


@dataclass(frozen=True)
class Run:
    """How a search is to go."""

    effort: Effort
    random: np.random.Generator
    control: Control
    show: Callable[[Ints, str], None] = field(default=lambda sites, note: None)  # told of each better choice
    work_factor: float = 1.0  # scales the work that a search may spend without a gain
    proof_size: float = 1.0  # scales the size of model that `auto` still tries to prove
    uncapacitated_effort: Effort = (
        Effort.BOUND
    )  # under capacities: the most that is spent on the same task without them
    subproblem_work_factor: float = 1.0  # under capacities: scales the work on neighbourhoods
    wants_bound: bool = True  # under capacities: whether a bound among these candidates would be of use
