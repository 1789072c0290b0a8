"""Population as it is published: tables joined to boundaries, and rasters."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import siteline
from siteline.files.reading.gdal import population
from siteline.files.reading.gdal.raster import sample_raster
from siteline.files.source import Upload
from siteline.scenarios.scenario import layer_of
from tests.helpers import command_json, shapes

BOXES = [shapely.box(10 + n / 100, 50, 10.01 + n / 100, 50.01) for n in range(5)]
IDS = ["01001", "01002", "01013", "01020", "01031"]


def joined(ids, table, **options):
    districts = shapes(*BOXES, OBJECTID=range(1, 6), code=ids)
    return layer_of(siteline.Scenario(districts, table=pd.DataFrame(table), **options), "demand")


@pytest.mark.parametrize(
    "keys",
    [
        IDS,
        [int(key) for key in IDS],
        [float(key) for key in IDS],
        [f"0500000US{key}" for key in IDS],
        [f" DE-{key}" for key in IDS],
    ],
)
def test_the_key_is_found_by_its_values(keys):
    layer = joined(IDS, {"row": range(1, 6), "key": keys[::-1], "population": [50, 40, 30, 20, 10]})
    assert list(layer.numbers("weight")) == [10, 20, 30, 40, 50] and "5 of 5 shapes matched" in layer.notes[0].text


def test_keys_that_are_names_or_come_in_parts():
    names = ["São João", "North End", "Mill", "Park", "Quay"]
    assert (
        joined(names, {"ward": ["QUAY", "sao joao", "North-End", "Mill", "Park"], "pop": range(5)}).numbers("weight")[0]
        == 1
    )
    tracts = [f"06001{n:06}" for n in range(400100, 400105)]
    table = {"B01003_001E": range(10, 15), "state": 6, "county": 1, "tract": range(400100, 400105)}
    assert list(joined(tracts, table).numbers("weight")) == [10, 11, 12, 13, 14]


def test_shapes_that_do_not_match_are_left_out_and_those_that_share_a_key_share_its_people():
    layer = joined([*IDS[:3], IDS[0], "77777"], {"key": IDS, "pop": [100, 20, 30, 40, 50]})
    assert layer.numbers("weight") == pytest.approx([50, 20, 30, 50]) and layer.left_out.geometry[0].equals(BOXES[4])
    assert layer.left_out.reasons == ("The table has no row with that key.",)


def test_a_join_that_cannot_be_right_is_refused_and_the_user_can_name_the_key():
    for table, words in (
        ({"key": list("abcde"), "pop": 100}, "--join A=B"),
        ({"key": IDS * 2, "pop": range(100, 110)}, "several rows"),
    ):
        with pytest.raises(siteline.InputError, match=words):
            joined(IDS, table)
    table = {"row": range(5, 0, -1), "key": IDS, "pop": [10, 20, 30, 40, 50]}
    assert joined(IDS, table, join="OBJECTID=row").numbers("weight")[0] == 50
    with pytest.raises(siteline.InputError, match="given together"):
        siteline.Scenario(table=pd.DataFrame(table))


def test_philadelphia(data, capsys):
    table = ("--table", data / "people" / "DECENNIALPL2020.P1-Data.csv")
    found = command_json(capsys, "inspect", data / "people" / "philadelphia_2020.geojson", *table)
    assert (found["rows"], found["total_weight"]) == (1338, 1_603_797)
    assert found["labels"]["P1_003N"] == "Total: Population of one race: White alone"
    found = command_json(
        capsys, "inspect", data / "people" / "philadelphia_2010.geojson", *table, "--weight", "P1_004N"
    )
    assert len(found["left_out"]) == 185 and any("1,151 of 1,336" in text for text in found["warnings"])


def raster(values, name="a.tif", crs="EPSG:4326", corner=(10, 50), size=0.01, scale=1, offset=0, **profile):
    values = np.asarray(values, dtype=profile.pop("dtype", "float32"))
    transform = rasterio.Affine(size, 0, corner[0], 0, -size, corner[1])
    with rasterio.MemoryFile() as memory:
        shape = dict(zip(("height", "width"), values.shape, strict=True))
        with memory.open(
            driver="GTiff", count=1, dtype=values.dtype, crs=crs, transform=transform, **shape, **profile
        ) as out:
            out.write(values, 1)
            out.scales, out.offsets = [scale], [offset]
        return Upload(name, memory.read())


def people(file, **said):
    return layer_of(siteline.Scenario(siteline.Source(file, **said)), "demand")


def test_scale_offset_untagged_nan_and_longitudes_to_360():
    layer = people(raster([[2, np.nan], [4, -3e38]], corner=(280, 40), scale=10, offset=1))
    assert list(layer.numbers("weight")) == [21, 41] and layer.bounds == pytest.approx(
        [-79.995, 39.985, -79.995, 39.995]
    )
    file = raster([[2, np.nan], [4, 6]], corner=(279.99, 40.01), scale=10, offset=1)
    assert sample_raster(
        file, np.zeros(2), 5000, (1, 1), "+proj=aeqd +lon_0=-80 +lat_0=40", add=False
    ) == pytest.approx([41], 0.01)


@pytest.mark.parametrize(
    ("crs", "corner", "size", "km2"),
    [
        ("EPSG:4326", (10, 0.01), 0.01, 1.2309),
        ("ESRI:54009", (1e6, 5e6), 100, 0.01),
        ("EPSG:3857", (0, 8.4e6), 1000, 0.2507),
    ],
)
def test_a_density_is_multiplied_by_the_true_area_of_a_cell(crs, corner, size, km2):
    for name, said in (("pop_density.tif", {}), ("a.tif", {"values": "density"})):
        assert people(raster([[100]], name, crs, corner, size), **said).numbers("weight") == pytest.approx(
            [100 * km2], 0.01
        )
    assert "If they are a density" in people(raster([[100]], "a.tif", crs, corner, size)).notes[0].text


def test_a_raster_is_cut_to_an_area_and_added_up_with_the_total_kept(monkeypatch):
    for name, most in (("_MOST_POINTS", 50), ("_FINEST", 900), ("_STRIP", 500)):
        monkeypatch.setattr(population, name, most)
    values = np.random.default_rng(0).integers(0, 9, (90, 100))
    whole = people(raster(values))
    assert len(whole) <= 50 and whole.numbers("weight").sum() == values.sum()
    for area in ("10,49.8,10.3,50", shapes(shapely.box(10, 49.8, 10.3, 50))):
        assert people(raster(values), area=area).numbers("weight").sum() == values[:20, :30].sum()
    with pytest.raises(siteline.InputError, match="nobody in the area"):
        people(raster(values), area="0,0,1,1")


@pytest.mark.parametrize(
    ("name", "total"),
    [
        ("com_ppp_2020_UNadj", 869_595),
        ("sao_miguel_gpw_v411_2020_count_2020", 145_603),
        ("sao_miguel_gpw_v411_2020_density_2020", 145_603),
    ],
)
def test_real_rasters(data, name, total):
    """The density is per square km of land, and cells on the coast are partly sea, so whole cells give too many."""
    found = people(data / "people" / f"{name}.tif").numbers("weight").sum()
    assert found == pytest.approx(total, abs=1) if "density" not in name else total < found < 1.45 * total
