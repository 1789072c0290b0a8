"""The rules for bridges. The river is 100 wide and 4,000 long, and the trip goes straight across it."""

import numpy as np
import pytest
import shapely
from shapely import LineString, Point, box

import siteline
from siteline.scenarios.preparing import prepare
from tests.helpers import measure, planar, points, shapes, warned

RIVER = box(-2000, 0, 2000, 100)
ENDS = [(0, -100), (0, 200)]
CROSSINGS = {
    "line": [LineString([(0, -20), (0, 120)])],
    "line from bank to bank": [LineString([(0, 0), (0, 100)])],
    "line that stops 29 short": [LineString([(0, 29), (0, 71)])],
    "line in two halves": [LineString([(0, -5), (0, 50)]), LineString([(0, 50), (0, 105)])],
    "deck with no overhang": [box(-4, 0, 4, 100)],
    "deck that stops short": [box(-4, 20, 4, 85)],
    "wide deck that stops short": [box(-90, 20, 90, 85)],
    "point in the water": [Point(0, 30)],
    "point on the bank": [Point(0, 0)],
    "point near the bank": [Point(0, -10)],
}


@pytest.mark.parametrize("earth", [False, True])
@pytest.mark.parametrize("kind", CROSSINGS)
def test_every_kind_of_bridge_opens_the_crossing(kind, earth):
    for distance in ("spd", "p2d", "pd"):
        assert measure([RIVER], *ENDS, distance, CROSSINGS[kind], earth=earth)[0] == pytest.approx(300, abs=0.01)


def test_a_line_bridge_is_ten_wide():
    found = measure([RIVER], (105, -100), (105, 200), bridges=CROSSINGS["line"])[0]
    assert found == pytest.approx(100 + 2 * np.hypot(100, 100))


@pytest.mark.parametrize("bridge", [LineString([(0, -5), (0, 65)]), LineString([(0, 300), (0, 400)]), Point(0, 500)])
def test_a_bridge_that_joins_nothing_is_named_and_opens_nothing(bridge):
    scenario = siteline.Scenario(
        points(ENDS[0]), shapes(RIVER), shapes(bridge, name=["Pier"]), existing=points(ENDS[1]), crs="planar"
    )
    plan = siteline.score(scenario)
    assert warned(plan, "joining nothing: Pier") and plan.cost > 4000


def test_parts_with_one_name_are_one_bridge_only_if_they_lie_together():
    lanes = [LineString([(x, -5), (x, 105)]) for x in (0, 15, 30, 900)]
    scenario = siteline.Scenario(points(ENDS), shapes(RIVER), shapes(*lanes, name=["A", "A", "B", "A"]), crs="planar")
    bridges = prepare(scenario, "spd").geography.terrain.bridges
    assert [(bridge.name, bridge.rows) for bridge in bridges] == [("A", (0, 1)), ("B", (2,)), ("A", (3,))]


def test_no_facility_stands_on_a_bridge_even_when_the_mean_does():
    plan = siteline.solve(planar(ENDS, obstacles=[RIVER], bridges=CROSSINGS["line"]), 1, solver="kmeans")
    assert not shapely.intersects_xy(RIVER, plan.facilities[0].x, plan.facilities[0].y)


@pytest.mark.parametrize(("city", "count"), [("pittsburgh", 21), ("budapest", 7)])
def test_every_published_bridge_joins_two_banks(data, city, count):
    files = [data / "cities" / city / f"{name}.geojson" for name in ("demand", "water", "bridges")]
    bridges = prepare(siteline.Scenario(*files), "euclidean").geography.terrain.bridges
    assert [bridge.joins for bridge in bridges] == [True] * count


def test_pittsburghs_sliver_at_the_point_is_no_crossing(pittsburgh):
    banks = prepare(pittsburgh.replace(bridges=None), "spd")
    downtown, north_side = banks.geography.projection.to_local(np.array([(-80.0100, 40.4415), (-80.0130, 40.4470)]))
    row = np.hypot(*(banks.points - downtown).T).argmin()
    assert banks.distance.matrix(north_side[None])[0, row] > 30
