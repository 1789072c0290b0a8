"""Small feeds, written as files, along streets that are laid out in metres."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

import siteline
from tests.helpers import CASES, on_earth, shapes

FEEDS = CASES / "gtfs"
SOUTH, NORTH = (9.0, 45.0), (9.0, 45.1079789)  # the ends of the hand-worked cases' street
TUESDAY = {"mode": "transit", "depart": "2025-03-04 07:00"}


def on_the_long_street(*feeds, **layers):
    return siteline.Scenario(streets=FEEDS / "street.geojson", gtfs=list(feeds), **layers)


def northwards(feed, **asked):
    """The hand-worked cases' usual trip, as a table of one row."""
    pairs = pd.DataFrame([(*SOUTH, *NORTH)], columns=["sx", "sy", "tx", "ty"])
    return siteline.distances(on_the_long_street(feed), pairs, **TUESDAY | asked)


def edited(folder, case, **files):
    """A copy of a case. A file is given its whole text, a pair of an old and a new text, or None to remove it."""
    shutil.copytree(FEEDS / case, folder := folder / "feed")
    for name, change in files.items():
        path = folder / f"{name}.txt"
        if change is None:
            path.unlink()
        elif isinstance(change, tuple):
            assert change[0] in path.read_text()
            path.write_text(path.read_text().replace(*change))
        else:
            path.write_text(change)
    return folder


def places(xy, **columns):
    lon, lat = on_earth(np.array(xy, dtype=float)).T
    return pd.DataFrame({"lon": lon, "lat": lat, **columns})


def streets(*lines):
    return shapes(
        *(on_earth(shapely.LineString(line)) for line in lines), highway=["residential"] * len(lines)
    ).set_crs(4326)


def write_feed(folder, stops, vehicles, changes=()):
    """A vehicle is a list of calls: a stop, an arrival and a departure in seconds, and the pickup and drop-off type."""

    def clock(seconds):
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"

    calls = [
        (trip, number, stop, clock(arrives), clock(leaves), *rules)
        for trip, own in enumerate(vehicles)
        for number, (stop, arrives, leaves, *rules) in enumerate(own)
    ]
    named = [(number, f"Stop {number}", *xy) for number, xy in enumerate(on_earth(np.array(stops, float)))]
    tables = {
        "agency": ("agency_name,agency_timezone", [("Buses", "Europe/Berlin")]),
        "stops": ("stop_id,stop_name,stop_lon,stop_lat", named),
        "routes": ("route_id,route_short_name,route_type", [(0, "7", 3)]),
        "trips": ("trip_id,route_id,service_id", [(trip, 0, 0) for trip in range(len(vehicles))]),
        "calendar_dates": ("service_id,date,exception_type", [(0, 20250304, 1)]),
        "stop_times": ("trip_id,stop_sequence,stop_id,arrival_time,departure_time,pickup_type,drop_off_type", calls),
        "transfers": ("from_stop_id,to_stop_id,transfer_type,min_transfer_time", changes),
    }  # fmt: skip
    folder.mkdir(exist_ok=True)
    for name, (header, rows) in tables.items():
        (folder / f"{name}.txt").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return folder


def zipped(folder):
    return Path(shutil.make_archive(folder, "zip", folder))


def shuttle(stops, minutes_apart=10, hop=2):
    """Vehicles both ways along these stops, from 06:00 to 10:00, `hop` minutes from one to the next."""
    return [
        [(stop, time := 60 * (start + hop * number), time) for number, stop in enumerate(way)]
        for way in (list(stops), list(stops)[::-1])
        for start in range(360, 600, minutes_apart)
    ]
