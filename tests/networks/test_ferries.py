"""Ferries: whom they carry, how long they take, and what each is worth."""

import math

import pytest

import siteline
from siteline.files.reading.osm.ferries import duration_minutes
from tests.extracts import Town
from tests.helpers import on_earth, points


def island(gap=0, **tags):
    """1 km of street on each side of a ferry of 3 km."""
    town = Town().street((0, 0), (1000, 0)).street((4000 + gap, 0), (5000, 0))
    return town.way((1000, 0), (4000, 0), route="ferry", name="Isle Line", **tags)


def test_every_form_of_duration_is_read():
    forms = ("90", "01:30", "1:30:00", "PT1H30M", "PT5400S", "1 h 30 min", "1.5 hours")
    assert [duration_minutes(text) for text in forms] == pytest.approx([90] * len(forms))
    assert all(math.isnan(duration_minutes(text)) for text in ("", "0", "varies"))


@pytest.mark.parametrize(
    ("tags", "modes"),
    [
        ({}, "walk drive"),
        ({"motor_vehicle": "no"}, "walk"),
        ({"foot": "yes"}, "walk"),
        ({"access": "no", "motorcar": "yes"}, "drive"),
    ],
)
def test_a_ferry_carries_the_modes_that_its_tags_allow(tags, modes):
    carried = [mode for mode in ("walk", "drive") if math.isfinite(island(**tags).trip((0, 0), (5000, 0), mode)[0])]
    assert carried == modes.split()


def test_a_ferry_with_no_duration_goes_at_15_kmh_and_is_joined_to_a_street_nearby():
    assert island(gap=100).trip((0, 0), (5000, 0), "walk")[0] == pytest.approx(24 + 12, abs=0.01)


def test_a_plan_says_who_depends_on_a_ferry_and_what_it_is_worth():
    demand = points(on_earth([(500, 0), (4500, 0)]), [100, 30])
    scenario = island(duration="00:20").scenario(demand=demand, existing=points(on_earth((0, 0))))
    plan = siteline.score(scenario, mode="walk")
    assert plan.distances == pytest.approx([6, 38], abs=0.01)
    assert next(notice for notice in plan.notices if notice.code == "by_ferry").rows == (1,)
    assert siteline.score(scenario, mode="walk", ferries=False).unserved_weight == 30
    ranked = siteline.rank_bridges(scenario, plan)
    assert ranked[["name", "ferry", "cut_off_weight"]].to_numpy().tolist() == [["Isle Line", True, 30]]
