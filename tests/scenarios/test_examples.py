"""The bundled examples are what their generator makes, at the sizes of the papers."""

import pytest
import rasterio
import shapely

import siteline
from data.generate import generate
from siteline.geometry.rings import parts_of
from siteline.scenarios.examples import bundled_examples, load_example
from siteline.scenarios.preparing import prepare
from siteline.scenarios.scenario import layer_of, timetable_of
from tests.helpers import EXAMPLES, points


def test_the_generator_makes_the_committed_files(tmp_path):
    generate(tmp_path)

    def content(path):
        if path.suffix != ".tif":
            return path.read_text("utf-8")
        with rasterio.open(path) as raster:
            return raster.bounds, raster.read().tolist()

    assert {p.name: content(p) for p in tmp_path.iterdir()} == {
        p.name: content(p) for p in EXAMPLES.iterdir() if "coquimbo" not in p.name
    }


@pytest.mark.parametrize(
    ("name", "count", "obstacles", "k"),
    [
        ("isfahan-22", 22, 11, 2),
        ("isfahan-117", 117, 11, 4),
        ("synthetic-110", 110, 3, 3),
        ("synthetic-200", 200, 9, 5),
    ],
)
def test_the_stand_ins_have_the_sizes_of_table_1(name, count, obstacles, k):
    scenario = load_example(name)
    problem = prepare(scenario, "spd")
    shapes = parts_of(problem.geography.terrain.water) if "isfahan" in name else layer_of(scenario, "obstacles")
    assert (len(problem.points), len(shapes), bundled_examples()[name].settings["k"]) == (count, obstacles, k)
    assert "stand-in" in bundled_examples()[name].about and problem.notes == ()


def test_the_real_city_has_its_people_streets_sea_and_credit():
    city = load_example("coquimbo")
    plan = siteline.solve(city, 2, mode="drive", solver="kmeans")
    assert (len(plan.assignment), plan.served_weight) == (133, 451_899) and len(layer_of(city, "streets")) > 19_000
    assert all(name in plan.credit for name in ("AequilibraE", "OpenStreetMap", "not stated"))
    assert layer_of(city, "obstacles").geometry[0].contains(shapely.Point(-71.31, -29.92))


def test_the_real_city_has_its_bus_line_with_every_trip_of_the_published_feed():
    city = load_example("coquimbo")
    (feed,) = timetable_of(city)
    assert (len(feed.lines), len(feed.stop_names), len(feed.trip_starts), feed.notes) == (1, 78, 1_007, ())
    plan = siteline.score(city.replace(existing=points([(-71.3361, -29.9676)])), mode="transit")  # the hospital
    assert plan.riding_weight > 50_000 and not plan.unserved_weight and "buses" in plan.credit
