"""Feeds as agencies publish them, broken ones, and the days that they cover."""

import shutil
from datetime import date, datetime

import pandas as pd
import pytest

import siteline
from siteline.files import Upload, read_timetable
from siteline.model import LIMITS
from siteline.scenarios import timetable_of
from siteline.transit import service_days, service_hours, usual_departure
from tests.transit.feeds import FEEDS, NORTH, SOUTH, edited, northwards, on_the_long_street, places, shuttle, write_feed

CALLS = "trip_id,stop_sequence,stop_id,arrival_time,departure_time,shape_dist_traveled\n"
WEEKS = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
PLAIN = "12_transfer_forbidden"  # its trips are "slow" and "fast", and its stops A, B and D


def codes(table):
    return {notice["code"] for notice in table.attrs["notices"]}


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"stop_times": ("08:20:00,08:20:00", "08:20:00,8h20")}, "row 3: departure_time '8h20' is not a time"),
        ({"stop_times": ("08:50:00,D", "08:50:00,Z")}, "stop_times.txt of feed, row 4: stop_id 'Z' is not in stops"),
        ({"stop_times": ("fast,08:25", "\nquick,08:25")}, "row 6: trip_id 'quick' is not in trips.txt"),
        ({"stop_times": ("08:50:00,08:50:00", "08:15:00,08:15:00")}, "row 4: the time is earlier"),
        ({"stop_times": ("08:50:00,08:50:00", ",")}, "row 4: a trip's first and last stop need a time"),
        ({"stop_times": ("D,3", "D,2")}, "row 4: the trip has this stop_sequence twice"),
        ({"stop_times": ("stop_sequence", "order")}, "row 1: the header has no column stop_sequence"),
        ({"stops": ("B,At", "A,At")}, "stops.txt of feed, row 3: stop_id 'A' is that of an earlier row"),
        ({"stops": ("B,At", 'B,"At')}, "stops.txt of feed, row 3: a quotation mark is never closed"),
        ({"stops": ("45.0539897", "4500000.5")}, "row 3: stop_lat '4500000.5' is not a latitude"),
        ({"stops": ("45.0539897", "")}, "stop_times.txt of feed, row 3: stop_id 'B' has no position"),
        ({"agency": ("Europe/Rome", "Rome")}, "row 2: agency_timezone 'Rome' is not a time zone"),
        ({"calendar": WEEKS + "x,1,1,1,1,1,1,1,20250101,20250230"}, "calendar.txt of feed, row 2: end_date '20250230'"),
        ({"calendar": WEEKS + "x,1,1,1,1,1,1,1,20250101,20251231"}, "trips.txt of feed, row 2: service_id .* neither"),
        ({"frequencies": "trip_id,start_time,end_time,headway_secs\nslow,6:00:00,7:00:00,0"}, "row 2: headway_secs"),
        ({"transfers": ("B,B", "B,Q")}, "transfers.txt of feed, row 2: to_stop_id 'Q'"),
        ({"calendar": None}, "nothing says on which days it runs"),
        ({"trips": None}, "trips.txt of feed is missing"),
        ({"stop_times": None}, "no GTFS timetable"),
    ],
)  # fmt: skip
def test_a_broken_feed_is_refused_with_its_file_row_and_cause(tmp_path, files, said):
    with pytest.raises(siteline.InputError, match=said):
        read_timetable(edited(tmp_path, PLAIN, **files))


def test_a_zip_that_is_cut_short_is_refused():
    with pytest.raises(siteline.InputError, match=r"half\.zip is a damaged"):
        read_timetable(Upload("half.zip", (FEEDS / "13_untidy_files.zip").read_bytes()[:900]))


def test_one_impossible_trip_among_many_is_left_out_with_a_warning(tmp_path):
    feed = write_feed(tmp_path, [(0, 0), (900, 0)], [*shuttle([0, 1], 4), [(0, 900, 900), (1, 800, 800)]])
    (read,) = read_timetable(feed)
    assert len(read.trip_starts) == 120
    assert [(own.level, own.code) for own in read.notes] == [("warning", "trips_left_out")]
    with pytest.raises(siteline.InputError, match="row 243"):
        read_timetable(feed, strict=True)


def test_blank_times_follow_the_feeds_own_distances(tmp_path):
    calls = CALLS + "slow,1,A,8:00:00,8:00:00,0\nslow,2,B,,,9\nslow,3,D,8:10:00,8:10:00,10"
    (feed,) = read_timetable(edited(tmp_path, PLAIN, stop_times=calls))
    assert feed.call_arrivals.tolist() == [0, 540, 600]


def test_a_clock_that_starts_again_at_midnight_goes_on_into_the_next_day(tmp_path):
    calls = CALLS + "slow,1,A,23:50:00,23:50:00\nslow,2,D,00:10:00,00:10:00\nfast,1,A,8:00:00,8:00:00\nfast,2,D,8:05:00"
    found = northwards(edited(tmp_path, PLAIN, stop_times=calls), depart="2025-03-04 23:40", window=1)
    assert found["distance"][0] == pytest.approx(33, abs=0.01)


def test_a_platforms_own_rule_comes_before_its_stations(tmp_path):
    rules = "from_stop_id,to_stop_id,transfer_type,min_transfer_time\nP1,P2,2,120\nS,S,2,300"
    assert northwards(edited(tmp_path, "11_station_min_transfer", transfers=rules))["distance"][0] == pytest.approx(
        66, abs=0.01
    )


def test_a_large_feed_is_cut_to_the_study_area_after_its_blank_times_are_filled(tmp_path, monkeypatch):
    stops = [(0, 0), (5_000, 0), (100_000, 0), (101_000, 0)]
    feed = write_feed(tmp_path, stops, [[(0, 0, 0), (1, 1, 1), (2, 6000, 6000)], *shuttle([2, 3])])
    (feed / "stop_times.txt").write_text((feed / "stop_times.txt").read_text().replace("0:00:01", ""))
    monkeypatch.setitem(LIMITS, "calls", LIMITS["calls"]._replace(most=10))
    (read,) = timetable_of(siteline.Scenario(places([(0, 0)]), gtfs=feed))
    assert read.stop_names == ("Stop 0", "Stop 1")
    assert read.call_arrivals.tolist() == pytest.approx([0, 300], abs=1)
    with pytest.raises(siteline.InputError, match="over the limit of 10 calls"):
        read_timetable(feed)
    with pytest.raises(siteline.InputError, match="no trip between two stops within 10 km"):
        siteline.Scenario(places([(50_000, 0)]), gtfs=feed)


def test_no_ferries_leaves_out_a_feeds_ferry_lines_too(tmp_path):
    line = pd.read_csv(FEEDS / PLAIN / "routes.txt")["route_id"]
    feed = edited(tmp_path, PLAIN, routes="route_id,route_type\n" + "".join(f"{own},4\n" for own in line))
    assert [northwards(feed, ferries=use)["distance"][0] for use in (True, False)] == pytest.approx([83, 144], abs=0.1)


def test_the_days_and_hours_that_a_feed_covers(tmp_path):
    service = pd.read_csv(FEEDS / PLAIN / "trips.txt")["service_id"][0]
    holidays = f"service_id,date,exception_type\n{service},20250304,2\n{service},20250309,1\n{service},20250310,1"
    weeks = WEEKS + f"{service},1,1,0,0,0,0,0,20250303,20250311"
    timetable = read_timetable(edited(tmp_path, PLAIN, calendar=weeks, calendar_dates=holidays))
    assert service_days(timetable) == {date(2025, 3, day): 2 for day in (3, 9, 10, 11)}
    assert service_hours(timetable, date(2025, 3, 3)) == [0] * 8 + [2] + [0] * 15
    assert usual_departure(timetable) == datetime(2025, 3, 11, 8)


def test_walking_times_are_never_given_in_silence(tmp_path):
    usual = FEEDS / "01_timetable"
    assert not {"no_vehicles", "departure_assumed"} & codes(northwards(usual))
    assert "no_vehicles" in codes(northwards(usual, depart="2025-03-04 15:00"))
    assert "departure_assumed" in codes(northwards(usual, depart=None))
    assert "no_stop_in_reach" in codes(northwards(usual, max_walk=1))
    both = on_the_long_street(
        usual,
        shutil.copytree(FEEDS / "09_expired", tmp_path / "old"),
        demand=pd.DataFrame([SOUTH, NORTH], columns=["lon", "lat"]),
    )
    notices = siteline.check(both, mode="transit", depart="2025-03-04 07:00").set_index("code")["text"]
    assert "Nothing in old runs" in notices["feed_idle"]
    assert "old: 1 line, 2 stops, 1 trip by Long Street Buses; runs from 2019-01-01 to 2019-06-30" in " ".join(
        notices["read"]
    )


@pytest.mark.parametrize("depart", ["2025-03-04", "04/03/2025 07:00", "2025-02-30 07:00", "2025-03-04 07:00+01:00"])
def test_a_departure_is_a_day_and_a_local_time(depart):
    with pytest.raises(siteline.InputError, match="--depart"):
        northwards(FEEDS / "01_timetable", depart=depart)
