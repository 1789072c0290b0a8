"""One small matrix, written as each router writes it. Every spelling must give the same trips."""

import gzip
import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from siteline import InputError, Scenario, Source
from siteline.files.source import Upload
from siteline.files.trip_table import read_trip_table
from siteline.model.limits import LIMITS
from siteline.scenarios import layer_of, matrix_of

MINUTES = {("A", "P"): 3, ("A", "Q"): 25, ("B", "P"): 9, ("B", "Q"): 6, ("C", "P"): 20, ("C", "Q"): 2}


def long(header, row, trips=MINUTES):
    """`row` makes a line from its number, the two ends and the minutes."""
    return "\n".join([header, *(row(n, *pair, cost) for n, (pair, cost) in enumerate(trips.items(), 1))]).lstrip()


def read(text, name="m.csv", **said):
    return read_trip_table(Source(Upload(name, text.encode() if isinstance(text, str) else text), **said))


def trips_of(matrix):
    ends = zip(matrix.demand, matrix.sites, strict=True)
    return {
        (matrix.demand_names[a], matrix.site_names[b]): cost for (a, b), cost in zip(ends, matrix.costs, strict=True)
    }


def rank(origin, minutes):
    return 1 + sum(cost < minutes for (own, _), cost in MINUTES.items() if own == origin)


# fmt: off
SPELLINGS = {
    "no header": (long("", lambda n, o, d, t: f"{o},{d},{t}"), "units"),
    "QGIS": (long("InputID,TargetID,Distance", lambda n, o, d, t: f"{o},{d},{t}"), "units"),
    "QNEAT3": (long("fid,origin_id,destination_id,entry_cost,network_cost,exit_cost,total_cost",
                    lambda n, o, d, t: f"{n},{o},{d},0.5,{t - 1},0.5,{t}"), "units"),
    "ORS Tools": (long("FROM_ID,TO_ID,DURATION_H", lambda n, o, d, t: f"{o},{d},{t / 60}"), "min"),
    "ArcGIS": (long("ObjectID,Name,DestinationRank,Total_Kilometers,Total_TravelTime,Shape_Length",
                    lambda n, o, d, t: f"{n},{o} - {d},{rank(o, t)},{n * 1.5},{t},{n * 700.1}"), "min"),
    "ArcGIS near table": (long("OBJECTID,IN_FID,NEAR_FID,NEAR_DIST,NEAR_RANK",
                               lambda n, o, d, t: f"{n},{o},{d},{t},{rank(o, t)}"), "units"),
    "r5r percentiles": (long('"","from_id","to_id","travel_time_p25","travel_time_p50","travel_time_p75"',
                             lambda n, o, d, t: f'"{n}","{o}","{d}",{t - 1},{t},{t + n}'), "min"),
    "r5py": (long(",from_id,to_id,travel_time", lambda n, o, d, t: f"{n - 1},{o},{d},{t}.0"), "min"),
    "destination first": (long("to,from,time_s", lambda n, o, d, t: f"{d},{o},{t * 60}"), "min"),
    "with places and people": (long("origin,from_lon,from_lat,population,destination,minutes",
                                    lambda n, o, d, t: f"{o},-8.{ord(o)},4.{ord(o)},{ord(o)},{d},{t}"), "min"),
    "people beside a nameless cost": (long("from,homes,to,value", lambda n, o, d, t: f"{o},{ord(o)},{d},{t}"), "units"),
    "one cost in two units": (long("o,d,seconds,minutes", lambda n, o, d, t: f"{o},{d},{t * 60},{t}"), "min"),
    "parts": (long("o,d,walk_time,bus_time,time", lambda n, o, d, t: f"{o},{d},{n / 4},{t - n / 4},{t}"), "min"),
    "clock": (long("from,to,duration", lambda n, o, d, t: f"{o},{d},0:{t:02}:00"), "min"),
    "German": (long("Von;Nach;Fahrzeit [min]", lambda n, o, d, t: f"{o};{d};{t},0"), "min"),
    "Visum": (long("TOZONENO,FROMZONENO,TTC", lambda n, o, d, t: f"{d},{o},{t}"), "units"),
    "no header and a remark": (long("", lambda n, o, d, t: f"{o},{d},{t},ok"), "units"),
    "spaces after commas": (long("to, from, km", lambda n, o, d, t: f"{d}, {o}, {t}"), "km"),
    "unknown names": (long("wijk,locatie,waarde", lambda n, o, d, t: f"{o},{d},{t}"), "units"),
    "the minimum": (long("from,to,min_distance", lambda n, o, d, t: f"{o},{d},{t}"), "units"),
    "units in the cells": (long("from,to,trip", lambda n, o, d, t: f"{o},{d},{t} mins"), "min"),
    "a row of units": (long("from,to,cost\n,,s", lambda n, o, d, t: f"{o},{d},{t * 60}"), "min"),
    "two headers": (long("Trip,,Values\nfrom,to,seconds", lambda n, o, d, t: f"{o},{d},{t * 60}"), "min"),
    "a total and a source": (long("from,to,km", lambda n, o, d, t: f"{o},{d},{t}") + "\nTotal,,65\nSource: us", "km"),
    "wide with the measure in each name": ("zone,km_to_P,km_to_Q,remark\nA,3,25,ok\nB,9,6,ok\nC,20,2,ok", "km"),
    "wide with the names last": ("Q,P,zone\n25,3,A\n6,9,B\n2,20,C", "units"),
    "wide": ("minutes,P,Q\nA,3,25\nB,9,6\nC,20,2", "min"),
    "wide from R": ('"","zone","P","Q"\n"1","A",3,25\n"2","B",9,6\n"3","C",20,2', "units"),
    "wide with places": ("zone,lon,lat,population,P,Q\nA,-8,4,7,3,25\nB,-9,4,7,9,6\nC,-7,4,7,20,2", "units"),
    "wide with the unit after each name": ("zone,P_mins,Q_mins\nA,3,25\nB,9,6\nC,20,2", "min"),
    "wide with patients and the nearest":
        ("sector,n_patients,IMD_decile,P,Q,Min,Nearest\nA,1,2,3,25,3,P\nB,4,1,9,6,6,Q\nC,2,9,20,2,2,Q", "units"),
    "r5py percentiles and fares": (long("from_id,to_id,travel_time_p25,travel_time,monetary_cost",
                                        lambda n, o, d, t: f"{o},{d},{t - n / 9},{t},{n % 3}"), "min"),
    "travellers by mode": (long("from,to,bus_trips,minutes", lambda n, o, d, t: f"{o},{d},{n * n},{t}"), "min"),
    "wide with 'to' before each name": ("origin,to_P,to_Q\nA,3,25\nB,9,6\nC,20,2", "units"),
    "R's write.table": ('"P" "Q"\n"A" 3 25\n"B" 9 6\n"C" 20 2', "units"),
    "pandas's unstack": (",minutes,minutes\nto_id,P,Q\nfrom_id,,\nA,3,25\nB,9,6\nC,20,2", "min"),
    "Cube": (long("I,J,M,TIME", lambda n, o, d, t: f"{o},{d},1,{t}"), "min"),
    "person-minutes": (long("from,to,time,total_time", lambda n, o, d, t: f"{o},{d},{t},{t * (ord(o) - 62)}"), "min"),
    "a mean and its spread": (long("from,to,Min_Total_Time,Max_Total_Time,Mean_Total_Time,NumTimes",
                                   lambda n, o, d, t: f"{o},{d},{t - 1},{t + n},{t},{n}"), "min"),
    "spelt out": (long("from,to,duration", lambda n, o, d, t: f"{o},{d},{'0 hours ' * (n % 2)}{t} mins"), "min"),
    "pivot table": ("Row Labels,P,Q,Grand Total\nA,3,25,28\nB,9,6,15\nC,20,2,22\nGrand Total,32,33,65", "units"),
}
# fmt: on


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_same_trips(name):
    text, unit = SPELLINGS[name]
    matrix = read(text)
    assert (trips_of(matrix), matrix.unit) == (pytest.approx(MINUTES), unit)
    assert not [notice for notice in matrix.notes if notice.level == "warning"]


def test_frames_parquet_and_excel(tmp_path):
    frame = pd.Series(MINUTES).rename_axis(["from_id", "to_id"]).rename("travel_time")
    frame.reset_index().to_parquet(tmp_path / "long.parquet")
    frame.unstack().to_parquet(tmp_path / "wide.parquet")
    frame.unstack().to_excel(tmp_path / "wide.xlsx")
    unnamed = frame.unstack().rename_axis(index=None)
    for source in (*tmp_path.iterdir(), frame.to_frame(), unnamed, frame.reset_index().iloc[::-1]):
        assert trips_of(read_trip_table(source)) == MINUTES


@pytest.mark.parametrize(
    "text",
    [
        "3,25,1,4\n9,6,1,4\n20.5,2,1,4",
        "0,1,2,3\n3,25,1,4\n9,6,1,4\n20.5,2,1,4",
        json.dumps({"code": "Ok", "durations": [[180, 1500, 60, 240], [540, 360, 60, 240], [1230, 120, 60, None]]}),
    ],
)
def test_a_matrix_with_no_names_calls_places_by_their_positions(text):
    trips = trips_of(read(text))
    assert (trips["0", "1"], trips["2", "0"], trips["1", "3"]) == (25, 20.5, 4)


@pytest.mark.parametrize(
    "names",
    [
        list("ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
        ["Zone A", "Clinic X", "Mile End", "demand_1", "East", "Ely"],
        ["Mill Road", "St Mary's Hospital", "North Clinic", "Home Farm", "West End"],
        ["Mile End", "Long Cross", "Three Mile Cross"],
    ],
)
def test_places_in_a_header_are_places_whatever_they_are_called(names):
    costs = np.arange(3 * len(names)).reshape(3, -1) + 1
    text = pd.DataFrame(costs, index=["a", "b", "c"], columns=names).to_csv(index_label="from_id")
    assert read(text).site_names == tuple(names)


@pytest.mark.parametrize(
    ("answer", "cost"),
    [
        ({"sources_to_targets": [[{"time": 120, "distance": 9}, {"time": None, "distance": None}]]}, "duration_s"),
        ({"sources_to_targets": {"distances": [[2 / 1.609344, None]]}, "units": "miles"}, None),
        ({"distances": [[2, None]], "metadata": {"query": {"units": "km"}}}, None),
        ({"times": [[120, None]]}, None),
        ({"origin_addresses": ["A"], "rows": [{"elements": [{"duration": {"value": 120}}, {"status": "x"}]}]}, None),
    ],
    ids=["Valhalla", "Valhalla, concise", "openrouteservice", "GraphHopper", "Google"],
)
def test_a_routers_json_is_read_in_its_own_unit(answer, cost):
    assert trips_of(read(json.dumps(answer), "m.json", cost=cost)) == {("0", "0"): pytest.approx(2)}


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (long("from,to,car,bus,distance", lambda n, o, d, t: f"{o},{d},{t},{t + n * n},{n}"), "'car', 'bus' and 'dis"),
        (long("from,to,walk_p50,car_time", lambda n, o, d, t: f"{o},{d},{t * 9 + n * n},{t}"), "more than one cost"),
        (long("from,to,segment,time", lambda n, o, d, t: f"{o},{d},0,1\n{o},{d},1,{t}"), "each leg"),
        ("InputID,MEAN,STDDEV,MIN,MAX\nA,14,11,3,25\nB,7.5,1.5,6,9", "only sums up"),
    ],
    ids=["modes", "a median of another mode", "legs", "a summary"],
)
def test_numbers_that_need_not_be_the_trips_costs_are_not_taken_in_silence(text, told):
    with pytest.raises(InputError, match=told):
        read(text)


def test_a_wide_matrix_of_times_and_lengths_asks_which():
    text = "zone,time_P,time_Q,time_R,km_P,km_Q,km_R\nA,4,5,6,1,2,3\nB,9,8,7,5,4,3"
    with pytest.raises(InputError, match=r"cost=time or --read matrix\.cost=km"):
        read(text)
    matrix = read(text, cost="km")
    assert (matrix.site_names, matrix.unit, trips_of(matrix)["B", "P"]) == (("P", "Q", "R"), "km", 5)


def test_a_workbook_holds_both_the_demand_and_the_trips(tmp_path):
    with pd.ExcelWriter(book := tmp_path / "study.xlsx") as writer:
        pd.DataFrame({"zone": list("ABC"), "people": 7}).to_excel(writer, sheet_name="Demand", index=False)
        pd.Series(MINUTES).unstack().to_excel(writer, sheet_name="Travel times")
    scenario = Scenario(book, matrix=book)
    assert (trips_of(matrix_of(scenario)), list(layer_of(scenario, "demand").numbers("weight"))) == (MINUTES, [7] * 3)


def test_a_table_of_commuters_gets_a_warning_until_it_is_named_as_the_cost():
    text = long("origin,destination,trips", lambda n, o, d, t: f"{o},{d},{t}")
    codes = [[own.code for own in read(text, cost=cost).notes if own.level == "warning"] for cost in (None, "trips")]
    assert codes == [["flows_as_costs"], []]


def test_rows_with_names_and_no_header():
    assert trips_of(read("Z1,3,25,1\nZ2,9,6,2"))["Z1", "1"] == 25


def test_a_square_with_names_only_in_its_header():
    trips = trips_of(read("A,B,C,D\n0.0,1,2,3\n4,0.0,5,6\n7,8,0.0,9\n10,11,12,0.0"))
    assert (trips["B", "A"], trips["A", "D"], len(trips)) == (4, 3, 16)


def test_a_header_alone_is_refused():
    with pytest.raises(InputError, match="no travel matrix"):
        read("fid,origin_id,destination_id,total_cost")


def test_a_first_trip_with_a_bad_cost_is_not_taken_for_captions():
    with pytest.raises(InputError, match="row 2: 'km' is not a number"):
        read(long("from,to,km", lambda n, o, d, t: f"{o},{d},{'#DIV/0!' if n == 1 else t}"))


def test_two_costs_are_refused_with_remedies_that_work():
    text = long("source,target,duration,distance", lambda n, o, d, t: f"{o},{d},{t * 60},{n * 900}")
    with pytest.raises(InputError, match=r"--read matrix\.cost=duration or --read matrix\.cost=distance") as refusal:
        read(text)
    remedy = refusal.value.notices[0].remedies[0]
    assert trips_of(read(text, **{remedy.key: remedy.value}, unit="seconds")) == pytest.approx(MINUTES)


def test_ends_that_nothing_tells_apart_are_asked_for():
    rows = [f"{n},{a},{b},{c},{n}.5" for n, (a, b, c) in enumerate(["APx", "AQy", "BPy", "BQx"])]
    text = "\n".join(["n,a,b,c,minutes", *rows])
    with pytest.raises(InputError, match="between 'a' and 'b', or between 'a' and 'c'"):
        read(text)
    assert trips_of(read(text, origin="c", destination="a"))["y", "B"] == 2.5


@pytest.mark.parametrize(
    "code", ["999", "99999", "4294967.295", "1e20", "-1", "-9999", "NULL", "Inf", "", "#N/A", ">24"]
)
def test_codes_for_no_way(code):
    matrix = read(long("from,to,minutes", lambda n, o, d, t: f"{o},{d},{code if t == 25 else t}"))
    assert trips_of(matrix) == {pair: cost for pair, cost in MINUTES.items() if cost != 25}


def test_a_long_trip_is_no_code_and_the_user_has_the_last_word():
    text = long("from,to,minutes", lambda n, o, d, t: f"{o},{d},{999 if t == 25 else t}")
    assert len(read(text.replace("999", "1234"))) == len(read(text.replace(",20", ",700"))) == 6
    assert len(read(text, no_way="none")) == 6
    assert len(read(text.replace("999", "0"), no_way=0)) == 5
    for said in ({"no_way": "never"}, {"unit": "furlongs"}, {"cost": "fare"}):
        with pytest.raises(InputError, match=next(iter(said.values()))):
            read(text, **said)


def test_the_median_over_departures_counts_no_way_as_longest():
    times = {"P": [30, 10, 20], "Q": [5, "", ""]}
    rows = [f"A,{site},08:0{at}:00,{time}" for site, own in times.items() for at, time in enumerate(own)]
    assert trips_of(read("\n".join(["from_id,to_id,departure_time,total_time", *rows]))) == {("A", "P"): 20}


@pytest.mark.parametrize("text", ["from,to,km\nA,B,1\nA,C,2\nB,C,3", ",A,B,C\nA,0,,\nB,1,0,\nC,2,3,0"])
def test_half_a_matrix_holds_both_ways(text):
    trips = trips_of(read(text))
    assert (trips["A", "C"], trips["C", "A"], trips["B", "C"], trips["C", "B"]) == (2, 2, 3, 3)


@pytest.mark.parametrize("pairs", ["AB BC CD DE", "AB BC CA"], ids=["a chain", "a ring"])
def test_trips_that_are_no_half_of_a_matrix_hold_one_way(pairs):
    assert len(read("from,to,km\n" + "".join(f"{a},{b},1\n" for a, b in pairs.split()))) == len(pairs.split())


@pytest.mark.parametrize(("factor", "unit"), [(1, "min"), (60, "units"), (1 / 60, "units")])
def test_a_time_is_called_minutes_only_if_it_looks_like_them(factor, unit):
    assert read(long("from,to,time", lambda n, o, d, t: f"{o},{d},{t * factor}")).unit == unit


def zipped(data):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("m.csv", data)
    return buffer.getvalue()


@pytest.mark.parametrize(("name", "pack"), [("m.csv", bytes), ("m.csv.gz", gzip.compress), ("m.zip", zipped)])
def test_a_large_file_is_read_by_columns_to_the_same_trips(monkeypatch, name, pack):
    costs = np.random.default_rng(0).integers(1, 999, (30, 8)) / 10
    rows = [
        f"0{a}.10;S{b};{cost}".replace(f"{cost}", f"{cost}".replace(".", ","))
        for (a, b), cost in np.ndenumerate(costs + 100)
    ]
    data = "\r\n".join(["Skims", "", "tract;to;minutes", *rows, "099.10;S1;NA"]).encode()
    whole = read(data)
    monkeypatch.setattr("siteline.files.matrices.opening._HEAD_BYTES", 400)
    monkeypatch.setitem(LIMITS, "rows", LIMITS["rows"]._replace(most=50))  # so that the ordinary way would refuse it
    assert trips_of(read(pack(data), name)) == trips_of(whole)
    assert trips_of(whole)["03.10", "S2"] == pytest.approx(costs[3, 2] + 100)
