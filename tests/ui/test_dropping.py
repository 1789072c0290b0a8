"""One place for all files: their order, their roles, and taking them out again."""

import threading
from itertools import permutations

import geopandas as gpd
import pytest
import shapely

import siteline
from siteline.files import Upload
from siteline.files.reading.osm.elements import Elements
from siteline.model import ROLES, Request
from siteline.scenarios import Case, Project, elevation_of, layer_of, load_example, write_project
from siteline.studies import open_project
from siteline_ui.keeping import project_of
from siteline_ui.uploads import Uploads
from siteline_ui.workspace import View, Workspace
from tests.extracts import two_banks
from tests.files.reading.test_rasters import raster as population_raster
from tests.heights import ramp, raster
from tests.helpers import CASES, on_earth, points
from tests.ui.dropping import drop, named


def text(name, content):
    return Upload(name, content.encode())


def box(name, *bounds):
    return text(name, f'name,shape\n{name},"{shapely.box(*bounds).wkt}"\n')


HOMES = text("homes.csv", "name,lon,lat,population\nA,7,50,40\nB,7.02,50.01,60\n")
CLINICS = text("clinics.csv", "name,lon,lat\nP,7,50.01\nQ,7.02,50\n")
RIVER, LAKE = box("river.csv", 7.005, 50, 7.006, 50.02), box("lake.csv", 7.01, 50, 7.011, 50.002)


@pytest.fixture
def space():
    return Workspace()


@pytest.fixture
def uploads(space):
    return Uploads(space)


def sources(space):
    return {role: layer.source for role in ROLES if len(layer := layer_of(space.scenario, role))}


def then(uploads, action, *arguments):
    action(*arguments)
    uploads.settle()


def test_streets_that_are_dropped_are_travelled_on(uploads, space):
    drop(uploads, HOMES, text("streets.csv", 'shape\n"LINESTRING (7 50, 7.02 50, 7.02 50.01)"\n'))
    assert space.request.distance == "streets"


def test_a_slow_extract_tells_its_progress_and_can_be_cancelled_alone(uploads, space, monkeypatch):
    is_under_way, may_go_on, count_one = threading.Event(), threading.Event(), Elements.count_one

    def held_up(elements):
        count_one(elements)
        is_under_way.set()
        may_go_on.wait()

    monkeypatch.setattr(Elements, "count_one", held_up)
    monkeypatch.setattr("siteline.files.reading.osm.elements._BETWEEN_REPORTS", 1)
    homes = text("homes.csv", points(on_earth([(0, 130), (2000, 130)]), [10, 5]).to_csv(index=False))
    extract = Upload("slow.osm", two_banks().file().data)
    uploads.receive([homes, extract])
    uploads.settle(patience=0)
    is_under_way.wait()
    progress = uploads.reading.message
    then(uploads, lambda: (uploads.reading.cancel(), may_go_on.set()))
    assert progress == "Reading slow.osm: 1 map features so far."
    assert sources(space) == {"demand": "homes.csv"} and "cancelled" in named(uploads, "slow.osm").faults[0].message
    drop(uploads, extract)
    assert sources(space)["streets"] == "slow.osm (streets)"


def test_the_order_of_dropping_plays_no_part():
    homes = text("homes.csv", points(on_earth([(0, 130), (2000, 130)]), [10, 5]).to_csv(index=False))
    outcomes = []
    for order in permutations([homes, two_banks().file(), raster(ramp(0.02))]):
        uploads = Uploads(space := Workspace())
        for file in order:
            drop(uploads, file)
        outcomes.append((sources(space), elevation_of(space.scenario).source, space.request, space.example))
    layers, _, request, _ = outcomes[0]
    assert (layers["streets"], request.mode) == ("town.osm (streets)", "walk") and outcomes == [outcomes[0]] * 6


@pytest.mark.parametrize("order", list(permutations(["zcta.geojson", "zcta_2020.csv"])))
def test_a_table_finds_its_boundaries_at_another_visit(space, uploads, order):
    for name in order:
        uploads.reopen()
        drop(uploads, Upload(name, (CASES / "joins" / name).read_bytes()))
    assert layer_of(space.scenario, "demand").columns["weight"] == "B01003_001E"
    uploads.reopen()
    drop(uploads, HOMES)  # the table stays with its boundaries
    assert sources(space) == {"demand": "homes.csv"}


def test_a_file_with_two_near_roles_is_not_used_until_one_is_chosen(space, uploads):
    drop(uploads, HOMES, CLINICS, Upload("photo.png", b"\x89PNG\r\n"))
    assert sources(space) == {"demand": "homes.csv"} and uploads.open_questions() == [named(uploads, "clinics.csv")]
    assert "is a picture" in named(uploads, "photo.png").faults[0].message
    uploads.reopen("existing")
    drop(uploads, text("halls.csv", CLINICS.data.decode()))
    assert sources(space)["existing"] == "halls.csv"


def test_another_role_brings_back_what_the_file_had_replaced(space, uploads):
    before = siteline.Scenario(HOMES, existing=text("old.csv", "lon,lat\n7,50\n"))
    space.start_afresh(before, Request(k=1), View())
    drop(uploads, CLINICS, role="existing")
    clinics = named(uploads, "clinics.csv")
    assert uploads.replaced_by(clinics) == ["old.csv"]
    space.ask(k=2)  # the dialog was closed, and other things were changed
    space.change(space.scenario.replace(obstacles=LAKE))
    uploads.reopen()
    then(uploads, uploads.give_role, clinics, "candidates")
    assert sources(space) == {
        "demand": "homes.csv", "obstacles": "lake.csv", "existing": "old.csv", "candidates": "clinics.csv",
    }  # fmt: skip
    assert space.request.k == 2


def test_removing_the_only_file_brings_the_example_back(space, uploads):
    before = space.scenario, space.request, space.example
    drop(uploads, HOMES)
    assert (sources(space), space.example) == ({"demand": "homes.csv"}, None)
    then(uploads, uploads.remove, uploads.files[0])
    assert (space.scenario, space.request, space.example) == before


def test_edits_on_the_map_last_and_undone_files_stay_undone(space, uploads):
    drop(uploads, HOMES)
    space.change(space.scenario.replace(demand=layer_of(space.scenario, "demand").with_values(0, weight=1.0)))
    drop(uploads, RIVER)
    space.undo()
    drop(uploads, CLINICS, role="existing")
    assert sources(space) == {"demand": "homes.csv", "existing": "clinics.csv"}
    assert list(layer_of(space.scenario, "demand").numbers("weight")) == [1, 60]


def test_two_files_for_one_role_are_a_question_and_can_both_be_used(space, uploads):
    drop(uploads, HOMES, RIVER)
    drop(uploads, LAKE)
    assert "obstacles" not in sources(space) and len(uploads.open_questions()) == 2
    then(uploads, uploads.give_role, named(uploads, "lake.csv"), "obstacles")
    assert sources(space)["obstacles"] == "lake.csv" and not uploads.open_questions()
    then(uploads, uploads.use_together, named(uploads, "river.csv"))
    saved = open_project(Upload("x", write_project(project_of(space)))).current.scenario
    assert layer_of(saved, "obstacles").labels() == ["lake.csv", "river.csv"]


def test_a_later_visit_replaces_and_a_new_version_keeps_the_role(space, uploads):
    drop(uploads, CLINICS, HOMES, RIVER, role="competitors")
    uploads.reopen()
    drop(uploads, LAKE, text("clinics.csv", "name,lon,lat\nR,7,50\n"))
    assert sources(space)["obstacles"] == "lake.csv" and layer_of(space.scenario, "competitors").labels() == ["R"]
    then(uploads, uploads.remove, named(uploads, "lake.csv"))
    assert sources(space)["obstacles"] == "river.csv"


def test_an_examples_bridges_go_with_its_river(space, uploads):
    west, south, east, north = layer_of(load_example(space.example), "obstacles").bounds
    drop(uploads, box("lake.csv", west, south, east, north))
    assert sources(space).keys() == {"demand", "obstacles"}
    space.change(space.scenario.replace(existing=text("drawn.csv", f"lon,lat\n{west},{south}\n")))
    then(uploads, uploads.give_role, uploads.files[0], "no_build")
    assert sources(space).keys() == {"demand", "obstacles", "bridges", "existing", "no_build"}


def test_a_shapefiles_parts_may_come_one_after_another(space, uploads, tmp_path):
    gpd.GeoDataFrame({"population": [7]}, geometry=[shapely.Point(4e5, 55e5)], crs=32632).to_file(tmp_path / "a.shp")
    for path in sorted(tmp_path.iterdir()):
        drop(uploads, Upload(path.name, path.read_bytes()))
    assert [file.name for file in uploads.files] == ["a.shp"]
    assert list(layer_of(space.scenario, "demand").numbers("weight")) == [7]


def test_plain_coordinates_follow_the_demand_and_are_otherwise_refused(space, uploads):
    drop(uploads, HOMES, LAKE)
    then(uploads, uploads.choose, named(uploads, "lake.csv"), "crs", "planar")
    assert not space.scenario.planar and "cannot be mixed" in named(uploads, "lake.csv").faults[0].message
    then(uploads, uploads.choose, named(uploads, "homes.csv"), "crs", "planar")
    drop(uploads, CLINICS, role="existing")
    assert space.scenario.planar and sources(space).keys() == {"demand", "obstacles", "existing"}


def test_one_file_can_have_two_roles(space, uploads):
    drop(uploads, HOMES)
    then(uploads, uploads.use_again, uploads.files[0])
    then(uploads, uploads.give_role, *uploads.open_questions(), "candidates")
    assert sources(space) == {"demand": "homes.csv", "candidates": "homes.csv"}


def test_an_outline_cuts_the_raster_that_it_comes_with(space, uploads):
    people = population_raster([[100, 200], [300, 400]], corner=(10, 0.02))
    drop(uploads, box("boundary.csv", 10, 0, 10.01, 0.02), Upload("population.tif", people.data))
    assert layer_of(space.scenario, "demand").numbers("weight").sum() == 400


def test_saved_work_opens_under_the_files_that_came_with_it(space, uploads):
    saved = write_project(Project(Case("", siteline.Scenario(HOMES), Request(k=2))))
    drop(uploads, RIVER, Upload("plans.siteline", saved))
    then(uploads, uploads.open_saved, named(uploads, "plans.siteline"))
    assert sources(space) == {"demand": "homes.csv", "obstacles": "river.csv"} and space.request.k == 2
    assert uploads.is_for(space)
