"""Population rasters: their units, bands, codes for no value, and size."""

import numpy as np
import pytest
import rasterio
import shapely

import siteline
from siteline.files.reading.gdal import cells
from siteline.files.reading.gdal.raster import sample_raster
from siteline.files.source import Upload
from siteline.model.limits import LIMITS
from siteline.scenarios.scenario import layer_of
from tests.helpers import shapes

HECTARES = {"crs": "EPSG:3035", "corner": (4_177_000, 2_987_000), "size": 100}


def raster(values, name="a.tif", crs="EPSG:4326", corner=(10, 50), size=0.01, scale=1, offset=0, **profile):
    values = np.array(values, dtype=profile.pop("dtype", "float32"), ndmin=3)
    said = {key: profile.pop(key, None) for key in ("units", "descriptions", "tags", "palette")}
    transform = rasterio.Affine(size, 0, corner[0], 0, -size, corner[1])
    with rasterio.MemoryFile() as memory:
        shape = dict(zip(("count", "height", "width"), values.shape, strict=True))
        with memory.open(driver="GTiff", dtype=values.dtype, crs=crs, transform=transform, **shape, **profile) as out:
            if said["palette"]:
                out.write_colormap(1, said["palette"])
            out.write(values)
            out.scales, out.offsets = [scale] * len(values), [offset] * len(values)
            out.units, out.descriptions = (said[key] or [""] * len(values) for key in ("units", "descriptions"))
            out.update_tags(**said["tags"] or {})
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
        monkeypatch.setattr(cells, name, most)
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
    layer = people(data / "people" / f"{name}.tif")
    found, warnings = layer.numbers("weight").sum(), [own.code for own in layer.notes if own.level == "warning"]
    assert warnings == (["density_of_whole_cells"] if "density" in name else [])
    assert found == pytest.approx(total, abs=1) if "density" not in name else total < found < 1.45 * total


def total(file, **said):
    return people(file, **said).numbers("weight").sum()


def doubts(file, **said):
    return [notice.code for notice in people(file, **said).notes if notice.level == "warning"]


@pytest.mark.parametrize(
    ("about", "right"),
    [
        ({"name": "GHS_POP_E2020_GLOBE_R2023A_54009_100_V1_0_R4_C19.tif"}, 100),
        ({"name": "ken_ppp_2020_1km_Aggregated.tif"}, 100),
        ({"name": "ken_pd_2020_1km.tif"}, 1),
        ({"name": "GHA_pph_v2b_2015.tif"}, 100),
        ({"name": "Dresden_Wiesbadens_100m-2.tif"}, 100),
        ({"name": "density/counts.tif"}, 100),
        ({"name": "PopDensity2020.tif"}, 1),
        ({"name": "Bevölkerungsdichte.tif"}, 1),
        ({"name": "densité.tif"}, 1),
        ({"name": "pop_per_sqmi.tif"}, 0.386102),
        ({"units": ["hab/km²"]}, 1),
        ({"units": ["people km^-2"]}, 1),
        ({"units": ["Einwohner je ha"], "name": "dichte.tif"}, 100),
        ({"units": ["persons/acre"]}, 247.105),
        ({"units": ["people per 100m grid cell"], "name": "population_density.tif"}, 100),
        ({"descriptions": ["Persons per square kilometer"]}, 1),
        ({"tags": {"history": "made from density.nc, in persons/km2"}}, 100),
    ],
)
def test_the_unit_is_what_the_file_says(about, right):
    file = raster([[100]], **about, **HECTARES)
    assert total(file) == pytest.approx(right, 1e-4) and not doubts(file)


@pytest.mark.parametrize(
    ("value", "about", "answer", "right"),
    [
        (100, {"name": "density.tif", "units": ["persons"]}, "density", 1),
        (100, {"name": "per_km2.tif", "units": ["persons/ha"]}, "per-hectare", 100),
        (8000, {}, "density", 80),  # 800,000 people per square km
        (5, {"name": "population_density.tif"}, "count", 5),  # a twentieth of a person
    ],
)
def test_a_doubtful_unit_is_asked_about_until_it_is_named(value, about, answer, right):
    file = raster([[value]], **about, **HECTARES)
    [doubt] = [notice for notice in people(file).notes if notice.level == "warning"]
    assert answer in [remedy.value for remedy in doubt.remedies]
    assert total(file, values=answer) == pytest.approx(right, 1e-4) and not doubts(file, values=answer)


@pytest.mark.parametrize(
    ("values", "dtype", "right"),
    [
        ([3, 9, 255, 255], "uint8", 12),
        ([130, 200, 250, 255, 255], "uint8", 1090),
        ([3, 9, 255], "float32", 267),
        ([40, 9999, 9999], "float32", 40),
        ([20_000, 30_000, 32_767], "int16", 50_000),
        ([40, 2**31 - 1], "int32", 40),
    ],
)
def test_a_code_for_no_value_is_told_from_a_crowded_cell(values, dtype, right):
    file = raster([values], dtype=dtype)
    assert total(file) == right and doubts(file) == ["undeclared_no_value"] * (right != sum(values))


def test_pictures_are_refused_and_bands_of_data_are_offered():
    palette = raster([[1, 2]], dtype="uint8", palette={1: (255, 0, 0), 2: (0, 0, 255)})
    for picture in (palette, raster(np.ones((4, 1, 1)), dtype="uint8", photometric="MINISBLACK")):
        with pytest.raises(siteline.InputError, match="is a picture"):
            people(picture)
    assert total(palette, values="count") == 3
    years = raster([[[1]], [[2]], [[4]]], descriptions=["2000", "2010", "2020"])
    assert (total(years), doubts(years)) == (1, ["layer_chosen"])
    assert (total(years, layer="2020"), doubts(years, layer="2020")) == (4, [])


@pytest.mark.parametrize("layout", [{"tiled": True, "blockxsize": 16, "blockysize": 16}, {"blockysize": 1}])
def test_only_the_parts_with_people_count_towards_the_limit(monkeypatch, layout):
    monkeypatch.setitem(LIMITS, "raster_cells", LIMITS["raster_cells"]._replace(most=2_000))
    values = np.full((150, 150), -1)
    values[3, 3] = values[35, 35] = values[149, 149] = 7  # the first two tiles have the same bytes
    islands = people(raster(values, nodata=-1, compress="lzw", **layout))
    assert list(islands.numbers("weight")) == [7, 7, 7]
    assert islands.bounds == pytest.approx([10.035, 48.505, 11.495, 49.965])
    full = raster(np.ones((150, 150)), compress="lzw", **layout)
    assert total(full, area="10,49.9,10.1,50") == 100
    with pytest.raises(siteline.InputError, match="2,000 raster cells"):
        people(full)
