"""OpenStreetMap's rules, on a street of 1,000 m with a way round of 3,000 m."""

import numpy as np
import pytest

import siteline
from siteline.model.modes.drive import CAR_KMH
from siteline.model.units import kmh, metres
from tests.extracts import Town
from tests.helpers import ROOT

A, MIDDLE, B = (0, 0), (500, 0), (1000, 0)
SHORT, ROUND = 1000, 3000


def block(**tags):
    return Town().street(A, MIDDLE, B, **tags).street(A, (0, 1000), (1000, 1000), B, highway="living_street")


@pytest.mark.parametrize(
    ("tags", "walk", "bike", "drive"),
    [
        ({}, "both", "both", "both"),
        ({"oneway": "yes"}, "both", "along", "along"),
        ({"oneway": "-1"}, "both", "against", "against"),
        ({"junction": "roundabout"}, "both", "along", "along"),
        ({"oneway": "yes", "oneway__bicycle": "no"}, "both", "both", "along"),
        ({"oneway": "yes", "cycleway": "opposite_lane"}, "both", "both", "along"),
        ({"highway": "motorway"}, "", "", "along"),
        ({"highway": "motorway", "oneway": "no"}, "", "", "both"),
        ({"highway": "trunk", "motorroad": "yes"}, "", "", "both"),
        ({"access": "private"}, "", "", ""),
        ({"access": "no", "foot": "yes", "bicycle": "designated"}, "both", "both", ""),
        ({"access": "no", "motor_vehicle": "yes"}, "", "", "both"),
        ({"motor_vehicle": "no"}, "both", "both", ""),
        ({"motor_vehicle": "no", "motorcar": "destination"}, "both", "both", "both"),
        ({"highway": "footway", "access": "yes", "bicycle": "no"}, "both", "", ""),
        ({"highway": "path"}, "both", "both", ""),
        ({"highway": "steps"}, "both", "", ""),
        ({"highway": "construction"}, "", "", ""),
        ({"foot": "no"}, "", "both", "both"),
    ],
)
def test_who_may_use_a_way(tags, walk, bike, drive):
    town = block(**tags)
    for mode, allowed in (("walk", walk), ("bike", bike), ("drive", drive)):
        found = [town.trip(A, B, mode)[1], town.trip(B, A, mode)[1]]
        expected = [SHORT if allowed in ("both", way) else ROUND for way in ("along", "against")]
        assert found == pytest.approx(expected, abs=0.1), mode


@pytest.mark.parametrize(
    ("tags", "stopped"),
    [
        ({"barrier": "bollard"}, {"drive"}),
        ({"barrier": "gate"}, set()),
        ({"barrier": "gate", "access": "private"}, {"walk", "bike", "drive"}),
        ({"barrier": "gate", "access": "private", "foot": "yes"}, {"bike", "drive"}),
        ({"barrier": "stile"}, {"bike", "drive"}),
        ({"barrier": "bollard", "motorcar": "yes"}, set()),
    ],
)
def test_barriers(tags, stopped):
    town = block()
    town.node(MIDDLE, **tags)
    assert {mode for mode in ("walk", "bike", "drive") if town.trip(A, B, mode)[1] > 2000} == stopped


def test_speeds():
    assert [block().trip(A, B, mode)[0] for mode in ("walk", "bike", "drive")] == pytest.approx([12, 4, 2.4], 1e-4)
    assert block().trip(A, B, "walk", speed=4)[0] == pytest.approx(15, 1e-4)
    assert block().trip(A, B, "drive", traffic=1.5)[0] == pytest.approx(3.6, 1e-4)
    assert block(highway="steps").trip(A, B, "walk")[0] == pytest.approx(15, 1e-4)
    assert block(maxspeed="50").trip(A, B, "drive")[0] == pytest.approx(1.5, 1e-4)
    assert block(maxspeed="25 mph").trip(A, B, "drive")[0] == pytest.approx(60 / (0.8 * 40.2336), 1e-4)
    assert block(maxspeed="DE:zone30").trip(A, B, "drive")[0] == pytest.approx(2.5, 1e-4)
    town = block().street(MIDDLE, (500, -50))
    town.node(MIDDLE, highway="traffic_signals")
    assert town.trip(A, B, "drive")[0] == pytest.approx(2.4 + 3 / 60, 1e-4)


def test_the_quickest_route_need_not_be_the_shortest():
    town = Town().street(A, B, highway="living_street").street(A, (0, 1000), (1000, 1000), B, highway="primary")
    assert town.trip(A, B, "drive") == pytest.approx((3 / 65 * 60, ROUND), 1e-4)


@pytest.mark.parametrize("tags", [{"highway": "motorway"}, {"tunnel": "yes"}, {"bridge": "yes"}, {"oneway": "yes"}])
def test_no_place_joins_a_motorway_a_tunnel_a_deck_or_a_street_with_no_way_out(tags):
    town = Town().street(A, B).street(B, (1000, 100), (0, 100), *[A] * ("oneway" not in tags), **tags)
    assert town.trip((500, 90), A, "drive") == pytest.approx((90 / 1000 * 12 + 1.2, 590), 1e-3)


def test_only_shared_nodes_join():
    town = Town().street(A, MIDDLE, B).street((500, -500), (500, 0, "another node"), (500, 500))
    town.street(B, (1000, 500), (500, 500))
    assert town.trip(A, (500, -500), "walk")[1] == pytest.approx(3000, 1e-4)


def test_a_mode_with_no_street_is_refused():
    with pytest.raises(siteline.InputError, match="may be used by car"):
        Town().street(A, B, highway="footway").trip(A, B, "drive")


def test_units():
    assert [metres(text) for text in ("3", "2.5m", "6'6\"", "10 feet")] == pytest.approx([3, 2.5, 1.9812, 3.048])
    assert [kmh(text) for text in ("50", "30;50", "10 knots", "60 km/h")] == pytest.approx([50, 30, 18.52, 60])
    assert np.isnan([metres("1,200"), metres("3 lanes"), kmh("none"), kmh("0")]).all()


def test_the_manual_shows_every_speed():
    manual = (ROOT / "docs" / "travel.md").read_text("utf-8")
    rows = [line for line in manual.splitlines() if line.startswith("| `")]
    for highway, speed in CAR_KMH.items():
        assert any(f"`{highway}`" in row and f"| {speed:g} |" in row for row in rows), highway
