"""Every shape that goes out is one that a GIS accepts, also once it is rounded."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import siteline
from siteline.geometry.validity import valid_shapes


def assert_valid(shapes):
    shapes = np.array([shape for shape in shapes if shape is not None])
    for version in (shapes, shapely.from_wkt(shapely.to_wkt(shapes, 7))):
        assert set(shapely.is_valid_reason(version)) <= {"Valid Geometry"}


def test_an_examples_files(tmp_path):
    scenario = siteline.example("isfahan-117")
    plan = siteline.solve(scenario, 5, solver="kmeans", leeway=1)
    assert_valid(shapely.from_wkt([own.wkt for own in plan.leeway]))
    for path in (tmp_path / "plan.geojson", tmp_path / "plan.gpkg"):
        siteline.export(scenario, plan, path)
        for name in gpd.list_layers(path).name:
            assert_valid(gpd.read_file(path, layer=name).geometry)
    assert (shapely.area(gpd.read_file(path, layer="catchments").geometry) > 0).all()


@pytest.mark.parametrize("with_candidates", [False, True])
def test_across_180_degrees(with_candidates):
    x, y = np.random.default_rng(0).uniform(-0.05, 0.05, (2, 30))
    demand = pd.DataFrame({"lon": (x + 360) % 360 - 180, "lat": y - 17, "people": 1})
    scenario = siteline.Scenario(demand, candidates=demand if with_candidates else None)
    plan = siteline.solve(scenario, 1, distance="euclidean", leeway=30)
    layers = siteline.layers(scenario, plan)
    assert_valid([shapely.from_wkt(plan.leeway[0].wkt), *(s for layer in layers.values() for s in layer.geometry)])
    (area,) = layers["catchments"].geometry
    assert area.area < 0.02 and area.contains(layers["assignment"].geometry).all()
    west, _, east, _ = layers["leeway"].total_bounds
    assert west < -179 and east > 179


@pytest.mark.parametrize("planar", [False, True])
def test_what_rounding_would_collapse_is_dropped(planar):
    spike = shapely.Polygon([(0, 0), (1, 0), (1, 0.5), (2, 0.5), (1, 0.5 + 1e-9), (1, 1), (0, 1)])
    lines = shapely.MultiLineString([[(0, 0), (1, 1)], [(2, 2), (2, 2 + 1e-9)]])
    area, line = valid_shapes(np.array([spike, lines]), planar=planar)
    assert area.equals(shapely.box(0, 0, 1, 1)) and line.equals(shapely.LineString([(0, 0), (1, 1)]))
