"""Files as cities publish them: the cases of `tests/cases/files`, and others of the same kinds."""

import numpy as np
import pandas as pd
import pytest
import shapely

import siteline
from siteline.files.read import read_layer
from siteline.files.source import Choices, Upload
from siteline.scenarios.scenario import layer_of
from tests.helpers import CASES, command, command_json, points, shapes, warned

FILES = CASES / "files"


def read(source, role="demand", **choices):
    is_text = isinstance(source, str) and "\n" in source
    return read_layer(Upload("a.csv", source.encode()) if is_text else FILES / source, role, Choices(**choices))


def xy(layer):
    return shapely.get_coordinates(layer.geometry)


def told(layer, words):
    return any(words in note.text for note in layer.notes)


def test_a_few_bad_rows_are_left_out_named_and_kept(capsys, tmp_path):
    table = FILES / "council-table.csv"
    found = command_json(capsys, "inspect", table)
    assert (found["rows"], found["total_weight"], found["left_out"]) == (8, 8000, [2, 3])
    assert any("weight 40" in text and "Harbour" in text for text in found["warnings"])
    plan = command_json(capsys, "solve", "--demand", table, "-k", 1, "--out", tmp_path / "a.csv")
    assert plan["left_out"] == [2, 3] and plan["assignment"] == [0, 0, None, None, 0, 0, 0, 0, 0, 0]
    assert plan["unserved_weight"] == 0 and plan["columns"]["demand"]["weight"] == "Population"
    written = pd.read_csv(tmp_path / "a.csv")
    assert list(written.Ward[:5]) == ["North", "South", "Harbour", "Park", "East"]
    assert "missing" in written.left_out_reason[2] and "-666666666" in written.left_out_reason[3]
    code, _, err = command(capsys, "solve", "--demand", table, "-k", 1, "--strict")
    assert code == 2 and "row 5" in err and "row 6" in err


def test_left_out_rows_come_through_the_library_and_every_format(tmp_path):
    scenario = siteline.Scenario(FILES / "council-table.csv")
    plan = siteline.solve(scenario, 1, capacity=7500)
    assert np.isnan(plan.distances[[2, 3]]).all() and list(plan.unserved_reasons) == [7]  # Castle, the smallest
    for ending in ("gpkg", "geojson", "xlsx", "html", "json", "siteline"):
        siteline.export(scenario, plan, tmp_path / f"a.{ending}")
    assert siteline.solve(siteline.load(tmp_path / "a.siteline"), 1).left_out == (2, 3)
    demand = layer_of(scenario, "demand")
    assert list(demand.without([0, 7]).left_out.rows) == [1, 2]
    assert demand.leaving_out([1, 2], "Why.").left_out.names == ("South", "Harbour", "Park", "East")
    assert list(demand.leaving_out([1, 2], "Why.").left_out.rows) == [1, 2, 3, 4]


def test_over_a_fifth_is_refused():
    rows = ["10,50,1"] * 7 + [",,1", "10,50,n/a"]
    assert len(read("lon,lat,pop\n" + "\n".join([*rows, "10,50,2"]))) == 8
    with pytest.raises(siteline.InputError, match="2 of 9 rows: over a fifth"):
        read("lon,lat,pop\n" + "\n".join(rows))


@pytest.mark.parametrize("last", ["Gesamt,,,15", ",,,15", "Total,10,50,15", "Source: the census,,,"])
def test_totals_and_footnotes_are_no_rows(last):
    layer = read("name,lon,lat,pop\n" + "".join(f"p{n},10.{n},50,{n}\n" for n in range(1, 6)) + last)
    assert (len(layer), len(layer.left_out)) == (5, 0)


def test_a_run_of_nines_is_a_code():
    layer = read("lon,lat,pop\n" + "10,50,120\n" * 5 + "10,50,999999\n")
    assert layer.numbers("weight").sum() == 600 and told(layer, "code for no value")


def test_a_postcode_is_no_capacity_unless_the_user_says_so(capsys):
    given = ("score", "--demand", FILES / "milan-demand.csv", "--existing", FILES / "postcode-column.csv")
    plan = command_json(capsys, *given)
    assert plan["mean_distance"] == pytest.approx(0.093, abs=5e-4) and plan["facilities"][0]["capacity"] is None
    assert any("--read existing.capacity=" in text for text in plan["warnings"])
    assert command_json(capsys, *given, "--read", "existing.capacity=CAP")["facilities"][0]["capacity"] == 20121


@pytest.mark.parametrize(
    "name",
    [
        "Population Change",
        "population_density",
        "pop_per_km2",
        "Median Population",
        "PopulationShare",
        "population %",
        "w",
    ],
)
def test_only_a_head_count_is_a_weight(name):
    layer = read(f"lon,lat,{name}\n10,50,7\n")
    assert layer.numbers("weight").sum() == 1 and told(layer, f"'{name}' need not count people")
    assert read("density-column.csv").numbers("weight").sum() == 5100


def test_rival_columns_are_named():
    layer = read("two-pairs.csv")
    assert list(xy(layer)[0]) == [10.2, 50.1] and told(
        layer, "'GEO_LON' and 'GEO_LAT', not in 'COUNTY_LON' and 'COUNTY_LAT'"
    )
    assert told(read("lon,lat,pop2010,pop2020\n10,50,1,2\n"), "not pop2010")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ((3.19, 55.95), "minus sign on the longitude"),
        ((-3.19, -55.95), "on the latitude"),
        ((55.95, -3.19), "Swapped"),
        ((9, 40), "Check"),
    ],
)
def test_a_row_far_from_the_rest_is_named_with_its_cause_in_any_layer(row, cause):
    near = [(-3.2, 55.95), (-3.18, 55.96), (-3.22, 55.93), (-3.16, 55.94)]
    plan = siteline.solve(siteline.Scenario(points([*near, row], name=list("abcde"))), 1)
    assert any("from the rest: e" in text and cause in text for text in plan.warnings)
    plan = siteline.score(siteline.Scenario(points(near), existing=points([near[0], row])))
    assert any("from the rest: Existing 2" in text and cause in text for text in plan.warnings)
    assert not warned(siteline.solve(siteline.Scenario(points([*near, (-3.4, 56.0)])), 1), "from the rest")


def test_the_lost_minus(capsys):
    assert (
        "397 km from the rest: e. A minus sign"
        in command_json(capsys, "inspect", FILES / "lost-minus.csv")["warnings"][0]
    )


@pytest.mark.parametrize(
    ("source", "crs", "place"),
    [
        ("x-is-northing.csv", "EPSG:31468", (11.57, 48.14)),
        ("degrees-in-three-columns.csv", None, (10.4194, 50.2083)),
        ("address-cell.csv", None, (-89.64371, 39.80172)),
        ("hemisphere-letters.csv", None, (-84.4237, 41.4076)),
        ("srid.csv", "EPSG:32617", (-0.128, 51.504)),
        ('lat,lon\n"50°12\'30""S","10° 25\u2032 10\u2033 E"\n', None, (10.4194, -50.2083)),
        ("lat,lon\nN 50 12.5,W 10 25.166\n", None, (-10.4194, 50.2083)),
        ("lat,lon\n50 12 30,-10 25 10\n", None, (-10.4194, 50.2083)),
        ('name,where\na,"41.4076N, 84.4237W"\n', None, (-84.4237, 41.4076)),
        ("name,where\na,1 Elm St POINT (-84.5 41.5)\n", None, (-84.5, 41.5)),
        ("lat,lon\n\uff13\uff15\uff0e\uff15,\uff11\uff13\uff19\uff0e\uff15\n", None, (139.5, 35.5)),
        ("lat,lat_dir,lon,lon_dir\n33.9,S,18.4,E\n", None, (18.4, -33.9)),
        (f"id,geom\n1,{shapely.Point(10, 50).wkb_hex}\n", None, (10, 50)),
    ],
)
def test_coordinates_as_people_write_them(source, crs, place):
    np.testing.assert_allclose(xy(read(source, crs=crs))[0], place, atol=0.01 if crs else 1e-4)


def test_rows_outside_their_systems_area_get_a_warning():
    assert told(
        read("x,y\n500000,5500000\n510000,5500000\n1500000,5500000\n", crs="EPSG:25832"), "row 4: the place is outside"
    )


def test_curves_four_ordinates_and_topojson():
    pond = read("curve.csv", "obstacles")
    assert len(pond) == 3 and pond.geometry[2].area == pytest.approx(np.pi * 1e-4, rel=0.01)
    for name in ("four-ordinates.geojson", "district.topojson"):
        assert list(read(name).numbers("weight")) == [5]


@pytest.mark.parametrize(
    ("name", "km"),
    [("river-with-centroid.csv", 10.37), ("river-in-a-cell.csv", 10.37), ("lake-and-a-point.geojson", 2.53)],
)
def test_obstacles_are_their_shapes(name, km):
    scenario = siteline.Scenario(FILES / "two-banks.csv", FILES / name, existing=points([(9.99, 50.005)]))
    assert siteline.score(scenario).max_distance == pytest.approx(km, abs=0.01)


def test_a_placemark_with_a_lake_and_a_river():
    (shape,) = read("lake-and-river.kml", "obstacles").geometry
    assert shape.area and shape.bounds[0] == 7


def test_any_layer_can_be_corrected_and_advice_reaches_it(capsys):
    given = ("score", "--demand", FILES / "two-banks.csv", "--existing", FILES / "two-folders.kml")
    assert any("--read existing.layer=" in text for text in command_json(capsys, *given)["warnings"])
    assert [
        site["name"] for site in command_json(capsys, *given, "--read", "existing.layer=libraries")["facilities"]
    ] == ["L"]
    scenario = siteline.Scenario(
        FILES / "two-banks.csv", existing=siteline.Source(FILES / "two-folders.kml", layer="police")
    )
    assert layer_of(scenario, "existing").labels() == ["P"]
    for wrong, words in (("existing.colour=red", "no key"), ("bridges.x=a", "no file"), ("layer=a", "ROLE.KEY=VALUE")):
        code, _, err = command(capsys, *given, "--read", wrong)
        assert code == 2 and words in err
    with pytest.raises(siteline.InputError, match=r"--read candidates\.x=COLUMN") as refused:
        siteline.Scenario(candidates=pd.DataFrame({"E": [1], "N": [2]}))
    assert "--x" not in str(refused.value)


def test_a_files_own_system_can_be_corrected():
    wrong = shapes(shapely.Point(530000, 180000)).set_crs(32617)
    layer = layer_of(siteline.Scenario(siteline.Source(wrong, crs="EPSG:27700")), "demand")
    np.testing.assert_allclose(xy(layer), [(-0.128, 51.504)], atol=1e-3)


def test_workbooks_with_a_hidden_sheet_or_an_error():
    assert read("hidden-sheet.xlsx").numbers("weight").sum() == 500
    assert told(read("error-cell.xlsx", "existing"), "'#")
