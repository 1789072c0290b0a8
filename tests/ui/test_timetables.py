"""Timetables in the dashboard: uploads, the day and the hour, a home's trip, and what-ifs."""

from datetime import date, time

import pytest

import siteline
from siteline.files import Upload
from siteline.model import Control, Request
from siteline.reports.report import report_page
from siteline.scenarios import Case, Project, Study, timetable_of, write_project
from siteline.scenarios.preparing import problem_of
from siteline.studies import (
    compare_distances,
    cost_of_ignoring,
    measure_cases,
    of_scenarios,
    open_project,
    plans_by_departure,
)
from siteline.studies.sections import sections_of
from siteline_ui.departing import leave_on
from siteline_ui.map.content import scenario_content
from siteline_ui.map.transit import trip_content
from siteline_ui.store.projects import restored, save_if_changed
from siteline_ui.uploads import Uploads
from siteline_ui.workspace import View, Workspace
from tests.transit.feeds import TUESDAY, places, shuttle, streets, write_feed, zipped
from tests.ui.dropping import drop

STOPS = [(0, 0), (3000, 0), (3250, 0), (9000, 0)]
WEST, EAST = shuttle([0, 1]), shuttle([2, 3])


@pytest.fixture(scope="module")
def town():
    homes = places([(250, 0), (8500, 0)], name=["Mill", "Dock"], weight=[30, 10])
    return siteline.Scenario(homes, existing=places([(9000, 0)], name=["Clinic"]), streets=streets(STOPS))


def feed(folder, name, vehicles, **files):
    write_feed(folder := folder / name, STOPS, vehicles)
    for table, text in files.items():
        (folder / f"{table}.txt").write_text(text)
    return Upload(f"{name}.zip", zipped(folder).read_bytes())


def working_on(scenario, space=None):
    (space := space or Workspace()).start_afresh(scenario, Request(k=0), View())
    return space, Uploads(space)


def sources(space):
    return [own.source for own in timetable_of(space.scenario)]


def test_feeds_add_up_beside_a_broken_one_and_come_back_from_the_store(town, tmp_path, monkeypatch):
    monkeypatch.setenv("SITELINE_HOME", str(tmp_path))
    space, uploads = working_on(town, restored("rider"))
    drop(uploads, feed(tmp_path, "west", WEST))
    drop(uploads, feed(tmp_path, "bad", EAST, routes="route_id\n9"), feed(tmp_path, "east", EAST))
    (fault,) = [fault for file in uploads.files for fault in file.faults]
    assert "trips.txt of bad.zip, row 2" in fault.message and sources(space) == ["east.zip", "west.zip"]
    assert (space.request.mode, space.request.depart) == ("transit", "2025-03-04 08:00")
    save_if_changed(space)
    again = restored("rider")
    assert (sources(again), again.request) == (sources(space), space.request)
    later = Uploads(again)
    for own in later.earlier_feeds():
        later.clear("gtfs", own)
    later.settle()
    assert (sources(again), again.request.mode, again.request.depart) == ([], "walk", None)


def test_a_feed_replaces_its_own_copy_but_not_another_agencys_of_that_name(town, tmp_path):
    space, uploads = working_on(town)
    for files in ({}, {}, {"agency": "agency_name,agency_timezone\nTrams,Europe/Berlin"}):
        drop(uploads, feed(tmp_path, "gtfs", WEST, **files))
    assert [own.agencies for own in timetable_of(space.scenario)] == [("Buses",), ("Trams",)]


def test_an_unzipped_feed_waits_for_its_own_town_and_the_examples_bus_stays_behind(tmp_path):
    uploads = Uploads(space := Workspace())
    space.open_example("coquimbo")
    files = [Upload(path.name, path.read_bytes()) for path in write_feed(tmp_path / "own", STOPS, WEST).iterdir()]
    drop(uploads, *files)
    assert sources(space) == ["gtfs_coquimbo.zip"] and space.shows_an_example
    drop(uploads, Upload("homes.csv", places(STOPS).to_csv(index=False).encode()))
    assert sources(space) == ["the unzipped feed"]


def test_the_hour_is_one_at_which_the_vehicles_run(town, tmp_path):
    space, uploads = working_on(town)
    noon = [[(stop, arrives + 6 * 3600, leaves + 6 * 3600) for stop, arrives, leaves in own] for own in WEST]
    drop(uploads, feed(tmp_path, "noon", [WEST[12], *noon]))  # and one bus at 08:00
    assert space.request.depart == "2025-03-04 12:00"
    leave_on(space, date(2025, 3, 4), time(22))
    assert space.request.depart == "2025-03-04 15:00"


def test_a_trip_is_put_into_words_and_the_report_names_the_feed(town, tmp_path):
    scenario = town.replace(gtfs=feed(tmp_path, "both", WEST + EAST))
    plan = siteline.score(scenario, **TUESDAY, window=1)
    trip = trip_content(scenario, plan, 0)
    assert [f"{leg['clock']} {leg['text']}" for leg in trip["legs"]] == [
        "07:00 Walk 3 min to the stop Stop 0", "07:03 Wait 7 min for bus 7", "07:10 Ride bus 7 for 2 min to Stop 1",
        "07:12 Change: walk 3 min to Stop 2", "07:15 Wait 5 min for bus 7", "07:20 Ride bus 7 for 2 min to Stop 3",
    ]  # fmt: skip
    assert trip["title"] == "Mill to Clinic: 22 min"
    back = siteline.score(scenario, **TUESDAY, direction="from")
    assert [leg["text"] for leg in trip_content(scenario, back, 1)["legs"]] == ["Walk 6 min to Dock"]
    assert "transit" in scenario_content(scenario, "transit") and "transit" not in scenario_content(scenario, "walk")
    report = report_page(problem_of(scenario, plan), plan).decode()
    assert "(75%) ride, and 10 walk" in report and "both.zip, on Tuesday 2025-03-04 from 07:00" in report


def test_scenarios_keep_their_own_feeds_and_hours(town, tmp_path):
    west, east = feed(tmp_path, "west", WEST), feed(tmp_path, "east", EAST)
    asked = {"k": 0, "distance": "transit", "mode": "transit", "window": 1, "max_walk": 90}
    early, late = (Request(**asked, depart=f"2025-03-04 {hour}:00") for hour in (7, 20))
    both = town.replace(gtfs=[west, east])
    cases = [Case("Night", both, late), Case("Old", town.replace(gtfs=west), early), Case("New", both, early)]
    measured = measure_cases(cases, early.travel, Control())
    assert [case.plan.distances[0] for case in measured] == pytest.approx([105, 12 + 72, 22], rel=1e-3)
    assert of_scenarios(measured).sentence.endswith("each at its own day and hour.")


def test_a_plan_is_tried_at_the_other_times_that_have_a_vehicle(town, tmp_path):
    sundays = "service_id,date,exception_type\n0,20250309,1"
    later = [[(stop, arrives + 3600, leaves + 3600) for stop, arrives, leaves in own] for own in WEST]
    feeds = [feed(tmp_path, "week", WEST + EAST), feed(tmp_path, "sunday", later, calendar_dates=sundays)]
    request = Request(k=0, distance="transit", **TUESDAY, window=1, max_walk=90)
    scenario = town.replace(gtfs=feeds)
    study = Study("departures", scenario, request, plans_by_departure(scenario, request, Control()))
    saved = write_project(Project(Case("", scenario, request), studies=(study,)))
    (section,) = sections_of(open_project(Upload("saved", saved)).studies[0])
    assert list(section.table["Leaving"].str[:3] + section.table["Leaving"].str[-5:]) == [
        "Tue07:00", "Tue08:00", "Sun10:00",
    ]  # fmt: skip
    assert list(section.table["Longest trip (min)"]) == pytest.approx([22, 22, 84], rel=1e-3)
    assert "worst other time is Sunday" in section.sentence


def test_straight_lines_are_set_against_the_plan_by_the_timetable(town, tmp_path):
    homes, sites = places([(0, 0), (9000, 0)], weight=[11, 10]), places([(2000, 0), (3000, 0)])
    scenario = town.replace(demand=homes, existing=None, candidates=sites, gtfs=feed(tmp_path, "both", WEST + EAST))
    plans = compare_distances(scenario, Request(k=1, distance="transit", **TUESDAY), Control())
    assert cost_of_ignoring(plans).startswith("Ignoring the timetable and the streets adds")
