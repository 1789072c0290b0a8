"""The rules for obstacles, each on a case that can be worked by hand."""

import numpy as np
import pyproj
import pytest
import shapely
from shapely import LineString, box

import siteline
from siteline.geometry.thinning import thin
from siteline.scenarios.preparing import prepare
from tests.helpers import LAKE_WITH_ISLAND, measure, on_earth, planar, points, shapes, warned


def test_a_line_is_ten_wide_unless_it_has_a_width():
    wall = LineString([(50, -30), (50, 30)])
    assert measure([wall], (0, 0), (100, 0), "p2d")[0] == pytest.approx(100 + 60)
    assert measure([wall], (0, 0), (100, 0), "pd")[0] == pytest.approx(90 + 140)
    wide = siteline.Scenario(points([0, 0]), shapes(wall, width=[40]), existing=points([100, 0]), crs="planar")
    assert siteline.score(wide, distance="pd").cost == pytest.approx(60 + 200)


def test_lines_that_meet_at_an_angle_leave_no_gap():
    halves = [LineString([(0, -500), (50, 0)]), LineString([(50, 0), (0, 500)])]
    assert measure(halves, (0, 0), (100, 0))[0] > 900


def test_an_invalid_shape_is_repaired_whole_and_named():
    bow_tie = shapely.Polygon([(4, -2), (6, 2), (4, 2), (6, -2)])
    plan = siteline.score(planar([0, 0], obstacles=[bow_tie], existing=points([10, 0])))
    assert warned(plan, "Repaired 1 invalid shape")
    assert plan.cost == pytest.approx(2 * np.hypot(4, 2) + 2)


@pytest.mark.parametrize(("gap", "is_open"), [(0.05, False), (0.9, False), (1.2, True)])
@pytest.mark.parametrize("pointed", [False, True])
def test_gaps_under_a_metre_are_closed_on_the_globe_only(gap, is_open, pointed):
    upper = shapely.Polygon([(0, gap), (100, 900), (-100, 900)]) if pointed else box(-160, gap, 160, 900)
    halves, ends = [box(-160, -900, 160, 0), upper], [(-300, gap / 2), (300, gap / 2)]
    assert (measure(halves, *ends, earth=True)[0] < 601) == is_open
    assert measure(halves, *ends)[0] == pytest.approx(600)


def test_distances_on_the_globe_are_geodesic_even_across_the_180th_meridian():
    scenario = siteline.Scenario(points([179.95, -17.0]), existing=points([-179.9, -17.1]))
    metres = pyproj.Geod(ellps="WGS84").inv(179.95, -17.0, -179.9, -17.1)[2]
    assert siteline.score(scenario).cost == pytest.approx(metres / 1000, rel=1e-6)


def test_only_a_very_large_area_gets_the_projection_warning():
    assert warned(siteline.solve(siteline.Scenario(points([(-10, 36), (32, 62)])), 1), "projection")
    assert not warned(siteline.solve(siteline.Scenario(points([(5, 47), (15, 55)])), 1), "projection")


@pytest.mark.parametrize("seed", range(8))
def test_thinning_keeps_within_its_tolerance_and_every_point_on_its_bank(seed):
    random = np.random.default_rng(seed)
    x = np.arange(0, 1000, 2.0)
    stream = LineString(np.column_stack([x, 4 * np.sin(x / 9) + random.normal(0, 0.2, len(x))])).buffer(0.6)
    water = shapely.multipolygons([stream, shapely.Point(500, 60).buffer(50, quad_segs=100)])
    near = random.uniform((20, -6), (980, 6), (60, 2))
    near = near[~shapely.contains_xy(water, *near.T)]
    thinned = thin(water, 5.0, points=near, decks=np.empty(0, dtype=object))

    def sides(shape):
        above = shapely.linestrings(np.stack([near, near * (1, 0) + (0, 8)], axis=1))
        return list(shapely.intersects(above, shape.geoms[0]))

    assert thinned.is_valid and len(thinned.geoms) == 2
    assert shapely.get_num_coordinates(thinned) < shapely.get_num_coordinates(water) / 2
    assert shapely.hausdorff_distance(thinned.boundary, water.boundary) <= 5
    assert sides(thinned) == sides(water)


def test_thinning_is_reported_and_can_be_turned_off(pittsburgh):
    assert siteline.solve(pittsburgh, 2, solver="kmeans").thinned_to_m == 5
    exact, thinned = (prepare(pittsburgh.replace(simplify=metres), "spd") for metres in (0, 5))
    assert exact.geography.terrain.thinned_to == 0
    assert len(exact.geography.terrain.land.pieces) == len(thinned.geography.terrain.land.pieces)
    np.testing.assert_allclose(*(p.distance.matrix(p.points[::9]) for p in (exact, thinned)), atol=0.02)


def test_demand_in_water_goes_to_land_that_can_be_reached_not_to_the_nearer_island():
    scenario = planar([(0, 0), (100, 0), (62, 0)], obstacles=[LAKE_WITH_ISLAND], existing=points([100, 0]))
    plan = siteline.score(scenario)
    assert plan.distances[2] == pytest.approx(20, abs=1e-4)
    assert warned(plan, "Moved 1 demand point") and plan.unserved_weight == 0


def test_a_region_is_stood_for_by_a_point_on_its_own_land():
    horseshoe = box(0, 0, 30, 30).difference(box(5, 8, 25, 30))
    half_sunk = box(100, 0, 130, 10)
    demand = shapes(horseshoe, half_sunk, weight=[1, 1])
    problem = prepare(siteline.Scenario(demand, shapes(box(105, -1, 140, 11)), crs="planar"), "spd")
    found = problem.geography.projection.to_user(problem.points)
    np.testing.assert_allclose(found, [(15, 8), (105, 5)], atol=1e-3)
    assert shapely.contains_xy([horseshoe, half_sunk], *found.T).all()


def test_going_round_a_clipped_river_warns_but_round_a_lake_does_not():
    def plan(obstacle):
        demand = points(on_earth(np.array([(-300, 800), (-300, -900), (300, -900)])))
        return siteline.score(
            siteline.Scenario(demand, shapes(on_earth(obstacle)), existing=points(on_earth(np.array([300, 800]))))
        )

    assert warned(plan(box(-40, -1000, 40, 1000)), "round the end of a river")
    assert not warned(plan(box(-200, 600, 200, 1000)), "round the end of a river")
