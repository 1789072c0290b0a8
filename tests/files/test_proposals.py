"""What each of a heap of files is proposed for, and when that is asked instead."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

from siteline.files import Setting, Upload, bundled, examine, propose
from siteline.model.roles import GIVEN_ROLES, Role
from tests.extracts import two_banks
from tests.files import samples
from tests.files.reading.test_rasters import raster
from tests.helpers import CASES

PLACES, PEOPLE = "name,lon,lat\nA,7,50\nB,7.1,50.1\n", "name,lon,lat,population\nA,7,50,5\nB,7.1,50.1,9\n"
AREA, LINE = f'shape\n"{shapely.box(7, 50, 8, 51).wkt}"\n', 'shape\n"LINESTRING (7 50, 8 51)"\n'
DISTRICTS = "shape\n" + "".join(f'"{shapely.box(x, y, x + 1, y + 1).wkt}"\n' for x in range(4) for y in range(40, 44))


def evidence_of(*files):
    uploads = [file if isinstance(file, Upload) else Upload(file[0], file[1].encode()) for file in files]
    return [evidence for bundle in bundled(uploads) for evidence in examine(bundle)]


def roles(*files, **setting):
    return [proposal.role for proposal in propose(evidence_of(*files), Setting(**setting))]


@pytest.mark.parametrize(
    ("name", "content", "role"),
    [
        ("export.csv", PEOPLE, "demand"),
        ("Bevölkerung_2023.csv", PLACES, "demand"),
        ("hospitales_existentes.csv", PLACES, "existing"),
        ("current_schools.csv", PLACES, "existing"),
        ("proposed_2030.csv", PLACES, "candidates"),
        ("CandidateSites.csv", PEOPLE, "candidates"),
        ("export.csv", "lon,lat,fixed_cost\n7,50,3\n", "candidates"),
        ("concurrents.csv", PLACES, "competitors"),
        ("Fließgewässer.csv", LINE, "obstacles"),
        ("road_bridges.csv", LINE, "bridges"),
        ("export.csv", 'shape,oneway\n"LINESTRING (7 50, 8 51)",yes\n', "streets"),
        ("no-build.csv", AREA, "no_build"),
        ("export.csv", "from,to,minutes\nA,B,3\n", "matrix"),
        ("export.csv", "zone,A,B,C\nA,0,1,2\nB,1,0,3\nC,2,3,0\n", "matrix"),
    ],
)
def test_clear_evidence_gives_a_role(name, content, role):
    assert roles((name, content)) == [role]


@pytest.mark.parametrize(
    ("name", "content", "near"),
    [
        ("clinics.csv", PLACES, {"existing", "candidates"}),
        ("hospitals.csv", PEOPLE, {"existing", "demand"}),
        ("export.csv", "lon,lat,capacity\n7,50,3\n", {"existing", "candidates"}),
        ("parks.csv", AREA, {"obstacles", "no_build"}),
        ("flood.csv", AREA, {"closures", "no_build"}),
        ("salt_lake_city.csv", AREA, {"demand"}),
        ("water_mains.csv", LINE, {"obstacles"}),
        ("river_crossings.csv", LINE, {"bridges"}),
        ("road_closures.csv", LINE, {"streets"}),
        ("potential_flooding.csv", AREA, {"no_build"}),
        ("existing_lakes.csv", AREA, {"obstacles"}),
        ("nursing_homes.csv", PLACES, {"existing"}),
        ("Childrens_Homes.csv", PLACES, {"existing", "demand"}),
        ("Pop_Up_Libraries.csv", PLACES, {"existing"}),
        ("libraries_with_catchment_population.csv", PEOPLE, {"existing", "demand"}),
        ("current_complaints.csv", PLACES, {"existing", "demand"}),
        ("proposed_housing.csv", PLACES, {"candidates", "demand"}),
        ("proposed_bridges.csv", LINE, {"bridges"}),
        ("school_closures.csv", AREA, {"closures", "existing"}),
        ("Ponte de Lima.csv", DISTRICTS, {"demand"}),
        ("social_exclusion.csv", DISTRICTS, {"demand"}),
        ("Bridgeport.csv", PLACES, {"demand", "existing"}),
        ("export.osm", '<osm><node id="1" lat="50" lon="7"><tag k="amenity" v="school"/></node></osm>', {"existing"}),
    ],
)
def test_near_roles_are_asked(name, content, near):
    (proposal,) = propose(evidence_of((name, content)))
    assert proposal.role is None and near <= set(proposal.near)


def test_a_new_role_is_proposed_by_its_own_declaration(monkeypatch):
    monkeypatch.setitem(GIVEN_ROLES, "wells", Role("Wells", "Well", (0,), hints=("borehole",), help="For water."))
    assert roles(("wells.csv", PLACES), ("Boreholes2020.csv", PLACES)) == ["wells", "wells"]


def test_a_rasters_values_alone_never_tell_people_from_heights():
    slope = raster(np.add.outer(np.arange(30.0), np.arange(30.0)) + 100).data
    assert [roles(Upload(name, slope))[0] for name in ("a.tif", "dem.tif", "pop_2020.tif")] == [
        None, "elevation", "demand",
    ]  # fmt: skip


def test_other_files_and_earlier_work_count():
    assert roles(("clinics.csv", PLACES), ("candidates.csv", PLACES)) == ["existing", "candidates"]
    assert roles(("a.csv", PEOPLE), ("homes.csv", PEOPLE)) == [None, "demand"]
    assert roles(("a.csv", PEOPLE), present=["demand"]) == [None]
    assert roles(("a.csv", PEOPLE), ("b.csv", "site,A,B\nP,1,2\n")) == ["demand", "matrix"]
    joins = [
        (name, (CASES / "joins" / own).read_text())
        for name, own in (("a.json", "lsoa.geojson"), ("b.csv", "nomis_ts001.csv"))
    ]
    assert roles(*joins) == ["demand", "table"] == roles(*joins[::-1])[::-1]


def test_facilities_that_are_gone_are_not_taken_for_todays():
    assert roles(("closed_schools.csv", PLACES), ("candidates.csv", PLACES)) == [None, "candidates"]
    (gone,) = evidence_of(("closed_schools.csv", PLACES))
    assert propose([gone], Setting(asked_for={gone: "existing"}))[0].role == "existing"


def test_numbered_clinics_are_not_joined_to_the_people():
    clinics = "nome,lon,lat\n" + "".join(f"US {n},7.{n},50\n" for n in range(1, 9))
    wards = "ward,population\n" + "".join(f"{n},{n}00\n" for n in range(8, 0, -1))
    assert roles(("a.csv", clinics), ("b.csv", wards))[0] is None
    cells = [f"89a90129{n}abffff" for n in range(1, 9)]
    grid = "id,lon,lat,population\n" + "".join(f"{cell},7.{n},50,{n}00\n" for n, cell in enumerate(cells))
    in_cells = "id,lon,lat\n" + "".join(f"{cell},7.{n},50\n" for n, cell in enumerate(cells))
    assert roles(("a.csv", in_cells), ("b.csv", grid)) == [None, "demand"]


def test_what_was_asked_for_does_not_take_a_file_that_is_plainly_another_thing():
    files = evidence_of(("a.csv", PLACES), ("homes.csv", PEOPLE), two_banks().file())
    proposals = propose(files, Setting(asked_for=dict.fromkeys(files, "competitors")))
    assert [proposal.role for proposal in proposals] == ["competitors", "demand", "osm"]


def test_a_shapefiles_parts_go_together_and_named_layers_apart(tmp_path):
    frame = gpd.GeoDataFrame({"id": [1]}, geometry=[shapely.box(7, 50, 8, 51)], crs=4326)
    for name in ("lakes", "homes"):
        frame.to_file(tmp_path / f"{name}.shp")
    parts = [Upload(path.name, path.read_bytes()) for path in sorted(tmp_path.iterdir())]
    assert roles(*parts, Upload("lakes.sbn", b"\0")) == ["demand", "obstacles"]
    assert roles(Upload("all.zip", samples.zipped(**{part.name: part.data for part in parts}))) == [
        "demand",
        "obstacles",
    ]
    for name in ("lakes", "homes"):
        frame.to_file(tmp_path / "all.gpkg", layer=name)
    assert roles(Upload("all.gpkg", (tmp_path / "all.gpkg").read_bytes())) == ["obstacles", "demand"]
