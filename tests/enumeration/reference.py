"""The best plan by trying every one, from the definitions in docs/methods.md. It uses nothing of Siteline's.

A further objective is a line in `VALUES`, and a further constraint on the sites a line in `RULES`.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np


@dataclass(frozen=True)
class Layout:
    """The facilities that are open in a case."""

    case: object
    kept: tuple  # of the existing sites
    new: tuple  # in the order of a list of capacities

    @property
    def trips(self):
        return self.case.trips[[*self.kept, *self.new]]

    @property
    def capacities(self):
        asked, own = (
            self.case.asked.get("capacity", np.inf),
            self.case.sites.capacity.to_numpy()[[*self.kept, *self.new]],
        )
        usual = [np.inf] * len(self.kept) + asked[: len(self.new)] if isinstance(asked, list) else asked
        return np.where(np.isnan(own), usual, own)

    @property
    def fixed_cost(self):
        own = self.case.sites.fixed_cost.to_numpy()[list(self.new)]
        return np.where(np.isnan(own), self.case.asked.get("fixed_cost", 0), own).sum()

    @property
    def price(self):
        """Travel is turned into money only to be set against fixed costs."""
        is_priced = "fixed_cost" in self.case.asked or self.case.sites.fixed_cost.notna().any()
        return self.case.asked.get("price_per_km", 1) if is_priced and "budget" not in self.case.asked else 1

    @property
    def gaps(self):
        """The straight distance from each new facility to each other open one."""
        xy = self.case.sites[["x", "y"]].to_numpy()
        return [np.hypot(*(xy[new] - xy[other])) for new in self.new for other in {*self.kept, *self.new} - {new}]

    @property
    def pulls(self):
        """Huff's, a row for each of these facilities and then for each competitor."""
        asked, attraction = self.case.asked, self.case.sites.attraction.fillna(1).to_numpy()[[*self.kept, *self.new]]
        beta, pulls = 2 if asked["beta"] is None else asked["beta"], []
        for size, trips in [*zip(attraction, self.trips, strict=True), *self.case.rivals]:
            made = np.where(np.isfinite(trips), trips, 0)
            falls = np.maximum(made, 0.1) ** -beta if asked["decay"] == "power" else np.exp(-beta * made)
            pulls.append(size * falls * np.isfinite(trips) * self.is_within(trips))
        return np.array(pulls)

    @property
    def visitors(self):
        """From each point to each of these facilities."""
        everyone = self.pulls.sum(axis=0)
        return self.case.weights * self.pulls[: len(self.trips)] / np.where(everyone > 0, everyone, 1)

    def is_within(self, trips):
        return trips <= self.case.asked.get("radius", np.inf) * (1 + 1e-9)


class Rank(NamedTuple):
    unserved: float
    value: float


def _fair(layout, people, trips):
    with np.errstate(invalid="ignore", divide="ignore"):
        kappa = (people * trips).sum(axis=1) / (people * trips**2).sum(axis=1)
        spread = (people * np.exp(kappa[:, None] * np.where(people > 0, trips, 0))).sum(axis=1) / people.sum(axis=1)
        return np.nan_to_num(np.log(spread) / kappa)


def _missed(share):
    """The weight that does not come, given the share that does."""
    return lambda layout, people, trips: layout.case.weights.sum() - (people * share(layout, trips)).sum(axis=1)


def _not_won(won):
    return lambda layout, people, trips: np.full(len(people), layout.case.weights.sum() - won(layout))


SHARES = {  # the objectives that count the unserved themselves
    "cover": lambda layout, trips: layout.is_within(trips) * 1.0,
    "attendance": lambda layout, trips: np.maximum(1 - trips / layout.case.asked["radius"], 0),
}
JOINT = {  # so do these, which count all open facilities: the weight that they win
    "share": lambda layout: layout.visitors.sum(),
    "backup": lambda layout: (
        layout.case.weights @ (1 - layout.case.asked["busy"] ** layout.is_within(layout.trips).sum(axis=0))
    ),
}
COUNT_THE_UNSERVED = {*SHARES, *JOINT}
# Each row of `people` and `trips` is one allocation: how many make each trip, and its length.
VALUES = {
    "median": lambda layout, people, trips: (
        layout.price * (people * trips).sum(axis=1) + layout.fixed_cost * ("budget" not in layout.case.asked)
    ),
    "center": lambda layout, people, trips: np.where(people > 0, trips, 0).max(axis=1, initial=0),
    "fair": _fair,
    "fewest": lambda layout, people, trips: np.full(len(people), len(layout.new)),
    **{name: _missed(share) for name, share in SHARES.items()},
    **{name: _not_won(won) for name, won in JOINT.items()},
}
RULES = [
    lambda layout: layout.fixed_cost <= layout.case.asked.get("budget", np.inf) * (1 + 1e-9),
    lambda layout: (
        "spacing" not in layout.case.asked
        or min(layout.gaps, default=np.inf) >= layout.case.asked["spacing"] * (1 - 1e-9)
    ),
    lambda layout: layout.new[: len(layout.case.pinned)] == layout.case.pinned,
    lambda layout: layout.case.asked["objective"] != "fewest" or _has_everyone_near(layout),
]


def best_rank(case):
    """None if no plan keeps the rules."""
    return least(case, [rank_of(layout) for layout in _layouts(case) if all(rule(layout) for rule in RULES)])


def least(case, ranks):
    fewest = min((rank.unserved for rank in ranks), default=0) + 1e-12 * case.weights.sum()
    return min((rank for rank in ranks if rank.unserved <= fewest), key=lambda rank: rank.value, default=None)


def _layouts(case):
    asked, candidates = case.asked, range(case.existing, len(case.sites))
    closable = [site for site in range(case.existing) if case.sites.locked[site] != 1]
    counts = [asked["k"]] if "k" in asked else range(len(candidates) + 1)
    if "budget" in asked or "target" in asked:  # k is then the most, and something must be open
        counts = range(int(case.existing == asked.get("close", 0)), max(counts) + 1)
    for closed, count in product(combinations(closable, asked.get("close", 0)), counts):
        kept = tuple(site for site in range(case.existing) if site not in closed)
        for new in combinations(candidates, count):
            pinned_first = tuple(sorted(new, key=lambda site: site not in case.pinned))
            for order in permutations(new) if isinstance(asked.get("capacity"), list) else [pinned_first]:
                yield Layout(case, kept, order)


def rank_of(layout):
    """With the best allocation."""
    objective = layout.case.asked["objective"]
    people, trips = allocations(layout)
    unserved = (layout.case.weights.sum() - people.sum(axis=1)) * (objective not in COUNT_THE_UNSERVED)
    serves_most = unserved <= unserved.min() + 1e-12 * layout.case.weights.sum()
    return Rank(unserved.min(), VALUES[objective](layout, people[serves_most], trips[serves_most]).min())


def _has_everyone_near(layout):
    people, trips = allocations(layout)
    reached = (people * layout.is_within(trips)).sum(axis=1)
    return reached.max() >= layout.case.weights.sum() * (1 - 1e-12)


def allocations(layout):
    """`people` and `trips`, for all the ways to send people that could be best."""
    case, trips, capacities = layout.case, layout.trips, layout.capacities
    nearest, objective = trips.min(axis=0, initial=np.inf), case.asked["objective"]
    if np.isinf(capacities).all():
        return _made(case.weights[None], nearest[None])
    if objective == "fewest":
        trips = np.where(trips <= nearest * (1 + 1e-12), trips, np.inf)
    if not case.asked.get("split"):
        goals = np.array(list(product(range(len(trips) + 1), repeat=len(nearest))))  # the last is nowhere
        loads = (goals[:, None] == np.arange(len(trips))[:, None]) @ case.weights
        goals = goals[(loads <= capacities * (1 + 1e-12)).all(axis=1)]
        return _made(case.weights, np.vstack([trips, np.full(len(nearest), np.inf)])[goals, np.arange(len(nearest))])
    costs = [trips]
    if objective == "center":
        costs += [np.where(trips <= limit, trips, np.inf) for limit in np.unique(trips[np.isfinite(trips)])]
    if objective in SHARES:  # those with no way get a cost too, and are then taken for unserved
        costs = [1 - SHARES[objective](layout, trips)]
    flows = np.array([_cheapest_largest_flow(own, case.weights, capacities).ravel() for own in costs])
    return _made(flows, trips.ravel()[None])


def _made(people, trips):
    people, trips = np.broadcast_arrays(people, trips)
    return np.where(np.isfinite(trips), people, 0), np.where(np.isfinite(trips), trips, 0)


def _cheapest_largest_flow(costs, weights, capacities):
    """Augmenting paths by Bellman and Ford, in exact numbers, since tiny weights vanish in a solver's tolerance."""
    room, price, everyone = {}, {}, sum(map(Fraction, weights))
    arcs = [("start", ("point", at), Fraction(weight), 0) for at, weight in enumerate(weights)]
    arcs += [
        (("site", at), "end", Fraction(size) if size < np.inf else everyone, 0) for at, size in enumerate(capacities)
    ]
    pairs = np.argwhere(np.isfinite(costs)).tolist()
    arcs += [(("point", point), ("site", site), everyone, round(costs[site, point] * 2**40)) for site, point in pairs]
    for tail, head, size, cost in arcs:
        room[tail, head], room[head, tail], price[tail, head], price[head, tail] = size, 0, cost, -cost
    while True:
        ways, is_changing = {"start": (0, [])}, True
        while is_changing:
            is_changing = False
            for tail, head in [arc for arc in room if arc[0] in ways and room[arc]]:
                cost = ways[tail][0] + price[tail, head]
                if head not in ways or cost < ways[head][0]:
                    ways[head], is_changing = (cost, [*ways[tail][1], (tail, head)]), True
        if "end" not in ways:
            break
        amount = min(room[arc] for arc in ways["end"][1])
        for tail, head in ways["end"][1]:
            room[tail, head] -= amount
            room[head, tail] += amount
    flows = np.zeros(costs.shape)
    for site, point in pairs:
        flows[site, point] = room[("site", site), ("point", point)]
    return np.where(flows > 1e-14 * weights.sum(), flows, 0)  # less comes of a capacity that is a rounded sum


def as_searched(case):
    """The question that `cut_off` leaves for the search; the case itself if that changes nothing."""
    asked, is_listed = case.asked, np.isfinite(case.trips)
    if asked["cut_off"] == "serve":
        return case
    if case.is_matrix and not is_listed.all() and asked["objective"] in ("median", "center", "fair"):
        return replace(case, trips=np.where(is_listed, case.trips, case.trips[is_listed].max()))
    piece, of_sites = np.split(case.pieces, [len(case.weights)])
    held, has_none = np.bincount(piece, case.weights)[piece], ~np.isin(piece, of_sites[: case.existing])
    left = has_none & (held < held.max() / 4)
    if asked["cut_off"] == "leave-small":
        new = asked.get("k", len(set(piece[has_none & (held > 0)])))
        left &= held * (1 + 1e-12) < case.weights.sum() / max(case.existing - asked.get("close", 0) + new, 1) / 10
    if asked["objective"] == "fewest":
        left |= ~np.isin(piece, of_sites)
    left &= ~np.isin(piece, of_sites[list(case.pinned)])
    return replace(case, weights=np.where(left, 0, case.weights)) if case.weights[left].any() else case
