"""What a map needs to know of a plan: which facility moves where, and which catchments touch."""

import numpy as np
import pandas as pd
import pytest

import siteline
from siteline.model import DISTINCT, travel_of
from siteline.reports import catchment_neighbours, moved_from, neighbouring_pairs, shades_apart
from siteline.scenarios import prepare


def on_a_line(*xs, **columns):
    return pd.DataFrame({"x": xs, "y": 0.0, **columns})


@pytest.mark.parametrize(("k", "moves"), [(2, {(10, 0), (90, 100)}), (1, {(90, 100)}), (0, set())])
def test_a_new_facility_replaces_the_closed_one_near_it(k, moves):
    demand, candidates = on_a_line(0, 50, 100, weight=[2, 9, 3]), on_a_line(100, 0)
    existing = on_a_line(10, 50, 90)
    scenario = siteline.Scenario(demand, existing=existing, candidates=candidates, crs="planar")
    plan = siteline.solve(scenario, k, close=2)
    found = moved_from(prepare(scenario, travel_of(plan)), plan)
    assert {(origin.x, plan.facilities[site].x) for site, origin in found.items()} == moves


def test_120_catchments_differ_from_their_neighbours_in_six_colours():
    grid = np.mgrid[:40, :40].reshape(2, -1).T.astype(float)
    sites = np.random.default_rng(3).uniform(0, 39, (120, 2))
    demand, existing = (pd.DataFrame(xy, columns=["x", "y"]) for xy in (grid, sites))
    scenario = siteline.Scenario(demand.assign(weight=1), existing=existing, crs="planar")
    plan = siteline.score(scenario)
    shades = np.array(shades_apart(120, catchment_neighbours(prepare(scenario, travel_of(plan)), plan)))
    owners = plan.assignment.reshape(40, 40)
    for one, other in ((owners[1:], owners[:-1]), (owners[:, 1:], owners[:, :-1])):
        assert (shades[one] != shades[other])[one != other].mean() > 0.995  # a site may stand between two points
    assert set(shades) == set(range(DISTINCT))


@pytest.mark.parametrize("count", [1, 2, 3, 6])
def test_a_few_facilities_keep_a_colour_each_even_on_one_line_or_one_spot(count):
    for places in (np.column_stack([np.arange(count), np.zeros(count)]), np.ones((count, 2))):
        assert shades_apart(count, neighbouring_pairs(places, np.arange(count))) == list(range(count))
