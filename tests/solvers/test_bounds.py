"""With free placement, a bound holds for sites anywhere: no solver and no dense grid beats it."""

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist

import siteline
from siteline.scenarios import prepare
from siteline.solvers.bounds.cells import Cells
from tests.helpers import planar, points, shapes
from tests.solvers.brute import WALL


def scattered(seed, count=20):
    random = np.random.default_rng(seed)
    xy = random.uniform(0, 9, (count, 2))
    xy[xy[:, 0] > 4.4, 0] += 1.2
    return xy, random.integers(1, 10, count)


def on_a_grid(scenario, steps=41):
    return scenario.replace(candidates=points(np.mgrid[0 : 10.2 : steps * 1j, 0 : 10.2 : steps * 1j].reshape(2, -1).T))


@pytest.mark.parametrize("distance", ["euclidean", "spd"])
@pytest.mark.parametrize("seed", range(3))
def test_the_median_bound_is_true_and_close(seed, distance):
    scenario = planar(*scattered(seed), [WALL], existing=points([(1, 1)]) if seed == 2 else None)
    plan = siteline.solve(scenario, 2 + seed, distance=distance, prove=True)
    rivals = [
        siteline.solve(on_a_grid(scenario), 2 + seed, distance=distance),
        siteline.solve(scenario, 2 + seed, distance=distance, solver="kmeans"),
    ]
    assert 0.97 * plan.cost <= plan.lower_bound <= min(one.cost for one in rivals) * (1 + 1e-9)
    assert "anywhere" in plan.bound or "wherever" in plan.bound


@pytest.mark.parametrize("mode", [None, "walk"])
def test_the_street_bound_is_no_more_than_the_best_of_many_places(mode):
    lines = [
        shapely.LineString(np.array([(at, to) for to in range(0, 11, 2)])[:, ::way])
        for at in range(0, 11, 2)
        for way in (1, -1)
    ]
    scenario, asked = planar(*scattered(0), streets=shapes(*lines)), {"distance": "streets", "mode": mode}
    plan = siteline.solve(scenario, 3, prove=True, **asked)
    best = siteline.solve(on_a_grid(scenario), 3, **asked).cost
    assert 0.97 * plan.cost <= plan.lower_bound <= best * (1 + 1e-9)


@pytest.mark.parametrize(("objective", "k"), [("cover", 3), ("center", 3), ("fewest", None)])
@pytest.mark.parametrize("seed", range(3))
def test_straight_line_objectives_are_proved_for_anywhere(seed, objective, k):
    scenario, asked = planar(*scattered(seed)), {"k": k, "objective": objective, "radius": 2}
    plan = siteline.solve(scenario, **asked, prove=True)
    assert plan.lower_bound == pytest.approx(plan.objective_value, rel=1e-3)
    assert plan.objective_value <= siteline.solve(on_a_grid(scenario), **asked).objective_value * (1 + 1e-9)


def test_known_optima_with_free_placement():
    random = np.random.default_rng(50)
    scenario = planar(random.uniform(0, 14, (50, 2)).round(3), random.integers(1, 100, 50))
    plan = siteline.solve(scenario, 10, objective="center", distance="euclidean")
    assert 0.99 * 2.1094 < plan.lower_bound <= 2.1094 and plan.max_distance <= 2.1094
    sixty = planar(np.random.default_rng(0).uniform(0, 10, (60, 2)).round(2))
    assert siteline.solve(sixty, 6, objective="center", capacity=1e9).max_distance <= 2.4295
    assert len(siteline.solve(sixty, objective="fewest", radius=1, capacity=1e9).facilities) <= 18


def test_exact_claims_no_proof_for_candidates_that_the_user_never_chose():
    plan = siteline.solve(planar([(0, 0), (2, 0), (1, 3**0.5)]), 1, solver="exact")
    assert plan.cost == pytest.approx(4) and plan.stop_reason != "proved"
    assert (plan.lower_bound or 0) <= 12**0.5


@pytest.mark.parametrize(("objective", "k"), [("median", 50), ("cover", 12), ("center", 5)])
def test_large_demand_ends_on_all_of_it_with_a_true_bound(objective, k):
    """The reference is `exact`, which never aggregates."""
    xy = np.random.default_rng(0).uniform(0, 10, (2_000, 2))
    scenario, asked = planar(xy, candidates=points(xy[:120])), {"k": k, "objective": objective, "radius": 1}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("siteline.solvers.first_places._CELLS", 1)
        plan = siteline.solve(scenario, **asked)
    best = siteline.solve(scenario, **asked, solver="exact").objective_value
    assert plan.lower_bound <= best * (1 + 1e-9) and plan.objective_value <= best * 1.001


def test_no_trip_from_a_triangle_is_shorter_than_its_bound_though_only_near_ones_are_measured():
    problem, random = prepare(planar(*scattered(0), [WALL]), "spd"), np.random.default_rng(0)
    cells = Cells(problem, np.arange(20))
    for _ in range(7):
        cells.refine(np.arange(len(cells)), reach=random.uniform(1, 8, 20))
    mix = random.dirichlet(np.ones(3), len(cells))[:, :, None]
    places = (mix * cells.corners).sum(axis=1) / problem.distance.scale
    bounds = (mix * cells.trips(np.arange(len(cells))).reshape(len(cells), 3, -1)).sum(axis=1)
    assert (bounds <= problem.distance.matrix(places) + 1e-9).all()
    assert (bounds > cdist(places, problem.points) * problem.distance.scale).any()  # some know of the wall


@pytest.mark.parametrize(("k", "gap"), [(4, 0.02), (9, 0.04)])
def test_an_everyday_question_states_a_close_guarantee_unasked(k, gap):
    plan = siteline.solve(siteline.example("isfahan-117"), k)
    assert 1 - gap < plan.lower_bound / plan.objective_value <= 1
