"""Prices for the demand that make a Lagrangian bound high.

For any prices, no plan of k sites costs less than  sum_i price_i - k max_x gain(x),  where
gain(x) = sum_i max(0, price_i - weight_i trip_i(x)).  A point's price is its weight times a `reach`.

The maximum is smoothed, and then climbed by L-BFGS. That gives prices at which many places gain about the same, and
such prices hold up best at the places that have not been looked at.
"""

from typing import NamedTuple

import numpy as np
import scipy

from siteline.model.arrays import Floats, Ints
from siteline.runtime.compiled import kernel


class Places(NamedTuple):
    """Place `j` has the entries `offsets[j]:offsets[j + 1]`: the points near enough to matter, and their trips."""

    offsets: Ints
    points: Ints
    trips: Floats

    @classmethod
    def of(cls, trips: Floats, most: Floats) -> "Places":
        """`trips` has a row for each place, and `most` is each point's largest reach."""
        near = trips < most
        points = (np.flatnonzero(near) % len(most)).astype(np.uint32)
        return cls(np.append(0, np.cumsum(np.count_nonzero(near, axis=1))), points, trips[near].astype(float))


def climbed(
    places: Places, weights: Floats, reach: Floats, limits: tuple[Floats, Floats], count: float, softness: float,
    steps: int,
) -> Floats:  # fmt: skip
    """Better reaches within the limits. `softness` is how far below the best gain a place still counts."""
    stretch = np.sqrt(weights / weights.mean())
    unit = float(weights @ reach / weights.sum()) or 1.0
    gains, slope = np.empty(len(places.offsets) - 1), np.empty(len(reach))

    def loss(scaled: Floats) -> tuple[float, Floats]:
        own = scaled / stretch * unit
        _gains(places, weights, own, gains)
        shares = np.exp((gains - gains.max()) / softness)
        _reached(places, own, shares / shares.sum(), slope)
        value = weights @ own - count * (gains.max() + softness * np.log(shares.sum()))
        return -value / (weights.mean() * unit), -(1 - count * slope) * stretch

    low, high = (limit * stretch / unit for limit in limits)
    options = {"maxfun": steps, "maxiter": steps, "ftol": 1e-12, "maxcor": 20}
    found = scipy.optimize.minimize(
        loss, reach * stretch / unit, jac=True, method="L-BFGS-B", bounds=np.column_stack([low, high]), options=options
    )
    return np.clip(found.x / stretch * unit, *limits)


@kernel
def _gains(places: Places, weights: Floats, reach: Floats, gains: Floats) -> None:
    offsets, points, trips = places
    for place in range(len(gains)):
        total = 0.0
        for entry in range(offsets[place], offsets[place + 1]):
            total += weights[points[entry]] * max(reach[points[entry]] - trips[entry], 0.0)
        gains[place] = total


@kernel
def _reached(places: Places, reach: Floats, shares: Floats, out: Floats) -> None:
    offsets, points, trips = places
    for point in range(len(out)):
        out[point] = 0.0
    for place in range(len(shares)):
        if shares[place] > 1e-9:
            for entry in range(offsets[place], offsets[place + 1]):
                out[points[entry]] += shares[place] * (trips[entry] < reach[points[entry]])
