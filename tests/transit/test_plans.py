"""Public transport with the other questions and options."""

import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely

import siteline
from siteline.model import Request, Travel
from siteline.reports import line_shapes, stops_of, trip_legs
from siteline.scenarios import Case, Project, prepare, timetable_of, write_project
from tests.helpers import command, on_earth, shapes
from tests.transit.feeds import FEEDS, TUESDAY, places, shuttle, streets, write_feed

HOMES = [(0, 0), (250, 0), (3000, 0), (3000, 1000), (6000, 0), (9000, 0), (9000, 500)]
SITES = [(0, 0), (3000, 500), (6000, 0), (8750, 0)]
WEIGHTS = np.array([10, 20, 30, 5, 10, 40, 15])
STOPS = [(0, 0), (3000, 0), (6000, 0), (9000, 0)]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """One street with two side streets, and a bus along it every ten minutes."""
    feed = write_feed(tmp_path_factory.mktemp("feed"), STOPS, shuttle(range(4)))
    roads = streets(STOPS, [(3000, 0), (3000, 1000)], [(9000, 0), (9000, 500)])
    return siteline.Scenario(places(HOMES, weight=WEIGHTS), streets=roads, gtfs=feed)


def test_a_plan_says_who_rides_how_far_and_by_which_legs(town):
    scenario = town.replace(existing=places([(9000, 0)]))
    plan = siteline.score(scenario, **TUESDAY, window=1, price_per_km=2)
    assert (plan.riding_weight, plan.walking_weight) == (75, 55)
    assert plan.logistic_cost == pytest.approx(2 * WEIGHTS @ [9, 9.25, 6, 7, 3, 0, 0.5], rel=1e-4)
    legs = trip_legs(prepare(scenario, Travel("transit", **TUESDAY, window=1)), plan, 1)
    assert [(leg.kind, leg.clock, round(leg.minutes, 2), leg.end) for leg in legs] == [
        ("walk", "07:00", 3, "Stop 0"), ("wait", "07:03", 7, "Stop 0"), ("ride", "07:10", 6, "Stop 3"),
        ("walk", "07:16", 0, ""),
    ]  # fmt: skip
    assert (legs[2].line.name, legs[2].line.vehicle) == ("7", "bus")
    ((_, line),) = line_shapes(timetable_of(town))
    assert shapely.get_coordinates(line) == pytest.approx(on_earth(np.array(STOPS, float)))
    assert [len(stop.lines) for stop in stops_of(timetable_of(town))] == [1] * 4
    assert {"routes", "catchments"} <= siteline.layers(scenario, plan).keys()


@pytest.mark.parametrize(("asked", "count"), [(TUESDAY | {"window": 1}, 4), ({"mode": "walk"}, 0)])
def test_the_report_draws_lines_and_stops_only_for_trips_by_transit(town, tmp_path, asked, count):
    scenario = town.replace(existing=places([(9000, 0)]))
    siteline.export(scenario, siteline.score(scenario, **asked), tmp_path / "a.html")
    overview = (tmp_path / "a.html").read_text("utf-8").split("<figcaption>")[0]
    assert overview.partition('<g class="stop">')[2].partition("</g>")[0].count("<circle") == count
    assert ('class="line" d="M' in overview) == bool(count)


@pytest.mark.parametrize("direction", ["to", "from"])
def test_the_best_candidates_are_those_of_enumeration(town, direction):
    scenario, asked = town.replace(candidates=places(SITES)), TUESDAY | {"direction": direction}
    problem = prepare(scenario, Travel("transit", **asked))
    trips = [problem.distance.matrix(problem.candidates)[list(two)].min(axis=0) for two in combinations(range(4), 2)]
    assert siteline.solve(scenario, 2, **asked).cost == pytest.approx(min(own @ WEIGHTS for own in trips))
    assert siteline.solve(scenario, 2, **asked, objective="center").max_distance == pytest.approx(min(map(max, trips)))


@pytest.mark.parametrize("question", [{}, {"objective": "cover", "radius": 10}])
def test_free_placement_claims_no_bound(town, question):
    plan = siteline.solve(town, 2, **TUESDAY, **question, prove=True)
    given = siteline.solve(town.replace(candidates=places(STOPS)), 2, **TUESDAY, **question)
    assert plan.objective_value <= given.objective_value + 1e-6
    assert plan.lower_bound is None and plan.stop_reason != "proved"


def test_a_line_serves_those_whom_no_street_leads_to(town):
    apart = town.replace(streets=streets([(0, 0), (3000, 0), (3000, 1000)], [(6000, 0), (9000, 0), (9000, 500)]))
    plan = siteline.solve(apart, 1, **TUESDAY)
    assert plan.unserved_weight == 0 and "streets_apart" not in {notice.code for notice in plan.notices}
    assert siteline.solve(apart, 1, **TUESDAY, max_walk=5).unserved_weight == 5  # too far from a stop
    late = siteline.score(apart.replace(existing=places([(9000, 0)])), mode="transit", depart="2025-03-04 12:00")
    assert late.unserved_weight == 65


def test_closures_stop_walkers_and_say_that_vehicles_go_on(town):
    closure = shapes(on_earth(shapely.box(4000, -50, 4100, 50))).set_crs(4326)
    scenario = town.replace(existing=places([(9000, 0)]))
    plan = siteline.score(scenario.replace(closures=closure), **TUESDAY)
    assert plan.cost == pytest.approx(siteline.score(scenario, **TUESDAY).cost)
    assert "vehicles_not_blocked" in {notice.code for notice in plan.notices if notice.level == "warning"}
    with pytest.raises(siteline.InputError, match="Bridges cannot be weighed by public transport"):
        siteline.rank_bridges(scenario, plan)


def test_a_sweep_varies_the_hour_for_transit_alone(town):
    hours = ["2025-03-04 07:00", "2025-03-04 12:00", "2025-03-05 07:00"]
    runs = siteline.sweep(town.replace(candidates=places(SITES)), 1, mode=["walk", "transit"], depart=hours)
    walking, morning, noon, _ = runs["cost"]
    assert runs["depart"].tolist()[1:] == hours
    assert runs["riding_weight"][1] > runs["riding_weight"][2] == 0
    assert morning < noon == pytest.approx(walking)
    assert "Nothing runs on Wednesday" in runs["error"][3]


def test_a_saved_file_keeps_every_day_and_a_damaged_timetable_is_refused(tmp_path):
    homes = {"demand": FEEDS / "08_holiday" / "stops.txt", "streets": FEEDS / "street.geojson"}
    scenario, path = siteline.Scenario(**homes, gtfs=FEEDS / "08_holiday"), tmp_path / "town.siteline"
    path.write_bytes(write_project(Project(Case("", scenario, Request()))))
    for depart in ("2025-03-04 07:00", "2025-03-05 07:00"):
        before, after = (
            prepare(own, Travel("transit", "transit", depart=depart)) for own in (scenario, siteline.load(path))
        )
        assert np.array_equal(after.distance.matrix(after.points), before.distance.matrix(before.points))
    (feed,) = timetable_of(scenario)
    damaged = scenario.replace(gtfs=replace(feed, call_stops=feed.call_stops + 5))
    path.write_bytes(write_project(Project(Case("", damaged, Request()))))
    with pytest.raises(siteline.InputError, match="a timetable does not fit"):
        siteline.load(path)


def test_the_command_takes_several_feeds(capsys, tmp_path):
    (tmp_path / "home.csv").write_text("lon,lat\n9.0,45.0")
    (tmp_path / "clinic.csv").write_text("lon,lat\n9.0,45.1079789")
    flags = ["--demand", tmp_path / "home.csv", "--existing", tmp_path / "clinic.csv", "--osm", FEEDS / "street.osm"]
    flags += ["--mode", "transit", "--depart", "2025-03-04 07:00", "--json"]
    code, _, err = command(capsys, "score", *flags)
    assert code and "--gtfs" in err
    feeds = [part for name in ("south", "north") for part in ("--gtfs", FEEDS / "14_two_feeds" / name)]
    minutes = [
        json.loads(command(capsys, "score", *flags, *feeds, "--max-rides", rides)[1])["cost"] for rides in (2, 1)
    ]
    assert minutes == pytest.approx([73, 144], abs=0.1)


def test_a_check_says_that_the_timetable_is_missing(town):
    assert "needs a timetable" in siteline.check(town.replace(gtfs=None), **TUESDAY)["text"].iloc[-1]


def test_the_options_of_transit_are_refused_for_other_modes(town):
    with pytest.raises(siteline.InputError, match="is for public transport"):
        siteline.solve(town, 1, mode="walk", max_rides=2)
