"""Small generated cases, and their best plans by trying everything."""

from itertools import combinations

import numpy as np
import shapely
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from tests.helpers import measure, planar, points

WALL = shapely.box(4.5, -2, 5.5, 8)


def small_case(seed, demand=14, candidates=8, existing=0, **columns):
    """A scenario, its weights, and the trips from each existing and candidate site (a row each)."""
    random = np.random.default_rng(seed)
    xy = random.uniform(0, 9, (demand + existing + candidates, 2))
    xy[xy[:, 0] > 4.4, 0] += 1.2
    weights = random.integers(1, 10, demand)
    places, sites = xy[:demand], xy[demand:]
    scenario = planar(
        places,
        weights,
        [WALL],
        candidates=points(sites[existing:], **columns),
        existing=points(sites[:existing]) if existing else None,
    )
    trips = measure([WALL], np.tile(places, (len(sites), 1)), np.repeat(sites, demand, 0)).reshape(len(sites), demand)
    return scenario, weights, trips


def choices(trips, existing, sizes):
    """For every set of candidates of these sizes: the set, and each point's trip to its nearest facility."""
    for size in sizes:
        for chosen in combinations(range(len(trips) - existing), size):
            rows = [*range(existing), *(existing + site for site in chosen)]
            yield chosen, trips[rows].min(axis=0, initial=np.inf)


def fair_distance(trips, weights, aversion=1.0):
    kappa = aversion * (weights @ trips) / (weights @ trips**2)
    return np.log(weights @ np.exp(kappa * trips) / weights.sum()) / kappa


def value_of(objective, trips, weights, radius):
    """Each objective from its definition."""
    return {
        "median": lambda: weights @ trips,
        "center": lambda: trips.max(),
        "cover": lambda: weights[trips > radius].sum(),
        "fair": lambda: fair_distance(trips, weights),
        "attendance": lambda: weights @ np.minimum(trips / radius, 1),
    }[objective]()


def least_cost(costs, k=None, fixed_cost=0, loads=None, capacity=None):
    """The optimum of the textbook model, which shares no code with Siteline's. `costs` has a row for each site."""
    sites, count = costs.shape
    each_site, one_a_point = sparse.eye(sites), sparse.kron(np.ones((1, sites)), sparse.eye(count))

    def rule(serving, opening, least, most):
        return LinearConstraint(sparse.hstack([sparse.csr_matrix(serving), sparse.csr_matrix(opening)]), least, most)

    rules = [
        rule(one_a_point, np.zeros((count, sites)), 1, 1),
        rule(sparse.eye(costs.size), -sparse.kron(each_site, np.ones((count, 1))), -np.inf, 0),
        rule(np.zeros((1, costs.size)), np.ones((1, sites)), k or 1, k or sites),
    ]
    if capacity:
        rules.append(rule(sparse.kron(each_site, loads[None]), -capacity * each_site, -np.inf, 0))
    whole = np.append(np.full(costs.size, bool(capacity)), np.ones(sites))
    prices = np.append(costs, np.full(sites, fixed_cost))
    return milp(prices, constraints=rules, integrality=whole, bounds=(0, 1), options={"mip_rel_gap": 0}).fun
