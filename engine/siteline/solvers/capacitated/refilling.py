"""Short capacity, with few points a facility: which whole points fill each one, and from nearest?

That is a subset-sum problem, on which shifts and swaps stall. This is a Lagrangian heuristic: "a point goes to one
facility at most" is relaxed, so each facility solves its own knapsack, and the multiplier (`prices`) of a point that
several of them select rises by subgradient steps. Every second round the facilities take their selections in a random
order, each choosing again if its points are gone, which gives an assignment that fits.
"""

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask
from siteline.model.control import Control
from siteline.model.plan import UNSERVED
from siteline.solvers.capacitated.rounding import knapsack, knapsack_states
from siteline.solvers.capacitated.transport import Flow
from siteline.solvers.site_sums import own_trips

_ITEMS = 40  # points that a facility chooses among; it must hold fewer than half as many
_ROUNDS = 40  # subgradient steps; if the work allows under a fifth of them, none is taken
_WORK = 6e8  # cells of the knapsacks' tables


def refilled(
    units: Floats, loads: Floats, capacities: Floats, penalty: float, flow: Flow, assignment: Ints, control: Control
) -> Ints:
    """An assignment that serves more, or as many more cheaply; or else the one given. `flow` is for the same task."""
    held = np.bincount(assignment + 1, minlength=len(units) + 1)[1:]
    # A dual price near the penalty means that one more place there would serve someone who is now unserved.
    short = np.flatnonzero((flow.prices[:-1] > penalty / 2) & (held < _ITEMS / 2))
    in_play = (assignment == UNSERVED) | np.isin(assignment, short)
    cells = min(_ITEMS, in_play.sum()) * sum(knapsack_states(loads, capacities[site]) for site in short)
    rounds = int(min(_ROUNDS, _WORK / max(cells, 1)))
    best = _standing(units, loads, assignment)
    if not len(short) or rounds < _ROUNDS / 5 or best <= (flow.unserved, flow.cost * (1 + 1e-4)):
        return assignment
    typical = best[1] / loads[assignment != UNSERVED].sum() if best[1] else penalty * 1e-4
    prices = np.maximum(penalty - (units + flow.prices[:-1, None]).min(axis=0), 0)  # of a unit of each point's load

    def fill(site: int, offered: Mask) -> Ints:
        adjusted_costs = np.where(offered & (loads <= capacities[site]), units[site] + prices, np.inf)
        points = np.argsort(adjusted_costs, kind="stable")[: min(_ITEMS, np.isfinite(adjusted_costs).sum())]
        gains = loads[points] * (adjusted_costs[points] - 1e4 * penalty)  # serving more comes first
        return points[knapsack(gains, loads[points], capacities[site])]

    random = np.random.default_rng(0)
    for number in range(rounds):
        if control.stop_reason:
            break
        selections = {site: fill(site, in_play) for site in short.tolist()}
        if number % 2:
            trial = np.where(in_play, UNSERVED, assignment)
            for site in random.permutation(short):
                is_free = (trial[selections[site]] == UNSERVED).all()
                trial[selections[site] if is_free else fill(site, trial == UNSERVED)] = site
            if (standing := _standing(units, loads, trial)) < best:
                best, assignment = standing, trial
        wanted = np.bincount(np.concatenate(list(selections.values())), minlength=len(loads))
        prices = np.maximum(prices + (wanted - 1) * 0.15 * typical * (1 - number / rounds), 0)
    return assignment


def _standing(units: Floats, loads: Floats, assignment: Ints) -> tuple[float, float]:
    served = assignment != UNSERVED
    return float(loads[~served].sum()), float(loads[served] @ own_trips(units, assignment)[served])
