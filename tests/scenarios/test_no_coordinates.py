"""A travel matrix needs no coordinates, and none are made up."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import shapely
from python_calamine import CalamineWorkbook

import siteline
from tests.helpers import CASES, command_json, shapes

FOLDER = CASES / "studies" / "no_coordinates"
ZONES, TRIPS = FOLDER / "zones.csv", FOLDER / "trips.csv"


def town(zones, sites, seed=0):
    """Demand, sites and trips as tables, and the trips as an array. The trips are no distances on any map."""
    random = np.random.default_rng(seed)
    minutes = random.uniform(1, 60, (zones, sites)).round(2)
    demand = pd.DataFrame({"zone": [f"Z{row}" for row in range(zones)], "people": random.integers(1, 99, zones)})
    offered = pd.DataFrame({"site": [f"S{column}" for column in range(sites)]})
    trips = pd.merge(demand.zone.rename("origin"), offered.site.rename("destination"), how="cross")
    return demand, offered, trips.assign(minutes=minutes.ravel()), minutes


@pytest.fixture(scope="module")
def moved():
    scenario = siteline.Scenario(ZONES, existing=FOLDER / "today.csv", matrix=TRIPS, groups="over_65")
    return scenario, siteline.solve(scenario, 1, close=1, leeway=5)


@pytest.mark.parametrize("seed", range(2))
def test_plans_and_runners_up_against_enumeration(seed):
    demand, _, trips, minutes = town(25, 7, seed)
    scenario, people = siteline.Scenario(demand, matrix=trips), demand.people.to_numpy()

    def nearest(names):
        return minutes[:, [int(name[1:]) for name in names]].min(axis=1)

    every = [nearest(names) for names in combinations(trips.destination.unique(), 2)]
    plan = siteline.solve(scenario, 2, leeway=50)
    assert plan.cost == pytest.approx(min(people @ own for own in every))
    assert siteline.solve(scenario, 2, objective="center").max_distance == min(own.max() for own in every)
    covered = siteline.solve(scenario, 2, objective="cover", radius=15).covered_weight
    assert covered == max(people @ (own <= 15) for own in every)
    other = plan.leeway[0].runners_up[0]
    assert other.objective_value == pytest.approx(people @ nearest([other.name, plan.facilities[1].name]))
    assert other.x is None and shapely.from_wkt(plan.leeway[0].wkt).is_empty


def test_the_published_study_of_clinics(data, capsys):
    folder = data / "studies" / "clinics"
    files = ["--demand", folder / "sh_demand.csv", "--matrix", folder / "clinic_car_travel_time.csv"]
    plan = command_json(capsys, "solve", *files, "-k", 3)
    assert {site["name"] for site in plan["facilities"]} == {"clinic_1", "clinic_8", "clinic_12"}
    assert (plan["mean_distance"], plan["unit"]) == (pytest.approx(11.118, abs=5e-4), "min")
    assert {notice["level"] for notice in plan["notices"]} == {"note"}


@pytest.mark.parametrize("names", [["Mill Road", "Elm Street"], ["Clinic 1", "Clinic 2"]])
def test_a_list_of_names_with_spaces(tmp_path, names):
    (tmp_path / "today.csv").write_text("\n".join(["name", *names]))
    trips = pd.read_csv(TRIPS).replace(dict(zip("PQ", names, strict=True)))
    plan = siteline.score(siteline.Scenario(ZONES, existing=tmp_path / "today.csv", matrix=trips))
    assert [site.name for site in plan.facilities] == names and plan.cost == 790


def test_no_output_has_a_place(moved, tmp_path):
    for ending in ("json", "csv", "xlsx", "html"):
        siteline.export(*moved, tmp_path / f"plan.{ending}")
    written = json.loads((tmp_path / "plan.json").read_text())
    assert {(site["x"], site["y"], site["address"]) for site in written["facilities"] + written["closed"]} == {
        (None, None, "")
    }
    assert moved[1].frames and all(np.isnan(frame.sites).all() for frame in moved[1].frames)
    table = pd.read_csv(tmp_path / "plan.csv")
    assert table[["demand_x", "demand_y"]].isna().all(axis=None)
    assert list(table.demand_name) == ["All Saints", "B", "C", "D"] and list(table.facility_name) == list("QQQR")
    header, *rows = CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_name("Facilities").to_python()
    assert {row[header.index(axis)] for row in rows for axis in "xy"} == {""}
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert "Move P to R" in page and "zones.csv has no coordinates" in page
    assert 'class="map"' not in page and "Longitude" not in page


@pytest.mark.parametrize(
    "ask",
    [
        lambda scenario, plan, folder: siteline.export(scenario, plan, folder / "plan.geojson"),
        lambda scenario, plan, folder: siteline.export(scenario, plan, folder / "plan.gpkg"),
        lambda scenario, plan, _: siteline.layers(scenario, plan),
        lambda scenario, *_: siteline.solve(scenario, 1, distance="euclidean"),
        lambda scenario, *_: siteline.solve(scenario, 1, mode="walk"),
        lambda scenario, *_: siteline.solve(scenario, 1, solver="kmeans"),
        lambda scenario, *_: siteline.solve(scenario, 1, pin=[(0, 0)]),
        lambda scenario, *_: siteline.solve(scenario.replace(matrix=None), 1),
        lambda scenario, *_: siteline.compare(scenario, 1),
        lambda scenario, *_: siteline.rank_bridges(scenario, 1),
    ],
)
def test_what_needs_a_map_is_refused(moved, tmp_path, ask):
    with pytest.raises(siteline.InputError, match=r"zones\.csv has no coordinates"):
        ask(*moved, tmp_path)


def test_a_saved_plan_opens_and_is_scored_again(moved, tmp_path, capsys):
    siteline.export(*moved, tmp_path / "plan.siteline")
    scored = command_json(capsys, "score", "--scenario", tmp_path / "plan.siteline")
    assert scored["cost"] == 360 and [site["name"] for site in scored["facilities"]] == ["Q", "R"]


def test_studies(moved):
    scenario, _ = moved
    assert list(siteline.closing_costs(scenario).extra_cost) == [110, 870]
    assert list(siteline.moves(scenario, 1).cost) == [790, 360]
    assert list(siteline.sweep(scenario.replace(existing=None), [1, 2, 3]).cost) == [800, 360, 250]


def test_sites_that_share_a_name_stay_apart(tmp_path):
    sites = pd.DataFrame({"name": "Clinic", "id": list("PQR"), "capacity": [1, 1, 500]})
    scenario = siteline.Scenario(ZONES, candidates=sites, matrix=TRIPS)
    plan = siteline.solve(scenario, 1, split=True)
    siteline.export(scenario, plan, tmp_path / "plan.xlsx")
    _, *flows = CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_name("Flows").to_python()
    assert [(row[3], row[4]) for row in flows] == [("Clinic (3)", minutes) for minutes in (20, 15, 8, 1)]


def test_demand_keeps_its_own_coordinates_beside_sites_with_none(tmp_path):
    demand = pd.read_csv(ZONES).assign(lon=[10, 10.1, 10.2, 10.3], lat=50)
    scenario = siteline.Scenario(demand, matrix=TRIPS, no_build=shapes(shapely.box(9, 49, 10.05, 51)))
    plan = siteline.solve(scenario, 1)
    siteline.export(scenario, plan, tmp_path / "plan.csv")
    assert plan.facilities[0].x is None and list(pd.read_csv(tmp_path / "plan.csv").demand_x) == list(demand.lon)
    assert "layers_unused" in [notice.code for notice in plan.notices if notice.level == "warning"]


def test_a_row_that_is_left_out_is_still_exported(tmp_path):
    demand, sites, trips, _ = town(10, 3)
    scenario = siteline.Scenario(demand.assign(people=[-5, *demand.people[1:]]), candidates=sites, matrix=trips)
    siteline.export(scenario, siteline.solve(scenario, 1), tmp_path / "plan.csv")
    assert list(pd.read_csv(tmp_path / "plan.csv").left_out_reason.notna()) == [True] + [False] * 9


@pytest.mark.parametrize("lon", [[7, None, 7.1, 7.2, 7.3, 7.4], [None, None, 7, 7, 7, 7], range(290_000, 290_006)])
def test_rows_that_cannot_be_placed_are_kept_by_doing_without_the_map(lon):
    demand, _, trips, minutes = town(6, 3)
    demand = demand.assign(lon=lon, lat=50.0)
    try:
        notices = siteline.solve(siteline.Scenario(demand, matrix=trips), 1).notices
    except siteline.InputError as error:
        notices = error.notices
    (remedy,) = (own for notice in notices for own in notice.remedies if own.value == "none")
    plan = siteline.solve(siteline.Scenario(siteline.Source(demand, **{remedy.key: remedy.value}), matrix=trips), 1)
    assert plan.cost == pytest.approx((demand.people @ minutes).min())


def test_ids_and_people_with_no_header_are_not_coordinates(tmp_path):
    (zones := tmp_path / "zones.csv").write_text("11,40\n12,7\n13,20\n")
    trips = pd.DataFrame({"zone": [11, 12, 13], "P": [1, 2, 3], "Q": [4, 1, 1]})
    assert siteline.solve(siteline.Scenario(zones, matrix=trips, weight="column 2"), 1).cost == 114


def test_inspect_with_no_coordinates(capsys):
    found = command_json(capsys, "inspect", ZONES, "--x", "none")
    assert (found["rows"], found["bounds"]) == (4, None)


def test_one_file_of_existing_and_possible_sites():
    demand, offered, trips, minutes = town(8, 4)
    sites = offered.assign(Existing=["No", "Yes", "No", "No"])
    alone = siteline.solve(siteline.Scenario(demand, candidates=sites, matrix=trips), 1)
    assert [own.rows for own in alone.notices if own.code == "existing_among_candidates"] == [(1,)]
    both = siteline.solve(siteline.Scenario(demand, existing=sites, candidates=sites, matrix=trips), 1)
    assert both.cost == pytest.approx((demand.people @ np.minimum(minutes, minutes[:, [1]])).min())


def doubts(plan):
    return [notice for notice in plan.notices if notice.level == "warning"]


@pytest.mark.parametrize(
    ("column", "codes"),
    [({}, []), ({"area": np.arange(12) / 20}, ["column_as_site"]), ({"over_65": 30.5}, ["column_as_site"])],
)
def test_a_column_that_is_no_site_does_not_become_one_in_silence(column, codes):
    demand, offered, _, minutes = town(12, 5)
    wide = pd.DataFrame(minutes, index=demand.zone, columns=offered.site).assign(**column)
    plan = siteline.solve(siteline.Scenario(demand.assign(over_65=1), matrix=wide), 2)
    assert [doubt.code for doubt in doubts(plan)] == codes


@pytest.mark.parametrize(("column", "labels"), [("year", [2020, 2021]), ("sex", ["F", "Total"])])
def test_people_who_are_listed_twice_get_a_warning_whose_remedy_works(column, labels):
    demand, _, trips, minutes = town(6, 3)
    twice = pd.concat([demand.assign(people=1, **{column: labels[0]}), demand.assign(**{column: labels[1]})])
    (doubt,) = doubts(siteline.solve(siteline.Scenario(twice, matrix=trips), 1))
    plan = siteline.solve(siteline.Scenario(siteline.Source(twice, rows=doubt.remedies[0].value), matrix=trips), 1)
    assert (plan.cost, doubts(plan)) == (pytest.approx((demand.people @ minutes).min()), [])


def test_an_offices_table_with_titles_and_codes_beside_names(tmp_path):
    rows = '"E011 : Exe 1A",40\n"E012 : Exe 1B",7\n"E013 : Exe 1C",20\n'
    (zones := tmp_path / "zones.csv").write_text(f'"TS001"\n"Units :","Persons"\n\n"area","population"\n{rows}')
    trips = pd.DataFrame({"zone": ["E011", "E012", "E013"], "P": [1, 2, 3], "Q": [4, 1, 1]})
    assert siteline.solve(siteline.Scenario(zones, matrix=trips), 1).cost == 114
