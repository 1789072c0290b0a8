"""Files that are read without fault, but whose figures would not mean what they seem to."""

import json

import pytest
import shapely

import siteline
from siteline.files import Upload


def warnings(name, content, **options):
    found = siteline.check(siteline.Scenario(Upload(name, content.encode()), **options))
    return set(found[found["level"] == "warning"]["code"])


def geojson(*shapes):
    features = [{"type": "Feature", "properties": {}, "geometry": shape.__geo_interface__} for shape in shapes]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.mark.parametrize(
    ("name", "content", "is_doubted"),
    [
        ("a.csv", "lon,lat\n19.04,47.5\n19.1,47.4\n", True),
        ("a.csv", "x,y\n19.04,47.5\n19.1,47.4\n", False),
        ("a.csv", "lon,lat\n1900,4750\n1910,4740\n", False),
        ("a.geojson", geojson(*shapely.points([(19.04023, 47.49791), (19.10144, 47.40217)])), True),
        ("a.geojson", geojson(*shapely.points([(19, 47), (19.5, 47.5)])), False),
    ],
)
def test_degrees_among_plain_x_and_y_are_doubted(name, content, is_doubted):
    assert ("degrees_as_planar" in warnings(name, content, crs="planar")) == is_doubted


def test_districts_with_no_head_count_do_not_pass_for_one_person_each():
    districts = [shapely.box(7, 50, 7.1, 50.1), shapely.box(7.1, 50, 7.2, 50.1)]
    assert warnings("a.geojson", geojson(*districts)) == {"no_weight"}
    assert not warnings("a.geojson", geojson(*shapely.centroid(districts)))
