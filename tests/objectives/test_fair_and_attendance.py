"""The two objectives that weigh each trip by its length."""

import numpy as np
import pytest

import siteline
from tests.helpers import planar, points
from tests.solvers.brute import fair_distance

LINE = planar([(1, 0), (2, 0), (3, 0), (10, 0)], [100, 200, 300, 50], existing=points((0, 0)))


@pytest.mark.parametrize(("aversion", "expected"), [(0, 2.923077), (0.5, 3.24187), (1, 3.70405), (2, 4.99877)])
def test_the_fair_distance_of_a_worked_case(aversion, expected):
    assert siteline.score(LINE, aversion=aversion).fair_distance == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("decay", "expected"), [("linear", 75 + 100 + 75), ("exponential", 100 * 0.5**0.5 + 100 + 300 * 0.5**1.5)]
)
def test_the_attendance_of_a_worked_case(decay, expected):
    assert siteline.score(LINE, radius=4, decay=decay).attendance == pytest.approx(expected)
    assert siteline.score(LINE).attendance is None


@pytest.mark.parametrize("seed", range(3))
def test_a_free_fair_site_is_near_the_best_of_a_dense_grid_and_beats_the_median(seed):
    random = np.random.default_rng(seed)
    xy, weights = random.exponential(3, (25, 2)), random.integers(1, 30, 25)
    scenario, grid = planar(xy, weights), np.mgrid[0:8:80j, 0:8:80j].reshape(2, -1).T
    plan, plain = (siteline.solve(scenario, 1, objective=name, aversion=2) for name in ("fair", "median"))
    best = min(fair_distance(np.hypot(*(xy - site).T), weights, 2) for site in grid)
    assert plan.objective_value == plan.fair_distance <= min(best * 1.005, plain.fair_distance)
    assert plan.mean_distance >= plain.mean_distance and plan.lower_bound is None


def test_nobody_beyond_the_radius_changes_an_attendance_plan():
    near = [(0, 0), (1, 0), (0, 1)]
    plans = [
        siteline.solve(planar([*near, (far, 0)], [5, 3, 3, 2]), 1, objective="attendance", radius=3)
        for far in (20, 900)
    ]
    assert plans[0].attendance == pytest.approx(plans[1].attendance, rel=1e-4)
    assert plans[0].attendance >= 9 - 1e-6  # at the heaviest point: 5 + 2 + 2
