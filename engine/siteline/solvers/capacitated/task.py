"""What capacities add to a choice among candidates."""

from dataclasses import dataclass

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.capacities import Capacities


@dataclass(frozen=True, eq=False)
class Limits:
    loads: Floats  # of the demand points, all above 0
    capacities: Capacities
    existing_trips: Floats  # one row an existing facility
    split: bool = False  # whether a point may go to several


@dataclass(frozen=True, eq=False)
class Packed:
    """New sites, in the order of `Capacities.sizes`, and whole points sent to existing + new sites."""

    sites: Ints
    assignment: Ints
    unserved: float
    cost: float

    def beats(self, other: "Packed") -> bool:
        if not np.isclose(self.unserved, other.unserved, rtol=1e-12, atol=0):
            return self.unserved < other.unserved
        return self.cost < other.cost * (1 - 1e-12)
