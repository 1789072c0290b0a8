"""The kernels against the plain reference, on shapes made to be awkward."""

import os

import numpy as np
import pytest
import shapely

from siteline.distances import DISTANCES, spd
from siteline.scenarios.preparing import prepare
from tests.distances import reference
from tests.helpers import measure, planar

SEEDS = range(int(os.environ.get("SITELINE_SEEDS", 40)))


def case(seed, *, on_grid=True, touching=False, count=12):
    """Shapes, and places on land. On the grid, many lie on banks and in line with corners."""
    random = np.random.default_rng(seed)
    shapes = reference.generated_shapes(random)
    union = shapely.union_all(shapes)
    places = random.integers(-1, 22, (200, 2)) / 2 if on_grid else random.uniform(-1, 11, (200, 2))
    usable = ~shapely.contains_xy(union.buffer(-1e-9, join_style="mitre"), *places.T)
    usable &= (
        shapely.distance(shapely.points(places), shapely.MultiPoint([(99, 99), *reference.touch_points(union)])) > 1e-3
    )
    extra = reference.touch_points(union) if touching else []
    return shapes, np.vstack([places[usable][:count], *extra])


def all_pairs(shapes, places, distance):
    count = len(places)
    return measure(shapes, np.repeat(places, count, 0), np.tile(places, (count, 1)), distance).reshape(count, count)


@pytest.mark.parametrize("seed", SEEDS)
def test_spd_equals_the_reference(seed):
    shapes, places = case(seed)
    np.testing.assert_allclose(all_pairs(shapes, places, "spd"), reference.shortest_paths(shapes, places), atol=2e-5)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("distance", ["p2d", "pd"])
def test_bug_walks_equal_the_reference(seed, distance):
    shapes, places = case(seed, on_grid=False, count=10)
    starts, ends = places[:5], places[5:]
    expected = [reference.bug_walk(shapes, a, b, distance == "pd") for a, b in zip(starts, ends, strict=True)]
    np.testing.assert_allclose(measure(shapes, starts, ends, distance), expected, atol=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_four_distances_are_ordered_and_infinite_together(seed):
    shapes, places = case(seed, touching=True)
    straight, spd, p2d, pd = (all_pairs(shapes, places, name) for name in ("euclidean", "spd", "p2d", "pd"))
    assert (straight <= spd + 1e-9).all() and (spd <= p2d + 1e-9).all() and (p2d <= pd + 1e-9).all()
    assert (np.isinf(spd) == np.isinf(p2d)).all() and (np.isinf(spd) == np.isinf(pd)).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_turning_and_shifting_far_from_the_origin_changes_nothing(seed):
    shapes, places = case(seed)
    angle, shift = 0.37 * (seed + 1), [(0.1, 0.3), (512_345.6, 4_123_456.7)][seed % 2]

    def moved(xy):
        return xy @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]) + shift

    for name in ("spd", "p2d", "pd"):
        turned = all_pairs(shapely.transform(shapes, moved), moved(places), name)
        np.testing.assert_allclose(turned, all_pairs(shapes, places, name), atol=1e-6, err_msg=name)


@pytest.mark.parametrize("seed", SEEDS[:12])
@pytest.mark.parametrize("name", ["spd", "p2d", "pd", "euclidean"])
def test_routes_are_as_long_as_their_trips_and_stay_on_land(seed, name):
    shapes, places = case(seed)
    problem = prepare(planar(places, obstacles=shapes), name)
    rows = np.arange(len(places))
    inside = problem.geography.terrain.water.buffer(-1e-7)
    for site, trips in zip(problem.points[:3], problem.distance.matrix(problem.points[:3]), strict=True):
        for route, trip in zip(problem.distance.routes(site, rows), trips, strict=True):
            assert (np.inf if route is None else route.length) == pytest.approx(trip, abs=1e-7)
            assert route is None or not (DISTANCES[name].avoids_obstacles and route.intersects(inside))


@pytest.mark.parametrize("seed", SEEDS[:16])
def test_on_the_globe_the_same_shapes_give_the_same_paths_but_for_closed_gaps(seed):
    shapes, places = case(seed, on_grid=False, count=8)
    starts, ends = np.repeat(places, 8, 0) * 300, np.tile(places, (8, 1)) * 300
    large = list(shapely.transform(shapes, lambda xy: xy * 300))
    found = measure(large, starts, ends, earth=True, simplify=0)
    np.testing.assert_allclose(found, 300 * reference.shortest_paths(shapes, places).ravel(), atol=3)


def test_spd_is_the_same_for_points_whose_view_is_not_stored(monkeypatch):
    random = np.random.default_rng(0)
    lakes = list(shapely.buffer(shapely.points(random.uniform(0, 100, (14, 2))), 7, quad_segs=2))
    scenario = planar(random.uniform(0, 100, (300, 2)), 1, lakes)
    stored = prepare(scenario, "spd", cached=False).distance
    monkeypatch.setattr(spd, "_ALL_VIEWS", 0)
    fresh, sites, goals = prepare(scenario, "spd", cached=False).distance, stored.points[:60], np.arange(300) % 60
    for expected, found in zip(stored.trips(sites, goals), fresh.trips(sites, goals), strict=True):
        np.testing.assert_allclose(found, expected)
    np.testing.assert_allclose(fresh.matrix(sites, np.arange(100, 200)), stored.matrix(sites)[:, 100:200])
    np.testing.assert_allclose(shapely.length(fresh.routes(sites[0], np.arange(300))), stored.matrix(sites)[0])
