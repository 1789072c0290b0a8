"""GIS formats, written by geopandas and read by us."""

import shutil

import geopandas as gpd
import numpy as np
import pytest
import shapely

from siteline import InputError
from siteline.files.read import read_layer
from siteline.files.source import Choices, Upload

PLACES = [(-79.99, 40.44), (-79.95, 40.46)]
TOWNS = gpd.GeoDataFrame({"name": ["Zürich", "007"], "pop": [5, 7]}, geometry=shapely.points(PLACES), crs=4326)


def check(source, **choices):
    layer = read_layer(source, "demand", Choices(**choices))
    assert layer.labels() == ["Zürich", "007"] and list(layer.numbers("weight")) == [5, 7]
    np.testing.assert_allclose(shapely.get_coordinates(layer.geometry), PLACES, atol=1e-7)
    return layer


@pytest.mark.parametrize("ending", ["geojson", "shp", "gpkg"])
@pytest.mark.parametrize("crs", [4326, 2272])
def test_each_format_in_its_own_coordinate_system(tmp_path, ending, crs):
    TOWNS.to_crs(crs).to_file(tmp_path / f"towns.{ending}")
    assert check(tmp_path / f"towns.{ending}").read_in == f"EPSG:{crs}"


def test_a_geodataframe():
    check(TOWNS.to_crs(3857).set_axis([9, 4]))


def test_a_shapefile_zipped_loose_and_with_parts_missing(tmp_path):
    folder = tmp_path / "inner" / "folder"
    folder.mkdir(parents=True)
    TOWNS.to_crs(2272).to_file(folder / "towns.shp")
    check(shutil.make_archive(tmp_path / "towns", "zip", tmp_path / "inner"))
    parts = [Upload(path.name, path.read_bytes()) for path in folder.iterdir() if path.suffix not in (".prj", ".shx")]
    with pytest.raises(InputError, match="--crs"):
        check(parts)
    check(parts, crs="EPSG:2272")


def test_of_several_layers_the_one_that_suits_is_read_and_that_is_told(tmp_path):
    path = tmp_path / "city.gpkg"
    gpd.GeoDataFrame(geometry=[shapely.LineString(PLACES)], crs=4326).to_file(path, layer="roads")
    TOWNS.to_file(path, layer="towns")
    assert "'towns' was read" in check(path).notes[0].text
    with pytest.raises(InputError, match="lines cannot be demand"):
        check(path, layer="roads")


@pytest.mark.parametrize("ending", ["shp", "gpkg"])
def test_a_file_cut_short_is_an_error_of_ours(tmp_path, ending):
    path = tmp_path / f"towns.{ending}"
    TOWNS.to_file(path)
    path.write_bytes(path.read_bytes()[:90])
    with pytest.raises(InputError, match=f"towns.{ending}"):
        check(path)
