"""Trips from the user's own transport model."""

from dataclasses import dataclass

from siteline.model.arrays import Floats, Ints
from siteline.model.notices import Notice


@dataclass(frozen=True, eq=False)
class TripTable:
    """Trip `i` leads from `demand_names[demand[i]]` to `site_names[sites[i]]`. A pair that is not listed has no way."""

    demand_names: tuple[str, ...]
    site_names: tuple[str, ...]
    demand: Ints
    sites: Ints
    costs: Floats
    unit: str
    source: str
    notes: tuple[Notice, ...] = ()

    def __len__(self) -> int:
        return len(self.costs)
