"""Councils' centrelines, under the names and codes of those who publish them."""

import numpy as np
import pyproj
import pytest
import shapely

import siteline
from siteline.model.travel import Travel
from siteline.studies.pairs import pair_distances
from tests.extracts import trip
from tests.helpers import planar, points, shapes

Line = shapely.LineString
A, B = (0, 0), (1000, 0)
# The street that is tried, a way round of 3,000 m, and two loops that carry a column's other codes.
BLOCK = (
    Line([A, B]), Line([A, (0, 1000), (1000, 1000), B]), Line([A, (-99, 0), (-99, -99), A]),
    Line([B, (1099, 0), (1099, -99), B]),
)  # fmt: skip
WAYS = {"along": [1000, 3000], "against": [3000, 1000], "both": [1000, 1000], "closed": [3000, 3000]}
IOWA, LEEDS, MUNICH, TORONTO = (-93.5, 41.5), (-1.5, 53.8), (11.6, 48.1), (-79.4, 43.7)


def block(columns, lines=BLOCK, **said):
    return siteline.Scenario(streets=siteline.Source(shapes(*lines, **columns), **said), crs="planar")


def by_car(scenario, start=A, end=B):
    return pair_distances(scenario, np.array([start], float), np.array([end], float), Travel("streets", "drive"))


def doubts(found):
    return {own.code: own.text for own in found.notices if own.level == "warning"}


def metres(scenario):
    return [trip(scenario, *ends, "drive")[1] for ends in ((A, B), (B, A))]


@pytest.mark.parametrize(
    ("name", "codes", "way"),
    [
        ("DIR_TRAVEL", ["T", "B", "F", "B"], "against"),
        ("DIR_TRAVEL", ["N", "B", "F", "B"], "closed"),
        ("Oneway", ["N", "N", "FT", "TF"], "both"),
        ("Oneway", ["T", None, "F", None], "against"),
        ("TrafDir", ["W", "T", "A", "P"], "along"),
        ("TrafDir", ["T", "T", "A", "W"], "both"),
        ("TRAFDIR", ["NV", "TW", "FT", "TF"], "closed"),
        ("directionality", ["in opposite direction", "both directions", "inDirection", None], "against"),
        ("SENS", ["Sens direct", "Double sens", "Sens inverse", "Sans objet"], "along"),
        ("Direction", [-1.0, 0.0, 1.0, None], "against"),
        ("RESTR", ["TF", "", "FT", ""], "against"),
        ("ONEWAY", ["WB", "", "NB", ""], "against"),
        ("Direction", ["W", "N", "S", "E"], "both"),  # as in "W Main St"
    ],
)
def test_directions(name, codes, way):
    scenario = block({name: codes})
    assert metres(scenario) == pytest.approx(WAYS[way]) and not doubts(by_car(scenario))
    assert trip(scenario, B, A, "walk")[1] == pytest.approx(1000)


def test_numbered_directions_are_asked_about_and_the_answer_is_saved(tmp_path):
    columns = {"ONEWAY": [3, 1, 2, 4]}
    assert "--read streets.oneway_codes=" in doubts(by_car(block(columns)))["unknown_directions"]
    scenario = block(columns, oneway_codes="2,3,4").replace(demand=points(A), existing=points(B))
    siteline.export(scenario, siteline.score(scenario), tmp_path / "a.siteline")
    opened = siteline.load(tmp_path / "a.siteline")
    assert metres(opened) == pytest.approx(WAYS["against"]) and not doubts(by_car(opened))


@pytest.mark.parametrize(
    ("name", "values", "key"),
    [("DIR_CODE", [1, 0, 0, 1], "oneway"), ("SPEED_CAT", [6, 7, 7, 5], "speed"), ("AM_PEAK_TIME", [2, 9, 1, 1], "time"),
     ("ZLEV_CODE", [0, 0, 1, 0], "levels")],
)  # fmt: skip
def test_an_unused_column_is_named_until_it_is_used_or_declined(name, values, key):
    assert f"--read streets.{key}={name}" in doubts(by_car(block({name: values})))["unused_street_column"]
    assert not any(doubts(by_car(block({name: values}, **{key: answer}))) for answer in (name, "none"))


def test_address_and_editing_columns_raise_no_doubt():
    columns = {"PRE_DIR": list("NSEW"), "EDIT_TIME": [1.7e12] * 4, "L_ADD_MIN": [1, 3, 5, 7], "Layer": ["RD"] * 4}
    assert not doubts(by_car(block(columns)))


def minutes_at(place, columns, **said):
    """For the first kilometre, and the doubts."""
    local = pyproj.Proj(proj="aeqd", lon_0=place[0], lat_0=place[1], ellps="WGS84")
    xy = np.column_stack(local(np.arange(5) * 1000, np.zeros(5), inverse=True))
    streets = shapes(*(Line(xy[at : at + 2]) for at in range(4)), **columns)
    found = by_car(siteline.Scenario(streets=siteline.Source(streets, **said)), xy[0], xy[1])
    return found.distances[0], list(doubts(found))


@pytest.mark.parametrize(
    ("place", "columns", "kmh"),
    [
        (IOWA, {"POSTED_SPEED": [25, 30, 35, 0]}, 0.8 * 40.23),
        (LEEDS, {"SpeedLimit": [30, 20, 40, 70]}, 0.8 * 48.28),
        (LEEDS, {"speed": [48.3, 32.2, 64.4, 48.3]}, 48.3),
        (TORONTO, {"SPD_LIM": [40, 50, 60, 30]}, 0.8 * 40),
        (IOWA, {"highway": ["primary"] * 4, "maxspeed": ["['35 mph', '25 mph']", None, "nan", "50"]}, 0.8 * 40.23),
        (IOWA, {"speed": [2640, 4842, 2640, 3960]}, 48.28),
        (MUNICH, {"FR_SPD_LIM": [999, 50, 30, 50], "TO_SPD_LIM": [999, 50, 0, 50]}, 25),
        (MUNICH, {"freespeed": [13.889, 8.333, 13.889, 27.778]}, 50),
        (MUNICH, {"TravelTime": [1.5, 2, 1, 1]}, 40),
        (MUNICH, {"TravelTime": [90, 120, 60, 60]}, 40),
        (MUNICH, {"highway": [["primary", "tertiary"]] * 4}, 40),
    ],
)
def test_units_by_evidence(place, columns, kmh):
    assert minutes_at(place, columns) == (pytest.approx(60 / kmh, 1e-3), [])


def test_a_unit_that_the_place_and_the_values_disagree_on_is_asked_about():
    limits = {"SPEED_LIMIT": [25, 35, 45, 25]}
    assert minutes_at(MUNICH, limits) == (pytest.approx(3, 1e-3), ["speed_unit"])
    assert minutes_at(MUNICH, limits, speed_unit="mph") == (pytest.approx(3 / 1.609344, 1e-3), [])
    with pytest.raises(siteline.InputError, match="no unit 'knots'"):
        minutes_at(MUNICH, limits, speed_unit="knots")


def test_a_named_speed_is_not_overruled_by_a_guessed_time():
    assert minutes_at(MUNICH, {"minutes": [3] * 4, "V85": [60] * 4}, speed="V85") == (pytest.approx(1, 1e-3), [])


def test_osmnxs_table_of_edges():
    lines = [BLOCK[0], BLOCK[0].reverse(), BLOCK[1], BLOCK[1].reverse()]
    highway = [["residential", "steps"], ["steps", "residential"], "tertiary", "tertiary"]
    scenario = block({"highway": highway, "oneway": [False] * 4, "reversed": [False, True] * 2}, lines)
    assert trip(scenario, A, B, "drive") == pytest.approx((4.5, 3000)) and not doubts(by_car(scenario))
    assert trip(scenario, (400, 1), (600, -1), "walk")[1] == pytest.approx(202)


def test_each_direction_has_its_own_time_and_a_negative_one_closes_it():
    scenario = block({"FT_Minutes": [2, 5, 1, 1], "TF_Minutes": [-1, 7, 1, 1]})
    assert [trip(scenario, *ends, "drive")[0] for ends in ((A, B), (B, A))] == pytest.approx([2, 7])


def test_with_a_line_for_each_direction_a_single_line_is_one_way():
    scenario = block({"minutes": [2, 5, 7]}, [*BLOCK[:2], BLOCK[1].reverse()])
    assert [trip(scenario, *ends, "drive")[0] for ends in ((A, B), (B, A))] == pytest.approx([2, 7])


@pytest.mark.parametrize(
    ("start", "end", "ground", "above"),
    [("F_ELEV", "T_ELEV", 0, 1), ("NodeLevelF", "NodeLevelT", "M", "Q"), ("FRM_LVL_CO", "TO_LVL_CO", 13, 17),
     ("startGradeSeparation", "endGradeSeparation", None, 1)],
)  # fmt: skip
def test_streets_join_on_the_same_level_only(start, end, ground, above):
    middle, north, south = (500, 0), (500, 500), (500, -500)
    lines = [*map(Line, [(A, middle), (middle, B), (south, middle), (middle, north), (B, (1000, 500), north)])]
    columns = {start: [ground, ground, ground, above, ground], end: [ground, ground, above, ground, ground]}
    assert trip(block(columns, lines), A, south, "walk")[1] == pytest.approx(3000)
    assert trip(block(columns, lines, levels="none"), A, south, "walk")[1] == pytest.approx(1000)


def test_long_detours_are_a_doubt_unless_an_obstacle_explains_them():
    inputs = {"streets": shapes(Line([A, (0, 3000), (1000, 3000), B])), "existing": points(B)}
    for obstacles, told in (([], True), ([shapely.box(400, -500, 600, 2500)], False)):
        plan = siteline.score(planar([A, (1000, 500)], 1, obstacles, **inputs), distance="streets")
        assert [own.rows for own in plan.notices if own.code == "long_detours"] == [(0,)] * told


def test_cambridge_from_its_files_as_they_are(data):
    blocks, stations, lines = sorted((data / "studies" / "cambridge").glob("*.geojson"))
    for streets, covered in ((lines, 882), (siteline.Source(lines, oneway="none"), 933)):
        scenario = siteline.Scenario(blocks, existing=stations, streets=streets)
        plan = siteline.score(scenario, mode="drive", direction="from", radius=4)
        assert plan.covered_weight == covered and "unused_street_column" not in doubts(plan)
