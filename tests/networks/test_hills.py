"""Hills against hand-worked slopes, a reference for a real city, and trying every place."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import shapely

import siteline
from siteline.model.travel import Travel
from siteline.scenarios.preparing import prepare
from siteline.studies.pairs import pair_distances
from tests.extracts import Town, trip, two_banks
from tests.heights import ramp, raster, rolling
from tests.helpers import CASES, on_earth, planar, points, shapes

START, END = (0, 0), (1000, 0)
VALUES = {  # of each row of trips
    "median": lambda trips, weights, radius: trips @ weights,
    "cover": lambda trips, weights, radius: (trips > radius) @ weights,
    "attendance": lambda trips, weights, radius: np.minimum(trips / radius, 1) @ weights,
}


def there_and_back(scenario, mode, start=START, end=END, **travel):
    return [trip(scenario, *ends, mode, **travel)[0] for ends in ((start, end), (end, start))]


def codes(notices, level=None):
    return [notice.code for notice in notices if level in (None, notice.level)]


@pytest.mark.parametrize(
    ("mode", "grade", "up", "down"),
    [
        ("walk", 0.0, 12, 12),
        ("walk", 0.05, 14.29, 10.07),
        ("walk", 0.10, 17.03, 12.00),
        ("walk", 0.60, 12 * np.exp(1.225), 12 * np.exp(0.875)),  # held at 35%
        ("bike", 0.025, 4 / 0.875, 4 / 1.35),
        ("bike", 0.10, 4 / 0.5, 4 / 2.2),
        ("bike", 0.20, 4 / 0.3, 4 / 2.2),
        ("drive", 0.10, 2.4, 2.4),
    ],
)
def test_a_km_of_even_slope(mode, grade, up, down):
    scenario = Town().street(START, END).scenario(elevation=raster(ramp(grade)))
    assert there_and_back(scenario, mode) == pytest.approx([up, down], abs=0.006)
    assert there_and_back(scenario, mode, direction="from") == pytest.approx([down, up], abs=0.006)
    assert trip(scenario, START, END, mode)[1] == pytest.approx(1000, abs=0.1)


@pytest.mark.parametrize("direction", ["to", "from"])
def test_places_in_the_middle_of_a_street_that_crosses_a_ridge(direction):
    """One straight line of 1,200 m climbs at 10% to x = 600, and then falls at 5%."""
    ridge = raster(lambda x, y: 500 + np.minimum(0.1 * x, 90 - 0.05 * x), box=(-110, -110, 1310, 110))
    scenario = Town().street(START, (1200, 0)).scenario(elevation=ridge)
    order = 1 if direction == "to" else -1
    over = [0.5 * 17.029 + 0.2 * 10.073, 0.5 * 12 + 0.2 * 14.295]
    assert there_and_back(scenario, "walk", (100, 0), (800, 0), direction=direction) == pytest.approx(
        over[::order], 1e-3
    )
    within_a_piece = [0.01 * 17.029, 0.01 * 12][::order]
    assert there_and_back(scenario, "walk", (95, 0), (105, 0), direction=direction) == pytest.approx(
        within_a_piece, 1e-3
    )


@pytest.mark.parametrize("tags", [{"bridge": "yes"}, {"tunnel": "yes"}, {"bridge": "viaduct"}])
def test_bridges_and_tunnels_are_flat(tags):
    town = Town().street(START, (200, 0)).street((200, 0), (800, 0), **tags).street((800, 0), END)
    scenario = town.scenario(elevation=raster(ramp(0.1)))
    assert there_and_back(scenario, "walk") == pytest.approx([0.4 * 17.029 + 0.6 * 12, 12], 1e-3)


def test_a_ferry_keeps_its_duration():
    town = Town().street(START, (300, 0)).street((700, 0), END).way((300, 0), (700, 0), route="ferry", duration="00:10")
    scenario = town.scenario(elevation=raster(ramp(0.1)))
    assert there_and_back(scenario, "walk") == pytest.approx([0.6 * 17.029 + 10, 0.6 * 12 + 10], 1e-3)


def test_a_plain_street_is_flat_on_the_deck_of_a_bridge():
    scenario = planar(
        [START], obstacles=[shapely.box(310, -500, 590, 500)], bridges=[shapely.box(300, -10, 600, 10)],
        streets=shapes(shapely.LineString([START, (900, 0)])), elevation=raster(ramp(0.1), crs=None),
    )  # fmt: skip
    assert trip(scenario, START, (900, 0), "walk")[0] == pytest.approx(0.6 * 17.029 + 0.3 * 12, 1e-3)


def test_a_pushed_bicycle_does_not_roll_downhill():
    scenario = Town().street(START, END, highway="footway").scenario(elevation=raster(ramp(0.1)))
    assert there_and_back(scenario, "bike") == pytest.approx([17.029 * 5 / 4.5, 12 * 5 / 4.5], 1e-3)


def test_the_quickest_way_goes_round_a_hill():
    hill = raster(lambda x, y: 500 + np.maximum(0, 60 - 0.3 * np.hypot(x - 500, y)))
    town = Town().street(START, END).street(START, (300, 210), (700, 210), END)
    assert trip(town.scenario(), START, END, "walk")[1] == pytest.approx(1000, abs=0.1)
    minutes, metres = trip(town.scenario(elevation=hill), START, END, "walk")
    assert (minutes, metres) == pytest.approx((0.012 * 1132.4, 1132.4), 1e-3)


def test_streets_outside_the_raster_are_flat_with_a_warning():
    half = raster(ramp(0.1), box=(-100, -100, 620, 100))
    scenario = Town().street(START, (600, 0), END).scenario(demand=points(on_earth([START, END])), elevation=half)
    assert trip(scenario, START, END, "walk")[0] == pytest.approx(0.6 * 17.029 + 0.4 * 12, 1e-3)
    (doubt,) = [notice for notice in siteline.solve(scenario, k=1, mode="walk").notices if notice.level == "warning"]
    assert (doubt.code, doubt.message[:4]) == ("streets_without_heights", "40% ")


def test_far_streets_outside_the_raster_are_no_doubt():
    town = Town().street(START, END, (2500, 0), (9000, 0))
    ground = raster(ramp(0.05), box=(-100, -100, 2600, 100))
    scenario = town.scenario(demand=points(on_earth([START, END])), elevation=ground)
    assert not codes(siteline.solve(scenario, k=1, mode="walk").notices, "warning")


def test_hills_on_a_column_of_times_are_a_doubt():
    streets = shapes(shapely.LineString([START, END]), minutes=[15.0])
    scenario = planar([START, END], streets=streets, elevation=raster(ramp(0.1), crs=None))
    assert "hills_on_given_times" in codes(prepare(scenario, Travel("streets", "walk")).notes, "warning")


@pytest.mark.parametrize(
    "travel", [Travel("streets", "drive"), Travel("streets"), Travel("spd"), Travel("spd", "walk")]
)
def test_unused_heights_are_told(travel):
    scenario = Town().street(START, END).scenario(demand=points(on_earth([START, END])), elevation=raster(ramp(0.1)))
    assert "heights_unused" in codes(prepare(scenario, travel).notes)
    assert "heights_unused" in codes(pair_distances(scenario, on_earth(START), on_earth(END), travel).notices)
    assert "heights_unused" not in codes(prepare(scenario, Travel("streets", "walk")).notes)


def test_what_a_bridge_is_worth_counts_the_climb_to_the_next():
    """Without the footbridge at x = 500, the way is 500 m down to the next bridge and 500 m up again."""
    home, site = (points(on_earth([(500, y)])) for y in (-100, 100))
    ground = raster(ramp(0.1), box=(-600, -200, 2100, 200))
    scenario = two_banks().scenario(demand=home, existing=site, elevation=ground)
    ranking = siteline.rank_bridges(scenario, siteline.score(scenario, mode="walk"))
    assert ranking["extra_cost"].max() == pytest.approx((12 + 17.029) / 2, 1e-3)


def test_turn_restrictions_bind_bicycles_on_hills():
    flat = siteline.Scenario(osm=CASES / "turns" / "3_via_way.osm")
    questions = pd.read_csv(CASES / "turns" / "answers.csv").query("case == '3_via_way' and mode != 'walk'")
    centred = "+proj=aeqd +lat_0=45 +lon_0=9 +datum=WGS84"
    hilly = flat.replace(elevation=raster(rolling, box=(-1500, -1500, 1500, 1500), marked=centred))
    ends = questions[["sx", "sy"]].to_numpy(), questions[["tx", "ty"]].to_numpy()
    before, after = (pair_distances(scenario, *ends, Travel("streets", "bike")) for scenario in (flat, hilly))
    assert after.km == pytest.approx(questions["km"].to_numpy(), 1e-3)
    assert (np.abs(after.distances - before.distances) > 0.01).all()


def test_porto_alegre(data):
    folder = data / "transit" / "porto_alegre"
    walks = pd.read_csv(folder / "hills.csv")
    scenario = siteline.Scenario(osm=data / "osm" / "porto_alegre.osm.pbf", elevation=folder / "elevation.tif")
    starts, ends = walks[["sx", "sy"]].to_numpy(), walks[["tx", "ty"]].to_numpy()
    found = pair_distances(scenario, np.vstack([starts, ends]), np.vstack([ends, starts]), Travel("streets", "walk"))
    errors = np.abs(found.distances.reshape(2, -1) / walks[["minutes", "back_minutes"]].to_numpy().T - 1)
    assert (np.quantile(errors, [0.5, 0.9], axis=1).T <= [0.01, 0.04]).all()
    assert not [notice for notice in found.notices if notice.level == "warning" and notice.layer == "elevation"]


@pytest.mark.parametrize(("seed", "mode", "direction"), [(0, "walk", "to"), (1, "bike", "to"), (2, "bike", "from")])
@pytest.mark.parametrize("objective", VALUES)
def test_no_pair_of_places_beats_a_bound(objective, seed, mode, direction):
    """Streets of 400 m rise and fall between their junctions. Every pair of places 8 m apart along them is tried."""
    random = np.random.default_rng(seed)
    lines = [shapely.LineString(line) for at in (0, 400) for line in ([(at, 0), (at, 400)], [(0, at), (400, at)])]
    lines.append(shapely.LineString([(0, 0), (250, 150), (400, 400)]))
    homes = shapely.get_coordinates(
        shapely.line_interpolate_point(random.choice(lines, 14), random.random(14), normalized=True)
    )
    weights = random.integers(1, 9, 14)
    scenario = planar(
        homes + random.normal(0, 4, (14, 2)), weights, streets=shapes(*lines), elevation=raster(rolling, None)
    )
    radius = {"walk": 2.5, "bike": 1.0}[mode]
    asked = {"objective": objective, "mode": mode, "direction": direction}
    asked |= {"radius": radius} if objective in ("cover", "attendance") else {}
    plan = siteline.solve(scenario, k=2, **asked)

    problem = prepare(scenario, Travel("streets", mode, direction))
    places = shapely.get_coordinates(shapely.segmentize(lines, 8))
    table = problem.distance.matrix(np.vstack([problem.geography.projection.to_local(places), problem.points]))
    trips = table[np.array(list(combinations(range(len(table)), 2)))].min(axis=1)
    best = VALUES[objective](trips, weights, radius).min()
    assert 0.9 * best <= plan.lower_bound <= best * (1 + 1e-6)
    assert plan.objective_value <= best * 1.001
