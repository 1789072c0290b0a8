"""`today`, closing, moves and bridges allocate as a plan does: by hand, and against trying every allocation."""

from itertools import product

import numpy as np
import pytest
import shapely

import siteline
from siteline.solvers.capacitated.packing import allocate
from tests.helpers import planar, points
from tests.solvers.brute import least_cost, small_case, value_of

# From 0, 0 to 0, 300 is 300 by the bridge, and 260 + 100 + 260 = 620 round the river's end.
RIVER, BRIDGE = shapely.box(-240, 100, 240, 200), shapely.LineString([(0, 90), (0, 210)])


def on_a_line(*x, **columns):
    return points([(one, 0) for one in x], **columns)


def across(*y, **columns):
    return points([(0, one) for one in y], **columns)


def best_by_enumeration(objective, trips, weights, capacities, radius):
    """The unserved weight and the value, of the best among all ways to send each point whole or leave it."""
    sites, count = trips.shape
    sent = np.array(list(product(range(sites + 1), repeat=count)))
    loads = np.array([(sent == site) @ weights for site in range(sites + 1)])
    fitting = (loads[:-1] <= np.array(capacities)[:, None]).all(axis=0)
    made = np.vstack([trips, np.full(count, np.inf)])[sent[fitting], np.arange(count)]
    if objective in ("cover", "attendance"):
        return None, min(value_of(objective, own, weights, radius) for own in made)
    least = loads[-1, fitting].min()
    fullest = made[loads[-1, fitting] == least]
    return least, min(value_of(objective, own[own < np.inf], weights[own < np.inf], radius) for own in fullest)


@pytest.mark.parametrize("objective", ["median", "center", "cover", "attendance"])
@pytest.mark.parametrize("seed", range(6))
def test_today_and_each_closing_are_the_best_allocations(objective, seed):
    scenario, weights, trips = small_case(seed, demand=6, candidates=1, existing=3)
    capacity = np.ceil(weights.sum() * (0.3 + 0.05 * seed))
    asked = {"objective": objective, "radius": 5, "capacity": capacity}
    unserved, value = best_by_enumeration(objective, trips[:3], weights, [capacity] * 3, 5)
    today = siteline.score(scenario, **asked)
    assert today.objective_value == pytest.approx(value) and unserved in (None, today.unserved_weight)
    table = siteline.closing_costs(scenario, **asked).sort_values("name")
    for site, loss in enumerate(table.itertuples()):
        without, value = best_by_enumeration(objective, np.delete(trips[:3], site, 0), weights, [capacity] * 2, 5)
        assert loss.objective_value == pytest.approx(value)
        assert unserved is None or loss.cut_off_weight == without - unserved


def crowded(seed, count, sites):
    """Facilities that are 90% full, and the trips to them."""
    random = np.random.default_rng(seed)
    xy, there = random.uniform(0, 100, (count, 2)), random.uniform(0, 100, (sites, 2))
    weights = random.integers(20, 200, count).astype(float)
    capacity = np.ceil(weights.sum() / sites / 0.9)
    trips = np.hypot(*(there[:, None] - xy).T).T
    existing = points(there, capacity=capacity, name=[f"Clinic {number}" for number in range(sites)])
    return planar(xy, weights, existing=existing), existing, weights, trips, capacity


def test_annealing_finds_the_best_allocation_where_the_tabu_search_does_not():
    *_, weights, trips, capacity = crowded(4, 100, 10)
    best = least_cost(trips * weights, 10, loads=weights, capacity=capacity)
    tabu, annealed = (
        weights @ trips[allocate(trips * weights, weights, np.full(10, capacity), 20, rounds=rounds), range(100)]
        for rounds in (0, 4)
    )
    assert annealed == pytest.approx(best, rel=1e-3) and tabu > 1.002 * best


@pytest.mark.parametrize("split", [False, True])
def test_among_many_facilities_each_closing_costs_what_scoring_the_rest_does(split):
    scenario, rows, *_ = crowded(0, 200, 17)
    table = siteline.closing_costs(scenario, split=split)
    today = siteline.score(scenario, split=split)
    assert (table["extra_cost"] >= 0).all() and not table["cut_off_weight"].any()
    for loss in table.iloc[[0, 8, 16]].itertuples():
        rest = scenario.replace(existing=rows[rows["name"] != loss.name])
        cost = siteline.score(rest, split=split).cost
        assert loss.objective_value == pytest.approx(cost, rel=1e-9 if split else 1e-2)
        assert loss.extra_cost == pytest.approx(loss.objective_value - today.cost)


def test_closing_with_a_column_of_fixed_costs_chooses_how_many_open():
    scenario = planar([(0, 0), (50, 0)], [100, 50], existing=on_a_line(0, 200), candidates=on_a_line(50, fixed_cost=10))
    assert siteline.solve(scenario, close=1).objective_value == 10
    assert siteline.solve(scenario, 0, close=1).objective_value == 50 * 50


def test_more_moves_are_never_worse_nor_more_than_there_are_candidates():
    scenario = planar([(0, 0), (100, 0), (0, 0)], [1, 1, 0], existing=on_a_line(0, 50), candidates=on_a_line(110, 200))
    assert list(siteline.moves(scenario, 2)["gain_percent"]) == pytest.approx([0, 80, 80])
    assert list(siteline.moves(scenario.replace(candidates=on_a_line(900)), 2)["gain_percent"]) == [0, 0]


def test_closing_counts_every_share_of_a_split_point():
    scenario = planar([(0, 0)], 1000, existing=on_a_line(1, 10, 100, name=["A", "B", "C"], capacity=[600, 400, 400]))
    table = siteline.closing_costs(scenario, split=True).set_index("name")
    assert table[["extra_cost", "longer_weight", "cut_off_weight"]].to_dict("split")["data"] == [
        [0, 0, 0], [400 * 90, 400, 0], [400 * 99, 400, 200],
    ]  # fmt: skip
    added = siteline.solve(scenario.replace(candidates=on_a_line(5, capacity=100)), 1, split=True)
    assert (added.today["shorter_weight"], added.today["longer_weight"]) == (100, 0)


@pytest.mark.parametrize("crossing", [600, 400])
def test_a_bridge_costs_what_the_share_that_crosses_it_loses(crossing):
    existing = across(-10, 300, capacity=[1000 - crossing, crossing])
    worst = siteline.rank_bridges(planar([(0, 0)], 1000, [RIVER], [BRIDGE], existing=existing), split=True).iloc[0]
    assert (worst.extra_cost, worst.affected_weight) == (pytest.approx(crossing * 320, rel=0.01), crossing)


def test_a_bridge_is_suggested_for_those_who_pass_a_full_facility():
    scenario = planar([(0, 0)], 1000, [RIVER], existing=across(-10, 300, capacity=[600, 400]))
    best = siteline.suggest_bridges(scenario, longest=120, split=True).iloc[0]
    assert (best.saving, best.helped_weight) == (pytest.approx(400 * 320, rel=0.02), 400)


def test_candidates_with_one_name_keep_their_own_capacities():
    scenario = planar([(0, 0)], 100, [RIVER], [BRIDGE], candidates=across(900, 300, name="School", capacity=[10, 100]))
    worst = siteline.rank_bridges(scenario, 1).iloc[0]
    assert (worst.extra_cost, worst.cut_off_weight) == (pytest.approx(100 * 320, rel=0.01), 0)
    assert siteline.solve(scenario, 1, pin=[(0, 300)]).facilities[0].capacity == 100
    scenario = scenario.replace(candidates=across(900, 300, 310, name="School", capacity=[10, 100, 100]))
    assert [one.y for one in siteline.solve(scenario, 1, leeway=5).leeway[0].runners_up] == [310]


def test_today_keeps_people_within_the_radius_of_fewest():
    """The least travel, 0 + 5, would leave one beyond the radius; 3 + 3 leaves nobody."""
    existing = points([(0, 0), (3, 0)], capacity=1)
    scenario = planar([(0, 0), (-1.2, 2.7)], 1, existing=existing, candidates=on_a_line(-1))
    assert siteline.solve(scenario, objective="fewest", radius=3.1).today["covered_weight"] == 2


def test_solving_fewest_again_moves_its_sites_and_adds_none():
    scenario = planar([(0, 0), (0, 300)], [5, 1], [RIVER], [BRIDGE], candidates=across(0, 300))
    table = siteline.rank_bridges(scenario, objective="fewest", radius=310, solve_again=True)
    assert table["extra_cost"][0] == pytest.approx(320, rel=0.01)
