"""Closing and moving, against trying everything."""

from itertools import combinations, product

import numpy as np
import pytest
import shapely

import siteline
from siteline.reports.wording import headline
from tests.helpers import command, command_json, planar, points, sites_of, warned
from tests.solvers.brute import small_case, value_of

STREET = planar(
    [(0, 0), (1, 0), (10, 0), (20, 0)], [10, 10, 5, 30],
    existing=points([(0, 0), (1, 0), (10, 0)], name=["Elm", "Oak", "Ash"], locked=["no", "yes", ""]),
)  # fmt: skip


def open_sets(existing, close, candidates, k, locked=()):
    for closed in combinations(set(range(existing)) - set(locked), close):
        for new in combinations(range(existing, existing + candidates), k):
            yield [*(site for site in range(existing) if site not in closed), *new]


@pytest.mark.parametrize("objective", ["median", "center", "cover", "fair", "attendance"])
@pytest.mark.parametrize(("close", "k"), [(2, 0), (1, 1), (2, 2)])
@pytest.mark.parametrize("seed", range(2))
def test_nothing_beats_the_choice(objective, close, k, seed):
    scenario, weights, trips = small_case(seed, candidates=5, existing=5)
    plan = siteline.solve(scenario, k, close=close, objective=objective, radius=3)
    best = min(value_of(objective, trips[own].min(axis=0), weights, 3) for own in open_sets(5, close, 5, k))
    assert plan.objective_value == pytest.approx(best) == plan.lower_bound
    assert (len(plan.closed), len(plan.facilities)) == (close, 5 - close + k)


@pytest.mark.parametrize("objective", ["median", "center", "cover", "attendance"])
def test_too_many_ways_to_try_them_all(objective):
    scenario, weights, trips = small_case(3, demand=60, candidates=8, existing=14)
    plan = siteline.solve(scenario, 2, close=3, objective=objective, radius=1.5)
    best = min(value_of(objective, trips[own].min(axis=0), weights, 1.5) for own in open_sets(14, 3, 8, 2))
    assert plan.objective_value == pytest.approx(best) and plan.lower_bound is None


@pytest.mark.parametrize(("k", "solver"), [(0, "auto"), (1, "auto"), (1, "exact")])
@pytest.mark.parametrize("seed", range(2))
def test_with_capacities(k, solver, seed):
    scenario, weights, trips = small_case(seed, demand=7, candidates=2, existing=3)
    capacity = np.ceil(weights.sum() * 1.25 / (2 + k))
    best = min(
        weights @ trips[list(sent), range(7)]
        for own in open_sets(3, 1, 2, k)
        for sent in product(own, repeat=7)
        if np.bincount(sent, weights).max() <= capacity
    )
    assert siteline.solve(scenario, k, close=1, capacity=capacity, solver=solver).cost == pytest.approx(best)


def grid_town():
    """36 blocks of 16 people, each round a clinic for 17, and a tower of 34 more that has one further clinic."""
    blocks = 10.0 * np.array(list(product(range(6), repeat=2)))
    homes = (blocks[:, None] + np.array(list(product([-1.5, -0.5, 0.5, 1.5], repeat=2)))).reshape(-1, 2)
    names = [*(f"Block {number}" for number in range(36)), "Tower", "Far out"]
    existing = points([*blocks, (0, 0.1), (200, 200)], capacity=17, name=names)
    return planar([*homes, *[(0, 0)] * 34], existing=existing), 36 * np.hypot(*(homes[:16] - blocks[0]).T).sum()


def test_among_many_full_facilities_the_idle_one_moves_to_where_room_is_short():
    scenario, within_blocks = grid_town()
    plan = siteline.solve(scenario, 1, close=1, capacity=17, distance="euclidean")
    assert [site.name for site in plan.closed] == ["Far out"] and np.hypot(*sites_of(plan)[-1]) < 2
    assert plan.cost == pytest.approx(within_blocks, abs=4) and plan.today["cost"] > 1.2 * plan.cost


def test_closing_an_idle_facility_neither_helps_nor_harms():
    plan = siteline.solve(grid_town()[0], 0, close=1, distance="euclidean")
    assert [site.name for site in plan.closed] == ["Far out"] and plan.cost == pytest.approx(plan.today["cost"])


def test_the_fewest_that_replace_two():
    scenario, _, trips = small_case(1, candidates=7, existing=3)
    radius = trips[3:].min(axis=0).max() * 1.05
    least = next(k for k in range(8) if any(trips[own].min(axis=0).max() <= radius for own in open_sets(3, 2, 7, k)))
    assert len(siteline.solve(scenario, close=2, objective="fewest", radius=radius).facilities) == 1 + least


def test_a_move_says_the_decision_and_respects_a_lock():
    plan = siteline.solve(STREET, 1, close=1)
    assert [(site.name, site.x) for site in plan.closed] == [("Elm", 0)]
    np.testing.assert_allclose(sites_of(plan), [(1, 0), (10, 0), (20, 0)], atol=1e-6)
    assert headline(plan) == (
        "Move Elm to a site near Point 4: the average trip falls from 5.5 to 0.18 units, and 30 people get a shorter "
        "trip while 10 travel further."
    )
    assert [site.name for site in siteline.solve(STREET, close=2).facilities] == ["Oak"]


def test_the_only_facility_on_an_island_stays():
    scenario = planar(
        [(0, 0), (3, 0), (50, 0)],
        [100, 100, 1],
        [shapely.box(40, -9, 60, 9) - shapely.box(45, -5, 55, 5)],
        existing=points([(0, 0), (3, 0), (50, 0)]),
    )
    assert siteline.solve(scenario, close=1).unserved_weight == 0


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"close": 4}, "only 3 exist"),
        ({"close": 3, "k": 1}, "1 of the 3 is locked"),
        ({"close": 1, "k": 1, "solver": "kmeans"}, "cannot honour closing facilities. Choose one of: auto, exact"),
        ({"close": -1}, "whole number"),
        ({"k": 1, "pin": [(0, 0), (1, 1)]}, "Raise k"),
        ({"k": 1, "pin": ["here"]}, "A pin"),
    ],
)
def test_refusals(asked, words):
    with pytest.raises(siteline.InputError, match=words):
        siteline.solve(STREET, **asked)


@pytest.mark.parametrize("seed", range(2))
def test_the_others_are_solved_around_a_pin(seed):
    scenario, weights, trips = small_case(seed, candidates=6, existing=3)
    pinned = siteline.layers(scenario, siteline.solve(scenario, 6))["sites"].set_index("name").loc["Candidate 2"]
    plan = siteline.solve(scenario, 2, close=1, pin=[(pinned.x, pinned.y)])
    best = min(weights @ trips[own].min(axis=0) for own in open_sets(3, 1, 6, 2) if 4 in own)
    assert plan.cost == pytest.approx(best) and plan.facilities[2].name == "Candidate 2" and warned(plan, "Pinned")


def test_a_pin_on_the_only_candidate_leaves_no_count_to_choose():
    """The existing facility holds 6 of the 10 people, 1 away; the other 4 go 3 to the pin, which costs 5."""
    sites = {"existing": points([(1, 0)], capacity=6), "candidates": points([(3, 0)], capacity=6, fixed_cost=5)}
    plan = siteline.solve(planar([(0, 0)], 10, **sites), pin=[(3, 0)], split=True)
    assert (plan.cost, plan.fixed_cost) == pytest.approx((18, 5))


def test_a_pin_keeps_the_first_capacity_of_a_list():
    plan = siteline.solve(planar([(0, 0), (9, 0)], [3, 8]), 2, capacity=[3, 8], pin=[(1, 0)])
    assert [(site.x, site.capacity, site.load) for site in plan.facilities] == [(1, 3, 3), (pytest.approx(9), 8, 8)]


def test_closing_each_and_the_curve_of_moves():
    costs = siteline.closing_costs(STREET)
    assert list(zip(costs["name"], costs["extra_cost"], costs["locked"], strict=True)) == [
        ("Elm", 10, False), ("Oak", 10, True), ("Ash", 315, False),
    ]  # fmt: skip
    curve = siteline.moves(STREET)
    assert list(curve["cost"]) == pytest.approx([300, 10, 10], abs=1e-3)
    assert curve["gain_percent"][1] == pytest.approx(100 * 290 / 300)


def test_a_move_is_saved_scored_again_and_exported(capsys, tmp_path):
    siteline.export(STREET, siteline.solve(STREET, 1, close=1, leeway=50), saved := tmp_path / "a.siteline")
    again = command_json(capsys, "score", "--scenario", saved, "--out", tmp_path / "a.xlsx")
    assert (again["closed"][0]["name"], again["cost"], len(again["leeway"])) == ("Elm", pytest.approx(10), 1)
    assert len(command_json(capsys, "solve", "--scenario", saved, "--close", 2)["facilities"]) == 1
    assert "Elm would be missed least" in command(capsys, "moves", "--scenario", saved)[1]
    assert [run["moves"] for run in command_json(capsys, "moves", "--scenario", saved, "--most", 1)["moves"]] == [0, 1]
