"""OpenStreetMap extracts as people have them."""

import bz2
import json

import numpy as np
import osmium
import pytest
import shapely

import siteline
from siteline.files.reading.osm.extract import LAYERS, read_extract
from siteline.files.source import Upload
from siteline.scenarios.scenario import layer_of
from siteline.studies.pairs import pair_distances
from tests.extracts import Town, two_banks
from tests.files.samples import extract
from tests.helpers import CASES, on_earth, points, shapes

ACROSS = [
    "control", "road_tunnel", "ford", "dam_road", "aqueduct", "ways_before_nodes", "ways_unsorted_qt", "out_geom",
    "josm_all_new", "josm_new_bridge", "coast_bridge",
]  # fmt: skip
NOT_ACROSS = ["access_no", "bridge_collapsed", "josm_deleted_bridge", "visible_false"]


def as_pbf(data, folder):
    with osmium.SimpleWriter(folder / "a.osm.pbf") as writer:
        for thing in osmium.FileProcessor(osmium.io.FileBuffer(data, "osm")):
            writer.add(thing)
    return folder / "a.osm.pbf"


def km_across(scenario):
    return pair_distances(scenario, np.array([[8, 49.995]]), np.array([[8, 50.005]]), "spd").distances[0]


def is_water(scenario, xy):
    return bool(shapely.intersects_xy(layer_of(scenario, "obstacles").geometry, *xy).any())


@pytest.mark.parametrize("case", ACROSS + NOT_ACROSS)
def test_the_cases(case):
    path = CASES / "osm" / f"{case}.osm"
    for scenario in (siteline.Scenario(osm=path), siteline.Scenario(None, path, path)):
        assert km_across(scenario) == pytest.approx(1.112, abs=0.005) if case in ACROSS else km_across(scenario) > 14
        assert km_across(scenario.replace(bridges=None)) > 14


@pytest.mark.parametrize(
    "case", ["control", "ways_before_nodes", "ways_unsorted_qt", "josm_all_new", "josm_new_bridge"]
)
def test_binary_and_packed_files_read_alike(case, tmp_path):
    data = (CASES / "osm" / f"{case}.osm").read_bytes()
    for source in (as_pbf(data, tmp_path), Upload("a.osm.bz2", bz2.compress(data))):
        scenario = siteline.Scenario(osm=source)
        assert km_across(scenario) < 1.12 < 14 < km_across(scenario.replace(bridges=None))


def test_overpass_json_with_a_relations_geometry_inside():
    def geometry(*xy):
        return [{"lon": x, "lat": y} for x, y in xy]

    halves = [
        geometry((7.9, 49.999), (8.1, 49.999), (8.1, 50.001)),
        geometry((8.1, 50.001), (7.9, 50.001), (7.9, 49.999)),
    ]
    members = [{"type": "way", "ref": n, "geometry": half} for n, half in enumerate(halves)]
    document = {
        "version": 0.6,
        "elements": [{"type": "relation", "id": 1, "members": members, "tags": {"natural": "water"}}],
    }
    assert km_across(siteline.Scenario(osm=Upload("export.json", json.dumps(document).encode()))) > 14


def test_widths_have_units_and_streams_are_no_obstacle():
    water = layer_of(siteline.Scenario(osm=CASES / "osm" / "widths.osm"), "obstacles")
    np.testing.assert_allclose(water.numbers("width"), [40, 40, 36.576, 36.576, 200, 12.5, np.nan, np.nan])
    assert "'1,200', '10-20'" in water.notes[0].text
    assert not len(layer_of(siteline.Scenario(obstacles=CASES / "osm" / "stream_area.osm"), "obstacles"))


def test_an_extract_gives_its_layers():
    found = read_extract(Upload("a", extract()), None)
    assert {name: list(found.sheet(name).table.osm_id) for name in LAYERS} == {
        "water": ["way/3", "relation/1"], "streets": ["way/5", "way/6", "way/8", "way/9", "way/10"],
        "road bridges": ["way/5"], "foot bridges": ["way/6"], "rail bridges": ["way/7"], "places": [],
    }  # fmt: skip
    assert len(found.sheet("water").geometry[1].geoms[0].interiors) == 1


def test_other_inputs_win_and_crossings_are_those_of_the_obstacles_in_use():
    wall = shapes(on_earth(shapely.box(1400, -500, 1450, 500)))
    scenario = two_banks().scenario(obstacles=wall)
    assert sorted(layer_of(scenario, "bridges").labels()) == ["North Quay", "South Quay"]
    assert len(layer_of(scenario, "places")) == 1 == len(layer_of(scenario.replace(simplify=0), "places"))


def test_a_way_that_only_clips_a_bank_is_no_crossing():
    town = Town().lake(0, 0, 1000, 500).street((100, -20), (300, 5), (500, -20)).street((700, -50), (700, 100))
    assert not len(layer_of(town.scenario(), "bridges"))


def coastal_town():
    town = Town()
    for y in range(100, 2100, 100):
        town.street(*((x, y) for x in range(0, 2100, 100)))
    return town.street((1000, 100), (1000, -500), highway="footway")


def test_the_sea_lies_to_the_right_of_the_coast_and_a_broken_coast_floods_nothing():
    land, sea = on_earth([(1500, 1000), (1500, -300)])
    scenario = coastal_town().way((-100, 0), (900, -20), (2100, 0), natural="coastline").scenario()
    assert is_water(scenario, sea) and not is_water(scenario, land) and not layer_of(scenario, "obstacles").notes
    broken = coastal_town().way((-100, 1050), (700, 1050), natural="coastline").scenario()
    through = coastal_town().way((-100, 1050), (2100, 1050), natural="coastline").scenario()
    for scenario in (broken, through):
        assert (
            not len(layer_of(scenario, "obstacles")) and "too broken" in layer_of(scenario, "obstacles").notes[0].text
        )


def test_a_lake_that_the_extract_cuts_is_closed_on_the_side_without_streets():
    town = coastal_town().way((2100, 0), (-100, 0))
    scenario = town.relation([22, 999], natural="water", name="Long Lake").scenario()
    assert is_water(scenario, on_earth((1500, -300))[0]) and not is_water(scenario, on_earth((1500, 1000))[0])
    assert "part of the outline of Long Lake" in layer_of(scenario, "obstacles").notes[0].text


@pytest.mark.parametrize(
    ("city", "sea", "land"),
    [
        ("monaco", (7.435, 43.73), (7.42, 43.738)),
        ("baltimore", (-76.59, 39.276), (-76.58, 39.295)),
        ("comoros", (43.9, -12), (43.35, -11.7)),
    ],
)
def test_real_seas(data, city, sea, land):
    scenario = siteline.Scenario(osm=data / "osm" / f"{city}.osm.pbf")
    assert is_water(scenario, sea) and not is_water(scenario, land)


@pytest.mark.parametrize("binary", [False, True])
def test_a_large_extract_is_cut_to_the_demand(binary, tmp_path):
    file = two_banks().street((90_000, 0), (90_100, 0)).lake(80_000, 0, 81_000, 500).file()
    source = as_pbf(file.data, tmp_path) if binary else file
    scenario = siteline.Scenario(points(on_earth((0, 100))), osm=source)
    streets = layer_of(scenario, "streets")
    assert (len(streets), len(layer_of(scenario, "obstacles"))) == (5, 1) and "margin of 10 km" in streets.notes[0].text
    with pytest.raises(siteline.InputError, match="within 10 km of the demand"):
        siteline.Scenario(points([(20, 20)]), osm=source)


def test_a_broken_extract_is_refused_and_one_with_no_water_says_so(tmp_path):
    whole = two_banks().file().data
    remark = b"<remark>runtime error: out of memory</remark></osm>"
    for data, words in (
        (whole[:-30], "cut short"),
        (as_pbf(whole, tmp_path).read_bytes()[:-30], "cut short"),
        (whole.replace(b"</osm>", remark), "gave up"),
        (b'<osm version="0.6">' + whole[whole.index(b"<way") :], "not their nodes"),
        (b'<!DOCTYPE osm [<!ENTITY a "b">]>' + whole, "entities"),
        (b"lon,lat\n1,2", "not an OpenStreetMap extract"),
    ):
        with pytest.raises(siteline.InputError, match=words):
            siteline.Scenario(osm=Upload("a", data))
    assert "has no water" in layer_of(Town().street((0, 0), (9, 0)).scenario(), "obstacles").notes[0].text


def test_an_extract_with_no_bounds_keeps_a_coast_that_its_streets_do_not_reach():
    town = Town()
    for y in range(100, 2100, 100):
        town.street(*((x, y) for x in range(0, 2100, 100)))
    scenario = town.way((-3000, -400), (900, -450), (5000, -400), natural="coastline").scenario()
    sea, beach = on_earth([(1500, -500), (1500, -300)])
    assert is_water(scenario, sea) and not is_water(scenario, beach) and not layer_of(scenario, "obstacles").notes


def test_streets_that_reach_far_out_of_an_extract_do_not_cost_it_the_sea():
    town = coastal_town().way((-100, 0), (900, -20), (2100, 0), natural="coastline")
    town.street((2000, 100), (6000, 100), (6000, -3000)).street((0, 100), (-4000, 100), (-4000, -3000))
    scenario = town.scenario()
    assert is_water(scenario, on_earth((1500, -15))[0]) and not is_water(scenario, on_earth((1500, 50))[0])
