"""What the map and the table of facilities are told about a plan."""

import base64

import numpy as np
import pandas as pd
import pytest
import shapely

import siteline
from siteline.model import SERIES
from siteline_ui.map.content import matched, plan_content
from siteline_ui.map.focus import place_of
from siteline_ui.map.schemes import ink_on, offered_schemes
from siteline_ui.panels.plan.facilities import facilities_table


def on_a_line(*xs, **columns):
    return pd.DataFrame({"x": xs, "y": 0.0, **columns})


@pytest.fixture(scope="module")
def town():
    existing = on_a_line(10, 50, 90, name=["West", "Middle", "East"])
    demand = on_a_line(0, 50, 100, weight=[2, 9, 3])
    return siteline.Scenario(demand, existing=existing, candidates=on_a_line(100, 0), crs="planar")


@pytest.mark.parametrize(
    ("k", "close", "rows"),
    [
        (1, 0, [("★ New", "1", 100), ("Stays", "E1", 10), ("Stays", "E2", 50), ("Stays", "E3", 90)]),
        (0, 1, [("✕ Closes", "E1", 10), ("Stays", "E2", 50), ("Stays", "E3", 90)]),
        (1, 2, [("✕ Moves away", "E3", 90), ("★ Moves here", "1", 100), ("✕ Closes", "E1", 10), ("Stays", "E2", 50)]),
    ],
)
def test_what_changes_comes_first_and_each_row_leads_to_its_own_place(town, k, close, rows):
    plan = siteline.solve(town, k, close=close)
    table, content = facilities_table(town, plan), plan_content(town, plan)
    assert list(zip(table["Change"], table["No."], table["x"].astype(float), strict=True)) == rows
    listed = [content["closed" if is_closed else "facilities"][number] for is_closed, number in content["listed"]]
    assert [site["place"]["xy"][0] for site in listed] == [[x, 0] for *_, x in rows]


def test_gains_and_losses_are_against_today(town):
    content = plan_content(town, siteline.solve(town, 1, close=2))
    assert np.frombuffer(base64.b64decode(content["changeOf"]), "i1").tolist() == [1, 0, -1]


def test_the_first_colours_suit_the_question(town):
    empty = town.replace(existing=None)
    rivals = town.replace(competitors=on_a_line(70))
    assert offered_schemes(siteline.solve(town, 1)) == ["change", "catchment", "trip"]
    assert offered_schemes(siteline.score(town)) == ["trip", "catchment"]
    assert offered_schemes(siteline.solve(empty, 2)) == ["catchment", "trip"]
    assert offered_schemes(siteline.solve(empty, 1, objective="cover", radius=60)) == ["trip", "catchment"]
    assert offered_schemes(siteline.solve(rivals, 1, objective="share")) == ["catchment", "trip", "change"]
    assert "Change" not in facilities_table(empty, siteline.solve(empty, 2))


def test_maps_side_by_side_share_their_bands_and_their_facilities_colours(town):
    empty = town.replace(existing=None)
    two, one = siteline.solve(empty, 2), siteline.solve(empty, 1)
    own, model = plan_content(empty, one), matched(plan_content(empty, two), two, two)
    beside = matched(own, one, two)
    assert beside["bands"] == model["bands"] != own["bands"]
    assert beside["shades"] == [model["shades"][[site.x for site in two.facilities].index(one.facilities[0].x)]]


def test_a_bent_line_is_marked_on_itself_and_a_row_with_no_shape_has_no_place():
    assert place_of(shapely.LineString([(0, 0), (4, 0), (4, 4)]), "Ferry")["xy"] == [(4, 0), (0, 0), (4, 4)]
    assert place_of(None, "Row 3") is None and place_of(shapely.Point(), "Zone") is None


def test_a_number_is_white_on_dark_blue_and_black_on_orange():
    assert (ink_on(SERIES[0]), ink_on(SERIES[4])) == ("#ffffff", "#000000")
