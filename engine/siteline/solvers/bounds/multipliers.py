"""Multipliers that make the Lagrangian bound for free placement high.

This is the relaxation of `discrete/lagrangian.py`, with every place x as a candidate. Multipliers are kept for each
unit of weight here, so u_i is a length: a site gains from point i if it is nearer than u_i. For any u, no plan of k
sites costs less than

    sum_i weight_i u_i - k max_x gain(x),   where   gain(x) = sum_i weight_i max(0, u_i - trip_i(x)).

The maximum is smoothed by log-sum-exp, and the result maximised by L-BFGS-B. That gives multipliers at which many
places gain about the same, and those hold up best at the places that have not been looked at. Smoothing only chooses
the multipliers: `median.py` works out the bound itself with the true maximum.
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
        """`trips` has a row for each place, and `most` is each point's largest multiplier."""
        near = trips < most
        points = (np.flatnonzero(near) % len(most)).astype(np.uint32)
        return cls(np.append(0, np.cumsum(np.count_nonzero(near, axis=1))), points, trips[near].astype(float))


def maximise_dual(
    places: Places, weights: Floats, multipliers: Floats, limits: tuple[Floats, Floats], count: float, smoothing: float,
    steps: int,
) -> Floats:  # fmt: skip
    """Better multipliers within the limits. `smoothing` is how far below the best gain a place still counts."""
    # Scaled so that heavy and light points curve the function about equally, whatever the unit of length.
    scaling = np.sqrt(weights / weights.mean())
    unit = float(weights @ multipliers / weights.sum()) or 1.0
    gains, served = np.empty(len(places.offsets) - 1), np.empty(len(multipliers))

    def loss(scaled: Floats) -> tuple[float, Floats]:
        own = scaled / scaling * unit
        _gains(places, weights, own, gains)
        shares = np.exp((gains - gains.max()) / smoothing)
        _served_shares(places, own, shares / shares.sum(), served)
        value = weights @ own - count * (gains.max() + smoothing * np.log(shares.sum()))
        return -value / (weights.mean() * unit), -(1 - count * served) * scaling

    low, high = (limit * scaling / unit for limit in limits)
    options = {"maxfun": steps, "maxiter": steps, "ftol": 1e-12, "maxcor": 20}
    found = scipy.optimize.minimize(
        loss,
        multipliers * scaling / unit,
        jac=True,
        method="L-BFGS-B",
        bounds=np.column_stack([low, high]),
        options=options,
    )
    return np.clip(found.x / scaling * unit, *limits)


@kernel
def _gains(places: Places, weights: Floats, multipliers: Floats, gains: Floats) -> None:
    offsets, points, trips = places
    for place in range(len(gains)):
        total = 0.0
        for entry in range(offsets[place], offsets[place + 1]):
            total += weights[points[entry]] * max(multipliers[points[entry]] - trips[entry], 0.0)
        gains[place] = total


@kernel
def _served_shares(places: Places, multipliers: Floats, shares: Floats, out: Floats) -> None:
    """For each point, the sum of the shares of the places that gain from it: what the gradient needs."""
    offsets, points, trips = places
    for point in range(len(out)):
        out[point] = 0.0
    for place in range(len(shares)):
        if shares[place] > 1e-9:
            for entry in range(offsets[place], offsets[place + 1]):
                out[points[entry]] += shares[place] * (trips[entry] < multipliers[points[entry]])
