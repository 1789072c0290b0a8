"""The risk mesh."""

import numpy as np
import pytest
import rasterio
import shapely

import siteline
from siteline.files.source import Upload
from siteline.model.layer import Layer
from siteline.scenarios.risk_inputs import RiskInputs
from siteline.scenarios.scenario import layer_of
from siteline.studies.risk import PRESETS, risk_scenario
from tests.helpers import command, command_json

STRIP = Layer.of_shapes("area", [shapely.box(0, 0, 4, 1)])


def weights(area=STRIP, **given):
    scenario = risk_scenario(RiskInputs(area, cell_size=1, planar=True, **given), siteline.Scenario(crs="planar"))
    return layer_of(scenario, "demand").numbers("weight")


def raster(values, west=0):
    placed = {"transform": rasterio.Affine(0.5, 0, west, 0, -1, 1), "dtype": "float32", "nodata": -9}
    with rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", width=len(values), height=1, count=1, **placed) as file:
            file.write(np.array([[values]], dtype="float32"))
        return Upload("grid.tif", memory.read())


def test_people_count_by_cell_and_by_share_of_area():
    people = Layer.of_shapes("demand", [shapely.Point(0.2, 0.2), shapely.box(1.5, 0, 3, 1)], weight=[40, 30])
    assert weights(population=people, mix={"population": 1}) == pytest.approx([1, 0.25, 0.5, 0])


def test_a_raster_is_added_for_people_and_averaged_for_heights():
    grid = raster([1, 1, 2, 2, 8, -9, 5, 3])
    assert weights(population=grid, mix={"population": 1}) == pytest.approx([0.25, 0.5, 1, 1])
    assert weights(elevation=grid, mix={"elevation": 1}) == pytest.approx([0, 1 / 7, 1, 3 / 7])
    assert weights(elevation=grid, mix={"elevation": -3, "even": 1}) == pytest.approx([1, 25 / 28, 0.25, 19 / 28])


def test_weight_falls_with_distance_from_a_fault():
    found = weights(hazards=Layer.of_shapes("hazards", [shapely.LineString([(0, -5), (0, 5)])]), mix={"hazards": 1})
    assert (found[0], found[-1]) == (1, 0) and (np.diff(found) < 0).all()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"mix": {"hazards": 1}}, "no data yet"),
        ({"mix": {"even": 0}}, "Every cell has weight 0"),
        ({"mix": {"elevation": 1}, "elevation": raster([1, 2], west=50)}, "no data in the study area"),
        ({"mix": {"elevation": 1}, "elevation": Upload("x.tif", b"<VRTDataset/>")}, "not a GeoTIFF"),
        ({"mix": {"elevation": 1}, "elevation": Upload("x.tif", b"II*\x00 junk")}, "damaged"),
        ({"area": Layer.of_shapes("area", [shapely.box(0, 0, 900, 900)])}, "250,000 cells"),
    ],
)
def test_bad_layers_are_refused(given, words):
    with pytest.raises(siteline.InputError, match=words):
        weights(**given)


@pytest.mark.parametrize(("solver", "slack"), [("auto", 0.1), ("cbo", 0.2)])
def test_a_uniform_rectangle_splits_into_six_near_equal_parts(solver, slack):
    inputs = RiskInputs(Layer.of_shapes("area", [shapely.box(0, 0, 33, 22)]), cell_size=1, planar=True)
    plan = siteline.solve(risk_scenario(inputs, siteline.Scenario(crs="planar")), 6, solver=solver, distance="mesh")
    assert [facility.load for facility in plan.facilities] == pytest.approx([121] * 6, rel=slack)


def test_the_papers_five_alternatives_run_on_mazandaran(capsys, data):
    files = {
        "area": "boundary.geojson",
        "population": "demand.geojson",
        "faults": "faults.geojson",
        "elevation": "elevation.tif",
    }
    given = [part for flag, name in files.items() for part in (f"--{flag}", data / "cities" / "mazandaran" / name)]
    plans = {
        name: command_json(capsys, "risk", *given, "--preset", name, "-k", 6, "--solver", "cbo") for name in PRESETS
    }
    assert len(plans["boundary"]["assignment"]) == pytest.approx(24_403 / 25, rel=0.02)  # its area, in cells of 5 km
    north = {name: np.mean([site["y"] for site in plan["facilities"]]) for name, plan in plans.items()}
    assert north["population"] > north["boundary"] > north["elevation"]  # people live on the coast


def test_the_example_saves_as_an_ordinary_scenario(capsys, tmp_path):
    given = ("risk", "--example", "mazandaran", "--solver", "kmeans")
    plan = command_json(capsys, *given, "--mix", "hazards=1,elevation=0.5", "--out", tmp_path / "mesh.siteline")
    assert command_json(capsys, "score", "--scenario", tmp_path / "mesh.siteline")["cost"] == pytest.approx(
        plan["cost"]
    )
    assert "--mix takes" in command(capsys, *given, "--mix", "much")[2]
