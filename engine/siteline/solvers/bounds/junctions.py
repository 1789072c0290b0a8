"""The places that the bound must look at on streets.

Along a link every trip is concave in the site's position, so some best plan stands on nodes (Hakimi, 1964 and 1965).
Here those are the junctions, the spots where the demand joins the streets, and the demand points themselves.
"""

import numpy as np

from siteline.distances import AlongStreets
from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control

_AT_ONCE = 100  # points measured between two looks at the clock


class Junctions:
    """Every such place with its exact trips, so there is nothing to refine."""

    def __init__(self, distance: AlongStreets, rows: Ints, control: Control) -> None:
        self._trips: Floats = np.empty((len(distance.graph.nodes) + 2 * len(rows), len(rows)), dtype=np.float32)
        for first in range(0, len(rows), _AT_ONCE):
            if control.stop_reason:
                raise TimeoutError
            part = slice(first, first + _AT_ONCE)
            self._trips[:, part] = distance.trips_to_all_places(rows[part], rows).T

    def __len__(self) -> int:
        return len(self._trips)

    def gains(self, weights: Floats, multipliers: Floats) -> Floats:
        blocks = np.array_split(self._trips, self._trips.size // 500_000 + 1)
        return np.concatenate([np.maximum(multipliers - block, 0) @ weights for block in blocks])

    def trips(self, places: Ints) -> Floats:
        return self._trips[places]
