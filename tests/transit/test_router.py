"""The router against hand-worked answers, against a plain one that tries every vehicle, and against R5."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import siteline
from siteline.model import Travel
from siteline.scenarios import prepare
from tests.transit.feeds import FEEDS, on_the_long_street, places, streets, write_feed

ANSWERS = pd.read_csv(FEEDS / "answers.csv", dtype={"minutes": str})
SEVEN = 7 * 3600
PACE = 0.72  # seconds a metre


@pytest.mark.parametrize("case", list(ANSWERS.itertuples()), ids=list(ANSWERS["case"]))
def test_the_hand_worked_questions(case):
    scenario = on_the_long_street(*(FEEDS / name for name in case.feeds.split(";")))
    ways = {"to": (case.sx, case.sy, case.tx, case.ty), "from": (case.tx, case.ty, case.sx, case.sy)}
    for direction, ends in ways.items():
        pairs = pd.DataFrame([ends], columns=["sx", "sy", "tx", "ty"])
        asked = {
            "mode": "transit",
            "depart": f"{case.date} {case.start}",
            "window": case.window,
            "direction": direction,
        }
        if case.minutes == "refuse":
            with pytest.raises(
                siteline.InputError, match=r"Nothing runs on Tuesday 2025-03-04.*2019-01-01 to 2019-06-30"
            ):
                siteline.distances(scenario, pairs, **asked)
        else:
            found = siteline.distances(scenario, pairs, **asked)["distance"][0]
            assert found == pytest.approx(float(case.minutes), abs=case.tolerance)


def random_vehicles(random, stops):
    """With loops, overtaking, halts, hops that take no time, and calls at which one may only board or only alight."""
    vehicles = []
    for _ in range(12):
        way = random.integers(stops, size=random.integers(2, 7))
        rules = (random.random((len(way), 2)) < 0.12).astype(int)
        for start in random.integers(SEVEN - 600, SEVEN + 3000, size=random.integers(1, 6)):
            times = start + np.cumsum(random.choice([0, 30, 60, 150, 240], size=2 * len(way))).reshape(-1, 2)
            vehicles.append(np.column_stack([way, times, rules]).tolist())
    return vehicles


def plain_trip(start, end, stops, vehicles, rules, travel):
    """Places are metres along one street. Every vehicle is tried in every round, for every minute of the window."""
    trips = []
    for leaves in range(SEVEN, SEVEN + 60 * travel.window, 60):
        best = leaves + abs(end - start) * PACE
        first, last = ([round(abs(stop - place) * PACE) for stop in stops] for place in (start, end))
        ready = [leaves + walk + 60 if walk <= 60 * travel.max_walk else np.inf for walk in first]
        for _ in range(travel.max_rides):
            arrived = {}
            for calls in vehicles:
                is_aboard = False
                for stop, arrival, departure, no_pickup, no_drop_off in calls:
                    if is_aboard and not no_drop_off:
                        arrived[stop] = min(arrived.get(stop, np.inf), arrival)
                    is_aboard |= not no_pickup and ready[stop] <= departure
            for stop, arrival in arrived.items():
                if last[stop] <= 60 * travel.max_walk:
                    best = min(best, arrival + last[stop])
                for other, place in enumerate(stops):
                    metres = abs(place - stops[stop])
                    walking = round(metres * PACE) + 60 if metres <= 1000 else np.inf
                    ready[other] = min(ready[other], arrival + rules.get((stop, other), walking))
        trips.append(best - leaves)
    return sorted(trips)[(len(trips) - 1) // 2] / 60


@pytest.mark.parametrize("seed", range(8))
def test_random_timetables_against_a_plain_router(seed, tmp_path):
    random = np.random.default_rng(seed)
    stops = 25 * random.choice(480, 20, replace=False)  # 25 m take a whole 18 s
    homes = 25 * (80 * np.arange(6) + random.integers(80, size=6))
    vehicles, pairs = random_vehicles(random, len(stops)), random.integers(len(stops), size=(6, 2))
    pairs[:3, 1] = pairs[:3, 0]
    rules = {tuple(pair): random.choice([0, 200, np.inf]) for pair in pairs.tolist()}
    changes = [(*pair, 3, "") if np.isinf(least) else (*pair, 2, int(least)) for pair, least in rules.items()]
    feed = write_feed(tmp_path, [(x, 0) for x in stops], vehicles, changes)
    street = streets(*pairwise((x, 0) for x in range(0, 12_001, 500)))
    scenario = siteline.Scenario(places([(x, 0) for x in homes]), streets=street, gtfs=feed)
    options = {"window": int(random.integers(1, 12)), "max_walk": [9.1, 20][seed % 2], "max_rides": 1 + seed % 4}
    for direction in ("to", "from"):
        travel = Travel("transit", "transit", direction, depart="2025-03-04 07:00", **options)
        distance = prepare(scenario, travel).distance
        plain = np.array([[plain_trip(a, b, stops, vehicles, rules, travel) for a in homes] for b in homes])
        found = distance.matrix(distance.points)
        assert found == pytest.approx(plain if direction == "to" else plain.T, abs=0.01)
        assert (plain < np.abs(homes - homes[:, None]) * PACE / 60 - 1).any(), "nobody rides, so nothing was tested"

        site, rows = distance.points[0], np.arange(len(homes))
        metres = distance.route_lengths(site[None], 0 * rows)
        assert [route.length for route in distance.routes(site, rows)] == pytest.approx(metres, abs=1)
        for row in rows:
            legs = distance.legs(site, row)
            assert min(leg.minutes for leg in legs) >= 0
            assert sum(leg.kind == "ride" for leg in legs) <= travel.max_rides
            assert sum(leg.minutes for leg in legs) == pytest.approx(found[0, row])
            for walk in (legs[0], legs[-1]):
                assert 60 * walk.minutes == pytest.approx(1000 * walk.km * PACE, abs=1)


def test_newport_agrees_with_r5(data):
    folder = data / "transit" / "newport"
    scenario = siteline.Scenario(osm=folder / "streets.osm.pbf", gtfs=folder / "bods.gtfs.zip")
    trips = siteline.distances(scenario, folder / "trips.csv", mode="transit", depart="2023-06-13 08:00")
    median, p90 = np.quantile(np.abs(trips["distance"] - trips["minutes"].astype(float)), [0.5, 0.9])
    assert median <= 0.75 and p90 <= 2
