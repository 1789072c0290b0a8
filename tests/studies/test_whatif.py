"""Held sites, scenarios side by side, the count, and catchments."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import siteline
from siteline.model.control import Control
from siteline.model.plan import request_of
from siteline.model.request import Request
from siteline.model.travel import Travel
from siteline.planning.evaluation import evaluate_sites
from siteline.reports.catchments import plan_catchments
from siteline.reports.coverage import within_reach
from siteline.scenarios.preparing import prepare
from siteline.scenarios.saved_file import Case
from siteline.studies import whatif
from siteline.studies.counts import advised_count, plans_by_count
from tests.helpers import planar, points, warned

LAKE = shapely.box(4, -3, 6, 3)


def dragged(scenario, plan, x, y):
    sites = [replace(plan.facilities[0], x=x, y=y), *plan.facilities[1:]]
    return evaluate_sites(scenario, request_of(plan), Control(), sites=sites)


def test_a_dragged_facility_is_scored_where_it_lands_but_never_in_water():
    scenario = planar([(0, 0)], 2, [LAKE])
    plan = siteline.solve(scenario, 1)
    assert dragged(scenario, plan, 10, 0).cost == pytest.approx(2 * 12)
    ashore = dragged(scenario, plan, 4.5, 0)
    assert ashore.cost == pytest.approx(2 * 4) and warned(ashore, "Moved to the nearest land")


def test_a_held_candidate_keeps_its_name_capacity_and_fixed_cost():
    offered = points([(0, 1), (50, 0)], name=["Near", "Far"], capacity=[3, 9], fixed_cost=[7, 100])
    scenario = planar([(0, 0), (1, 0)], [1, 2], candidates=offered)
    held = dragged(scenario, siteline.solve(scenario, 1), 1, 0)
    assert (held.facilities[0].name, held.facilities[0].capacity, held.total_cost) == ("Near", 3, pytest.approx(8))


def test_scenarios_are_measured_with_one_distance_and_show_who_gains():
    def case(name, site, distance):
        scenario = planar([(0, 0), (10, 0)], [3, 1], [LAKE], existing=points([site]))
        return Case(name, scenario, Request(k=0, distance=distance))

    cases = whatif.measure_cases(
        [case("East", (10, 0), "euclidean"), case("West", (0, 0), "spd")], Travel("spd"), Control()
    )
    assert [one.plan.cost for one in cases] == pytest.approx([36, 12])
    assert [one.name for one in whatif.ranked(cases)] == ["West", "East"]
    changes = whatif.trip_changes(*cases, Control())
    assert changes == pytest.approx([-12, 12]) and "3 people gain and 1 lose" in whatif.what_changed(*cases, changes)
    assert list(within_reach(cases[1].scenario, cases[1].plan, np.array([0, 11.9, 12.1]))) == [0.75, 0.75, 1]


def test_changes_are_found_for_demand_that_only_the_second_scenario_has():
    first = planar([(0, 0)], existing=points([(0, 0)]))
    second = planar([(0, 0), (0, 9)], existing=points([(0, 4)]))
    cases = whatif.measure_cases([Case("", one, Request(k=0)) for one in (first, second)], Travel("spd"), Control())
    assert whatif.trip_changes(*cases, Control()) == pytest.approx([4, -4])


def test_demand_changes_by_percent():
    scenario = planar([(0, 0)], 50, existing=points([(0, 2)]))
    assert siteline.score(whatif.with_demand_changed(scenario, 10)).cost == pytest.approx(110)
    with pytest.raises(siteline.InputError, match="above -100"):
        whatif.with_demand_changed(scenario, -100)


def test_the_cheapest_count_is_advised():
    scenario = planar([(0, 0), (0, 1), (100, 0), (100, 1)])
    plans = plans_by_count(scenario, Request(fixed_cost=10.0), Control(), most=9)
    assert [plans[k].total_cost for k in (2, 3, 4)] == pytest.approx([22, 31, 40]) and list(plans) == [1, 2, 3, 4]
    assert advised_count(plans)[0] == 2


@pytest.mark.parametrize(
    ("asked", "count", "words"),
    [
        ({}, 3, "the average trip is 0 units"),  # each facility saves over a tenth of what travel is left
        ({"objective": "share"}, 1, "your share is 98%; one more would"),
        ({"objective": "backup", "radius": 1, "busy": 0.5}, 3, "a free facility within 1 units is 86%"),
        ({"objective": "cover", "radius": 1, "fixed_cost": 1e-3}, 1, "is 98%; one more would make it 99%"),
    ],
)
def test_a_count_is_advised_by_the_goal_that_was_asked(asked, count, words):
    homes = [(0, 0), (100, 0), (200, 0)]
    lots = [(0, 0), (0, 0.1), (0.1, 0), (100, 0), (200, 0)]
    scenario = planar(homes, [980, 10, 10], candidates=points(lots), competitors=points([(150, 0)]))
    advised, sentence = advised_count(plans_by_count(scenario, Request(**asked), Control(), most=3))
    assert advised == count and words in sentence


@pytest.mark.parametrize("distance", ["spd", "euclidean", "mesh"])
def test_catchments_follow_the_distance(distance):
    wall, probes = shapely.box(9, -40, 11, 40), np.random.default_rng(0).uniform((0, -50), (60, 50), (300, 2))
    probes = probes[~shapely.intersects_xy(wall.buffer(1), *probes.T)]
    scenario = planar([(0, -50), (60, -50), (60, 50), (0, 50)], 1, [wall], existing=points([(5, 0), (55, 0)]))
    areas = plan_catchments(prepare(scenario, distance), siteline.score(scenario, distance=distance))
    nearest = siteline.score(scenario.replace(demand=points(probes)), distance=distance).assignment
    assert shapely.contains_xy(areas[nearest], *probes.T).mean() > 0.97
    assert areas[0].intersection(areas[1]).area < 1e-6 and areas[0].intersection(wall).area < 1e-6
    assert shapely.contains_xy(areas[0], 14, 0) == (distance == "euclidean")


def test_a_lone_place_has_a_catchment():
    scenario = planar([(0.1, 0.7)], existing=points([(0.1, 0.7 + 1e-13)]))
    assert shapely.contains_xy(plan_catchments(prepare(scenario, "spd"), siteline.score(scenario))[0], 0.1, 0.7)
