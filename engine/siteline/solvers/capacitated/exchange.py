"""Which facility to move to which candidate, as estimated from the transportation problem's dual prices.

With the prices held, a point pays the least of its cost plus the price at any open facility. Closing one then loses at
least what its points pay more elsewhere, plus the price of its room. Opening one gains at most what the points that fit
into it would pay less (a fractional knapsack).
"""

import numpy as np

from siteline.model.arrays import Floats, Ints, sums
from siteline.solvers.capacitated.lagrangian import solve_knapsacks
from siteline.solvers.capacitated.transport import Flow

_LEAVING, _COMING = 4, 5  # the best of each that are paired; every pair that is tried costs a descent


def promising_exchanges(
    units: Floats, loads: Floats, sites: Ints, capacities: Floats, flow: Flow, penalty: float, opening: Floats,
    rooms: Floats,
) -> list[tuple[int, int]]:  # fmt: skip
    """Pairs of a position in `sites` and a free candidate, the likeliest gain first.

    `units` has the existing facilities' rows, then the candidates'. `opening` and `rooms` are the candidates'.
    """
    fixed, prices = len(units) - len(opening), np.maximum(flow.prices[:-1], 0)
    own = units[np.append(np.arange(fixed), fixed + sites)] + prices[:, None]
    priced = np.vstack([own, np.full(len(loads), penalty)])
    paid, instead = np.partition(priced, 1, axis=0)[:2]
    goes_to = priced.argmin(axis=0)
    losses = sums(goes_to, loads * (np.minimum(instead, penalty) - paid), len(priced))[:-1]
    losses = (losses + prices * np.minimum(capacities, loads.sum()))[fixed:] - opening[sites]

    spare = np.setdiff1d(np.arange(len(opening)), sites)
    costs, changes = units[fixed + spare] * loads, opening[spare].astype(float)
    solve_knapsacks(
        costs, paid * loads, loads, np.arange(len(spare)), rooms[spare], False, changes, np.zeros(len(loads))
    )
    # Neighbouring candidates promise the same gain, so only the best in each facility's catchment is kept.
    order = np.argsort(changes, kind="stable")
    catchments = goes_to[units[fixed + spare[order]].argmin(axis=1)]
    coming = order[np.sort(np.unique(catchments, return_index=True)[1])[:_COMING]]
    pairs = [
        (losses[slot] + changes[one], slot, spare[one]) for slot in np.argsort(losses)[:_LEAVING] for one in coming
    ]
    return [(int(slot), int(site)) for change, slot, site in sorted(pairs) if change < 0]
