"""Addresses and catchments."""

import numpy as np
import shapely

import siteline
from siteline.model.layer import Layer
from siteline.scenarios.scenario import with_layers
from tests.helpers import on_earth, planar, points, shapes


def test_an_address_names_two_streets_and_a_place_or_else_the_nearest_demand():
    lines = [[(-900, 20), (900, 20)], [(60, -900), (60, 900)], [(0, 5), (9, 5)]]
    streets = shapes(*(on_earth(shapely.LineString(line)) for line in lines), name=["Mill Road", "5th Street", None])
    demand = points(on_earth([(0, 0), (800, 0), (9_000, 0)]), name=["Town", "Edge", "Farm"])
    scenario = siteline.Scenario(demand, streets=streets, existing=demand)
    scenario = with_layers(scenario, Layer.of_shapes("places", [on_earth(shapely.Point(0, 500))], name="Oakland"))
    assert [site.address for site in siteline.score(scenario).facilities] == [
        "near Mill Road and 5th Street, Oakland", "near Mill Road, Oakland", "near Farm",
    ]  # fmt: skip


def test_a_catchment_follows_the_bay_of_the_demand_and_stays_on_land():
    xy = np.mgrid[0:21, 0:21].reshape(2, -1).T
    xy, lake = xy[(xy < 5).any(axis=1)], shapely.box(10.2, 1.2, 10.8, 1.8)  # an L
    scenario = planar(xy, 1, [lake])
    areas = siteline.layers(scenario, siteline.solve(scenario, 2, solver="kmeans"))["catchments"].union_all()
    assert shapely.contains_xy(areas, *xy.T).all()
    assert not areas.intersects(shapely.Point(9, 9)) and areas.intersection(lake).area < 1e-9


def test_regions_are_their_own_catchments():
    regions = shapes(shapely.box(0, 0, 4, 1), shapely.box(0, 1, 1, 4), shapely.box(9, 0, 10, 1), weight=[5, 5, 9])
    scenario = siteline.Scenario(regions, shapes(shapely.box(3.5, -1, 6, 0.5)), crs="planar")
    areas = siteline.layers(scenario, siteline.solve(scenario, 2))["catchments"].area
    assert sorted(areas) == [1, 6.75]
