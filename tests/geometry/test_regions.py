"""The point that stands for a region, with Ouyang et al.'s three special cases."""

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist

import siteline
from siteline.geometry.regions import region_points
from siteline.scenarios.preparing import prepare
from siteline.scenarios.scenario import layer_of
from tests.helpers import points, shapes, warned

HOLLOW = shapely.box(0, 0, 10, 10).difference(shapely.box(2, 3, 10, 7))  # a C, open to the east
RING = shapely.box(0, 0, 10, 10).difference(shapely.box(3, 2, 7, 8))
TWINS = shapely.MultiPolygon([shapely.box(0, 0, 3, 3), shapely.box(9, 0, 11, 2)])


def point_of(region, kind):
    return region_points(np.array([region]), kind)[0]


@pytest.mark.parametrize("region", [HOLLOW, RING, TWINS, shapely.Polygon([(0, 0), (30, 0), (0, 4)])])
def test_centre_and_median_are_the_best_points_inside_by_brute_force(region):
    west, south, east, north = region.bounds
    grid = np.mgrid[west + 0.0625 : east : 0.125, south + 0.0625 : north : 0.125].reshape(2, -1).T
    grid = grid[shapely.contains_xy(region, *grid.T)]
    for kind, power in (("centre", 2), ("median", 1)):
        found = point_of(region, kind)
        assert shapely.contains_xy(region, *found)
        assert (cdist([found], grid) ** power).sum() <= 1.001 * (cdist(grid[::3], grid) ** power).sum(axis=1).min()


@pytest.mark.parametrize("kind", ["centre", "median"])
def test_people_stand_on_the_main_part_of_a_region(kind):
    town, rock, island = shapely.box(0, 0, 2, 2), shapely.box(14, 0.5, 15, 1.5), shapely.box(40, 0, 41, 2)
    archipelago = shapely.MultiPolygon([rock, town, island])
    assert point_of(archipelago, kind) == pytest.approx([1, 1], abs=0.02)
    assert rock.contains(shapely.Point(point_of(archipelago, "centroid")))
    strips = shapely.MultiPolygon([shapely.box(x, 0, x + 2, 2) for x in (0, 3, 6)])
    assert point_of(strips, kind) == pytest.approx([4, 1], abs=0.02)
    notes = prepare(siteline.Scenario(shapes(strips, archipelago), crs="planar", regions=kind), "euclidean").notes
    assert [note.rows for note in notes if note.code == "main_part"] == [(1,)]


def test_case_1_a_concave_regions_centroid_lies_in_its_neighbour():
    assert shapely.contains_xy(shapely.box(2, 3, 10, 7), *point_of(HOLLOW, "centroid"))
    # The centroid is at x = (100 * 5 - 32 * 6) / 68, and the region's nearest points are 2 above and below it.
    x, y = point_of(HOLLOW, "centre")
    assert (x, abs(y - 5)) == pytest.approx((308 / 68, 2), abs=1e-3)


def test_case_2_the_nearest_facility_changes_with_the_point():
    # The centroid is at (4.97, 5), and the centre at (3, 5), on the hole's nearer side.
    region, sites = shapely.box(0, 0, 10, 10).difference(shapely.box(3, 2, 7.2, 8)), points([(-2, 5), (10.5, 5)])
    plans = [
        siteline.score(siteline.Scenario(shapes(region), existing=sites, crs="planar", regions=kind))
        for kind in ("centroid", "centre")
    ]
    assert plans[0].assignment[0] == 1 and warned(plans[0], "used all the same")
    assert plans[1].assignment[0] == 0 and plans[1].cost == pytest.approx(5, abs=1e-3)


def test_case_3_regions_whose_points_coincide_are_both_served():
    crossing = shapes(shapely.box(-5, -1, 5, 1), shapely.box(-1, -5, 1, 5), weight=[2, 3])
    plan = siteline.solve(siteline.Scenario(crossing, crs="planar"), 1)
    assert (plan.cost, plan.facilities[0].load) == (pytest.approx(0), 5)


def test_a_heavy_region_is_spread_in_equal_parts_that_keep_its_columns():
    demand = shapes(HOLLOW, shapely.box(20, 0, 21, 1), weight=[50, 5], id=["007", "008"])
    scenario = siteline.Scenario(demand, crs="planar", spread=12)
    layer = layer_of(scenario, "demand")
    assert list(layer.numbers("weight")) == [10] * 5 + [5] and list(layer.table["id"]) == ["007"] * 5 + ["008"]
    assert shapely.area(layer.geometry[:5]) == pytest.approx([HOLLOW.area / 5] * 5, rel=1e-5)
    assert shapely.union_all(layer.geometry[:5]).symmetric_difference(HOLLOW).area < 1e-9


def test_spreading_puts_nobody_on_a_far_islet():
    town = shapely.box(0, 0, 10, 10)
    demand = shapes(shapely.MultiPolygon([town, shapely.box(200, 0, 206, 6)]), weight=[800])
    parts = layer_of(siteline.Scenario(demand, crs="planar", spread=100), "demand").geometry
    assert len(parts) == 8 and shapely.union_all(parts).symmetric_difference(town).area < 1e-9


def test_ten_of_south_carolinas_centroids_lie_outside(data):
    problem = prepare(siteline.Scenario(data / "cities" / "south_carolina" / "demand.geojson"), "euclidean")
    assert any("centroid of 10 regions" in note.text for note in problem.notes)
    xy = problem.geography.projection.to_user(problem.points)
    assert shapely.dwithin(problem.geography.demand.geometry, shapely.points(xy), 1e-6).all()
