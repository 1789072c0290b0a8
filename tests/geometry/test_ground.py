"""Which points are clear of what may not be built on."""

import numpy as np
import shapely

from siteline.geometry import land


def test_very_many_points_are_judged_as_each_alone_would_be(monkeypatch):
    blocked = shapely.Point(40, 50).buffer(20).union(shapely.box(80, 0, 80.2, 100))
    ground = land.Ground(land.Land(shapely.Polygon(), shapely.box(0, 0, 100, 100), 1e-9), blocked, margin=1.0)
    xy = np.random.default_rng(0).uniform(0, 100, (3_000, 2))
    monkeypatch.setattr(land, "_CELLS_ACROSS", 10)
    assert np.array_equal(ground.holds(xy), shapely.distance(blocked, shapely.points(xy)) > 0.5)
