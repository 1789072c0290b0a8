"""Hills in the walks of a trip by public transport. The ground rises eastwards, and a bus leaves every minute."""

import numpy as np
import pytest

import siteline
from siteline.model.travel import Travel
from siteline.scenarios.preparing import prepare
from tests.heights import ramp, raster
from tests.transit.feeds import TUESDAY, places, shuttle, streets, write_feed

WEST, EAST = (0, 0), (9500, 0)


def hillside(feed, grade, home, site):
    ground = raster(ramp(grade), box=(-100, -100, 9700, 100), cell=50)
    layers = {"existing": places([site]), "streets": streets([WEST, EAST])}
    return siteline.Scenario(places([home]), **layers, gtfs=feed, elevation=ground)


def minutes(scenario, direction):
    return siteline.score(scenario, **TUESDAY, window=1, direction=direction).mean_distance


def test_the_walks_at_both_ends(tmp_path):
    feed = write_feed(tmp_path, [(900, 0), (9000, 0)], shuttle(range(2), minutes_apart=1))
    # Up: 15.3 on foot, aboard at 07:17, 2 riding and 8.51 on foot. Down: 6, aboard at 07:07, 2 and 10.8.
    up, down = pytest.approx(27.51, abs=0.02), pytest.approx(19.8, abs=0.02)
    below, above = hillside(feed, 0.1, WEST, EAST), hillside(feed, 0.1, EAST, WEST)
    assert [minutes(below, "to"), minutes(below, "from")] == [up, down]
    assert [minutes(above, "to"), minutes(above, "from")] == [down, up]


def test_a_change_of_vehicles_up_a_steep_hill(tmp_path):
    stops = [WEST, (4000, 0), (4900, 0), EAST]
    feed = write_feed(tmp_path, stops, shuttle([0, 1], minutes_apart=1) + shuttle([2, 3], minutes_apart=1))
    # Aboard at 07:01 for 2 minutes. The 900 m between the lines take 30.9 minutes up 30%, and 21.7 down.
    scenario = hillside(feed, 0.3, WEST, EAST)
    assert [minutes(scenario, "to"), minutes(scenario, "from")] == pytest.approx([37, 28], abs=0.02)


def test_no_places_are_vouched_for(tmp_path):
    """A best site need not stand at a junction here, so the bounds for streets must not be offered."""
    feed = write_feed(tmp_path, [WEST, EAST], shuttle(range(2)))
    problem = prepare(hillside(feed, 0.1, WEST, EAST), Travel("transit", **TUESDAY))
    asked = np.arange(1), 10.0
    assert problem.distance.covering_sets(*asked, problem.ground, lambda: None) is None
    assert problem.distance.junction_shares(*asked, np.negative, problem.ground, lambda: None) is None
