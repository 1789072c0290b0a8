"""How many people each facility can take."""

from dataclasses import dataclass

import numpy as np

from siteline.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Capacities:
    """Infinite where there is no limit."""

    existing: Floats
    sizes: Floats | None  # one for each new facility, wherever it stands; or else
    by_candidate: Floats  # one for each candidate, or a single one for any site
    demand: float = np.inf  # the total weight: a capacity that holds it all is no limit

    @property
    def bind(self) -> bool:
        return bool(
            (np.append(self.existing, self.by_candidate if self.sizes is None else self.sizes) < self.demand).any()
        )

    def of(self, chosen: Ints) -> Floats:
        """For the existing facilities, and then for new ones at these candidates."""
        if self.sizes is not None:
            return np.append(self.existing, self.sizes[: len(chosen)])
        return np.append(self.existing, self.by_candidate[chosen % len(self.by_candidate)])
